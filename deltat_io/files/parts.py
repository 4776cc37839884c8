"""Splitting an output into numbered parts, for copies and for live recordings."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

_ROUNDING = 1e-6
"""Seconds. Times are floats, so a record that is exactly one part later can seem this much early."""


def part_path(path: Path, number: int) -> Path:
    return path.with_name(f"{path.stem}_{number:04}{path.suffix}")


@dataclass
class Splitter:
    """A part has at most `size` bytes and spans less than `seconds`, unless that would cut a record or a ping."""

    size: int | None = None
    seconds: float | None = None
    _written: int = 0
    """Bytes in the present part."""
    _began: float | None = None
    """The first time in the present part."""

    def __bool__(self) -> bool:
        """Whether it splits at all."""
        return bool(self.size or self.seconds)

    def starts_part(self, size: int, time: float, continues: bool = False) -> bool:
        """Count the next record, and say whether it begins a new part.

        `time` is in seconds, and NaN if the record has none. `continues` says that it is more of the same ping.
        """
        may_split = self._written > 0 and not continues
        is_new = may_split and (self._is_too_large(size) or self._is_too_late(time))
        if is_new:
            self._written = 0
            self._began = None
        self._written += size
        if self._began is None and not math.isnan(time):
            self._began = time
        return is_new

    def _is_too_large(self, size: int) -> bool:
        return self.size is not None and self._written + size > self.size

    def _is_too_late(self, time: float) -> bool:
        """Or too early: a clock can step back."""
        if self.seconds is None or self._began is None:
            return False
        return abs(time - self._began) >= self.seconds - _ROUNDING
