"""Finds the table of readings among the lines of a probe's file.

A header can have hundreds of lines, some of them full of numbers. But the readings all have one shape: the same
separator, and numbers in the same cells. So lines from all over the file are split in each way, and the commonest
shape wins. Lines with a number that could be a sound velocity count first.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....sheets import DELIMITERS, cells_of, spellings
from ..cast import FASTEST, SLOWEST

_SAMPLED_LINES = 400
_SAMPLED_ROWS = 4000
_COMMENT_MARKS = ("#", "*", "%", "//", "[", "!")
_SPREADSHEET_ERRORS = ("#DIV/0!", "#N/A", "#NUM!", "#REF!", "#VALUE!")
_TWO_NUMBERS = re.compile(r"\d[^\d.]+\d|\d[^\d.]+\.\d")


class Line(NamedTuple):
    number: int
    text: str
    is_ended: bool = True
    """Whether a line break follows it. Only the last line can lack one, and may then be cut short."""

    @property
    def is_remark(self) -> bool:
        """Whether it is blank, a rule or a comment."""
        if not self.text.strip(' \t,;|"-='):
            return True
        start = self.text.lstrip(' "')
        return start.startswith(_COMMENT_MARKS) and not start.startswith(_SPREADSHEET_ERRORS)


class _Shape(NamedTuple):
    delimiter: str
    numbers: tuple[int, ...]
    """The places of the cells that are numbers."""
    width: int
    """Up to the last cell that is filled."""


@dataclass(frozen=True)
class Table:
    lines: Sequence[Line]
    """All of them, with those above and below the table."""
    delimiter: str
    numbers: tuple[int, ...]
    """The places of the columns that hold numbers."""
    width: int
    anchor: int
    """The place among `lines` of the first that is surely a row. Odd rows may come before it."""

    def cells(self, line: Line) -> list[str]:
        return cells_of(line.text, self.delimiter)

    @cached_property
    def rows(self) -> list[list[str]]:
        """The cells of whole rows from the anchor on, by which the columns are told. A long table is thinned."""
        lines = self.lines[self.anchor :]
        step = len(lines) // _SAMPLED_ROWS + 1
        rows = (self.cells(line) for line in lines[::step] if not line.is_remark)
        return [cells for cells in rows if len(cells) >= self.width]

    def column(self, place: int) -> Array:
        """Of `rows`, with NaN where there is no number."""
        return np.array([spellings.number_or_nan(cells[place]) for cells in self.rows])

    def velocities(self, place: int) -> Array:
        """The same, but `1,500` is fifteen hundred."""
        return np.array([spellings.velocity_or_nan(cells[place]) for cells in self.rows])


def find_table(lines: Sequence[Line]) -> Table | None:
    candidates = [line for line in lines if not line.is_remark and _TWO_NUMBERS.search(line.text)]
    step = len(candidates) // _SAMPLED_LINES + 1
    counts: Counter[_Shape] = Counter()
    with_velocity: Counter[_Shape] = Counter()
    for line in candidates[::step]:
        for delimiter in DELIMITERS:
            shape, has_velocity = _shape_of(line, delimiter)
            if len(shape.numbers) < 2:
                continue
            counts[shape] += 1
            if has_velocity:
                with_velocity[shape] += 1
    if not counts:
        return None

    # A stray line of the header can have such a number too, in the file of a probe that measures no velocity.
    is_plain = max(with_velocity.values(), default=0) >= min(max(counts.values()) / 10, 5)
    if not is_plain:
        with_velocity.clear()
    best = max(counts, key=lambda shape: (with_velocity[shape], counts[shape]))
    wanted = (best, with_velocity[best] > 0)
    first = next(line for line in candidates if _shape_of(line, best.delimiter) == wanted)
    return Table(lines, best.delimiter, best.numbers, best.width, anchor=lines.index(first))


def _shape_of(line: Line, delimiter: str) -> tuple[_Shape, bool]:
    """And whether one of its numbers could be a sound velocity, in metres or in feet a second."""
    cells = cells_of(line.text, delimiter)
    values = [spellings.velocity_or_nan(cell) for cell in cells]
    numbers = tuple(place for place, value in enumerate(values) if value == value)
    has_velocity = any(SLOWEST <= value <= FASTEST or SLOWEST <= value * spellings.FOOT <= FASTEST for value in values)
    return _Shape(delimiter, numbers, filled_width(cells)), has_velocity


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width
