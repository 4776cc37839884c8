"""The tide: the water level at each ping's time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import FormatError
from ...times import time_text
from ...track import Curve
from .ping_times import span_of_pings

_INTERVALS_BRIDGED = 3
"""A gauge may miss two readings in a row."""
_ALWAYS_BRIDGED = 30 * 60
"""Seconds. Over half an hour, a straight line is within 1% of the amplitude of a tide that comes twice a day."""
_NEVER_BRIDGED = 3 * 3600
"""Seconds: three intervals of an hourly gauge."""


@dataclass(frozen=True)
class Tide:
    """The water level above the datum, in metres: one number, or a gauge's readings."""

    name: str
    levels: Curve | float

    def at(self, seconds: Array) -> Array:
        """NaN outside the readings, and within a long gap."""
        if not isinstance(self.levels, Curve):
            return np.full(len(seconds), self.levels)
        return self.levels.at(seconds, max_gap=longest_bridged(self.levels))

    def require(self, seconds: Array) -> None:
        """Refuse a tide that covers none of those pings."""
        if not isinstance(self.levels, Curve) or not len(seconds):
            return
        if not np.isnan(self.at(seconds)).all():
            return
        first = self.levels.times[0]
        last = self.levels.times[-1]
        cause = "Is it for another day?"
        if ((seconds > first) & (seconds < last)).any():
            cause = f"They lie in a gap of over {longest_bridged(self.levels) / 60:g} minutes between its readings"
        raise FormatError(
            f"{self.name} covers no ping: it is for {time_text(first)} to {time_text(last)},"
            f" and {span_of_pings(seconds)}. {cause}"
        )


def longest_bridged(levels: Curve) -> float:
    """The longest time between two readings over which the level is interpolated, in seconds."""
    return float(np.clip(_INTERVALS_BRIDGED * levels.interval, _ALWAYS_BRIDGED, _NEVER_BRIDGED))
