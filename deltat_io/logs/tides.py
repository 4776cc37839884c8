"""Tide gauges' readings and predictions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import FormatError, warn
from ..stream import Source
from ..survey import Curve, Tide
from . import spellings
from .sheet import Header, Sheet, check_zone, name_and_unit, read_text, squeezed

LARGEST_TIDE = 1 << 26
_HIGHEST = 20.0
"""Metres from any datum."""
_FASTEST = 5 / 3600
"""Metres a second. The fastest tides on earth rise less."""
_LEVEL = re.compile(
    r"^(verified|waterlevel|level|observed|tide|height|sealevel|wl|elevation|value|preliminary|predict)"
)
_WHEN = re.compile(r"^(date|time|utc|gmt|day)")


def read_tide(given: Any, date_order: str | None = None) -> Tide:
    """From a file, or a level in metres."""
    if isinstance(given, Real) or (isinstance(given, str) and spellings.is_number(given) and not Path(given).exists()):
        level = spellings.number(given) if isinstance(given, str) else float(given)
        if not abs(level) <= _HIGHEST:
            raise ValueError(f"a tide of {given} is not in metres above a datum")
        return Tide(f"{level:g} m", level)
    source = Source.of(given)
    return parse_tide(read_text(source, LARGEST_TIDE, "a tide file"), source.name, date_order)


def _titled(titles: Sequence[str], pattern: re.Pattern[str]) -> list[int]:
    return [n for n, title in enumerate(titles) if pattern.match(squeezed(name_and_unit(title)[0]))]


def _is_header(titles: list[str], delimiter: str) -> bool:
    is_prose = delimiter == " " and len(_titled(titles, _WHEN) + _titled(titles, _LEVEL)) < len(titles)
    return bool(_titled(titles, _WHEN) and _titled(titles, _LEVEL)) and not is_prose


def _level_in(cells: list[str]) -> int | None:
    """In a line with no header, the level comes after the time."""
    clocks = [n for n, cell in enumerate(cells) if re.search(r"\d:\d\d|^\d{10}|^[AaPp][Mm]$", cell)]
    is_dated = clocks and len(re.findall(r"\d", "".join(cells[: clocks[-1] + 1]))) > 6
    return (
        clocks[-1] + 1 if is_dated and cells[clocks[-1] + 1 :] and spellings.is_number(cells[clocks[-1] + 1]) else None
    )


def parse_tide(text: str, name: str, date_order: str | None = None) -> Tide:
    sheet, factor = Sheet(text, name), 1.0
    if header := sheet.first_row(_is_header):
        header = sheet.with_units(header)
        when, level = _titled(header.titles, _WHEN), _level_column(sheet, header)
        for title in (header.titles[n] for n in when):
            check_zone(
                title, name_and_unit(title)[1], name, "convert its times, or give each its zone, as in 12:00+02:00"
            )
        words, unit = name_and_unit(header.titles[level])
        unit = unit or next((unit for unit in spellings.LENGTHS if re.search(rf"[_ ]{unit}$", words.lower())), "")
        if unit not in spellings.LENGTHS:
            raise FormatError(f"{name}: the unit of {header.titles[level]!r} is not one of m, cm, mm or ft")
        factor = spellings.LENGTHS[unit]
    elif data := sheet.first_row(lambda cells, _: _level_in(cells) is not None, as_data=True):
        level = _level_in(data.titles) or 0
        header, when = Header(data.line - 1, data.delimiter, [""] * len(data.titles)), list(range(level))
        _check_titles("\n".join(text.splitlines()[: header.line]), name)
    else:
        raise FormatError(f"{name} is empty: a tide file needs lines with a date, a time and a water level in metres")
    rows = {n: cells for n, cells in sheet.rows(header) if cells[level].lower() not in spellings.ABSENT}
    seconds, is_dated = sheet.times(
        {n: " ".join(cells[place] for place in when) for n, cells in rows.items()}, date_order
    )
    if not rows or not is_dated:
        raise FormatError(f"{name} is empty: it has no water level with a date and a time")
    levels = np.array([_level(cells[level], factor, f"{name}: line {n}") for n, cells in rows.items()])
    curve = Curve.of("tide", seconds, levels)
    if (
        len(curve.times) > 2
        and np.median(rates := np.abs(np.diff(curve.values) / np.diff(curve.times))) > _FASTEST
        and curve.interval >= 300
    ):
        raise FormatError(
            f"{name}: the level changes by {3600 * np.median(rates):.1f} an hour. Is it in other units than metres?"
        )
    return Tide(name, curve)


def _check_titles(titles: str, name: str) -> None:
    if other := re.search(r"(?i)\b(feet|ft|cm|centimet\w+|local|lst|ldt|(utc|gmt) ?[-+] ?0*[1-9]\d?)\b", titles):
        raise FormatError(f"{name} says {other[0]!r}: give it a header such as time (UTC), level (ft), or convert it")


def _level_column(sheet: Sheet, header: Header) -> int:
    """A measurement before a prediction."""
    filled = [
        n
        for n in _titled(header.titles, _LEVEL)
        if any(spellings.is_number(cells[n]) for _, cells in sheet.rows(header))
    ]
    best, *others = sorted(
        filled or _titled(header.titles, _LEVEL)[:1], key=lambda n: "predict" in header.titles[n].lower()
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
