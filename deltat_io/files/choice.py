"""Which records a copy keeps."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.meaning import Role

from ..errors import FormatError
from ..stream import Batch
from ..tables import Table


@dataclass(frozen=True)
class Choice:
    """Ranges include both ends. A record that has no such field at all, such as a comment, passes a range."""

    start: np.datetime64 | None = None
    end: np.datetime64 | None = None
    first_ping: int | None = None
    last_ping: int | None = None
    message_types: Collection[int] = ()
    subsystems: Collection[int] = ()
    channels: Collection[int] = ()

    @property
    def ranges(self) -> dict[str, tuple[object, object]]:
        ranges = {"time": (self.start, self.end), "ping_number": (self.first_ping, self.last_ping)}
        return {name: ends for name, ends in ranges.items() if any(end is not None for end in ends)}

    def by_header(self, batch: Batch, name: str) -> NDArray[np.bool_]:
        keep = np.ones(len(batch), bool)
        wanted = {"message_type": self.message_types, "subsystem": self.subsystems, "channel": self.channels}
        if len(batch) and any(wanted.values()):
            if (header := batch.headers()) is None:
                raise FormatError(f"{name} is not JSF, so it has no message types, subsystems or channels")
            for field, values in wanted.items():
                keep &= np.isin(header[field], list(values)) if values else True
        return keep

    def by_values(self, table: Table) -> NDArray[np.bool_]:
        is_unnumbered = (
            table.meaning.role is Role.PING and not table.stored.schema.bodies and "ping_number" not in table
        )
        if is_unnumbered and "ping_number" in self.ranges:
            raise FormatError(f"{table.stored.name}: {table.kind} records have no ping numbers; select them by time")
        keep = np.ones(len(table), bool)
        for name, (low, high) in self.ranges.items():
            if name in table:
                keep &= (True if low is None else table[name] >= low) & (True if high is None else table[name] <= high)
        return keep
