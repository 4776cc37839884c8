"""The count, rate and settings of one sequence of pings, gathered chunk by chunk."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from deltat_schemas.meaning import Echoes

from ..arrays import Array
from ..stream import Mask
from ..tables import Table

_SETTINGS = ("range", "beams", "sound_velocity", "frequency", "sample_count", "start_frequency", "end_frequency")
"""The fields whose least and greatest values are shown."""
_LONGEST_INTERVAL = 60_000
"""Milliseconds. No sonar pings more slowly than this."""
_PAUSE = 1.75
"""Usual intervals. One missing ping makes two, and a coarse clock up to one and a half."""


def value_counts(values: Array) -> dict[Any, int]:
    if len(values) and (values == values[0]).all():  # The usual case, which needs no sorting.
        return {values[:1].tolist()[0]: len(values)}
    distinct, counts = np.unique(values, return_counts=True)
    return dict(zip(distinct.tolist(), counts.tolist(), strict=True))


class Span:
    """The least and the greatest of the values that are present."""

    def __init__(self) -> None:
        self._ends: list[Any] = []

    def add(self, values: Array) -> None:
        present = values[values == values]  # Neither NaN nor NaT equals itself.
        if len(present):
            least = min([present.min(), *self._ends])
            greatest = max([present.max(), *self._ends])
            self._ends = [least, greatest]

    def listed(self) -> list[Any]:
        """The two, or nothing."""
        return [end.item() for end in self._ends]


class PingSummary:
    """Of an Imagenex kind, or of a JSF channel."""

    def __init__(self) -> None:
        self._count = 0
        self._missing = 0
        self._settings: defaultdict[str, Span] = defaultdict(Span)
        self._last: dict[str, Array] = {}
        self._intervals: Counter[int] = Counter()
        """By their length in milliseconds."""

    def add(self, table: Table, rows: Mask) -> None:
        if table.meaning.echoes is Echoes.TRACE:
            rows = rows & (table["packet_number"] <= 1)  # A ping in several packets counts once.
        self._count += int(rows.sum())
        if "ping_number" in table:
            skipped = self._steps("ping_number", table["ping_number"][rows]) - 1
            self._missing += int(np.maximum(skipped, 0).sum())  # A step back is a restart, and no loss.
        if table.has_time:
            times = table["time"][rows]
            steps = self._steps("time", times[~np.isnat(times)]) // np.timedelta64(1, "ms")
            self._intervals.update(value_counts(steps[(steps >= 0) & (steps < _LONGEST_INTERVAL)]))
        for name in _SETTINGS:
            if name in table and table.fields[name][1].is_numeric:
                self._settings[name].add(table[name][rows])

    def _steps(self, name: str, values: Array) -> Array:
        """From each value to the next, beginning with the last of the chunk before."""
        values = np.concatenate([self._last.get(name, values[:0]), values])
        self._last[name] = values[-1:]
        return np.diff(values)

    def _rate(self) -> float | None:
        """Pings a second, from the mean interval less the pauses. A coarse clock would make the median jump."""
        lengths = np.array(list(self._intervals))
        counts = np.array(list(self._intervals.values()))
        if not lengths.any():
            return None
        usual = np.median(np.repeat(lengths[lengths > 0], counts[lengths > 0]))
        is_steady = lengths <= _PAUSE * usual
        milliseconds = (lengths * counts)[is_steady].sum()
        return round(1000 * float(counts[is_steady].sum() / milliseconds), 3)

    def report(self) -> dict[str, Any]:
        report: dict[str, Any] = {"pings": self._count, "ping_rate": self._rate(), "missing_pings": self._missing}
        for name, span in self._settings.items():
            if ends := span.listed():
                report[name] = ends
        return report
