"""Splitting an output into numbered parts, for copies and for live recordings."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


def part_path(path: Path, number: int) -> Path:
    return path.with_name(f"{path.stem}_{number:04}{path.suffix}")


@dataclass
class Splitter:
    """A part has at most `size` bytes and spans less than `seconds`, unless that would cut a record or a ping."""

    size: int | None = None
    seconds: float | None = None
    _written: int = 0
    _began: float | None = None

    def __bool__(self) -> bool:
        return bool(self.size or self.seconds)

    def starts_part(self, size: int, time: float, continues: bool = False) -> bool:
        """Whether the next record begins a new part. `time` is in seconds, and NaN if the record has none."""
        is_full = self.size is not None and self._written + size > self.size
        is_over = (
            self.seconds is not None and self._began is not None and abs(time - self._began) >= self.seconds - 1e-6
        )
        is_new = self._written > 0 and not continues and (is_full or is_over)
        if is_new:
            self._written, self._began = 0, None
        self._written += size
        if self._began is None and time == time:
            self._began = time
        return is_new
