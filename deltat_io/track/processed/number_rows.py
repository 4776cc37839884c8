"""Text that a program wrote as rows of numbers, and that a person may have saved again."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import FormatError

LARGEST_TEXT = 1 << 28
"""Bytes. The whole text is held in memory, and a day at 10 Hz is half of this."""
_LONGEST_ROW = 4096
_LINE = re.compile(r"[^\r\n]+")
_NOTE_MARKS = ("%", "#")
_DECIMAL_COMMA = re.compile(r"\d,\d+[ \t;\"]+-?\d+,\d+[ \t;\"]+-?\d")
"""Two numbers with a comma each, and something else between the cells."""


class Rows(NamedTuple):
    numbers: Array
    """A row for each line that could be read."""
    unused: Counter[str]


def cells_of(line: str) -> list[str]:
    """Whether spaces, tabs, commas or semicolons part them."""
    line = line.replace('"', "")
    if "," in line:
        has_decimal_commas = "." not in line and _DECIMAL_COMMA.search(line)
        line = line.replace(",", "." if has_decimal_commas else " ")
    return line.replace(";", " ").split()


def number_rows(text: str, name: str, numbers_of: Callable[[list[str]], Sequence[float]], what: str) -> Rows:
    """`numbers_of` is given the cells of each line that is no note. It raises a ValueError if they are not `what`.

    A line that was cut short or has run into the next can still be all numbers, so each must have the usual count of
    cells too.
    """
    numbers = array("d")
    cell_counts = array("q")
    bad_count = 0
    first_fault = None
    for found in _LINE.finditer(text):
        cells = cells_of(found[0][:_LONGEST_ROW])
        if not cells or cells[0].startswith(_NOTE_MARKS):
            continue
        try:
            numbers.extend(numbers_of(cells))
        except (ValueError, OverflowError) as error:
            bad_count += 1
            first_fault = first_fault or f"line {_line_number(text, found.start())} is not {what}: {error!s:.100}"
        else:
            cell_counts.append(len(cells))
    if not cell_counts:
        raise FormatError(f"{name}: {first_fault or 'it has notes, and no row of numbers'}")

    counts = np.array(cell_counts)
    lines_by_count = np.bincount(counts)
    usual_count = np.flatnonzero(lines_by_count == lines_by_count.max())[-1]
    is_whole = counts == usual_count
    bad_count += int(np.count_nonzero(~is_whole))
    rows = np.frombuffer(numbers).reshape(len(counts), -1)[is_whole]
    return Rows(rows, +Counter({f"lines that are not {what}": bad_count}))


def _line_number(text: str, place: int) -> int:
    return 1 + max(text.count("\n", 0, place), text.count("\r", 0, place))


def finite(cells: Sequence[str], count: int) -> list[float]:
    """The first `count` cells as numbers."""
    if len(cells) < count:
        raise ValueError("it has too few columns")
    numbers = [float(cell) for cell in cells[:count]]
    if not abs(sum(numbers)) < np.inf:
        raise ValueError("it has a value that is no number")
    return numbers
