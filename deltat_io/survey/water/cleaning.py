"""From a probe's raw readings to a cast.

A raw cast starts and ends in air, has the odd spike, and holds the way up as well. The way down is the better half:
on the way up, the probe moves through water that its own cable and body have stirred.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Array
from ...errors import FormatError
from .cast import DEEPEST, FASTEST, SLOWEST, Cast
from .findings import LeftOut

_SOUND_IN_AIR = (300, 400)
_NEAR_SURFACE = 0.5
"""Metres."""
_DRY = 0.02
"""A conductivity cell in air reads less than this part of what it reads in the water."""
_ENOUGH = 10
"""Good readings with which a cast is used even if most of its readings are bad."""

_WINDOW = 5
"""Readings whose median a reading is compared with. Two of them may be spikes."""
_LEAST_SPIKE = 5.0
"""Metres a second. Thin layers in a real cast stand out by less."""
_SPIKE_PER_METRE = 1.0
"""What is added to that for each metre that the window spans, so that a sparse cast keeps its corners."""
_SPIKE_IN_SCATTERS = 5
_CLOSE = 0.25
"""Metres. The first or the last reading can only be judged by a neighbour as close as this."""
_FEWEST_FOR_WILD_DEPTHS = 20
_LEAST_WILD_DEPTH = 5.0
_WILD_DEPTH_IN_STEPS = 20


class Readings(NamedTuple):
    """In the order of the file, with NaN where a row has no value."""

    lines: Array
    depths: Array
    velocities: Array
    salt: Array
    """A CTD's conductivity or salinity, in any unit."""
    ends_cut: bool = False

    def only(self, rows: slice) -> Readings:
        ends_cut = self.ends_cut and rows.stop == len(self.lines)
        return Readings(self.lines[rows], self.depths[rows], self.velocities[rows], self.salt[rows], ends_cut)


class CleanedCast(NamedTuple):
    """A cast, and all the readings that it was made from."""

    cast: Cast
    lines: Array
    depths: Array
    velocities: Array
    left_out: Array
    """The `LeftOut` of each."""


def is_in_air(velocities: Array) -> Array:
    """A probe that gets no echo gives 0, or a mark such as -99."""
    return (velocities <= 0) | ((velocities > _SOUND_IN_AIR[0]) & (velocities < _SOUND_IN_AIR[1]))


def cleaned(readings: Readings, name: str, seconds: float) -> CleanedCast:
    """The cast has the way down, with the mean where a depth repeats."""
    depths = readings.depths
    velocities = readings.velocities
    left_out = np.full(len(depths), LeftOut.NO)

    def used() -> Array:
        return np.flatnonzero(left_out == LeftOut.NO)

    left_out[~np.isfinite(depths) | ~np.isfinite(velocities)] = LeftOut.NO_VALUE
    left_out[is_in_air(velocities)] = LeftOut.IN_AIR
    if readings.ends_cut:
        left_out[-1] = LeftOut.CUT

    rows = used()
    left_out[rows[(velocities[rows] < SLOWEST) | (velocities[rows] > FASTEST)]] = LeftOut.SPIKE
    _require_velocities(readings, left_out, name)
    rows = used()
    left_out[rows[_impossible_depths(depths[rows], name)]] = LeftOut.SPIKE
    rows = used()
    left_out[rows[_wild_depths(depths[rows])]] = LeftOut.SPIKE
    rows = used()
    left_out[rows[_above_the_water(depths[rows], readings.salt[rows])]] = LeftOut.IN_AIR
    rows = used()
    left_out[rows[_spikes(depths[rows], velocities[rows])]] = LeftOut.SPIKE
    rows = used()
    left_out[rows[_count_going_down(depths[rows]) :]] = LeftOut.WAY_UP

    rows = used()
    levels, level_of_reading = np.unique(depths[rows], return_inverse=True)
    means = np.bincount(level_of_reading, velocities[rows]) / np.bincount(level_of_reading)
    return CleanedCast(Cast(levels, means, name, seconds), readings.lines, depths, velocities, left_out)


