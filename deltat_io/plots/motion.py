"""Attitude and navigation against time, with each source of a file or a log beside the others."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

import numpy as np

from deltat_schemas.meaning import ATTITUDE

from ..errors import FormatError, require
from ..options import declared
from ..stream import Readable
from ..survey.jobs import Input
from ..survey.options import InputOptions
from ..text import printable
from ..times import as_times
from ..track import TrackOptions, readings_of
from .common import Subject, figure, opened, picture_with, thinned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 8000
_PANELS = {
    "Attitude\n(degrees)": ATTITUDE,
    "Heave\n(m, up is positive)": ("heave",),
    "Direction\n(degrees)": ("heading", "course"),
    "Speed\n(knots)": ("speed_knots",),
    "Depth, altitude\n(m)": ("depth", "altitude"),
    "Sound velocity\n(m/s)": ("sound_velocity",),
    "Latitude\n(degrees)": ("latitude",),
    "Longitude\n(degrees)": ("longitude",),
}
_ONLY_OF_SENSORS = ("depth", "altitude", "sound_velocity")
"""In a ping these are mostly settings."""


def _span(file: Input) -> tuple[float, float]:
    """That of the pings and a little more, since a log may cover days."""
    seconds = np.concatenate([[np.nan], *(pings["seconds"] for pings in file.pings)])
    if np.isnan(seconds).all():
        return -np.inf, np.inf
    margin = max((np.nanmax(seconds) - np.nanmin(seconds)) / 20, 5)
    return np.nanmin(seconds) - margin, np.nanmax(seconds) + margin


class MotionOptions(InputOptions, TrackOptions, total=False):
    pass


@picture_with(MotionOptions)
def motion(source: Readable | Subject, /, **options: Unpack[MotionOptions]) -> Figure:
    """A panel for each of attitude, heave, direction, speed and position. `nav` adds the sources of logs."""
    with opened(source, options, declared(MotionOptions)) as (file, job):
        contents = readings_of(replace(file.source, is_quiet=True), job.options)
    every = [
        series if series.stamps is None else series.on(series.stamps) for series in contents.series * contents.has_times
    ]
    every += [job.track.on_the_pings_clock(series) for series in job.track.series] if job.track else []
    first, last = _span(file) if job.track else (-np.inf, np.inf)
    drawn = [(s, name) for s in every for name in s.values if not (s.is_of_pings and name in _ONLY_OF_SENSORS)]
    panels = {label: [(series, name) for series, name in drawn if name in names] for label, names in _PANELS.items()}
    if not (panels := {label: lines for label, lines in panels.items() if lines}):
        raise FormatError(f"{file.name} has no attitude or navigation that comes with a time")
    picture = figure(file, "attitude and navigation", (9, 1 + 1.6 * len(panels)))
    column = picture.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (label, lines) in zip(column, panels.items(), strict=True):
        for n, (series, name) in enumerate(lines):  # Dots, since a line would bridge gaps and cross the panel at north.
            rows = np.flatnonzero(np.isfinite(series.values[name]) & (series.times >= first) & (series.times <= last))
            rows, title = rows[thinned(len(rows), _MOST_POINTS)], series.title.replace("$", r"\$")
            words = f"{title} {name}" if len({name for _, name in lines}) > 1 else title
            axes.plot(
                as_times(series.times[rows]),
                series.values[name][rows],
                ".",
                markersize=max(4 - n * 0.6, 1.5),
                label=printable(words),
            )
        axes.set_ylabel(label)
        axes.ticklabel_format(axis="y", useOffset=False, style="plain")
        axes.grid(alpha=0.3)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), markerscale=2.5, fontsize="small")
    dates, start = require("matplotlib.dates", "plot"), file.summary["start"]
    column[-1].xaxis.set_major_formatter(
        dates.ConciseDateFormatter(column[-1].xaxis.get_major_locator(), show_offset=bool(start))
    )
    column[-1].set_xlabel("Time (the recording PC's clock)" if start and "+" not in start else "Time (UTC)")
    return picture
