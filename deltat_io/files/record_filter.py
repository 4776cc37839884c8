"""Which records a copy keeps."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from deltat_schemas.meaning import Role

from ..errors import FormatError
from ..stream import Batch, Mask
from ..tables import Table

_Limit: TypeAlias = np.datetime64 | int | None
"""One end of a range. None leaves that end open."""


@dataclass(frozen=True)
class RecordFilter:
    """Ranges include both ends. A record that has no such field at all, such as a comment, passes a range."""

    start: np.datetime64 | None = None
    end: np.datetime64 | None = None
    first_ping: int | None = None
    last_ping: int | None = None
    message_types: Collection[int] = ()
    subsystems: Collection[int] = ()
    channels: Collection[int] = ()

    @property
    def ranges(self) -> dict[str, tuple[_Limit, _Limit]]:
        """The least and the greatest value to keep, for each field that has a limit."""
        ranges: dict[str, tuple[_Limit, _Limit]] = {}
        if self.start is not None or self.end is not None:
            ranges["time"] = (self.start, self.end)
        if self.first_ping is not None or self.last_ping is not None:
            ranges["ping_number"] = (self.first_ping, self.last_ping)
        return ranges

    def by_header(self, batch: Batch, name: str) -> Mask:
        """Which records have a wanted message type, subsystem and channel. That needs no schema for their bodies."""
        keep = np.ones(len(batch), bool)
        wanted = {
            "message_type": self.message_types,
            "subsystem": self.subsystems,
            "channel": self.channels,
        }
        if not len(batch) or not any(wanted.values()):
            return keep
        headers = batch.headers()
        if headers is None:
            raise FormatError(f"{name} is not JSF, so it has no message types, subsystems or channels")
        for field, values in wanted.items():
            if values:
                keep &= np.isin(headers[field], list(values))
        return keep

    def by_values(self, table: Table) -> Mask:
        """Which rows are within the ranges."""
        if "ping_number" in self.ranges and _is_of_unnumbered_pings(table):
            raise FormatError(f"{table.stored.name}: {table.kind} records have no ping numbers; select them by time")
        keep = np.ones(len(table), bool)
        for name, (least, greatest) in self.ranges.items():
            if name not in table:
                continue
            if least is not None:
                keep &= table[name] >= least
            if greatest is not None:
                keep &= table[name] <= greatest
        return keep


def _is_of_unnumbered_pings(table: Table) -> bool:
    """A format of several messages is let off, since its other messages may have numbers."""
    is_ping = table.meaning.role is Role.PING
    return is_ping and "ping_number" not in table and not table.stored.schema.bodies
