"""From files, a Series or a number to a tide."""

from __future__ import annotations

import math
import re
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import FormatError
from ....options import as_list
from ....sheets import Sheet, read_text, spellings, zones
from ....stream import Readable, Source
from ....track import Curve
from ..findings import Findings, LeftOut
from ..in_memory import TideSeries
from ..tide import Tide
from .layout import Layout, layout_of
from .levels import HIGHEST, are_marks, are_spikes, check_levels, high_and_low_waters
from .stamps import seconds_of_rows

LARGEST_TIDE = 1 << 26
_HIGH_OR_LOW = re.compile(r"(?im)[,;\t ]\"?(?:H|L|HH|LL|HW|LW|High|Low)\"?[ \t]*\r?$")
"""How a row of a tide table ends."""
_BLANK_BEFORE_AM = re.compile(r"(?i)(?<=\d:\d\d) (?=[AP]M\b)")


class TideFile(NamedTuple):
    """A tide, and all the rows that it was made from."""

    tide: Tide
    curve: Curve
    layout: Layout
    zones: list[zones.Zone]
    lines: Array
    seconds: Array
    """NaN for a row that has neither a level nor a time."""
    levels: Array
    left_out: Array
    """The `LeftOut` of each row."""


def read_tide(given: object, date_order: str | None = None) -> Tide:
    """From a level in metres, a file, or files that follow each other; or from a Series."""
    if isinstance(given, TideSeries):
        return _tide_of_series(given)
    tides = [_read_one(thing, date_order) for thing in as_list(given)]
    if len(tides) == 1:
        return tides[0]
    return _joined(tides)


def _tide_of_series(given: TideSeries) -> Tide:
    is_known = np.isfinite(given.seconds) & np.isfinite(given.levels)
    rows = np.arange(1, len(is_known) + 1)
    check_levels("tide", rows[is_known], given.seconds[is_known], given.levels[is_known])
    findings = Findings("tide")
    findings.note_left_out(np.where(is_known, LeftOut.NO, LeftOut.NO_VALUE), rows)
    findings.warn()
    return Tide("tide", Curve.of("tide", given.seconds, given.levels))


def _joined(tides: list[Tide]) -> Tide:
    name = ", ".join(tide.name for tide in tides)
    curves = [tide.levels for tide in tides if isinstance(tide.levels, Curve)]
    curves.sort(key=lambda curve: curve.times[0])
    has_constant = len(curves) < len(tides)
    overlap = any(earlier.times[-1] > later.times[0] for earlier, later in pairwise(curves))
    if has_constant or overlap:
        raise FormatError(f"{name}: several tides must follow each other in time, and these overlap. Give one")
    times = np.concatenate([curve.times for curve in curves])
    levels = np.concatenate([curve.values for curve in curves])
    return Tide(name, Curve.of("tide", times, levels))


def _read_one(given: Readable | float, date_order: str | None) -> Tide:
    if isinstance(given, int | float | Real):
        level = float(given)
    elif isinstance(given, str) and spellings.is_number(given) and not Path(given).exists():
        level = spellings.number(given)
    else:
        source = Source.of(given)
        return parse_tide(read_text(source, LARGEST_TIDE, "a tide file"), source.name, date_order)
    if not abs(level) <= HIGHEST:  # So written to refuse NaN too.
        raise ValueError(f"a tide of {given} is not in metres above a datum")
    return Tide(f"{level:g} m", level)


def parse_tide(text: str, name: str, date_order: str | None = None) -> Tide:
    """With a warning of all that was assumed or left out."""
    findings = Findings(name)
    found = read_tide_file(text, findings, date_order)
    findings.note_left_out(found.left_out, found.lines)
    findings.warn()
    return found.tide


def read_tide_file(text: str, findings: Findings, date_order: str | None = None) -> TideFile:
    name = findings.file
    sheet = Sheet(_BLANK_BEFORE_AM.sub("", text), name)  # Blanks may also part the cells.
    if _is_a_tide_table(text):
        findings.is_of_its_kind = True
        raise high_and_low_waters(name)
    layout = layout_of(sheet, findings)
    rows = dict(sheet.rows(layout.header))
    lines = np.array(list(rows), int)
    cells = [_level_cell(row, layout) for row in rows.values()]
    levels = np.array([_level(cell, name, line) for cell, line in zip(cells, rows, strict=True)])
    levels = levels * spellings.LENGTHS[layout.unit]

    has_level = np.isfinite(levels)
    seconds, applied = seconds_of_rows(rows, has_level, layout, date_order, findings)
    left_out = np.where(has_level & ~are_marks(cells, seconds, levels), LeftOut.NO, LeftOut.NO_VALUE)
    known = np.flatnonzero(left_out == LeftOut.NO)
    left_out[known[are_spikes(seconds[known], levels[known])]] = LeftOut.SPIKE
    is_used = left_out == LeftOut.NO
    check_levels(name, lines[is_used], seconds[is_used], levels[is_used])
    curve = Curve.of("tide", seconds[is_used], levels[is_used])
    return TideFile(Tide(name, curve), curve, layout, applied, lines, seconds, levels, left_out)


def _is_a_tide_table(text: str) -> bool:
    """Whether most of the lines with a time end in a mark for high or low water, and both marks are there."""
    timed = [line for line in text[: 1 << 16].splitlines() if re.search(r"\d:\d\d", line)]
    marks = [found[0].strip(' ,;\t"')[0].upper() for found in map(_HIGH_OR_LOW.search, timed) if found]
    turns = sum(mark != following for mark, following in pairwise(marks))
    return len(marks) > len(timed) / 2 and turns >= len(marks) / 2


def _level_cell(cells: list[str], layout: Layout) -> str:
    for place in layout.levels:
        if cells[place].lower() not in spellings.ABSENT:
            return cells[place]
    return ""


def _level(cell: str, file: str, line: int) -> float:
    if not cell:
        return math.nan
    try:
        return spellings.number(cell)
    except ValueError as error:
        raise FormatError(f"{file}: line {line}: the level {cell[:30]!r} {error}") from None
