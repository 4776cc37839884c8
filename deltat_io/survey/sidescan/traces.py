"""The traces of one channel of a side scan or a sub-bottom profiler, with the packets of each ping joined."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas import scaled_samples
from deltat_schemas.engine import Offsets
from deltat_schemas.jsf import SAMPLE_TYPES

from ...arrays import Array
from ...errors import Cost, FormatError
from ...remarks import Note
from ...tables import Table, channel_in
from ..jobs import Input, Pings

LONGEST_TRACE = 1 << 22
"""Samples, with the window offset."""
_AT_ONCE = 1 << 20
"""Padded samples of one channel."""


class Traces(NamedTuple):
    table: Table
    """Of each ping's first packet."""
    samples: Array
    """Weighted, and perhaps complex, with NaN for padding."""

    def column(self, name: str) -> Any:
        """NaN if the message type lacks the field."""
        return np.nan if name not in self.table.fields else self.table[name]


class Channel:
    """The pings of one channel that can be used: not one in a proprietary format, or without its first packet."""

    def __init__(self, pings: Pings, number: int) -> None:
        self._pings, self.number = pings, number
        rows = np.flatnonzero(channel_in(pings["channel"]) == number)
        packet, ping, form = (pings[name][rows] for name in ("packet_number", "ping_number", "data_format"))
        goes_on = np.append(
            False, (np.diff(ping) == 0) & (np.diff(form) == 0) & (np.diff(packet) == 1) & (packet[:-1] > 0)
        )
        starts = np.flatnonzero(~goes_on[: len(rows)])
        is_usable = (packet[starts] <= 1) & np.isin(form[starts], list(SAMPLE_TYPES))
        self.left_out = int((~is_usable).sum())
        self._rows, self._starts, self._ends = (
            rows,
            starts[is_usable],
            np.append(starts[1:], len(rows))[: len(starts)][is_usable],
        )
        self.firsts = rows[self._starts]
        """The place of each one's first packet among the pings."""
        before = np.append(0, np.cumsum(pings["sample_count"][rows]))
        self.counts = before[self._ends] - before[self._starts]
        self.lengths = self.counts + self["start_sample"]
        if len(self) and self.lengths.max() > LONGEST_TRACE:
            n = self.lengths.argmax()
            raise FormatError(
                f"ping {self['ping_number'][n]} spans {self.lengths[n]} samples; {LONGEST_TRACE} is the most"
            )

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, name: str) -> Array:
        return self._pings[name][self.firsts]

    def notes(self, name: str) -> list[Note]:
        if not self.left_out:
            return []
        reason = "are in a proprietary format or lack their first packet, and were left out"
        return [Note(f"messages of channel {self.number} {reason}", Cost.DATA, name, count=self.left_out)]

    def read(self, chosen: Offsets) -> Traces:
        """Those pings, with their packets joined."""
        starts, packets = self._starts[chosen], (self._ends - self._starts)[chosen]
        owners = np.repeat(np.arange(len(chosen)), packets)
        firsts = np.cumsum(packets) - packets
        table = self._pings.take(self._rows[starts[owners] + np.arange(len(owners)) - firsts[owners]]).read()
        scaled = scaled_samples(table)
        if len(owners) == len(chosen):
            return Traces(table, scaled)
        joined, filled = (
            np.full((len(chosen), self.counts[chosen].max()), np.nan, scaled.dtype),
            np.zeros(len(chosen), int),
        )
        for owner, count, samples in zip(owners.tolist(), table["sample_count"].tolist(), scaled, strict=True):
            joined[owner, filled[owner] : filled[owner] + count] = samples[:count]
            filled[owner] += count
        return Traces(table[firsts], joined)


def in_chunks(lengths: Array) -> list[slice]:
    """Stretches of pings with those lengths that are small when padded."""
    chunks, start, longest = [], 0, 0
    for n, length in enumerate(lengths.tolist()):
        longest = max(longest, length, 256)
        if (n + 1 - start) * longest > _AT_ONCE and n > start:
            chunks.append(slice(start, n))
            start, longest = n, length
    return chunks + [slice(start, len(lengths))] * (start < len(lengths))


def nothing_usable(inputs: Sequence[Input]) -> FormatError:
    return FormatError(f"{', '.join(file.name for file in inputs)}: no ping has samples that can be read")
