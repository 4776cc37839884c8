"""Which of the candidates in a buffer are records.

A valid header is only a candidate, since the magic can stand inside samples and a record can be cut short. Two things
speak for a candidate: its header, which its schema rates as *beyond chance*, as possibly chance, or as *looking
wrong*; and being *followed* by another candidate that starts where it ends. It is *trusted* if its header is beyond
chance, or if it is followed by one that looks right or is followed too.

- A followed candidate is a record, unless a header beyond chance inside it ends at the same byte: then it was cut, and
  its length happens to reach a later boundary.
- One that is followed but looks wrong, as one with bytes beyond its fields does, must have no trusted one inside.
- One that is not followed is a record if it is complete, does not look wrong, and has no trusted one inside.
- After damage, only a trusted candidate starts a record.
- In a format with a `TextLine`, a line where a record is expected is one, and counts as a follower.

Each verdict waits for the bytes that it depends on, so how the stream is split into chunks never matters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.companions import LINE, LONGEST_LINE, TextLine
from deltat_schemas.engine import Buffer, Columns, Offsets
from deltat_schemas.framed import COULD_BE_CHANCE

from .batch import Mask
from .candidates import find_candidates

_RATED_BYTES = 1024
"""How much of a candidate its schema is shown, to rate its header."""
_LARGEST_UNPROVEN = 1 << 20
"""A header that could be chance is not trusted if it claims more than this, or junk would make us wait for 256 MiB."""
_SHORTEST_TELLING_LINE = 8
"""A shorter line, such as a lone line feed, turns up by chance too often to count as a follower."""
_NONE = -1
"""In place of a byte's offset or a candidate's number."""


class Verdicts(NamedTuple):
    """The records that were found in a buffer."""

    starts: Offsets
    ends: Offsets
    kinds: Offsets
    decided: int
    """Each byte before this is known to be in a record, or to be damage."""
    needed: int
    """How long the buffer must be for the next verdict; 0 if none is waiting."""


class _NeedsMoreBytes(Exception):
    """A verdict depends on bytes that have not come yet."""

    def __init__(self, needed: int) -> None:
        self.needed = needed


class Judge:
    """Gives the verdicts on one buffer. In its methods, `n` is a candidate's number, in the order of their starts.

    `final` and `paused` say what the end of the buffer is, as in `Framer.feed`.
    """

    def __init__(
        self,
        data: Buffer,
        schemas: Sequence[Framed[Any]],
        prefixes: Mapping[bytes, Offsets],
        *,
        final: bool,
        paused: bool,
    ) -> None:
        self.data = data
        self.schemas = schemas
        self.final = final
        self.paused = paused
        found = find_candidates(data, schemas, prefixes)
        self.starts = found.starts
        self.ends = found.ends
        self.kinds = found.kinds
        self.count = len(found.starts)
        self.cut_header_at = found.horizon
        """Where a header may start that the end of the buffer cuts off; or else that end."""
        self.horizon = len(data) if final else found.horizon
        """From here on, more bytes may bring more candidates."""
        text_kinds = [kind for kind, schema in enumerate(schemas) if isinstance(schema, TextLine)]
        self._text_kind = text_kinds[0] if text_kinds else None
        self._lines: list[tuple[int, int, int]] = []
        """The start, the end and the kind of each line of text so far."""

    def run(self, in_step: bool) -> Verdicts:
        """Walk from record to record. `in_step` says that one is expected at the first byte."""
        is_record = np.zeros(self.count, bool)
        irregular = self._irregular()
        before_horizon = int(self.starts.searchsorted(self.horizon))
        boundary = 0 if in_step else _NONE  # Where the last record ended.
        n = 0
        tried_for_text = _NONE
        while True:
            if self._text_kind is not None and boundary != tried_for_text:
                boundary, needed = self._take_lines(boundary, self._text_kind)
                if needed:
                    return self._verdicts(is_record, decided=boundary, needed=needed)
                tried_for_text = boundary
                n = max(n, int(self.starts.searchsorted(boundary)))
            if n >= before_horizon:
                return self._verdicts(is_record, decided=max(self.horizon, boundary), needed=0)
            try:
                n, boundary = self._step(n, boundary, irregular, is_record)
            except _NeedsMoreBytes as waiting:
                return self._verdicts(is_record, decided=int(self.starts[n]), needed=waiting.needed)

    def _step(self, n: int, boundary: int, irregular: Offsets, is_record: Mask) -> tuple[int, int]:
        """Judge candidate `n`, and the regular ones after it. Returns the next to judge, and the new boundary."""
        is_after_damage = self.starts[n] != boundary
        if is_after_damage and not self._is_trusted(n):
            return _first_from(n + 1, self._promising), boundary

        next_irregular = _first_from(n, irregular)
        if next_irregular > n:
            is_record[n:next_irregular] = True
            return next_irregular, int(self.starts[next_irregular])

        resume = self._resume_if_damaged(n)
        if resume is not None:
            return resume, boundary
        is_record[n] = True
        end = int(self.ends[n])
        return int(self.starts.searchsorted(end)), end

    def _verdicts(self, is_record: Mask, decided: int, needed: int) -> Verdicts:
        records = [self.starts[is_record], self.ends[is_record], self.kinds[is_record]]
        if self._lines:
            with_lines = np.concatenate([records, np.transpose(self._lines)], axis=1)
            records = list(with_lines[:, np.argsort(with_lines[0])])
        starts, ends, kinds = records
        return Verdicts(starts, ends, kinds, decided, needed)

    def _take_lines(self, start: int, kind: int) -> tuple[int, int]:
        """Note the lines from there on. Returns their end, and how long the buffer must be to go on, or else 0."""
        try:
            while end := self._line_end(start):
                first, stop = self.starts.searchsorted([start, end])
                starts_a_record = first < stop and self.starts[first] == start
                if starts_a_record or any(map(self._is_trusted, range(first, stop))):
                    break
                self._lines.append((start, end, kind))
                start = end
        except _NeedsMoreBytes as waiting:
            return start, waiting.needed
        return start, 0

    def _line_end(self, start: int) -> int | None:
        """Where the line of text that starts there ends, if one does."""
        text = self.data[start : start + LONGEST_LINE].tobytes()
        line = LINE.match(text)
        if line:
            is_unsettled = start + line.end() > self.horizon and not self.paused  # A header may start in it.
        else:
            is_unsettled = 0 < len(text) < LONGEST_LINE and bool(LINE.fullmatch(text + b"\n"))
        if is_unsettled and not self.final:
            raise _NeedsMoreBytes(len(self.data) + 1)
        return start + line.end() if line else None

    def _irregular(self) -> Offsets:
        """The candidates that need a closer look. Most do not, since they end where the very next one starts."""
        next_starts = self.starts[1:]
        is_irregular = (self.ends[:-1] != next_starts) | (next_starts > self.horizon)
        return np.flatnonzero(np.append(is_irregular, True))  # The last has no next one.

    def _resume_if_damaged(self, n: int) -> int | None:
        """None if candidate `n` is a record, or else the candidate from which to go on."""
        if not self._is_followed(n):
            is_cut_short = self.ends[n] > len(self.data)
            if is_cut_short or self._looks_wrong(n):
                return n + 1
            return self._first_trusted_inside(n)

        inner = int(self._next_with_same_end[n])
        if inner != _NONE and self._is_beyond_chance(inner):
            return None if self._is_container(n) else n + 1
        if self._has_candidate_inside(n) and self._looks_wrong(n):
            return self._first_trusted_inside(n)
        return None

    def _is_container(self, n: int) -> bool:
        """Whether other records fill its payload from the first byte on. Those of a cut record start anywhere."""
        payload_start = self.starts[n] + self._schema(n).header_size(self._head(n))
        return bool(self.starts[n + 1] == payload_start)

    def _has_candidate_inside(self, n: int) -> bool:
        return n + 1 < self.count and bool(self.starts[n + 1] < self.ends[n])

    def _first_trusted_inside(self, n: int) -> int | None:
        first_outside = self.starts.searchsorted(self.ends[n])
        first, stop = self._promising.searchsorted([n + 1, first_outside])
        for inner in self._promising[first:stop]:
            if self._is_trusted(inner):
                return int(inner)
        return None

    def _is_trusted(self, n: int) -> bool:
        if self._is_beyond_chance(n):
            return True
        if not self._is_small_and_followed(n):
            return False
        follower = self._follower(n)
        if follower is None:  # What follows it is the end of the data, or text.
            return True
        return not self._looks_wrong(follower) or self._is_small_and_followed(follower)

    def _is_small_and_followed(self, n: int) -> bool:
        return self._size(n) <= _LARGEST_UNPROVEN and self._is_followed(n)

    def _is_followed(self, n: int) -> bool:
        """The end of the stream, a pause, and a last header that was cut short all count as followers."""
        end = int(self.ends[n])
        if end == len(self.data) and (self.final or self.paused):
            return True
        if end >= self.horizon and not self.final:
            raise _NeedsMoreBytes(max(end, len(self.data) + 1))
        if end == self.cut_header_at or self._follower(n) is not None:
            return True
        line_end = None if self._text_kind is None else self._line_end(end)
        return line_end is not None and line_end - end >= _SHORTEST_TELLING_LINE

    def _follower(self, n: int) -> int | None:
        """The candidate that starts where this one ends."""
        end = self.ends[n]
        follower = int(self.starts.searchsorted(end))
        if follower < self.count and self.starts[follower] == end:
            return follower
        return None

    def _is_beyond_chance(self, n: int) -> bool:
        return self._confidence(n) > 0

    def _looks_wrong(self, n: int) -> bool:
        return self._confidence(n) < 0

    def _confidence(self, n: int) -> int:
        schema = self._schema(n)
        is_unchecked = schema.is_judged_whole and self.ends[n] > len(self.data)
        if is_unchecked and not self.final:
            raise _NeedsMoreBytes(int(self.ends[n]))
        if is_unchecked:
            return COULD_BE_CHANCE
        return schema.confidence(self._head(n), self._size(n))

    def _schema(self, n: int) -> Framed[Any]:
        return self.schemas[self.kinds[n]]

    def _size(self, n: int) -> int:
        return int(self.ends[n] - self.starts[n])

    def _head(self, n: int) -> bytes:
        start = int(self.starts[n])
        end = min(start + _RATED_BYTES, int(self.ends[n]))
        if end > len(self.data) and not self.final:
            raise _NeedsMoreBytes(end)
        return self.data[start:end].tobytes()

    @cached_property
    def _promising(self) -> Offsets:
        """The candidates that may be trusted, found for all at once: junk can hold millions that are not.

        The list ends with `count`, so that a search in it always finds something.
        """
        may_be_followed = np.isin(self.ends, self.starts) | (self.ends >= self.cut_header_at)
        if self._text_kind is not None:
            may_be_followed[:] = True
        is_promising = may_be_followed & (self.ends - self.starts <= _LARGEST_UNPROVEN)
        for kind, schema in enumerate(self.schemas):
            if kind == self._text_kind:
                continue
            is_of_kind = self.kinds == kind
            header_size = schema.layout.segments[0].size
            has_whole_header = self.starts + header_size <= len(self.data)
            rows = np.flatnonzero(is_of_kind & has_whole_header)
            headers = Columns(schema.layout, self.data, self.starts[rows], self.ends[rows], wanted=())
            is_promising[rows] |= schema.may_be_certain(headers)
            is_promising[is_of_kind & ~has_whole_header] = True
        return np.append(np.flatnonzero(is_promising), self.count)

    @cached_property
    def _next_with_same_end(self) -> Offsets:
        """For each candidate, the next that ends at the same byte, or `_NONE`."""
        by_end = np.argsort(self.ends, kind="stable")
        ties = np.flatnonzero(np.diff(self.ends[by_end]) == 0)
        following = np.full(self.count, _NONE)
        following[by_end[ties]] = by_end[ties + 1]
        return following


def _first_from(n: int, numbers: Offsets) -> int:
    """The first of the sorted `numbers` that is `n` or more."""
    return int(numbers[numbers.searchsorted(n)])
