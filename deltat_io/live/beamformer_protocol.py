"""The protocol of DeltaT.exe, with no I/O."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from deltat_schemas import BeamPing, ExternalControl, Framed, IdleMessage, ProfilePing, Record
from deltat_schemas.catalog import UNPUBLISHED
from deltat_schemas.engine import SOURCE, record_class

from ..stream import FloatOrders, Framer, RunningOrders
from .link import Counts
from .senders import MOST_SENDERS, OTHERS

SENT: tuple[Framed[Any], ...] = (ProfilePing, BeamPing, IdleMessage)
"""What DeltaT.exe sends, of the kinds whose layout is published."""
UNPUBLISHED_STARTS = tuple(kind.encode() for kind in UNPUBLISHED)
_KIND_SIZE = 3
"""Every message starts with its kind, such as `83P`."""
_LATE = 64
"""A ping number at most this far back is a late datagram. One further back is a restart."""


class _PingNumbers:
    """Counts the gaps in the ping numbers of one sender and kind. Datagrams can overtake each other, or come twice."""

    def __init__(self) -> None:
        self._newest: int | None = None
        self._awaited: set[int] = set()
        """The recent numbers that were counted as lost, but may yet come."""

    def newly_lost(self, number: int) -> int:
        """How many pings this one shows to be missing. It is -1 if this one was counted as lost before."""
        if self._newest is None or number < self._newest - _LATE:
            self._newest = number
            self._awaited.clear()
            return 0
        if number in self._awaited:
            self._awaited.remove(number)
            return -1
        if number <= self._newest:
            return 0
        missing = number - self._newest - 1
        oldest_awaited = number - _LATE
        self._awaited = {earlier for earlier in self._awaited if earlier >= oldest_awaited}
        self._awaited.update(range(max(self._newest + 1, oldest_awaited), number))
        self._newest = number
        return missing


class BeamformerProtocol:
    """Bytes from DeltaT.exe in, records out; and after `configure`, the `EC` bytes to send in `command`."""

    def __init__(self, float_order: FloatOrders = None) -> None:
        self.counts = Counts()
        self.settings: dict[str, Any] = {}
        self.command: bytes | None = None
        self.senders: dict[str, Counts] = {}
        self._float_order = float_order
        self._float_orders_by_sender = {"": RunningOrders(float_order)}
        self._ping_numbers: defaultdict[tuple[str, str], _PingNumbers] = defaultdict(_PingNumbers)
        self._framer = Framer(SENT)

    def configure(self, /, **settings: object) -> None:
        """Change fields of `ExternalControl`. A command carries them all: those never given have their defaults."""
        self.command = ExternalControl.build(self.settings | settings)
        self.settings |= settings

    @staticmethod
    def is_message(datagram: bytes) -> bool:
        """Only such a datagram may be answered."""
        return _schema_of(datagram) is not None or _is_unpublished(datagram)

    def receive_datagram(self, datagram: bytes, sender: str = "") -> Record | None:
        """Its record; or None for a stray, which is counted. Each `sender` has ping numbers of its own."""
        schema = _schema_of(datagram)
        if schema is None and not _is_unpublished(datagram):
            self.counts.skipped += 1
            return None
        sender = self._count_for(sender)
        if schema is None:
            return _unpublished_record(datagram)
        return self._decode(schema, datagram, sender)

    def _count_for(self, sender: str) -> str:
        """Count one record for a sender. Returns the name under which it is kept."""
        if sender not in self.senders and len(self.senders) >= MOST_SENDERS:
            sender = OTHERS
        if not sender:
            return sender
        if sender not in self.senders:
            self.senders[sender] = Counts()
            self._float_orders_by_sender[sender] = RunningOrders(self._float_order)
        self.senders[sender].records += 1
        return sender

    def receive_stream(self, data: bytes) -> list[Record]:
        """The records that these bytes of a TCP stream complete."""
        batch = self._framer.feed(data, paused=True)
        self.counts.skipped += len(batch.gaps())
        records = []
        for kind, raw in zip(batch.kinds, batch.raw(), strict=True):
            records.append(self._decode(SENT[kind], raw))
        return records

    def reset(self) -> None:
        """Forget a partial record, as a new connection must."""
        self._framer = Framer(SENT)

    def _decode(self, schema: Framed[Any], data: bytes, sender: str = "") -> Record:
        float_orders = self._float_orders_by_sender[sender].settings(schema, data)
        record = schema.decode_framed(data, float_orders)
        if "ping_number" in record:
            lost = self._ping_numbers[sender, record.kind].newly_lost(record.ping_number)
            self.counts.lost += lost
            if sender:
                self.senders[sender].lost += lost
        return record


def _schema_of(datagram: bytes) -> Framed[Any] | None:
    """If the datagram is exactly one record."""
    for schema in SENT:
        if schema.starts(datagram) and schema.size_at(datagram, 0) == len(datagram):
            return schema
    return None


def _is_unpublished(datagram: bytes) -> bool:
    return datagram.startswith(UNPUBLISHED_STARTS) and len(datagram) > _KIND_SIZE


def _unpublished_record(datagram: bytes) -> Record:
    record_type = record_class("Datagram", ("kind", "data"))
    kind = datagram[:_KIND_SIZE].decode()
    return record_type({"kind": kind, "data": datagram, SOURCE: datagram})
