"""The framer for sensors that send lines of text. It is fed, and answers, as `Framer` is and does."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from deltat_schemas import NmeaSentence, Sbe37, Tss1
from deltat_schemas.catalog import LINES
from deltat_schemas.engine import Buffer
from deltat_schemas.sensors import END, LEAD, LONGEST_LINE, sbe37_columns

from .batch import Batch

_LINE = re.compile(rf"{LEAD}(?P<text>[^\r\n]*){END}".encode())
_UNFINISHED_BLANK = re.compile(rb"[ \t]{0,80}\Z")
_MARKED = ((NmeaSentence, b"$!"), (Tss1, b":"))
"""Lines that can be found after noise, by the character that starts them."""


class LineFramer:
    """With `mid_line`, the first line may have lost its start, so it counts only if a mark shows where it begins."""

    def __init__(self, columns: Sequence[str] | None = None, *, mid_line: bool = False) -> None:
        self._columns = sbe37_columns(columns) if columns else None
        self.offset = 0
        self.pending = b""
        self._mid_line = mid_line

    def feed(self, chunk: Buffer | bytes, *, final: bool = False, paused: bool = False) -> Batch:
        data = self.pending + np.frombuffer(chunk, np.uint8).tobytes()
        found, at = [], 0
        while at < len(data):
            line = _LINE.match(data, at)
            assert line is not None  # Every line ends somewhere, if only with the data.
            is_ended = line.end() > line.end("text") and line.end("text") > line.start("text")
            if not final and _UNFINISHED_BLANK.match(data, line.end()) and not (paused and is_ended):
                if line.end("text") - line.start("text") > 2 * LONGEST_LINE:  # Only its end can still be a record.
                    at, self._mid_line = line.end("text") - LONGEST_LINE - 1, True
                break
            if record := self._record(data, line):
                found.append(record)
            at, self._mid_line = line.end(), False
        starts, ends, kinds = np.array(found, np.int64).reshape(-1, 3).T
        batch = Batch(np.frombuffer(data, np.uint8)[:at], self.offset, starts, ends, kinds, LINES)
        batch.options = {"columns": self._columns}
        self.offset, self.pending = self.offset + at, data[at:]
        return batch

    def _record(self, data: bytes, line: re.Match[bytes]) -> tuple[int, int, int] | None:
        (first, last), end = line.span("text"), line.end()
        for schema, marks in _MARKED:
            mark = max(data.rfind(bytes([mark]), max(first, last - LONGEST_LINE), last) for mark in marks)
            start = line.start() if mark == first else mark
            if mark >= 0 and schema.accepts(data[start:end]):
                return start, end, LINES.index(schema)
        if self._mid_line or not 0 < last - first <= LONGEST_LINE:
            return None
        whole = line[0]
        for schema in LINES[len(_MARKED) :]:
            if schema.accepts(whole) and (
                schema is not Sbe37 or not self._columns or whole.count(b",") + 1 == len(self._columns)
            ):
                return line.start(), end, LINES.index(schema)
        return None
