"""Attitude and navigation against time, with each source of a file or a log beside the others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, Unpack

import numpy as np

from deltat_schemas.meaning import ATTITUDE

from ..errors import FormatError, require
from ..options import declared
from ..survey.jobs import Input, Job, OneInput
from ..survey.options import InputOptions
from ..text import printable
from ..times import as_times
from ..track import Series, TrackOptions, readings_of
from .common import Subject, figure, opened, picture_with, thinned

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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
_LEAST_MARGIN = 5
"""Seconds of a log that are shown before and after the pings."""
_MARGIN_SHARE = 0.05

_Span = tuple[float, float]
_ALL_TIME = (-np.inf, np.inf)


class _Curve(NamedTuple):
    series: Series
    quantity: str


class MotionOptions(InputOptions, TrackOptions, total=False):
    pass


@picture_with(MotionOptions)
def motion(source: OneInput | Subject, /, **options: Unpack[MotionOptions]) -> Figure:
    """A panel for each of attitude, heave, direction, speed and position. `nav` adds the sources of logs."""
    with opened(source, options, declared(MotionOptions)) as (file, job):
        every_series = _series_of(file, job)
    span = _span_of_pings(file) if job.track else _ALL_TIME
    panels = _panels(every_series)
    if not panels:
        raise FormatError(f"{file.name} has no attitude or navigation that comes with a time")

    picture = figure(file, "attitude and navigation", (9, 1 + 1.6 * len(panels)))
    column = picture.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (label, curves) in zip(column, panels.items(), strict=True):
        _draw_panel(axes, label, curves, span)
    _label_times(column[-1], start=file.summary["start"])
    return picture


def _series_of(file: Input, job: Job) -> list[Series]:
    """Those of the file and of the logs, all on the clock of the pings."""
    readings = readings_of(replace(file.source, is_quiet=True), job.options)
    found = []
    if readings.has_times:
        for series in readings.series:
            found.append(series if series.stamps is None else series.on(series.stamps))
    if job.track:
        found += [job.track.on_the_pings_clock(series) for series in job.track.series]
    return found


def _span_of_pings(file: Input) -> _Span:
    """And a little more. A log may cover days."""
    seconds = np.concatenate([np.empty(0), *(pings["seconds"] for pings in file.pings)])
    if np.isnan(seconds).all():
        return _ALL_TIME
    first = np.nanmin(seconds)
    last = np.nanmax(seconds)
    margin = max(_MARGIN_SHARE * (last - first), _LEAST_MARGIN)
    return first - margin, last + margin


def _panels(every_series: Sequence[Series]) -> dict[str, list[_Curve]]:
    """The curves of each panel that has any, by its label."""
    curves = []
    for series in every_series:
        for quantity in series.values:
            if not (series.is_of_pings and quantity in _ONLY_OF_SENSORS):
                curves.append(_Curve(series, quantity))
    panels = {}
    for label, quantities in _PANELS.items():
        own = [curve for curve in curves if curve.quantity in quantities]
        if own:
            panels[label] = own
    return panels


def _draw_panel(axes: Axes, label: str, curves: Sequence[_Curve], span: _Span) -> None:
    """In dots, since a line would bridge gaps, and cross the panel where a heading passes north."""
    first, last = span
    has_several_quantities = len({curve.quantity for curve in curves}) > 1
    for layer, (series, quantity) in enumerate(curves):
        values = series.values[quantity]
        is_in_span = (first <= series.times) & (series.times <= last)
        rows = np.flatnonzero(is_in_span & np.isfinite(values))
        rows = rows[thinned(len(rows), _MOST_POINTS)]
        name = series.title.replace("$", r"\$")  # Or matplotlib would read it as mathematics.
        if has_several_quantities:
            name += f" {quantity}"
        size = max(4 - 0.6 * layer, 1.5)  # Sources that agree do not hide each other.
        axes.plot(as_times(series.times[rows]), values[rows], ".", markersize=size, label=printable(name))
    axes.set_ylabel(label)
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.grid(alpha=0.3)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), markerscale=2.5, fontsize="small")


def _label_times(axes: Axes, start: str | None) -> None:
    """`start` is the file's first time as ISO text. Without one, the day is unknown and is not shown."""
    dates = require("matplotlib.dates", "plot")
    formatter = dates.ConciseDateFormatter(axes.xaxis.get_major_locator(), show_offset=bool(start))
    axes.xaxis.set_major_formatter(formatter)
    has_no_zone = start and "+" not in start
    axes.set_xlabel("Time (the recording PC's clock)" if has_no_zone else "Time (UTC)")
