"""One quantity against time, and its values between the readings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..geodesy import shortest_turn
from ..times import TIME_SLACK

_LEAST_ANGLE = {"longitude": -180, "heading": 0, "course": 0}
"""The quantities that go round a circle, and the value at which each starts again."""

# A gap is a pause too long to interpolate over: five usual intervals, but no less than 5 s and no more than 30 s.
_INTERVALS_IN_A_GAP = 5
_ALWAYS_BRIDGED = 5.0
_NEVER_BRIDGED = 30.0

_SLOWNESS = {"sound_velocity": 10}
"""Probes report seldom and water changes slowly, so their readings last this many times as long."""

TIME_DECIMALS = 6
"""Readings whose times agree to a microsecond are of one moment."""


def slowness(name: str) -> int:
    return _SLOWNESS.get(name, 1)


def usual_interval(times: Array) -> float:
    """The seconds from one of these times to the next; or 0, if there is only one."""
    if len(times) < 2:
        return 0.0
    return float(np.median(np.diff(times)))


def longest_pause(interval: float, name: str) -> float:
    """The most seconds to interpolate a quantity over, if its readings usually come at that interval."""
    seconds = max(_INTERVALS_IN_A_GAP * interval, _ALWAYS_BRIDGED)
    return min(seconds, _NEVER_BRIDGED * slowness(name))


def change_of(name: str, differences: Array) -> Array:
    """Differences between values of a quantity, taken the short way round if it is an angle."""
    if name in _LEAST_ANGLE:
        return shortest_turn(differences)
    return differences


def in_range(name: str, values: Array) -> Array:
    """With a heading of 361 degrees made 1, and so on."""
    if name not in _LEAST_ANGLE:
        return values
    least = _LEAST_ANGLE[name]
    return (values - least) % 360 + least


@dataclass(frozen=True)
class Curve:
    """One quantity at rising times, in seconds. A `max_gap` is the user's own limit on interpolation."""

    name: str
    times: Array
    values: Array

    @classmethod
    def of(cls, name: str, times: Array, values: Array) -> Curve:
        """From readings in any order, which may be NaN. Of two values for one moment, the first counts."""
        rows = np.flatnonzero(np.isfinite(values) & np.isfinite(times))
        rising, firsts = np.unique(times[rows].round(TIME_DECIMALS), return_index=True)
        return cls(name, rising, values[rows[firsts]])

    @cached_property
    def interval(self) -> float:
        return usual_interval(self.times)

    def longest_gap(self, max_gap: float | None = None) -> float:
        """The most seconds that are interpolated over."""
        if max_gap is not None:
            return max_gap
        return longest_pause(self.interval, self.name)

    def gaps(self, max_gap: float | None = None) -> Array:
        """The index of the reading before each gap."""
        return np.flatnonzero(np.diff(self.times) > self.longest_gap(max_gap) + TIME_SLACK)

    def seconds_covered(self, max_gap: float | None = None) -> float:
        """From the first reading until the one after the last was due, less the gaps."""
        in_gaps = np.diff(self.times)[self.gaps(max_gap)].sum()
        return float(np.ptp(self.times) + self.interval - in_gaps)

    def at(self, seconds: Array, max_gap: float | None = None, reach: float = 0) -> Array:
        """The values at those times, on a straight line between two readings. In a gap they are NaN.

        The first and the last reading hold for `reach` seconds beyond the ends. Further out, the values are NaN too.
        """
        times = self.times
        if reach:
            is_within_reach = (seconds >= times[0] - reach) & (seconds <= times[-1] + reach)
            seconds = np.where(is_within_reach, seconds.clip(times[0], times[-1]), np.nan)

        # At the very time of a reading, that reading is both the one before and the one after.
        before = times.searchsorted(seconds + TIME_SLACK, "right") - 1
        after = times.searchsorted(seconds - TIME_SLACK)
        is_inside = (before >= 0) & (after < len(times))
        before = before.clip(0, len(times) - 1)
        after = after.clip(0, len(times) - 1)

        pause = times[after] - times[before]
        change = change_of(self.name, self.values[after] - self.values[before])
        change_so_far = change * (seconds - times[before]) / np.where(pause > 0, pause, np.inf)
        values = in_range(self.name, self.values[before] + change_so_far)
        is_bridged = pause <= self.longest_gap(max_gap) + TIME_SLACK
        return np.where(is_inside & is_bridged, values, np.nan)
