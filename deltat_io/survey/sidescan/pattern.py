"""How the strength of a plain seabed's echo falls with its angle and with its range.

The beam's lobes and the bed's way of scattering go by the angle. Spreading, absorption and the sonar's gain against
time go by the slant range. So the level of an echo, its logarithm, is the sum of two curves. We find them by taking
the median level by angle and by range in turn, each from what the other leaves. Medians pass over targets and
patches, and both curves are smoothed, so that something narrow beside the whole line, such as a pipeline, stays.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Array, median_of
from .medians import centred_median, grouped_median, known_median

_ANGLES = 90
"""A value for each degree from nadir."""
_RANGES = 128
_ANGLE_WINDOW = 17
_RANGE_WINDOW = 17
"""Of those. What is under half as wide is not evened out."""
_ROUNDS = 5
"""More change little."""
_PINGS_APART = 8
"""Of those that stand for the line. In two such, the altitude often differs, and the ground seldom does."""
_LEAST_CLIMB = 0.03
"""A share of the altitude. Between pings that differ less, the change of level is mostly speckle."""
_LEAST_CLIMBS = 20
_STEEPEST_POWER = 3
"""Spreading alone gives an amplitude a power of -2, and a sonar's gain against time may more than undo that."""
_OTHER_GROUND = 0.3
"""A ping whose median level is this far off (2.6 decibels) is over other ground than the line's usual."""
_TABLE_STEPS = 4096


class Curve:
    """Levels at places from 0 on, as a table of fine steps. Looking one up is much faster than `np.interp`."""

    def __init__(self, places: Array, levels: Array) -> None:
        last = float(places[-1]) or 1.0
        self._steps_a_unit = (_TABLE_STEPS - 1) / last
        self._levels = np.interp(np.linspace(0, last, _TABLE_STEPS), places, levels).astype(np.float32)

    def at(self, places: Array) -> Array:
        steps = np.fmin(places * self._steps_a_unit + 0.5, _TABLE_STEPS - 1)
        return self._levels.take(steps.astype(np.intp), mode="clip")


_FLAT = Curve(np.zeros(1), np.zeros(1))


class Pattern(NamedTuple):
    """That of one side."""

    by_angle: Curve = _FLAT
    by_range: Curve = _FLAT

    def level(self, slant: Array, first_echo: Array) -> Array:
        """At slant ranges by ping, in pings whose bed begins at `first_echo`."""
        return self.by_angle.at(_angles(slant, first_echo)) + self.by_range.at(slant)


def _angles(slant: Array, first_echo: Array) -> Array:
    """In radians from nadir. The first echo is taken as nadir, so that the bed's edge is at one angle in every ping."""
    with np.errstate(all="ignore"):
        return np.arccos(np.minimum(first_echo[:, np.newaxis] / slant, 1))


def fit_pattern(levels: Array, slant: Array, first_echo: Array) -> Pattern:
    """From the levels of the bed at slant ranges by ping. NaN is left out."""
    angles = _angles(slant, first_echo)
    is_known = np.isfinite(levels + angles)
    if not is_known.any():
        return Pattern()

    by_angle = _FLAT
    by_range = _power_of_range(np.where(is_known, levels, np.nan), angles, slant, first_echo)
    used = is_known
    for _ in range(_ROUNDS):
        by_angle = _median_curve(angles[used], (levels - by_range.at(slant))[used], _ANGLES, _ANGLE_WINDOW)
        rest = levels - by_angle.at(angles)
        by_range = _median_curve(slant[used], rest[used], _RANGES, _RANGE_WINDOW)
        # Where the fish flew lowest, a few pings alone have the widest angles. Mud under those must not count as usual.
        offsets = np.abs(known_median(rest - by_range.at(slant)))
        is_usual = offsets <= max(_OTHER_GROUND, 3 * median_of(offsets))
        used = is_known & is_usual[:, np.newaxis]
    return Pattern(by_angle, by_range)


def _power_of_range(levels: Array, angles: Array, slant: Array, first_echo: Array) -> Curve:
    """A first curve by range, from how the level at one angle changes as the fish rises and sinks.

    A power of the range looks just like a curve by angle, but for that change. So medians in turn would take hundreds
    of rounds to tell the two apart, and leave the bed brighter at one altitude than at another.
    """
    is_usable = ~np.isnan(levels).all(axis=1) & (first_echo > 0)
    if np.count_nonzero(is_usable) <= _PINGS_APART:
        return _FLAT
    # Pings are compared at the angles that nearly all of them reach, clear of nadir.
    widest = np.quantile(np.nanmax(angles[is_usable], axis=1), 0.1)
    shared = np.linspace(widest / 3, widest, _ANGLES)
    pings = np.flatnonzero(is_usable)
    by_ping = np.array([np.interp(shared, angles[ping], levels[ping]) for ping in pings])
    heights = np.log(first_echo[is_usable])

    climbs = heights[_PINGS_APART:] - heights[:-_PINGS_APART]
    changes = known_median(by_ping[_PINGS_APART:] - by_ping[:-_PINGS_APART])
    is_climb = (np.abs(climbs) >= _LEAST_CLIMB) & ~np.isnan(changes)
    if np.count_nonzero(is_climb) < _LEAST_CLIMBS:
        return _FLAT
    power = np.clip(median_of(changes[is_climb] / climbs[is_climb]), -_STEEPEST_POWER, _STEEPEST_POWER)
    ranges = np.geomspace(first_echo[is_usable].min(), np.nanmax(slant), _RANGES)
    return Curve(ranges, power * np.log(ranges))


def _median_curve(places: Array, levels: Array, count: int, window: int) -> Curve:
    """Through the median level in each of `count` equal steps of the places, smoothed over `window` steps."""
    steps = (places / (places.max() or 1) * count).astype(np.uint8).clip(max=count - 1)
    medians = grouped_median(steps, levels, count)
    is_known = ~np.isnan(medians)
    middles = np.bincount(steps, places, count)[is_known] / np.bincount(steps, minlength=count)[is_known]
    return Curve(middles, centred_median(medians[is_known], window))
