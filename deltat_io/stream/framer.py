"""Bytes in, records and damage out. No I/O: the same framer serves files, sockets and serial ports.

A valid header is only a candidate, since the magic can stand inside samples and a record can be cut short. A candidate
is *followed* if another starts where it ends, and is *trusted* if its header is beyond chance, or if it is followed by
one that looks right or is followed too.

- A followed candidate is a record, unless a header beyond chance inside it ends at the same byte: then it was cut, and
  its length happens to reach a later boundary.
- One that is followed but looks wrong, as one with bytes beyond its fields does, must have no trusted one inside.
- One that is not followed is a record if it is complete, sound, and has no trusted one inside.
- After damage, only a trusted candidate starts a record.

Each verdict waits for the bytes that it depends on, so how the stream is split into chunks never matters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.engine import Buffer, Columns, Offsets

from . import candidates
from .batch import Batch

_WINDOW = 1 << 21
"""Bytes judged at a time where magic bytes are dense. This bounds the memory that a file of nothing else can take."""
_WIDEST = 1 << 27
"""Elsewhere the window grows to this, so that NumPy's cost for each call vanishes."""
_LOOK = 1024
"""Bytes of a candidate that its confidence may depend on."""
_LARGEST_UNPROVEN = 1 << 20
"""A header that could be chance is not trusted if it claims more than this, or junk would make us wait for 256 MiB."""


class _Undecided(Exception):
    def __init__(self, needed: int) -> None:
        self.needed = needed


