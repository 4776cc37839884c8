"""The framer for sensors that send lines of text. It is fed, and answers, as `Framer` is and does."""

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
"""What may yet become a blank line or a comment, and so belong to the line before."""
_SAMPLED = 100
_UNITS: dict[str, np.dtype[Any]] = {
    "latin-1": np.dtype(np.uint8),
    "utf-16-le": np.dtype("<u2"),
    "utf-16-be": np.dtype(">u2"),
}


@contextmanager
def many_lines() -> Iterator[None]:
    """Holds Python's cycle collector for one batch. Lines make no cycles, and looking for them costs a tenth more."""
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
        self._options: dict[str, Any] = {"columns": sbe37_columns(columns) if columns else None}
        self.offset = 0
        self.pending = b""
        self._mid_line, self._unit = mid_line, _UNITS[codec]

    def feed(self, chunk: Buffer | bytes, *, final: bool = False, paused: bool = False) -> Batch:
        data = self.pending + np.frombuffer(chunk, np.uint8).tobytes()
        text, width = self._text(data), self._unit.itemsize
        places, lines, at = self._frame(text, final, paused)
        starts, ends, kinds = np.array(places, np.int64).reshape(-1, 3).T
        decided = len(data) if final else at * width
        batch = Batch(np.frombuffer(data, np.uint8)[:decided], self.offset, starts * width, ends * width, kinds, LINES)
        if lines and "is_stamped" not in self._options:
            self._options["is_stamped"] = any(arrival_in(found.margin) for found in lines[:_SAMPLED])
        batch.options, batch.lines = self._options, lines
        self.offset, self.pending = self.offset + decided, data[decided:]
        return batch

    def _text(self, data: bytes) -> str:
        """One character for each unit, so that places in it are places in the data."""
        if self._unit.itemsize == 1:
            return data.decode("latin-1")
        units = np.frombuffer(data, self._unit, len(data) // 2)
        return units.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")

    def _frame(self, text: str, final: bool, paused: bool) -> tuple[list[int], list[Found], int]:
        """Start, end and kind of each record; what was found in each; and how many characters are decided."""
        places: list[int] = []
        lines: list[Found] = []
        unfinished, settled, at = re.compile(_UNFINISHED), len(text) - 2 * LONGEST_LINE, 0
        for line in one_line().finditer(text):
            (first, stop), end = line.span(1), line.end()
            last = stop if text[stop - 1 : stop] > " " else text_span(line)[1]
            if end > settled and unfinished.match(text, end):
                if final:
                    end = len(text) if re.fullmatch(rf"[ \t]*{COMMENT}", text[end:]) else end
                elif not (paused and end > stop and last > first):
                    if stop - first > 2 * LONGEST_LINE:  # Only its end can still be a record.
                        at, self._mid_line = stop - LONGEST_LINE - 1, True
                    break
            if record := self._record(text, first, last, end > stop or "\x1a" in text[last:end]):
                kind, found, start = record
                places += (at if start == first else start, end, kind)
                lines.append(found)
            at, self._mid_line = end, False
            if at == len(text):
                break
        return places, lines, at

    def _record(self, text: str, first: int, last: int, has_ending: bool) -> tuple[int, Found, int] | None:
        """The kind of the line's record, what was found, and where it starts."""
        for kind, schema in enumerate(LINES if last - first <= LONGEST_LINE else ()):
            found = schema.find(text, first, last)
            is_suspect = self._mid_line and found and (found.margin or not schema.marks)
            if found and not is_suspect and self._is_good(schema, found, has_ending):
                return kind, found, first
        for kind, schema in enumerate(LINES):  # After noise.
            start = max((text.rfind(mark, max(first, last - LONGEST_LINE), last) for mark in schema.marks), default=-1)
            found = schema.find(text, start, last) if start > first and not _is_commented(text[first:start]) else None
            if found and self._is_good(schema, found, has_ending):
                return kind, found, start
        return None

    def _is_good(self, schema: Line[Any], found: Found, has_ending: bool) -> bool:
        if schema.keyword_names:
            try:
                schema.contents(found.match, self._options)
            except RecordError:
                return False
        return schema.is_whole(found, has_ending)


def _is_commented(before: str) -> bool:
    return bool(re.match(COMMENT, before)) or ("#" in before and before.isascii() and before.isprintable())
