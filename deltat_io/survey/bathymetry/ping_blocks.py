"""Cuts a line into the blocks of pings that cleaning judges one at a time."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ...arrays import Array, median_of
from ..jobs import CHUNK_BYTES, Pings
from .cleaning import FEWEST_PINGS, MARGIN

_BLOCK_BYTES = CHUNK_BYTES // 2
_SHORTEST_BLOCK = 256
"""Pings. With fewer, most of the work would go to the spare ones."""
_PAUSE = 40
"""A wait of this many usual intervals ends a run of pings. The next may be anywhere."""

_SAMPLE_PINGS = 32
_PINGS_A_SAMPLE = 1000
_MOST_SAMPLES = 8


class Block(NamedTuple):
    own: range
    """The pings that it judges."""
    rows: slice
    """Of those, and of some to spare at each end. So its verdicts are those of the whole line."""
    pauses: int
    """How many come before it."""


class PingBlocks:
    def __init__(self, pings: Pings) -> None:
        self._pings = pings
        # In JSF the starboard side of a ping follows its port side, on the next channel.
        channels = pings["channel"].astype(np.int64)
        self._starts_a_ping = np.diff(channels, prepend=channels[:1]) <= 0
        self.numbers: Array = np.cumsum(self._starts_a_ping) - 1
        """For each row, that of its ping, from 0."""
        self.count = int(np.count_nonzero(self._starts_a_ping))

    def all(self) -> list[Block]:
        """None, if there are too few pings to judge."""
        if self.count < FEWEST_PINGS:
            return []
        fitting = len(np.unique(self.numbers[self._pings.rows.in_pieces(_BLOCK_BYTES)[0]]))
        length = max(fitting // MARGIN * MARGIN, _SHORTEST_BLOCK)
        blocks = []
        for pauses, run in enumerate(self._runs()):
            for first in range(0, len(run), length):
                with_spare = run[max(first - MARGIN, 0) : first + length + MARGIN]
                blocks.append(Block(own=run[first : first + length], rows=self._rows_of(with_spare), pauses=pauses))
        return blocks

    def samples(self) -> list[slice]:
        """The rows of a few short stretches, spread over the line."""
        if self.count < FEWEST_PINGS:
            return []
        runs = self._runs()
        samples = min(1 + self.count // _PINGS_A_SAMPLE, _MOST_SAMPLES)
        rows = []
        for number in range(samples):
            middle = int((number + 0.5) / samples * self.count)
            run = next(run for run in runs if middle in run)
            first = min(middle - _SAMPLE_PINGS // 2, run.stop - _SAMPLE_PINGS)
            rows.append(self._rows_of(range(max(first, run.start), run.stop)[:_SAMPLE_PINGS]))
        return rows

    def _runs(self) -> list[range]:
        """The pings between pauses, as where a table holds several lines. One too short to judge joins the next."""
        intervals = np.abs(np.diff(self._pings["seconds"][self._starts_a_ping]))
        is_pause = intervals > _PAUSE * median_of(intervals[intervals > 0])
        firsts = [0]
        for first in (1 + np.flatnonzero(is_pause)).tolist():
            if firsts[-1] + FEWEST_PINGS <= first <= self.count - FEWEST_PINGS:
                firsts.append(first)
        return [range(first, end) for first, end in itertools.pairwise([*firsts, self.count])]

    def _rows_of(self, pings: range) -> slice:
        start, stop = self.numbers.searchsorted([pings.start, pings.stop]).tolist()
        return slice(start, stop)