class Framer:
    """Finds the records of `schemas` in a stream that is fed to it piece by piece."""

    def __init__(self, schemas: Sequence[Framed[Any]], offset: int = 0, *, in_step: bool = True) -> None:
        self.schemas = schemas
        self.offset = offset
        """Of the first byte that is still undecided."""
        self.pending: list[Buffer] = []
        self._held = self._needed = 0
        self._in_step, self._window = in_step, _WINDOW

    def feed(self, chunk: Buffer | bytes, *, final: bool = False, paused: bool = False) -> Batch:
        """What is decided once `chunk` has come. The batch may share its memory.

        `final` says that the stream ends here. `paused` says that the sender stops between records, as a live link
        does, so that a record which ends with the chunk need not wait for the next header.
        """
        self.pending.append(np.frombuffer(chunk, np.uint8))
        self._held += len(chunk)
        if self._held < self._needed and not (final or paused):
            return Batch.empty(self.offset)
        pieces = [piece for piece in self.pending if len(piece)] or self.pending[-1:]
        self.pending = []
        data = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
        del pieces

        (starts, ends, kinds), decided, needed = self._frame(data, final, paused)
        batch = _parsable(Batch(data[:decided], self.offset, starts, ends, kinds, self.schemas))
        self.offset += decided
        self.pending, self._held = [data[decided:].copy() if decided else data], len(data) - decided
        self._needed = needed
        return batch

    def _frame(self, data: Buffer, final: bool, paused: bool) -> tuple[Offsets, int, int]:
        """Start, end and kind of each record; how many bytes are decided; and how many the next verdict needs."""
        found, at, needed = [], 0, self._needed
        while True:
            wanted = data[at : at + needed + self._window]
            length, pairs = candidates.search(wanted, self.schemas, needed + _WINDOW)
            self._window = min(8 * self._window, _WIDEST) if length == len(wanted) else _WINDOW
            window, is_last = wanted[:length], at + length == len(data)
            verdicts = _Verdicts(window, self.schemas, pairs, final and is_last, paused and is_last)
            records, decided, needed = verdicts.run(self._in_step)
            found.append(records + np.array([[at], [at], [0]]))
            if decided:
                self._in_step = records.size > 0 and int(records[1, -1]) == decided
            at, held = at + decided, len(window) - decided
            # Searching a large backlog again for each small step forward would take quadratic time.
            needed = max(needed - decided, held * 5 // 4 if held > _WINDOW else 0)
            if is_last or (not (final or paused) and at + needed > len(data)):
                return np.concatenate(found, axis=1), at, needed


def _parsable(batch: Batch) -> Batch:
    """Without the records that a count or a constant beyond their header shows to be damage."""
    for schema in batch.schemas:
        if not schema.is_judged_by_header and len(rows := batch.rows(schema)):
            is_whole = Columns(schema.layout, batch.data, batch.starts[rows], batch.ends[rows]).is_complete()
            batch = batch.take(np.delete(np.arange(len(batch)), rows[~is_whole]))
    return batch


class _Verdicts:
    def __init__(
        self, data: Buffer, schemas: Sequence[Framed[Any]], pairs: Mapping[bytes, Offsets], final: bool, paused: bool
    ) -> None:
        self.data, self.schemas, self.final, self.paused = data, schemas, final, paused
        self.found = candidates.find(data, schemas, pairs)
        self.starts, self.ends = self.found.starts, self.found.ends
        self.horizon = len(data) if final else self.found.horizon

    def run(self, in_step: bool) -> tuple[Offsets, int, int]:
        """The candidates that are records, how many bytes are decided, and how many it takes to decide more."""
        starts, ends, count = self.starts, self.ends, len(self.starts)
        accepted = np.zeros(count, bool)
        # Most candidates end where the very next one starts. Only the others need a closer look.
        irregular = np.flatnonzero(np.append((ends[:-1] != starts[1:]) | (starts[1:] > self.horizon), True))
        n, boundary, known = 0, 0 if in_step else -1, int(np.searchsorted(starts, self.horizon))
        try:
            while n < known:
                if starts[n] != boundary and not self._is_trusted(n):
                    n = int(self._promising[self._promising.searchsorted(n + 1)])
                    continue
                regular_until = int(irregular[irregular.searchsorted(n)])
                if regular_until > n:
                    accepted[n:regular_until] = True
                    n, boundary = regular_until, int(starts[regular_until])
                    continue
                resume = self._cut_at(n)
                if resume is None:
                    accepted[n], boundary = True, int(ends[n])
                    resume = int(starts.searchsorted(boundary))
                n = resume
        except _Undecided as undecided:
            return np.stack(self.found[:3])[:, accepted], int(starts[n]), undecided.needed
        return np.stack(self.found[:3])[:, accepted], max(self.horizon, boundary), 0

    def _cut_at(self, n: int) -> int | None:
        """None if candidate `n` is a record, or else the candidate from which to go on."""
        if self._is_followed(n):
            inner = int(self._next_with_same_end[n])
            if inner < 0 or self._confidence(inner) <= 0:
                has_inner = n + 1 < len(self.starts) and self.starts[n + 1] < self.ends[n]
                return self._trusted_inside(n) if has_inner and self._confidence(n) < 0 else None
            # A payload that is whole records from its first byte on is a container, and not a cut.
            payload = self.starts[n] + self.schemas[self.found.kinds[n]].header_size(self._head(n))
            return None if self.starts[n + 1] == payload else n + 1
        if self.ends[n] > len(self.data) or self._confidence(n) < 0:
            return n + 1
        return self._trusted_inside(n)

    def _trusted_inside(self, n: int) -> int | None:
        first, last = self._promising.searchsorted([n + 1, self.starts.searchsorted(self.ends[n])])
        return next((int(inner) for inner in self._promising[first:last] if self._is_trusted(inner)), None)

    def _is_trusted(self, n: int) -> bool:
        if self._confidence(n) > 0:
            return True
        if not self._is_surely_followed(n):
            return False
        follower = int(self.starts.searchsorted(self.ends[n]))
        is_last = follower == len(self.starts) or self.starts[follower] != self.ends[n]
        return is_last or self._confidence(follower) >= 0 or self._is_surely_followed(follower)

    def _is_surely_followed(self, n: int) -> bool:
        return self.ends[n] - self.starts[n] <= _LARGEST_UNPROVEN and self._is_followed(n)

    def _is_followed(self, n: int) -> bool:
        end = int(self.ends[n])
        if end == len(self.data) and (self.final or self.paused):
            return True
        if end >= self.horizon and not self.final:
            raise _Undecided(max(end, len(self.data) + 1))
        following = self.starts.searchsorted(end)
        return end == self.found.horizon or bool(following < len(self.starts) and self.starts[following] == end)

    def _head(self, n: int) -> bytes:
        start = int(self.starts[n])
        end = min(start + _LOOK, int(self.ends[n]))
        if end > len(self.data) and not self.final:
            raise _Undecided(end)
        return self.data[start:end].tobytes()

    def _confidence(self, n: int) -> int:
        return self.schemas[self.found.kinds[n]].confidence(self._head(n), int(self.ends[n] - self.starts[n]))

    @cached_property
    def _promising(self) -> Offsets:
        """The candidates that may be trusted, and then their count. Junk can hold millions that are not."""
        may_be_followed = np.isin(self.ends, self.starts) | (self.ends >= min(self.horizon, self.found.horizon))
        promising = may_be_followed & (self.ends - self.starts <= _LARGEST_UNPROVEN)
        for kind, schema in enumerate(self.schemas):
            has_header = self.starts + schema.layout.segments[0].size <= len(self.data)
            rows = np.flatnonzero((self.found.kinds == kind) & has_header)
            promising[rows] |= schema.may_be_certain(
                Columns(schema.layout, self.data, self.starts[rows], self.ends[rows], wanted=())
            )
            promising[(self.found.kinds == kind) & ~has_header] = True
        return np.append(np.flatnonzero(promising), len(promising))

    @cached_property
    def _next_with_same_end(self) -> Offsets:
        order = np.argsort(self.ends, kind="stable")
        same = np.flatnonzero(np.diff(self.ends[order]) == 0)
        following = np.full(len(order), -1)
        following[order[same]] = order[same + 1]
        return following
