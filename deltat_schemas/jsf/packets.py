"""Pings that span several packets."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..engine import Record
from ..errors import RecordError

TRACE_TYPES = (80, 82)


def join_packets(messages: Iterable[Any]) -> Iterator[Record]:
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
    is_trace = message.get("message_type") in TRACE_TYPES and isinstance(message.body, Record)
    return is_trace and isinstance(message.body.samples, np.ndarray)


def _continues(last: Any, packet: Any) -> bool:
    same_ping = (packet.ping_number, packet.data_format) == (last.ping_number, last.data_format)
    return same_ping and last.packet_number > 0 and packet.packet_number == last.packet_number + 1


def _joined(packets: list[Record]) -> Record:
    if len(packets) == 1:
        return packets[0]
    message = copy.copy(packets[0])
    message.body = body = copy.copy(message.body)
    shifts = [body.weighting_factor - packet.body.weighting_factor for packet in packets]
    if max(map(abs, shifts)) > 100:
        raise RecordError(f"the packets of ping {body.ping_number} have weighting factors too far apart to join")
    body.samples = np.concatenate([
        np.ldexp(packet.body.samples.astype(np.float32), shift) if shift else packet.body.samples
        for packet, shift in zip(packets, shifts, strict=True)
    ])  # fmt: skip
    body.sample_count = len(body.samples)
    return message
