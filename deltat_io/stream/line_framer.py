"""The framer for sensors that send lines of text. It is fed, and answers, as `Framer` does.

A record is a line with its ending, and with the blank lines and comments that follow it. So a line near the end of
what has come must wait until it is plain that no more of those follow. A line that no schema takes is damage, unless
noise came before a mark such as `$`: then the record starts at that mark.
"""

from __future__ import annotations

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from deltat_schemas import RecordError
from deltat_schemas.catalog import LINES
from deltat_schemas.engine import Buffer
from deltat_schemas.sensors import COMMENT, LONGEST_LINE, Found, Line, arrival_in, one_line, sbe37_columns, text_span

from .batch import Batch

_UNFINISHED = r"[ \t]{0,80}(?:[#/;%R{][^\r\n]{0,1030})?\Z"
"""What may yet become a blank line or a `COMMENT`, and so belong to the line before."""
_LONGEST_UNFINISHED = 2 * LONGEST_LINE
"""More characters than `_UNFINISHED` can match."""
_END_OF_FILE = "\x1a"
"""Ctrl-Z, with which DOS programs end a text file."""
_LINES_SAMPLED_FOR_STAMPS = 100
_CODE_UNITS: dict[str, np.dtype[np.unsignedinteger[Any]]] = {
    "latin-1": np.dtype(np.uint8),
    "utf-16-le": np.dtype("<u2"),
    "utf-16-be": np.dtype(">u2"),
}

_LineRecord = tuple[int, Found, int]
"""The index of its schema in `LINES`, what that schema found, and where in the text the record starts."""


@contextmanager
def many_lines() -> Iterator[None]:
    """Pause Python's cycle collector for one batch. Lines make no cycles, and looking for them costs a tenth more."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class LineFramer:
    """With `mid_line`, the first line may have lost its start, so it counts only if a mark shows where it begins."""

    def __init__(self, columns: Sequence[str] | None = None, *, mid_line: bool = False, codec: str = "latin-1") -> None:
        self.offset = 0
        """Where in the stream the first undecided byte is."""
        self.pending = b""
        """The undecided bytes."""
        self._options: dict[str, Any] = {"columns": sbe37_columns(columns) if columns else None}
        self._mid_line = mid_line
        self._code_unit = _CODE_UNITS[codec]

    def feed(self, chunk: Buffer | bytes, *, final: bool = False, paused: bool = False) -> Batch:
        data = self.pending + np.frombuffer(chunk, np.uint8).tobytes()
        places, lines, characters = self._frame(self._as_text(data), final, paused)
        if lines and "is_stamped" not in self._options:
            sample = lines[:_LINES_SAMPLED_FOR_STAMPS]
            self._options["is_stamped"] = any(arrival_in(found.margin) for found in sample)

        width = self._code_unit.itemsize
        decided = len(data) if final else characters * width
        starts, ends, kinds = np.array(places, np.int64).reshape(-1, 3).T
        batch = Batch(
            np.frombuffer(data, np.uint8)[:decided],
            self.offset,
            starts=starts * width,
            ends=ends * width,
            kinds=kinds,
            schemas=LINES,
            options=self._options,
            lines=lines,
        )
        self.offset += decided
        self.pending = data[decided:]
        return batch

    def _as_text(self, data: bytes) -> str:
        """One character for each code unit, so that a place in the text gives the place in the data."""
        if self._code_unit.itemsize == 1:
            return data.decode("latin-1")
        # By way of UTF-32, since decoding UTF-16 would make one character of a surrogate pair.
        units = np.frombuffer(data, self._code_unit, len(data) // 2)
        return units.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")

    def _frame(self, text: str, final: bool, paused: bool) -> tuple[list[int], list[Found], int]:
        """Start, end and kind of each record in one flat list; what was found in each; and the characters decided."""
        places: list[int] = []
        lines: list[Found] = []
        unfinished = re.compile(_UNFINISHED)
        near_the_end = len(text) - _LONGEST_UNFINISHED
        decided = 0
        for line in one_line().finditer(text):
            # Its text runs from `first` to `last`, blanks from there to `stop`, and its ending from there to `end`.
            first, stop = line.span(1)
            end = line.end()
            last = stop
            if text[stop - 1 : stop] <= " ":  # Few lines end in a blank, and this test is quicker than stripping.
                _, last = text_span(line)

            if end > near_the_end and unfinished.match(text, end):
                if final:
                    if re.fullmatch(rf"[ \t]*{COMMENT}", text[end:]):
                        end = len(text)
                elif not (paused and first < last and stop < end):  # A pause settles a line that has its ending.
                    if stop - first > _LONGEST_UNFINISHED:  # Only its end can still be a record.
                        decided = stop - LONGEST_LINE - 1
                        self._mid_line = True
                    break

            has_ending = end > stop or _END_OF_FILE in text[last:end]
            record = self._whole_line(text, first, last, has_ending) or self._after_noise(text, first, last, has_ending)
            if record:
                kind, found, start = record
                if start == first:
                    start = decided  # What leads up to the text, such as an indent, is part of the record.
                places += (start, end, kind)
                lines.append(found)
            decided = end
            self._mid_line = False
            if decided == len(text):
                break
        return places, lines, decided

    def _whole_line(self, text: str, first: int, last: int, has_ending: bool) -> _LineRecord | None:
        """The record that is all of the line."""
        if last - first > LONGEST_LINE:
            return None
        for kind, schema in enumerate(LINES):
            found = schema.find(text, first, last)
            if found is None:
                continue
            if self._mid_line and (found.margin or not schema.marks):  # Nothing shows that its start is there.
                continue
            if self._is_usable(schema, found, has_ending):
                return kind, found, first
        return None

    def _after_noise(self, text: str, first: int, last: int, has_ending: bool) -> _LineRecord | None:
        """The record that starts at the line's last mark."""
        earliest = max(first, last - LONGEST_LINE)
        for kind, schema in enumerate(LINES):
            if not schema.marks:
                continue
            start = max(text.rfind(mark, earliest, last) for mark in schema.marks)
            if start <= first or _is_commented_out(text[first:start]):
                continue
            found = schema.find(text, start, last)
            if found and self._is_usable(schema, found, has_ending):
                return kind, found, start
        return None

    def _is_usable(self, schema: Line[Any], found: Found, has_ending: bool) -> bool:
        """Whether the line fits the columns that the caller named, and cannot have been cut."""
        if schema.keyword_names:
            try:
                schema.contents(found.match, self._options)
            except RecordError:
                return False
        return schema.is_whole(found, has_ending)


def _is_commented_out(before: str) -> bool:
    """Whether what stands before a mark is somebody's comment, and not noise."""
    if re.match(COMMENT, before):
        return True
    return "#" in before and before.isascii() and before.isprintable()
