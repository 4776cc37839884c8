"""83B, the image of a ping, and 83Z, which DeltaT.exe sends when it has no other output."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from construct import Const, Int8ub, Int16ub, this

from ..engine import Columns, Values
from ..fields import AsciiTime, Hidden, Integer, Length, Reserved, Samples, Split, since
from ..framed import ExactlyFramed, Framed
from ..meaning import NOTE, Echoes
from .common import GEOMETRY, INTERNAL_ATTITUDE, NAVIGATION, OFFSET_ORDER, PING, TIME, offsets

if TYPE_CHECKING:
    from ..typed import BeamPingRecord, IdleMessageRecord

BINS = 500
"""Range bins along each beam of the image."""
_SIZE = this.length_high * 65536 + this.length

BeamPing: Framed[BeamPingRecord] = Framed(
    "BeamPing",
    "magic" / Const(b"83B"),
    "version" / Integer(Int8ub, default=2) * "2 for 1.02, which adds the offsets; 3 allows more than 120 beams",
    "length_high" / Hidden(Int8ub) * "Top byte of the length",
    "length" / Length(Split("length_high", Int16ub, 65536)) * "Bytes in the record",
    "reserved_7" / Reserved(1),
    "time" / AsciiTime() * TIME,
    *NAVIGATION,
    *INTERNAL_ATTITUDE,
    *GEOMETRY,
    *offsets(since(2)),
    "reserved_112" / Reserved(144),
    "image" / Samples(Int8ub[BINS], "beams", axes=("beam", "bin")) * "Echo strength, 0 to 255, by beam and range bin",
    OFFSET_ORDER,
    kind="83B",
    size=_SIZE,
    meaning=replace(PING, echoes=Echoes.IMAGE),
)


class _Idle(ExactlyFramed["IdleMessageRecord"]):
    def confidence(self, head: bytes, size: int) -> int:
        """Three letters turn up in any data by chance, but not with zeros after them."""
        return int(not any(head[4:size]))

    def may_be_certain(self, heads: Columns) -> Values:
        return heads["reserved_4"][:, 0] == 0


IdleMessage: Framed[IdleMessageRecord] = _Idle(
    "IdleMessage",
    "magic" / Const(b"83Z"),
    "version" / Int8ub * "0 for 1.xx",
    "reserved_4" / Reserved(28),
    kind="83Z",
    size=32,
    meaning=NOTE,
)
