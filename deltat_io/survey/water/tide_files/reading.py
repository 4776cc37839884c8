"""Files of a tide gauge's readings, or of predictions."""

from __future__ import annotations

import re
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import FormatError, warn
from ....options import as_list
from ....sheets import (
    OTHER_UNIT,
    OTHER_ZONE,
    Header,
    Sheet,
    check_zone,
    name_and_unit,
    read_text,
    spellings,
    titled,
    unit_factor,
)
from ....stream import Readable, Source
from ....track import Curve
from ..in_memory import TideSeries
from ..tide import Tide

LARGEST_TIDE = 1 << 26
_HIGHEST = 20.0
"""Metres from any datum. The greatest range on earth, in the Bay of Fundy, is 16 m."""
_FASTEST = 5 / 3600
"""Metres a second. The fastest tides on earth rise less."""
_WAVES = 1.0
"""Metres by which one reading may differ from the next besides."""
_SAME_LEVEL = 0.05
"""Metres by which two readings of one moment may differ."""
_AVERAGED = 300
"""Seconds. A gauge that reports this seldom gives means, which hold no waves."""
_LEVEL = re.compile(
    r"^(verified|waterlevel|level|observed|tide|height|sealevel|wl|elevation|value|preliminary|predict)"
)
_WHEN = re.compile(r"^(date|time|utc|gmt|day)")
_ENDS_A_TIME = re.compile(r"^[^-+]*\d:\d\d|\d-\d.*\d:\d\d|^\d{10}|^[AaPp][Mm]$")
"""A time of day, alone or after a date; a count of seconds; or AM or PM."""
_ZONE = re.compile(r"[-+]\d\d(:?\d\d)?|UTC|GMT|Z")
_EXAMPLE = "time (UTC), level (ft)"


class _Layout(NamedTuple):
    header: Header
    when: list[int]
    """The places of the cells that together give the time."""
    level: int
    factor: float
    """Metres in the level's unit."""


def read_tide(given: object, date_order: str | None = None) -> Tide:
    """From a level in metres, a file, or files that follow each other; or from a Series."""
    if isinstance(given, TideSeries):
        return _tide_of_series(given)
    tides = [_read_one(thing, date_order) for thing in as_list(given)]
    if len(tides) == 1:
        return tides[0]
    return _joined(tides)


def _tide_of_series(given: TideSeries) -> Tide:
    rows = np.flatnonzero(np.isfinite(given.seconds) & np.isfinite(given.levels))
    if not len(rows):
        raise FormatError("tide is empty: it has no water level")
    seconds = given.seconds[rows]
    levels = given.levels[rows]
    if np.abs(levels).max() > _HIGHEST:
        raise FormatError(f"tide: levels from {levels.min():g} to {levels.max():g} are not in metres above a datum")
    _check_steps("tide", rows + 1, seconds, levels)
    return Tide("tide", Curve.of("tide", seconds, levels))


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
    if not abs(level) <= _HIGHEST:  # So written to refuse NaN too.
        raise ValueError(f"a tide of {given} is not in metres above a datum")
    return Tide(f"{level:g} m", level)


def parse_tide(text: str, name: str, date_order: str | None = None) -> Tide:
    sheet = Sheet(text, name)
    header = sheet.first_row(_is_header)
    layout = _layout_under(sheet, header) if header else _layout_with_no_header(sheet)
    rows = sheet.filled_rows(layout.header, layout.level)
    if not rows:
        raise FormatError(f"{name} is empty: it has no water level")

    stamps = {line: " ".join(cells[place] for place in layout.when) for line, cells in rows.items()}
    seconds, is_dated = sheet.times(stamps, date_order)
    if not is_dated:
        raise FormatError(f"{name} has times with no date: add one to each, as in 2024-05-17 09:30")
    levels = np.empty(len(rows))
    for index, (line, cells) in enumerate(rows.items()):
        levels[index] = _level(cells[layout.level], layout.factor, f"{name}: line {line}")
    _check_steps(name, np.array(list(rows)), seconds, levels)
    return Tide(name, Curve.of("tide", seconds, levels))


def _is_header(titles: list[str], delimiter: str) -> bool:
    times = titled(titles, _WHEN)
    levels = titled(titles, _LEVEL)
    is_a_sentence = delimiter == " " and len(times) + len(levels) < len(titles)
    return bool(times and levels) and not is_a_sentence


