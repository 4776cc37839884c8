"""Quantities against time, and their values in between."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

_QUANTITIES = ("latitude", "longitude", "heading", "course", "speed_knots", "pitch", "roll", "heave")
_TURNING = {"longitude": -180, "heading": 0, "course": 0}
"""Angles that wrap, with the least value of each."""
_SHORTEST_LONG_GAP, _LONGEST_SHORT_GAP, _INTERVALS_IN_A_GAP = 5.0, 30.0, 5


class Track:
    """Times are seconds since 1970 in UTC. Bow up, port up and heave up are positive."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.is_dated = True
        """If not, the times are seconds since the midnight before the first of them."""
        self.stored: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))
        self._sorted: dict[str, tuple[NDArray[Any], NDArray[Any]]] = {}

    def add(self, seconds: float, values: Mapping[str, float | None]) -> None:
        for name, value in values.items():
            if value is not None and name in _QUANTITIES:
                self.stored[name].extend((seconds, value))

    def shift(self, seconds: float) -> None:
        for rows in self.stored.values():
            np.frombuffer(rows)[::2] += seconds
        self._sorted.clear()

    @property
    def names(self) -> list[str]:
        return list(self.stored)

    @property
    def span(self) -> tuple[float, float]:
        times = [self.series(name)[0] for name in self.names]
        return min(series[0] for series in times), max(series[-1] for series in times)

    def series(self, name: str) -> tuple[NDArray[Any], NDArray[Any]]:
        """In order of time. Of two values for one moment, the first counts."""
        if name not in self._sorted:
            rows = np.array(self.stored[name]).reshape(-1, 2)
            times, firsts = np.unique(rows[:, 0].round(6), return_index=True)
            self._sorted[name] = times, rows[firsts, 1]
        return self._sorted[name]

    def at(self, name: str, seconds: NDArray[Any], max_gap: float | None) -> NDArray[Any]:
        """NaN outside the track, and within a gap: by default five usual intervals, but 5 to 30 seconds."""
        times, values = self.series(name)
        if max_gap is None:
            usual = np.median(np.diff(times)) if len(times) > 1 else 0
            max_gap = min(max(_INTERVALS_IN_A_GAP * usual, _SHORTEST_LONG_GAP), _LONGEST_SHORT_GAP)
        slack = 1e-5  # A double resolves today's seconds to a quarter of a microsecond.
        before, after = times.searchsorted(seconds + slack, "right") - 1, times.searchsorted(seconds - slack)
        is_inside = (before >= 0) & (after < len(times))
        before, after = before.clip(0, len(times) - 1), after.clip(0, len(times) - 1)
        gap, change = times[after] - times[before], values[after] - values[before]
        change = (change + 180) % 360 - 180 if name in _TURNING else change
        result = values[before] + change * (seconds - times[before]) / np.where(gap > 0, gap, np.inf)
        result = (result - _TURNING[name]) % 360 + _TURNING[name] if name in _TURNING else result
        return np.where(is_inside & (gap <= max_gap + slack), result, np.nan)
