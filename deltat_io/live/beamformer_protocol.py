"""The protocol of DeltaT.exe, with no I/O."""

from __future__ import annotations

from typing import Any

from deltat_schemas import BeamPing, ExternalControl, Framed, IdleMessage, ProfilePing, Record
from deltat_schemas.catalog import UNPUBLISHED
from deltat_schemas.engine import SOURCE, record_class

from ..stream import FloatOrders, Framer, RunningOrders
from .link import Counts
from .senders import MOST_SENDERS, OTHERS

SENT: tuple[Framed[Any], ...] = (ProfilePing, BeamPing, IdleMessage)
UNPUBLISHED_STARTS = tuple(kind.encode() for kind in UNPUBLISHED)
_LATE = 64
"""A ping number at most this far back is a late datagram. One further back is a restart."""


def _schema(datagram: bytes) -> Framed[Any] | None:
    return next((s for s in SENT if s.starts(datagram) and s.size_at(datagram, 0) == len(datagram)), None)


class BeamformerProtocol:
    """Bytes from DeltaT.exe in, records out; and after `configure`, the `EC` bytes to send in `command`."""

    def __init__(self, float_order: FloatOrders = None) -> None:
        self.counts = Counts()
        self.settings: dict[str, Any] = {}
        self.command: bytes | None = None
        self.senders: dict[str, Counts] = {}
        self._orders, self._float_order = {"": RunningOrders(float_order)}, float_order
        self._framer = Framer(SENT)
        self._sequences: dict[tuple[str, str], tuple[int, set[int]]] = {}
        """For each sender and kind, the highest ping number, and the recent ones that may yet come."""

    def configure(self, /, **settings: Any) -> None:
        """Change fields of `ExternalControl`. A command carries them all: those never given have their defaults."""
        self.command = ExternalControl.build(self.settings | settings)
        self.settings |= settings

    @staticmethod
    def is_message(datagram: bytes) -> bool:
        """Only such a datagram may be answered."""
        return _schema(datagram) is not None or (datagram.startswith(UNPUBLISHED_STARTS) and len(datagram) > 3)

    def receive_datagram(self, datagram: bytes, sender: str = "") -> Record | None:
        """Its record; or None for a stray, which is counted. Each `sender` has ping numbers of its own."""
        if not ((schema := _schema(datagram)) or self.is_message(datagram)):
            self.counts.skipped += 1
            return None
        if sender := OTHERS if sender not in self.senders and len(self.senders) >= MOST_SENDERS else sender:
            if sender not in self.senders:
                self.senders[sender], self._orders[sender] = Counts(), RunningOrders(self._float_order)
            self.senders[sender].records += 1
        if schema:
            return self._decode(schema, datagram, sender)
        values = {"kind": datagram[:3].decode(), "data": datagram}
        return record_class("Datagram", tuple(values))(values | {SOURCE: datagram})

    def receive_stream(self, data: bytes) -> list[Record]:
        """The records that these bytes of a TCP stream complete."""
        batch = self._framer.feed(data, paused=True)
        self.counts.skipped += len(batch.gaps())
        return [self._decode(SENT[kind], raw) for kind, raw in zip(batch.kinds, batch.raw(), strict=True)]

    def reset(self) -> None:
        """Forget a partial record, as a new connection must."""
        self._framer = Framer(SENT)

    def _decode(self, schema: Framed[Any], data: bytes, sender: str = "") -> Record:
        record = schema.decode_framed(data, self._orders[sender].settings(schema, data))
        if "ping_number" in record:
            lost = self._newly_lost((sender, record.kind), record.ping_number)
            for counts in filter(None, (self.counts, self.senders.get(sender))):
                counts.lost += lost
        return record

    def _newly_lost(self, kind: tuple[str, str], number: int) -> int:
        newest, awaited = self._sequences.get(kind, (number, set()))
        if number < newest - _LATE:
            newest, awaited = number, set()
        lost = max(0, number - newest - 1) - (number in awaited)
        awaited = awaited.union(range(max(newest + 1, number - _LATE), number))
        newest = max(newest, number)
        self._sequences[kind] = newest, {missed for missed in awaited if missed != number and missed >= newest - _LATE}
        return lost
