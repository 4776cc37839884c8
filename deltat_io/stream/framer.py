"""Bytes in, records and damage out. No I/O: the same framer serves files, sockets and serial ports.

The framer keeps the bytes that are still undecided, and goes through what it has one window at a time.
`candidates.py` finds the valid headers in a window, and `verdicts.py` says which of them start records.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.engine import Buffer, Columns

from .batch import Batch
from .candidates import find_prefixes
from .verdicts import Judge, Verdicts

_NARROWEST_WINDOW = 1 << 21
"""Bytes judged at a time where magic bytes are dense. This bounds the memory that a file of nothing else can take."""
_WIDEST_WINDOW = 1 << 27
"""Elsewhere the window grows to this, so that NumPy's cost for each call vanishes."""
_WINDOW_GROWTH = 8
"""From the narrowest to the widest in two steps."""


class Framer:
    """Finds the records of `schemas` in a stream that is fed to it piece by piece.

    `offset` is the place in the stream of the first byte that will be fed. `in_step` says that a record is expected to
    start there. Without it, the first record has to prove itself as one after damage does.
    """

    def __init__(self, schemas: Sequence[Framed[Any]], offset: int = 0, *, in_step: bool = True) -> None:
        self.schemas = schemas
        self.offset = offset
        """Where in the stream the first undecided byte is."""
        self.pending: list[Buffer] = []
        """The undecided bytes."""
        self._pending_size = 0
        self._needed = 0
        """Until this many bytes are pending, nothing more can be decided."""
        self._in_step = in_step
        self._window_size = _NARROWEST_WINDOW

    def feed(self, chunk: Buffer | bytes, *, final: bool = False, paused: bool = False) -> Batch:
        """What is decided once `chunk` has come. The batch may share its memory.

        `final` says that the stream ends here. `paused` says that the sender stops between records, as a live link
        does, so that a record which ends with the chunk need not wait for the next header.
        """
        self.pending.append(np.frombuffer(chunk, np.uint8))
        self._pending_size += len(chunk)
        if self._pending_size < self._needed and not (final or paused):
            return Batch.empty(self.offset)

        data = self._take_pending()
        batch = _without_unparsable(self._frame(data, final, paused))
        decided = len(batch.data)
        undecided = data[decided:]
        if decided:
            undecided = undecided.copy()  # A view would keep the whole buffer in memory.
        self.offset += decided
        self.pending = [undecided]
        self._pending_size = len(undecided)
        return batch

    def _take_pending(self) -> Buffer:
        """The pending bytes as one buffer, without a copy if they came in one piece."""
        pieces = [piece for piece in self.pending if len(piece)]
        self.pending = []
        if not pieces:
            return np.empty(0, np.uint8)
        if len(pieces) == 1:
            return pieces[0]
        return np.concatenate(pieces)

    def _frame(self, data: Buffer, final: bool, paused: bool) -> Batch:
        """The part of `data` that can be decided, with its records."""
        starts = []
        ends = []
        kinds = []
        decided = 0
        while True:
            verdicts, is_last_window = self._judge_window(data[decided:], final, paused)
            starts.append(decided + verdicts.starts)
            ends.append(decided + verdicts.ends)
            kinds.append(verdicts.kinds)
            decided += verdicts.decided
            must_wait = decided + self._needed > len(data) and not (final or paused)
            if is_last_window or must_wait:
                break
        return Batch(
            data[:decided],
            self.offset,
            starts=np.concatenate(starts),
            ends=np.concatenate(ends),
            kinds=np.concatenate(kinds),
            schemas=self.schemas,
        )

    def _judge_window(self, data: Buffer, final: bool, paused: bool) -> tuple[Verdicts, bool]:
        """The verdicts on a window at the start of `data`, and whether that window reached its end."""
        offered = data[: self._needed + self._window_size]
        length, prefixes = find_prefixes(offered, self.schemas, at_least=self._needed + _NARROWEST_WINDOW)
        if length == len(offered):
            self._window_size = min(_WINDOW_GROWTH * self._window_size, _WIDEST_WINDOW)
        else:
            self._window_size = _NARROWEST_WINDOW

        is_last = length == len(data)
        judge = Judge(data[:length], self.schemas, prefixes, final=final and is_last, paused=paused and is_last)
        verdicts = judge.run(self._in_step)
        if verdicts.decided:
            self._in_step = len(verdicts.ends) > 0 and int(verdicts.ends[-1]) == verdicts.decided

        self._needed = max(0, verdicts.needed - verdicts.decided)
        backlog = length - verdicts.decided
        if backlog > _NARROWEST_WINDOW:
            # To search it again for each small step forward would take quadratic time, so wait for a quarter more.
            self._needed = max(self._needed, backlog + backlog // 4)
        return verdicts, is_last


def _without_unparsable(batch: Batch) -> Batch:
    """Leave out the records that something beyond their header shows to be damage."""
    for schema in batch.schemas:
        if schema.is_judged_by_header or schema.layout.checksums:  # The latter were checked as candidates.
            continue
        rows = batch.rows(schema)
        if not len(rows):
            continue
        columns = Columns(schema.layout, batch.data, batch.starts[rows], batch.ends[rows])
        keep = np.ones(len(batch), bool)
        keep[rows] = columns.is_complete()
        batch = batch.take(keep)
    return batch
