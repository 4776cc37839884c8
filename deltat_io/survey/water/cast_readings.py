"""From a probe's readings to a cast."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import Cost, FormatError, warn
from ...sheets import spellings
from .cast import Cast

SLOWEST = 1300
FASTEST = 1750
"""Metres a second. Fresh water at 0 °C has 1,402, and the bottom of the deepest trench about 1,680."""
_DEEPEST = 12_000
"""Metres."""


class Reading(NamedTuple):
    line: int
    depth: float
    velocity: float


def parse_reading(file_name: str, line: int, depth: str, velocity: str) -> Reading:
    try:
        return Reading(line, spellings.number(depth), spellings.velocity(velocity))
    except ValueError:
        raise FormatError(
            f"{file_name}: line {line}: {depth[:30]!r} and {velocity[:30]!r} are no depth and velocity"
        ) from None


def cast_of(readings: Sequence[Reading], seconds: float, name: str) -> Cast:
    """The way down, with the mean where a depth repeats."""
    in_water = [reading for reading in readings if reading.velocity != 0]  # A probe in air gives 0.
    if not in_water:
        raise FormatError(f"{name} is empty, or no cast: no line has a depth in metres and a sound velocity in m/s")
    for reading in in_water:
        _check_velocity(reading, name)
    _, depths, velocities = np.array(in_water).T
    if np.abs(depths).max() > _DEEPEST or -depths.min() > max(depths.max(), 1):
        raise FormatError(
            f"{name}: depths from {depths.min():g} to {depths.max():g} are not in metres, with down positive"
        )

    used = _count_to_use(depths)
    if used < len(readings):
        left_out = len(readings) - used
        warn(
            f"{name}: {left_out} of {len(readings)} readings are from the way up or in air, and are not used",
            Cost.LITTLE,
        )
    levels, level_of_reading = np.unique(depths[:used], return_inverse=True)
    means = np.bincount(level_of_reading, velocities[:used]) / np.bincount(level_of_reading)
    return Cast(levels, means, name, seconds)


def _check_velocity(reading: Reading, name: str) -> None:
    if not SLOWEST <= reading.velocity <= FASTEST:
        raise FormatError(
            f"{name}: line {reading.line}: a sound velocity of {reading.velocity:g} is not between"
            f" {SLOWEST} and {FASTEST} m/s. Is it in other units? A header can name them, as in depth (ft),"
            " sound velocity (ft/s)"
        )


def _count_to_use(depths: Array) -> int:
    """The readings up to the last of the deepest; or all of them, if the probe logged only the way up."""
    turns_at_once = depths.argmax() < len(depths) / 10
    starts_deep = depths[0] > (depths.max() + depths[-1]) / 2
    if turns_at_once and starts_deep:
        return len(depths)
    return len(depths) - int(depths[::-1].argmax())
