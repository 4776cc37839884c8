"""How sensors' lines are spelt in a log: with a stamp, with their device's name, and marked where they were cut."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial, reduce
from operator import xor

from deltat_schemas import Record
from deltat_schemas.engine import SOURCE

from ..stream import Batch
from .senders import SENDER_NAME, SentBytes

ENDING = b"\r\n"
CUT = b"\0"
"""Marks where a line was cut, so that the piece cannot be read back as a whole line."""
CUT_ENDING = CUT + ENDING

_LINE = re.compile(rb"[^\r\n]+")
_START_OF_A_RECORD = re.compile(rb"^(?P<stamp>\S+ )(?!\0)(?P<sender_name>udp-|others|)", re.MULTILINE)


def with_stamps(data: bytes, arrival: datetime, name: str = "") -> bytes:
    """Each line of `data` after the time of its arrival, and the name of its device if that has one."""
    margin = f"{arrival:%Y-%m-%dT%H:%M:%S.%f}Z "
    if name:
        margin += f"{name} "
    prefix = margin.encode()
    return b"".join(prefix + line + ENDING for line in _LINE.findall(data))


def stamped_batch(batch: Batch, arrival: datetime, names: Sequence[str]) -> bytes:
    """Records with their `names`, and the noise between them. Noise is marked, or a stamp could make it look whole."""
    pieces = {}
    for start, record, name in zip(batch.starts.tolist(), batch.raw(), names, strict=True):
        pieces[start] = with_stamps(record, arrival, name)
    for start, end in batch.gaps():
        noise = batch.data[start:end].tobytes()
        if noise.strip():
            marked = _LINE.sub(_marked_as_cut, noise)
            pieces[start] = with_stamps(marked, arrival)
    return b"".join(pieces[start] for start in sorted(pieces))


def _marked_as_cut(line: re.Match[bytes]) -> bytes:
    return CUT + line[0].removeprefix(CUT)


def unstamped_batch(batch: Batch, names: Sequence[str]) -> bytes:
    """The bytes as they came. A record that has a name gets it in a tag block, which is NMEA's way to name a source."""
    data = bytearray(batch.data)
    records = list(zip(batch.starts.tolist(), batch.raw(), names, strict=True))
    for start, record, name in reversed(records):  # From the end, so that the other starts stay true.
        if name:
            blank_lines = len(record) - len(record.lstrip(b"\r\n"))
            place = start + blank_lines
            data[place:place] = _tag_block(name)
    return bytes(data)


def _tag_block(source: str) -> bytes:
    tag = f"s:{source}".encode()
    checksum = reduce(xor, tag)
    return b"\\%s*%02X\\" % (tag, checksum)


def with_sender_name(record: Record) -> Record:
    """A record whose sender has a name, as it stands in a stamped log. JSON Lines then keep the name too."""
    name = record.get(SENDER_NAME)
    if not name or record.arrival is None:
        return record
    line = with_stamps(record[SOURCE], record.arrival, name)
    named = record.copy()
    named[SOURCE] = line
    return named


def shared_taps(write: Callable[[bytes], object], count: int) -> list[Callable[[bytes], object]]:
    """Taps for `count` sensors that stamp their lines into one log.

    The lines of the second get `sensor2` beside their stamps, and so on. The name depends on nothing but that order,
    so it is the same after a restart, whichever sensor speaks first.
    """

    def tap(name: bytes, data: bytes) -> None:
        def named(start: re.Match[bytes]) -> bytes:
            separator = b"-" if start["sender_name"] else b" "
            return start["stamp"] + name + separator + start["sender_name"]

        lines = _START_OF_A_RECORD.sub(named, data)
        write(SentBytes.of(lines, data.sender) if isinstance(data, SentBytes) else lines)

    taps = [write]
    for number in range(2, count + 1):
        taps.append(partial(tap, b"sensor%d" % number))
    return taps
