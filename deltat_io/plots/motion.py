"""Attitude and navigation against time, for any file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import FormatError, require
from ..logs import sensor_records, track_of_log
from ..pipeline import Input
from ..stream import Readable
from .common import figure, opened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 8000
_PANELS = {
    "Attitude (degrees)": ("pitch", "roll", "external_pitch", "external_roll"),
    "Heave (m, {up} is positive)": ("heave",),
    "Direction (degrees)": ("heading", "external_heading", "course"),
    "Speed (knots)": ("speed_knots",),
    "Latitude (degrees)": ("latitude",),
    "Longitude (degrees)": ("longitude",),
}
_JSF_TYPES = (80, 82, 86, 2020, 2091, 2090, 3001, 3004)

Series = dict[str, tuple[Any, Any]]


def _of_tables(file: Input) -> Series:
    """Each quantity from the first kind of record that has it."""
    series: Series = {}
    counts = (
        {n: file.summary["messages"].get(n) for n in _JSF_TYPES}
        if file.format == "JSF"
        else {80: file.summary["records"]}
    )
    for turn, (message_type, count) in enumerate((n, count) for n, count in counts.items() if count):
        step, parts = -(-count // _MOST_POINTS), []
        selector = {"message_type": message_type} if file.format == "JSF" else {"kind": file.format}
        for table in file.tables(quiet=turn > 0, **selector):
            names = [name for group in [("time",), *_PANELS.values()] for name in group if name in table]
            parts.append({name: table[name][::step].copy() for name in names})
        columns = {name: np.concatenate([part[name] for part in parts]) for name in (parts[0] if parts else ())}
        for name in columns.keys() - {"time"} - series.keys():
            if (known := ~np.isnan(columns[name]) & ~np.isnat(columns["time"])).any():
                series[name] = columns["time"][known], columns[name][known]
    return series


def _of_log(file: Input) -> Series:
    track = track_of_log(sensor_records(file.source), file.name)
    every = {name: track.series(name) for name in track.names}
    steps = {name: -(-len(times) // _MOST_POINTS) for name, (times, _) in every.items()}
    return {
        name: ((t[:: steps[name]] * 1e6).astype("datetime64[us]"), v[:: steps[name]]) for name, (t, v) in every.items()
    }


def motion(source: Readable) -> Figure:
    """A panel for each of attitude, heave, direction, speed and position that the file has."""
    with opened(source) as file:
        series = _of_tables(file) if file.format in ("83P", "83B", "837", "JSF") else _of_log(file)
    panels = {label: [name for name in names if name in series] for label, names in _PANELS.items()}
    panels = {label: names for label, names in panels.items() if names}
    if not panels:
        raise FormatError(f"{file.name} has no attitude or navigation that comes with a time")
    picture = figure(file, "attitude and navigation", (9, 1 + 1.6 * len(panels)))
    column = picture.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (label, names) in zip(column, panels.items(), strict=True):
        for name in names:  # Dots, since a line would bridge gaps and cross the panel at north.
            axes.plot(*series[name], ".", markersize=2.5, label=name.replace("_", " "))
        axes.set_ylabel(label.format(up="down" if file.format == "JSF" else "up").replace(" (", "\n("))
        axes.ticklabel_format(axis="y", useOffset=False, style="plain")
        axes.grid(alpha=0.3)
        if len(_PANELS[label]) > 1:
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), markerscale=3)
    dates = require("matplotlib.dates", "plot")
    column[-1].xaxis.set_major_formatter(
        dates.ConciseDateFormatter(column[-1].xaxis.get_major_locator(), show_offset=bool(file.summary["start"]))
    )
    column[-1].set_xlabel("Time (UTC)" if file.format in ("JSF", "NMEA") else "Time (the recording PC's clock)")
    return picture
