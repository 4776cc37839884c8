"""Changes of the sonar's gain along a line, told from changes of the seabed.

A gain that is switched changes every range between one ping and the next, as no seabed does. A gain that drifts
changes the noise in the water column along with the bed's echo, and a patch of mud does not.

Levels are natural logarithms of amplitudes, so that gains add.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Array, median_of
from .medians import known_median, running_median

BANDS = 48
"""Into which a ping's range is divided."""
_WATER = (0.2, 0.95)
"""Shares of the altitude between which the water is clear of the ping's burst and of the bed."""

_LEAST_STEP = 0.15
"""1.3 decibels."""
_STEP_SPREADS = 8
"""A step is also this many times the usual change from ping to ping."""
_HELD = 5
"""Pings on either side of a step. Less than half as many that are too dark or too bright are no change of gain."""
_LEAST_DRIFT = 0.3
"""2.6 decibels."""
_DRIFT_PINGS = 51
"""Over which a drift is smoothed."""


class _Step(NamedTuple):
    ping: int
    """The first with the new gain."""
    size: float
    is_in_water: bool


class Gains(NamedTuple):
    levels: Array
    """By side and ping. Each side's median is 0."""
    is_guessed: Array
    """Whether a ping follows a step that the water did not share, and that might be the seabed's after all."""


def gain_changes(levels: Array, evened: Array, first_echo: Array) -> Gains:
    """From levels by side, ping and band.

    `evened` is the same, less the usual level of the bed at each angle and range. `first_echo` is a share of the range.
    """
    near_edges = np.arange(BANDS) / BANDS
    far_edges = near_edges + 1 / BANDS
    first_echo = first_echo[:, np.newaxis]
    is_bed = near_edges > first_echo
    is_water = (near_edges > _WATER[0] * first_echo) & (far_edges < _WATER[1] * first_echo)

    def bed_and_water(side: int) -> tuple[Array, Array]:
        """Of one side at a time, since those of a long line are large."""
        return np.where(is_bed, evened[side], np.nan), np.where(is_water, levels[side], np.nan)

    steps = [_steps(*bed_and_water(side)) for side in range(len(levels))]
    gains = np.zeros(levels.shape[:2], np.float32)
    is_guessed = np.zeros(levels.shape[1], bool)
    for side, gain in enumerate(gains):
        for step in _of_the_gain(steps[side], other_side=steps[1 - side]):
            gain[step.ping :] += step.size
            is_guessed[step.ping :] |= not step.is_in_water
        bed, water = bed_and_water(side)
        bed -= gain[:, np.newaxis]
        water -= gain[:, np.newaxis]
        gain += _drift(bed, water)
        del bed, water
        gain -= median_of(gain)
    return Gains(gains, is_guessed)


def _steps(bed: Array, water: Array) -> list[_Step]:
    """Where the level of one side changes at once, at nearly every range, and stays changed."""
    pings = np.flatnonzero(~np.isnan(bed).all(axis=1))
    jumps = np.nan_to_num(known_median(np.diff(bed[pings], axis=0)))
    least = max(_LEAST_STEP, _STEP_SPREADS * median_of(np.abs(jumps)))
    steps: list[_Step] = []
    last_row = -_HELD
    for row in (np.flatnonzero(np.abs(jumps) > least) + 1).tolist():
        before = pings[max(0, row - _HELD) : row]
        after = pings[row : row + _HELD]
        changes = known_median(bed[after], axis=0) - known_median(bed[before], axis=0)
        size = median_of(changes)
        if not _is_about(jumps[row - 1], size):
            continue
        if np.mean(_is_about(changes[~np.isnan(changes)], size)) < 0.75:
            continue
        if row - last_row < _HELD and _is_about(size, steps[-1].size):  # The gain flickered as it was switched.
            continue
        last_row = row
        in_water = median_of(known_median(water[after], axis=0) - known_median(water[before], axis=0))
        steps.append(_Step(int(pings[row]), size, is_in_water=bool(_is_about(in_water, size))))
    return steps


def _is_about(change: Array | float, size: float) -> Array:
    return np.less(np.abs(change - size), abs(size) / 2)


def _of_the_gain(steps: list[_Step], other_side: list[_Step]) -> list[_Step]:
    """Those that the water shares, and those of the transmitter's power, which only the other side shares.

    One of the latter that is undone later may as well be a strip of mud across the track, and is left alone.
    """
    on_both_sides = {step.ping for step in other_side}
    of_power: list[_Step] = []
    for step in steps:
        if step.is_in_water or step.ping not in on_both_sides:
            continue
        if of_power and _is_about(-step.size, of_power[-1].size):
            of_power.pop()
        else:
            of_power.append(step)
    return [step for step in steps if step.is_in_water] + of_power


def _drift(bed: Array, water: Array) -> Array:
    """The slow change of the water's level, if the bed's level goes with it; and else 0."""
    pings = np.arange(len(bed))
    bed_level = known_median(bed)
    water_level = running_median(_ping_levels(water), _DRIFT_PINGS)
    is_known = ~np.isnan(bed_level + water_level)
    if not is_known.any() or np.ptp(water_level[is_known]) < _LEAST_DRIFT:
        return np.zeros(len(pings))
    bed_level = bed_level[is_known]
    water_level = water_level[is_known]

    quarter = np.ptp(water_level) / 4
    is_loud = water_level >= water_level.max() - quarter
    is_quiet = water_level <= water_level.min() + quarter
    water_change = np.median(water_level[is_loud]) - np.median(water_level[is_quiet])
    # Mud would hide the change, so the brighter ground of each is compared.
    bed_change = np.quantile(bed_level[is_loud], 0.75) - np.quantile(bed_level[is_quiet], 0.75)
    if bed_change < water_change / 2:
        return np.zeros(len(pings))
    return np.interp(pings, pings[is_known], water_level)


def _ping_levels(water: Array) -> Array:
    """The noise differs with the range, and the bands that are water differ with the altitude. So find both in turn."""
    by_ping = known_median(water)
    for _ in range(3):
        by_band = known_median(water - by_ping[:, np.newaxis], axis=0)
        by_ping = known_median(water - by_band)
    return by_ping
