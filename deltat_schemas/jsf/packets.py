"""Pings that span several packets."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator

import numpy as np

from ..engine import Record
from ..errors import RecordError

TRACE_TYPES = (80, 82)
_LARGEST_SHIFT = 100
"""A sample of 16 bits times 2^100 still fits a float32, which ends at 2^128."""


def join_packets(messages: Iterable[Record]) -> Iterator[Record]:
    """Yield each ping of messages 80 and 82 as one message, and every other message as it is.

    A ping is yielded when the next one on its channel begins, or at the end, so each channel keeps its order but lags
    the others. A joined ping has its first packet's header. Where its packets differ in weighting, its samples are
    floats at that packet's weighting: `scaled_samples` is exact, but building refuses what no longer fits 16 bits.
    A gap in the packet numbers ends the ping, and what follows the gap is yielded with its own `packet_number`.
    """
    waiting: dict[tuple[int, int, int], list[Record]] = {}
    for message in messages:
        if not _is_trace(message):
            yield message
            continue
        channel = (message.message_type, message.subsystem, message.channel)
        packets = waiting.get(channel)
        if packets and _continues(packets[-1].body, message.body):
            packets.append(message)
            continue
        if packets:
            yield _joined(waiting.pop(channel))
        waiting[channel] = [message]
    yield from map(_joined, waiting.values())


def _is_trace(message: Record) -> bool:
    if message.get("message_type") not in TRACE_TYPES or not isinstance(message.body, Record):
        return False
    return isinstance(message.body.samples, np.ndarray)


def _continues(last: Record, packet: Record) -> bool:
    if packet.ping_number != last.ping_number or packet.data_format != last.data_format:
        return False
    return last.packet_number > 0 and packet.packet_number == last.packet_number + 1


def _joined(packets: list[Record]) -> Record:
    first = packets[0]
    if len(packets) == 1:
        return first

    parts = []
    for packet in packets:
        samples = packet.body.samples
        shift = first.body.weighting_factor - packet.body.weighting_factor
        if abs(shift) > _LARGEST_SHIFT:
            ping = first.body.ping_number
            raise RecordError(f"the packets of ping {ping} have weighting factors too far apart to join")
        if shift:
            samples = np.ldexp(samples.astype(np.float32), shift)
        parts.append(samples)

    message = copy.copy(first)
    message.body = copy.copy(first.body)
    message.body.samples = np.concatenate(parts)
    message.body.sample_count = len(message.body.samples)
    return message
