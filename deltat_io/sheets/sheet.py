"""A table in a text file: where its header is, how its lines split into cells, and its rows.

Nothing says which separator a file uses. So the caller tells what a header or a row of its kind looks like, and each of
the first lines is split in each way until one looks like that.
"""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import FormatError
from ..stream import Source
from ..text import decoded
from . import dates
from .titles import name_and_unit

_MIB = 1 << 20
_HEADER_WITHIN = 200
"""Lines of titles and notes that may come before the header."""
_LONGEST_HEADER = 10_000
"""Characters of a line that are looked at, in the search for a header."""
DELIMITERS = ";\t,| "
"""In the order in which they are tried. The later ones are the more likely to stand inside a cell."""
_DELIMITERS_WITH_SPACE_FIRST = ";\t ,|"
_DECIMAL_COMMAS_AND_SPACES = re.compile(r"\d,\d+ +-?\d+,\d")
"""As in `1,5 1500,2`."""
_END_OF_FILE = "\x1a"
"""Ctrl-Z, which old DOS programs put after the last line."""
_STARTS_AS_A_NUMBER = re.compile(r"[-+.']?\d")

Row = tuple[int, list[str]]
"""The number of a line, from 1, and its cells."""


def read_text(source: Source, largest: int, what: str) -> str:
    """The whole of a text file, in any usual encoding. It is refused if it has over `largest` bytes."""
    too_large = FormatError(f"{source.name} is over {largest // _MIB} MiB, the most that {what} may be")
    if source.path and source.path.is_file() and source.path.stat().st_size > largest:
        raise too_large
    data = bytearray()
    for chunk, _ in source.chunks(_MIB):
        data += chunk.data
        if len(data) > largest:
            raise too_large
    return decoded(bytes(data))


def cells_of(line: str, delimiter: str) -> list[str]:
    """Of one line. With a blank as the delimiter, any run of blanks and tabs is one."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip(" ")
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            return [cell.strip().strip(_END_OF_FILE) for cell in cells]
    cells = re.split(" +", line) if delimiter == " " else line.split(delimiter)
    return [cell.strip().strip(_END_OF_FILE) for cell in cells]


class Header(NamedTuple):
    line: int
    """The number of the line that the rows follow."""
    delimiter: str
    titles: list[str]


class Sheet:
    """The text of a table, and the name of its file for messages."""

    def __init__(self, text: str, name: str) -> None:
        self._text = text
        self.name = name

    def first_row(self, is_wanted: Callable[[list[str], str], bool], *, as_data: bool = False) -> Header | None:
        """The first line, and the first way to split it, for which `is_wanted(cells, delimiter)` holds.

        A header may stand behind the `#` or `%` of a comment. With `as_data`, those marks stay in the first cell.
        """
        for number, line in enumerate(self._first_lines(_HEADER_WITHIN), 1):
            text = line[:_LONGEST_HEADER].strip("\n").replace("\0", " ")
            text = text.lstrip(" " if as_data else "#% ")
            delimiters = DELIMITERS
            if as_data and _DECIMAL_COMMAS_AND_SPACES.search(line):
                delimiters = _DELIMITERS_WITH_SPACE_FIRST
            for delimiter in delimiters:
                cells = cells_of(text, delimiter)
                if is_wanted(cells, delimiter):
                    return Header(number, delimiter, cells)
        return None

    def notes(self, before: int) -> list[str]:
        """The lines above that one."""
        return [line.rstrip("\n") for line in self._first_lines(before - 1)]

    def with_units(self, header: Header) -> Header:
        """If the row under the header has words and no numbers, they are units: add them to the titles."""
        number, cells = next(self.rows(header, strict=False), (0, []))
        if not any(cells) or any(map(_STARTS_AS_A_NUMBER.match, cells)):
            return header
        titles = []
        for title, cell in zip(header.titles, cells, strict=False):
            _, own_unit = name_and_unit(title)
            unit = cell.strip("()[]")
            titles.append(f"{title} ({unit})" if unit and not own_unit else title)
        return Header(number, header.delimiter, titles)

    def rows(self, header: Header, *, strict: bool = True) -> Iterator[Row]:
        """The rows below a header, each with a cell for every title. Blank lines, comments and rules are left out.

        With `strict` so are repeats of the header, and a row that is too wide, or a cut last one, is refused.
        """
        width = len(header.titles)
        unended_line = self._unended_line()
        lines = itertools.islice(io.StringIO(self._text, newline=None), header.line, None)
        for number, cells in self._split(lines, header.delimiter, lines_before=header.line):
            is_blank_or_rule = not "".join(cells).strip("-= ")
            if is_blank_or_rule or cells[0].startswith("#"):
                continue
            if strict and cells == header.titles:
                continue
            if strict and any(cells[width:]):
                raise self._too_wide(number, cells, header)
            if strict and len(cells) < width and number == unended_line:
                raise FormatError(f"{self.name}: line {number} is cut short, so its last value may be too: remove it")
            yield number, cells + [""] * (width - len(cells))

    def times(self, texts: Mapping[int, str], date_order: str | None) -> tuple[Array, bool]:
        """The seconds of the time on each numbered line, and whether they have dates.

        With dates they count from 1970, and without from midnight.
        """
        date_order = date_order or dates.date_order(texts.values())
        all_seconds: list[float] = []
        are_dated = True
        for number, text in texts.items():
            try:
                seconds, is_dated = dates.moment(text, date_order)
                if all_seconds and is_dated != are_dated:
                    raise ValueError("has a date where other rows have none, or the reverse")
            except ValueError as error:
                raise FormatError(f"{self.name}: line {number}: the time {text[:60]!r} {error}") from None
            all_seconds.append(seconds)
            are_dated = is_dated
        return np.array(all_seconds), are_dated

    def _first_lines(self, count: int) -> Iterator[str]:
        return itertools.islice(io.StringIO(self._text[:_MIB], newline=None), count)

    def _split(self, lines: Iterable[str], delimiter: str, lines_before: int = 0) -> Iterator[Row]:
        if delimiter == " ":
            lines = (line.replace("\t", " ").strip(" ") for line in lines)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield lines_before + reader.line_num, [cell.strip().strip(_END_OF_FILE) for cell in cells]
        except csv.Error as error:
            raise FormatError(f"{self.name}: line {lines_before + reader.line_num}: not CSV ({error})") from None

    def _unended_line(self) -> int | None:
        """The number of the last line, if no line break follows it."""
        if self._text.rstrip(" \t" + _END_OF_FILE).endswith(("\n", "\r")):
            return None
        breaks = self._text.count("\n") + self._text.count("\r") - self._text.count("\r\n")
        return breaks + 1

    def _too_wide(self, number: int, cells: list[str], header: Header) -> FormatError:
        message = f"{self.name}: line {number} has {len(cells)} cells under a header of {len(header.titles)}"
        if header.delimiter == ",":
            message += "; is a comma both the separator and the decimal mark?"
        return FormatError(message)
