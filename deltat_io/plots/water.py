"""A cast or a tide as it is used, with the readings that were left out."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import require
from ..stream import Readable, Source
from ..survey.options import Request
from ..survey.water import CastFile, CleanedCast, LeftOut, TideFile, longest_bridged, reasons_in, water_file
from ..times import as_times, time_text
from .common import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OPTIONS = ("date_order",)
_NAMED_CASTS = 8
"""With more, the legend would hide the picture."""
_MARKED_READINGS = 300
_VELOCITY_MARGIN = 0.08
"""Of the span of the velocities, on either side. Readings that are further off are drawn in the margin."""
_STYLES = {
    LeftOut.IN_AIR: ("o", "tab:orange"),
    LeftOut.WAY_UP: (".", "darkgray"),
    LeftOut.SPIKE: ("x", "tab:red"),
    LeftOut.NO_VALUE: ("|", "tab:purple"),
    LeftOut.CUT: ("s", "tab:brown"),
}
"""The marker and the colour of the readings that are left out."""


def water_picture(source: Readable, request: Request) -> Figure | None:
    """None if the file is neither a cast nor a tide."""
    source = Source.of(source)
    water = water_file(source, request.options["date_order"])
    if water is None:
        return None
    is_cast = isinstance(water.contents, CastFile)
    if unused := set(request.given_directly()) - set(_OPTIONS):
        kind = "cast" if is_cast else "tide"
        raise ValueError(f"the picture of a {kind} has no use for {', '.join(sorted(unused))}")
    water.findings.warn()
    if isinstance(water.contents, CastFile):
        return _casts(source, water.contents.casts)
    return _tide(source, water.contents)


def _casts(source: Source, casts: list[CleanedCast]) -> Figure:
    picture = figure(source, "sound velocity", (7, 8))
    axes = picture.subplots()
    for cleaned in casts:
        cast = cleaned.cast
        label = f"used, {time_text(cast.seconds)} UTC" if math.isfinite(cast.seconds) else "used"
        marker = "." if len(cast.depths) <= _MARKED_READINGS else ""
        (line,) = axes.plot(cast.velocities, cast.depths, marker=marker, linewidth=1.2, zorder=3)
        if len(casts) <= _NAMED_CASTS:
            line.set_label(label)

    depths = np.concatenate([cleaned.depths for cleaned in casts])
    velocities = np.concatenate([cleaned.velocities for cleaned in casts])
    left_out = np.concatenate([cleaned.left_out for cleaned in casts])
    is_in_water = np.isin(left_out, [LeftOut.NO, LeftOut.WAY_UP])
    across = _into_the_margins(velocities, velocities[is_in_water])
    down = _into_the_margins(depths, np.append(depths[is_in_water], 0), margin=0.02)
    _draw_left_out(axes, across, down, left_out)

    axes.set(xlabel="Sound velocity (m/s). Readings off the scale are drawn at its edge", ylabel="Depth (m)")
    axes.ticklabel_format(useOffset=False)
    axes.invert_yaxis()
    return _finished(picture, axes)


def _into_the_margins(values: Array, usual: Array, margin: float = _VELOCITY_MARGIN) -> Array:
    """So that a 0 in air or a wild spike does not squeeze the cast into a line. NaN goes to the low edge."""
    room = margin * max(float(np.ptp(usual)), 1)
    low = usual.min() - room
    return np.nan_to_num(values, nan=low).clip(low, usual.max() + room)


def _tide(source: Source, tide: TideFile) -> Figure:
    picture = figure(source, "water level", (9, 5))
    axes = picture.subplots()
    curve = tide.curve
    after_gaps = curve.gaps(longest_bridged(curve)) + 1  # A NaN there breaks the line, as the gap does the tide.
    times = np.insert(curve.times, after_gaps, curve.times[after_gaps])
    levels = np.insert(curve.values, after_gaps, np.nan)
    marker = "." if len(times) <= _MARKED_READINGS else ""
    axes.plot(as_times(times), levels, marker=marker, linewidth=1.2, label="used")

    has_time = np.isfinite(tide.seconds)
    heights = _into_the_margins(np.where(tide.left_out == LeftOut.NO_VALUE, np.nan, tide.levels), curve.values)
    _draw_left_out(axes, as_times(tide.seconds[has_time]), heights[has_time], tide.left_out[has_time])

    dates = require("matplotlib.dates", "plot")
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator()))
    axes.set(xlabel="Time (UTC)", ylabel="Level above the datum (m)")
    return _finished(picture, axes)


def _draw_left_out(axes: Axes, x: Array, y: Array, left_out: Array) -> None:
    for reason in reasons_in(left_out):
        marker, colour = _STYLES[reason]
        own = left_out == reason
        label = f"left out: {np.count_nonzero(own):,} {reason.wording}"
        size = 3 if reason is LeftOut.WAY_UP else 7
        axes.plot(x[own], y[own], marker, color=colour, markersize=size, fillstyle="none", label=label)


def _finished(picture: Figure, axes: Axes) -> Figure:
    axes.grid(alpha=0.3)
    if axes.get_legend_handles_labels()[0]:
        picture.legend(loc="outside lower center", ncols=2, frameon=False)
    return picture