def _require_velocities(readings: Readings, left_out: Array, name: str) -> None:
    """A few bad readings are spikes. If they are the most, the column is something else, or in another unit."""
    good = np.count_nonzero(left_out == LeftOut.NO)
    bad = np.flatnonzero(np.isin(left_out, [LeftOut.SPIKE, LeftOut.CUT]))
    if good > len(bad) or good >= _ENOUGH:
        return
    if not len(bad):
        raise FormatError(f"{name} is empty, or no cast: no line has a depth in metres and a sound velocity in m/s")
    line = readings.lines[bad[0]]
    if not np.isfinite(readings.velocities[bad[0]]):
        raise FormatError(f"{name}: line {line} is cut short, and too few readings are left")
    raise FormatError(
        f"{name}: line {line}: a sound velocity of {readings.velocities[bad[0]]:g} is not between"
        f" {SLOWEST} and {FASTEST} m/s. Is it in other units? A header can name them, as in depth (ft),"
        " sound velocity (ft/s)"
    )


def _impossible_depths(depths: Array, name: str) -> Array:
    """Below any sea, or further above the surface than the cast goes below it. More than a tenth are refused."""
    deepest = depths[depths <= DEEPEST].max(initial=1)
    is_impossible = (depths > DEEPEST) | (depths < -deepest)
    if np.count_nonzero(is_impossible) > len(depths) / 10:
        raise FormatError(
            f"{name}: depths from {depths.min():g} to {depths.max():g} are not in metres, with down positive"
        )
    return is_impossible


def _wild_depths(depths: Array) -> Array:
    """One that is far beyond both its neighbours. It would be taken for the bottom of the cast."""
    is_wild = np.zeros(len(depths), bool)
    if len(depths) < _FEWEST_FOR_WILD_DEPTHS:
        return is_wild
    steps = np.diff(depths)
    least = _LEAST_WILD_DEPTH + _WILD_DEPTH_IN_STEPS * np.median(np.abs(steps))
    there = steps[:-1]
    back = steps[1:]
    is_wild[1:-1] = (there * back < 0) & (np.minimum(np.abs(there), np.abs(back)) > least)
    return is_wild


def _above_the_water(depths: Array, salt: Array) -> Array:
    """A CTD works out a velocity even in air. What shows it is a depth below 0, or a dry cell near the surface."""
    is_above = np.zeros(len(depths), bool)
    is_near_surface = depths < _NEAR_SURFACE
    if (is_near_surface & (depths >= 0)).any():  # Or a reading above the surface is the only one for the top.
        is_above |= depths < 0
    in_water = salt[~is_near_surface & np.isfinite(salt)]
    if len(in_water):
        is_above |= is_near_surface & (salt < _DRY * in_water.min())
    return is_above


def _spikes(depths: Array, velocities: Array) -> Array:
    """Readings that are far from the median of those around them. A step or a slope is not."""
    count = len(depths)
    if count < _WINDOW:
        return np.zeros(count, bool)
    window_of_reading = (np.arange(count) - _WINDOW // 2).clip(0, count - _WINDOW)
    windows = sliding_window_view(velocities, _WINDOW)[window_of_reading]
    spans = np.ptp(sliding_window_view(depths, _WINDOW), axis=1)[window_of_reading]
    medians = np.median(windows, axis=1)
    scatters = np.median(np.abs(windows - medians[:, np.newaxis]), axis=1)
    is_spike = np.abs(velocities - medians) > _LEAST_SPIKE + _SPIKE_PER_METRE * spans + _SPIKE_IN_SCATTERS * scatters

    # Near an end the window lies to one side, and a real layer, such as fresh water on top, would stand out too.
    is_peak = np.diff(velocities[:-1]) * np.diff(velocities[1:]) < 0
    is_close = np.abs(np.diff(depths)) <= _CLOSE
    for end, next_to_end in ((0, 1), (-1, -2)):
        is_spike[end] &= is_close[end]
        is_spike[next_to_end] &= is_close[end] or is_peak[end]
    return is_spike


def _count_going_down(depths: Array) -> int:
    """The readings up to the last of the deepest; or all of them, if the probe logged only the way up."""
    count = len(depths) - int(depths[::-1].argmax())
    half_way_up = (depths.max() + depths[-1]) / 2
    starts_deep = depths[0] > half_way_up
    turns_at_once = depths.argmax() < len(depths) / 10
    misses_the_top = depths[:count].min() > half_way_up and depths[-1] < depths.max() / 2
    if starts_deep and (turns_at_once or misses_the_top):
        return len(depths)
    return count
