"""Tide gauges' readings and predictions."""

from __future__ import annotations

import re
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import FormatError, warn
from ...options import as_list
from ...sheets import (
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
from ...stream import Source
from ...track import Curve
from .tide import Tide

LARGEST_TIDE = 1 << 26
_HIGHEST = 20.0
"""Metres from any datum."""
_FASTEST = 5 / 3600
"""Metres a second. The fastest tides on earth rise less."""
_WAVES = 1.0
"""Metres by which one reading may differ from the next besides."""
_LEVEL = re.compile(
    r"^(verified|waterlevel|level|observed|tide|height|sealevel|wl|elevation|value|preliminary|predict)"
)
_WHEN = re.compile(r"^(date|time|utc|gmt|day)")


def read_tide(given: Any, date_order: str | None = None) -> Tide:
    """From a level in metres, a file, or files that follow each other."""
    tides = [_of_one(thing, date_order) for thing in as_list(given)]
    if len(tides) == 1:
        return tides[0]
    name = ", ".join(tide.name for tide in tides)
    curves = sorted((tide.levels for tide in tides if isinstance(tide.levels, Curve)), key=lambda c: c.times[0])
    if len(curves) < len(tides) or any(a.times[-1] > b.times[0] for a, b in pairwise(curves)):
        raise FormatError(f"{name}: several tides must follow each other in time, and these overlap. Give one")
    return Tide(name, Curve.of("tide", *np.concatenate([(curve.times, curve.values) for curve in curves], axis=1)))


def _of_one(given: Any, date_order: str | None) -> Tide:
    if isinstance(given, Real) or (isinstance(given, str) and spellings.is_number(given) and not Path(given).exists()):
        level = spellings.number(given) if isinstance(given, str) else float(given)
        if not abs(level) <= _HIGHEST:
            raise ValueError(f"a tide of {given} is not in metres above a datum")
        return Tide(f"{level:g} m", level)
    source = Source.of(given)
    return parse_tide(read_text(source, LARGEST_TIDE, "a tide file"), source.name, date_order)


def _is_header(titles: list[str], delimiter: str) -> bool:
    is_prose = delimiter == " " and len(titled(titles, _WHEN) + titled(titles, _LEVEL)) < len(titles)
    return bool(titled(titles, _WHEN) and titled(titles, _LEVEL)) and not is_prose


def _level_in(cells: list[str]) -> int | None:
    """In a line with no header, the level comes after the time."""
    clocks = [
        n for n, cell in enumerate(cells) if re.search(r"^[^-+]*\d:\d\d|\d-\d.*\d:\d\d|^\d{10}|^[AaPp][Mm]$", cell)
    ]
    if not clocks or len(re.findall(r"\d", "".join(cells[: clocks[-1] + 1]))) <= 6:
        return None
    place = clocks[-1] + 1
    place += any(cells[place + 1 :]) and bool(re.fullmatch(r"[-+]\d\d(:?\d\d)?|UTC|GMT|Z", cells[place]))
    return place if cells[place:] and spellings.is_number(cells[place]) else None


def parse_tide(text: str, name: str, date_order: str | None = None) -> Tide:
    sheet, factor, unsaid = Sheet(text, name), None, [OTHER_UNIT, OTHER_ZONE]
    if header := sheet.first_row(_is_header):
        first, header = header.line, sheet.with_units(header)
        when, level = titled(header.titles, _WHEN), _level_column(sheet, header)
        for title in (header.titles[n] for n in when):
            remedy = "convert its times, or give each its zone, as in 12:00+02:00"
            check_zone(title, name_and_unit(title)[1], name, remedy)
        factor = unit_factor(header.titles[level], spellings.LENGTHS, name)
        unsaid = [OTHER_UNIT] * (not factor) + [OTHER_ZONE] * (not re.search("(?i)utc|gmt", "".join(header.titles)))
    elif data := sheet.first_row(lambda cells, _: _level_in(cells) is not None, as_data=True):
        first, level = data.line, _level_in(data.titles) or 0
        header, when = Header(first - 1, data.delimiter, [""] * len(data.titles)), list(range(level))
    else:
        raise FormatError(f"{name} is empty, or no tide file: no line has a date, a time and a water level")
    sheet.check_notes(first, *unsaid, example="time (UTC), level (ft)")
    rows = sheet.filled_rows(header, level)
    stamps = {n: " ".join(cells[place] for place in when) for n, cells in rows.items()}
    seconds, is_dated = sheet.times(stamps, date_order)
    if not rows:
        raise FormatError(f"{name} is empty: it has no water level")
    if not is_dated:
        raise FormatError(f"{name} has times with no date: add one to each, as in 2024-05-17 09:30")
    levels = np.array([_level(cells[level], factor or 1, f"{name}: line {n}") for n, cells in rows.items()])
    _check_steps(name, np.array(list(rows)), seconds, levels)
    return Tide(name, Curve.of("tide", seconds, levels))


def _check_steps(name: str, lines: Array, seconds: Array, levels: Array) -> None:
    order = np.argsort(seconds, kind="stable")
    lines, pauses, steps = lines[order], np.diff(seconds[order]), np.abs(np.diff(levels[order]))
    if (is_odd := steps > np.where(pauses > 0, _WAVES + _FASTEST * pauses, _WAVES / 20)).any():
        n = is_odd.argmax()
        raise FormatError(
            f"{name}: from line {lines[n]} to line {lines[n + 1]}, the level changes by {steps[n]:.3g} in"
            f" {pauses[n]:g} s. It must be in metres, and of one gauge. Leave a missing value empty"
        )
    if len(steps) > 1 and np.median(pauses) >= 300 and np.median(steps - _FASTEST * pauses) > 0:
        raise FormatError(f"{name}: the level changes faster than any tide. Is it in other units than metres?")


def _level_column(sheet: Sheet, header: Header) -> int:
    """A measurement before a prediction."""
    filled = [
        n
        for n in titled(header.titles, _LEVEL)
        if any(spellings.is_number(cells[n]) for _, cells in sheet.rows(header))
    ]
    best, *others = sorted(
        filled or titled(header.titles, _LEVEL)[:1], key=lambda n: "predict" in header.titles[n].lower()
    )
    if others:
        passed = ", ".join(repr(header.titles[n]) for n in others)
        warn(
            f"{sheet.name}: the level is taken from {header.titles[best]!r}, and not {passed}. Remove it to change that"
        )
    return best


def _level(cell: str, factor: float, place: str) -> float:
    try:
        level = spellings.number(cell) * factor
    except ValueError as error:
        raise FormatError(f"{place}: the level {cell[:30]!r} {error}") from None
    if abs(level) > _HIGHEST:
        hint = "A header can name other units, as in level (cm). Leave a missing value empty"
        raise FormatError(f"{place}: a level of {cell} is not in metres above a datum. {hint}")
    return level
