"""The traces of one channel of a side scan or a sub-bottom profiler, with the packets of each ping joined."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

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
_HEADER_AS_SAMPLES = 256
"""A ping's header and pose take about as much memory as this many samples, so no ping counts as shorter."""


class Traces(NamedTuple):
    table: Table
    """Of each ping's first packet."""
    samples: Array
    """Weighted, and perhaps complex, with NaN for padding."""

    def column(self, name: str) -> Array:
        """NaN if the message type lacks the field."""
        if name not in self.table.fields:
            return np.full(len(self.table), np.nan)
        return self.table[name]


class Channel:
    """The pings of one channel that can be used: not one in a proprietary format, or without its first packet.

    A long ping is stored as several messages in a row, its packets. Each is a row of `Pings`.
    """

    def __init__(self, pings: Pings, number: int) -> None:
        self.number = number
        self._pings = pings
        self._packets = np.flatnonzero(channel_in(pings["channel"]) == number)
        packets = pings.take(self._packets)

        starts = np.flatnonzero(_starts_a_ping(packets))
        stops = np.append(starts, len(packets))[1:]
        has_first_packet = packets["packet_number"][starts] <= 1
        is_usable = has_first_packet & np.isin(packets["data_format"][starts], list(SAMPLE_TYPES))
        self.left_out = int(np.count_nonzero(~is_usable))
        self._starts = starts[is_usable]
        self._stops = stops[is_usable]
        """Where each ping starts and stops among the `_packets`."""

        self.firsts = self._packets[self._starts]
        """The place of each one's first packet among the pings."""
        samples_before = np.append(0, np.cumsum(packets["sample_count"]))
        self.counts = samples_before[self._stops] - samples_before[self._starts]
        """Of the samples that are stored."""
        self.lengths = self.counts + self["start_sample"]
        """With those before the first that is stored."""
        if len(self) and self.lengths.max() > LONGEST_TRACE:
            longest = self.lengths.argmax()
            raise FormatError(
                f"ping {self['ping_number'][longest]} spans {self.lengths[longest]} samples;"
                f" {LONGEST_TRACE} is the most"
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
        packet_counts = self._stops[chosen] - self._starts[chosen]
        first_packets = np.cumsum(packet_counts) - packet_counts
        # For each packet to read: which of the chosen pings it belongs to, and how many of that ping's come before it.
        owners = np.repeat(np.arange(len(chosen)), packet_counts)
        earlier = np.arange(len(owners)) - first_packets[owners]
        table = self._pings.take(self._packets[self._starts[chosen][owners] + earlier]).read()
        samples = scaled_samples(table)
        if len(owners) == len(chosen):
            return Traces(table, samples)

        joined = np.full((len(chosen), self.counts[chosen].max()), np.nan, samples.dtype)
        filled = np.zeros(len(chosen), int)
        for owner, count, packet in zip(owners.tolist(), table["sample_count"].tolist(), samples, strict=True):
            joined[owner, filled[owner] : filled[owner] + count] = packet[:count]
            filled[owner] += count
        return Traces(table[first_packets], joined)


def _starts_a_ping(packets: Pings) -> Array:
    """For each packet: whether it is not the next of the same ping. Packets count from 1, and 0 is a whole ping."""
    numbers = packets["packet_number"]
    is_same_ping = (np.diff(packets["ping_number"]) == 0) & (np.diff(packets["data_format"]) == 0)
    is_next = (np.diff(numbers) == 1) & (numbers[:-1] > 0)
    is_start = np.ones(len(numbers), bool)
    is_start[1:] = ~(is_same_ping & is_next)
    return is_start


def in_chunks(lengths: Array) -> list[slice]:
    """Stretches of pings with those lengths that are small when each ping is padded to the longest."""
    chunks = []
    start = 0
    longest = 0
    for row, length in enumerate(lengths.tolist()):
        longest = max(longest, length, _HEADER_AS_SAMPLES)
        if (row + 1 - start) * longest > _AT_ONCE and row > start:
            chunks.append(slice(start, row))
            start = row
            longest = length
    if start < len(lengths):
        chunks.append(slice(start, len(lengths)))
    return chunks


def nothing_usable(inputs: Sequence[Input]) -> FormatError:
    names = ", ".join(file.name for file in inputs)
    return FormatError(f"{names}: no ping has samples that can be read")