def _layout_under(sheet: Sheet, names: Header) -> _Layout:
    header = sheet.with_units(names)
    when = titled(header.titles, _WHEN)
    level = _level_column(sheet, header)
    for place in when:
        _, unit = name_and_unit(header.titles[place])
        remedy = "convert its times, or give each its zone, as in 12:00+02:00"
        check_zone(header.titles[place], unit, sheet.name, remedy)

    # What the header states holds. What it leaves open must not be stated otherwise in the notes above it.
    factor = unit_factor(header.titles[level], spellings.LENGTHS, sheet.name)
    if factor is None:
        sheet.check_notes(names.line, OTHER_UNIT, example=_EXAMPLE)
    if not re.search("(?i)utc|gmt", "".join(header.titles)):
        sheet.check_notes(names.line, OTHER_ZONE, example=_EXAMPLE)
    return _Layout(header, when, level, factor or 1)


def _level_column(sheet: Sheet, header: Header) -> int:
    """Of the columns that have levels, the first measured one, or else the first predicted one."""
    candidates = titled(header.titles, _LEVEL)
    filled = []
    for place in candidates:
        if any(spellings.is_number(cells[place]) for _, cells in sheet.rows(header)):
            filled.append(place)
    if not filled:
        return candidates[0]
    best, *others = sorted(filled, key=lambda place: "predict" in header.titles[place].lower())
    if others:
        taken = header.titles[best]
        passed_over = ", ".join(repr(header.titles[place]) for place in others)
        warn(f"{sheet.name}: the level is taken from {taken!r}, and not {passed_over}. Remove it to change that")
    return best


def _layout_with_no_header(sheet: Sheet) -> _Layout:
    first = sheet.first_row(lambda cells, _: _place_of_level(cells) is not None, as_data=True)
    level = _place_of_level(first.titles) if first else None
    if first is None or level is None:
        raise FormatError(f"{sheet.name} is empty, or no tide file: no line has a date, a time and a water level")
    sheet.check_notes(first.line, OTHER_UNIT, OTHER_ZONE, example=_EXAMPLE)
    no_titles = Header(first.line - 1, first.delimiter, [""] * len(first.titles))
    return _Layout(no_titles, when=list(range(level)), level=level, factor=1)


def _place_of_level(cells: list[str]) -> int | None:
    """In a row with no header, the level is the number that follows the date, the time and perhaps a zone."""
    ends_of_times = [place for place, cell in enumerate(cells) if _ENDS_A_TIME.search(cell)]
    if not ends_of_times:
        return None
    place = ends_of_times[-1] + 1
    digits = re.findall(r"\d", "".join(cells[:place]))
    if len(digits) <= len("hhmmss"):  # So there is no date.
        return None
    if any(cells[place + 1 :]) and _ZONE.fullmatch(cells[place]):
        place += 1
    if place < len(cells) and spellings.is_number(cells[place]):
        return place
    return None


def _level(cell: str, factor: float, place: str) -> float:
    try:
        level = spellings.number(cell) * factor
    except ValueError as error:
        raise FormatError(f"{place}: the level {cell[:30]!r} {error}") from None
    if abs(level) > _HIGHEST:
        hint = "A header can name other units, as in level (cm). Leave a missing value empty"
        raise FormatError(f"{place}: a level of {cell} is not in metres above a datum. {hint}")
    return level


def _check_steps(name: str, lines: Array, seconds: Array, levels: Array) -> None:
    """Refuse levels that change faster than any tide: they are in another unit, or of several gauges."""
    order = np.argsort(seconds, kind="stable")
    lines = lines[order]
    pauses = np.diff(seconds[order])
    steps = np.abs(np.diff(levels[order]))
    fastest_tide = _FASTEST * pauses
    is_too_large = steps > np.where(pauses > 0, fastest_tide + _WAVES, _SAME_LEVEL)
    if is_too_large.any():
        first = is_too_large.argmax()
        raise FormatError(
            f"{name}: from line {lines[first]} to line {lines[first + 1]}, the level changes by {steps[first]:.3g} in"
            f" {pauses[first]:g} s. It must be in metres, and of one gauge. Leave a missing value empty"
        )
    if len(steps) > 1 and np.median(pauses) >= _AVERAGED and np.median(steps - fastest_tide) > 0:
        raise FormatError(f"{name}: the level changes faster than any tide. Is it in other units than metres?")
