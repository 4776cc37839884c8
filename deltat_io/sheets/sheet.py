"""Tables of text as people and spreadsheets save them: tracks, casts and tide gauges."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import FormatError, warn
from ..stream import Source
from ..text import decoded
from . import spellings

_HEADER_WITHIN = 200
"""Lines of titles and notes that may come before the header."""
_DELIMITERS = ";\t,| "
OTHER_UNIT = re.compile(r"(?i)\b(feet|ft|fathoms?|cm|centimet\w+)\b")
OTHER_ZONE = re.compile(r"(?i)(?<![a-z])(local|lst|ldt|(utc|gmt) ?[-+] ?0*[1-9]\d?)(?![a-z])")


def squeezed(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text.lower())


def name_and_unit(title: str) -> tuple[str, str]:
    """Of `Heave (cm)` or `Heave [cm]`."""
    name, _, unit = title.strip().replace("[", "(").partition("(")
    return name.strip(), squeezed(unit)


def unit_factor(title: str, units: Mapping[str, float], name: str) -> float | None:
    """For the unit in a title's brackets, or among its words. None if it names none."""
    words, unit = name_and_unit(title)
    parts = re.split("[_ ]+", re.sub("(?<=[mt])[/_]s", "s", words.lower()))[1:]
    if (unit := unit or next((part for part in parts if part in units), "")) not in units:
        raise FormatError(f"{name}: the unit of {title!r} is not one of {', '.join(filter(None, units))}")
    return units[unit] if unit else None


def titled(titles: Sequence[str], pattern: re.Pattern[str]) -> list[int]:
    """The columns whose names, in small letters and without their units, fit."""
    return [n for n, title in enumerate(titles) if pattern.search(squeezed(name_and_unit(title)[0]))]


def read_text(source: Source, largest: int, what: str) -> str:
    data = bytearray()
    too_large = FormatError(f"{source.name} is over {largest >> 20} MiB, the most that {what} may be")
    if source.path and source.path.is_file() and source.path.stat().st_size > largest:
        raise too_large
    for chunk, _ in source.chunks(1 << 20):
        data += chunk.data
        if len(data) > largest:
            raise too_large
    return decoded(bytes(data))


class Header(NamedTuple):
    line: int
    delimiter: str
    titles: list[str]


class Sheet:
    def __init__(self, text: str, name: str) -> None:
        self._text, self.name = text, name

    def _rows(self, lines: Iterable[str], delimiter: str, first: int = 0) -> Iterator[tuple[int, list[str]]]:
        lines = (line.replace("\t", " ").strip(" ") for line in lines) if delimiter == " " else lines
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield first + reader.line_num, [cell.strip().strip("\x1a") for cell in cells]
        except csv.Error as error:
            raise FormatError(f"{self.name}: line {first + reader.line_num}: not CSV ({error})") from None

    def first_row(self, is_wanted: Callable[[list[str], str], bool], *, as_data: bool = False) -> Header | None:
        """The first line, and the first way to split it, for which `is_wanted(cells, delimiter)` holds.

        A header may be a comment, and data may not.
        """
        lines = itertools.islice(io.StringIO(self._text[: 1 << 20], newline=None), _HEADER_WITHIN)
        for number, line in enumerate(lines, 1):
            # Between numbers, a space is a better sign than a comma, which may be a decimal one.
            for delimiter in ";\t ,|" if as_data and re.search(r"\d,\d+ +-?\d+,\d", line) else _DELIMITERS:
                text = line[:10_000].strip("\n").replace("\0", " ").lstrip(" " if as_data else "#% ")
                if is_wanted(cells := next(self._rows([text], delimiter), (0, []))[1], delimiter):
                    return Header(number, delimiter, cells)
        return None

    def check_notes(self, before: int, *patterns: re.Pattern[str], example: str) -> None:
        """Refuse a table if the lines above that one name a unit or a zone that its own header does not."""
        notes = "".join(itertools.islice(io.StringIO(self._text[: 1 << 20], newline=None), before - 1))
        if other := next(filter(None, (pattern.search(notes) for pattern in patterns)), None):
            raise FormatError(f"{self.name} says {other[0]!r}: give it a header such as {example}, or convert it")

    def with_units(self, header: Header) -> Header:
        """A row of words under the header gives the units of its columns."""
        number, cells = next(self.rows(header, strict=False), (0, []))
        if not any(cells) or any(re.match(r"[-+.']?\d", cell) for cell in cells):
            return header
        units = (cell.strip("()[]") for cell in cells)
        titles = [
            f"{title} ({unit})" if unit and not name_and_unit(title)[1] else title
            for title, unit in zip(header.titles, units, strict=False)
        ]
        return Header(number, header.delimiter, titles)

    def rows(self, header: Header, *, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
        """The number and the cells of each line below a header, less blank lines, comments, rules and its repeats."""
        width = len(header.titles)
        unended = None if self._text.rstrip(" \t\x1a").endswith(("\n", "\r")) else self._count_lines()
        lines = itertools.islice(io.StringIO(self._text, newline=None), header.line, None)
        for number, cells in self._rows(lines, header.delimiter, header.line):
            if "".join(cells).strip("-= ") and not cells[0].startswith("#") and (not strict or cells != header.titles):
                if strict and any(cells[width:]):
                    hint = "; is a comma both the separator and the decimal mark?" * (header.delimiter == ",")
                    raise FormatError(
                        f"{self.name}: line {number} has {len(cells)} cells under a header of {width}{hint}"
                    )
                if strict and len(cells) < width and number == unended:
                    raise FormatError(
                        f"{self.name}: line {number} is cut short, so its last value may be too: remove it"
                    )
                yield number, cells + [""] * (width - len(cells))

    def filled_rows(self, header: Header, *needed: int) -> dict[int, list[str]]:
        """Those with a value in each of those columns. The others are counted in a warning."""
        rows = dict(self.rows(header))
        empty = [n for n, cells in rows.items() if any(cells[place].lower() in spellings.ABSENT for place in needed)]
        if 0 < len(empty) < len(rows):
            warn(
                f"{self.name}: {len(empty)} of {len(rows)} rows lack a value and are not used, from line {empty[0]} on"
            )
        for number in empty:
            del rows[number]
        return rows

    def _count_lines(self) -> int:
        return self._text.count("\n") + self._text.count("\r") - self._text.count("\r\n") + 1

    def times(self, texts: Mapping[int, str], date_order: str | None) -> tuple[Array, bool]:
        """The seconds of the time on each numbered line, and whether they count from 1970 or from midnight."""
        date_order = date_order or next(filter(None, map(spellings.date_order, texts.values())), None)
        seconds, kinds = [], set()
        for number, text in texts.items():
            try:
                moment, is_dated = spellings.moment(text, date_order)
                kinds.add(is_dated)
                if len(kinds) > 1:
                    raise ValueError("has a date where other rows have none, or the reverse")
            except ValueError as error:
                raise FormatError(f"{self.name}: line {number}: the time {text[:60]!r} {error}") from None
            seconds.append(moment)
        return np.array(seconds), False not in kinds


def check_zone(title: str, unit: str, name: str, remedy: str) -> None:
    """Refuse a column of times whose title names a zone other than UTC."""
    is_pattern = re.fullmatch(r"[ymdhsft]{4,}z?|iso(8601)?|seconds(since1970.*)?", unit)  # Such as dd/mm/yyyy.
    if OTHER_ZONE.search(title) or (unit not in ("", "utc", "gmt", "z", "s", "ms") and not is_pattern):
        raise FormatError(f"{name}: {title!r} is not in UTC: {remedy}")
