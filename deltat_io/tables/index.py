"""Random access to a file's records."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import ProfilePing, Record
from deltat_schemas.catalog import KINDS
from deltat_schemas.sensors import Line

from ..errors import DeltaTError
from ..stream import CHUNK, FloatOrder, Source, runs
from .frames import Shapes, array_shapes, widest
from .selection import Selection
from .table import Rows, Table


def as_datetime64(moment: datetime | np.datetime64 | str) -> np.datetime64:
    """A time as tables hold it. One with a zone is converted to UTC."""
    return np.datetime64(ProfilePing.time.accept(moment), "us")


class Index:
    """Where the rows of `load(path, ...)` are, found in one pass that decodes nothing but their times.

    `index[7]` reads one record. `index[100:200]`, `index[mask]` and `index.between(start, end)` read a table.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        message_type: int = 80,
        subsystem: int | None = None,
        channel: int | None = None,
        *,
        kind: str | None = None,
        strict: bool = False,
        float_order: FloatOrder = None,
    ) -> None:
        source = Source.of(path, strict=strict, float_order=float_order)
        self.path = Path(source.thing).resolve()
        parts, times = [], []
        self._shapes: Shapes = {}
        self._channels: set[tuple[int, int]] = set()
        for rows in Selection(message_type, subsystem, channel, kind).scan(source, CHUNK):
            table = Table(rows)
            times.append(table["time"] if "time" in table else np.full(len(table), np.datetime64("NaT", "us")))
            parts.append(replace(rows, data=np.empty(0, np.uint8)))
            self._note(table)
        self.times: NDArray[np.datetime64] = np.concatenate(times)
        offsets = np.concatenate([part.offsets for part in parts])
        sizes = np.concatenate([part.ends - part.starts for part in parts])
        settings = {name: np.concatenate([part.settings[name] for part in parts]) for name in parts[0].settings}
        self._rows = replace(parts[0], starts=offsets, ends=offsets + sizes, offsets=offsets, settings=settings)

    def _note(self, table: Table) -> None:
        """Keep what a lazy array must know in advance: the channels, and the padded shape of each array."""
        if "subsystem" in table:
            self._channels |= set(zip(table["subsystem"].tolist(), table["channel"].tolist(), strict=True))
        self._shapes = widest(self._shapes, array_shapes(table))

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Index of {len(self)} {self._rows.kind} records in {self._rows.name}>"

    @overload
    def __getitem__(self, key: int) -> Record: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> Table: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int | np.integer):
            return self[[int(key)]][0]
        rows = self._rows.take(key)
        data, at = np.empty(int((rows.ends - rows.starts).sum()), np.uint8), 0
        with self.path.open("rb") as file:
            for start, end in runs(rows.starts, rows.ends):
                file.seek(start)
                at += file.readinto(data[at : at + end - start].data)
        rows = rows.with_bytes(data, rows.ends - rows.starts)
        if at < len(data) or not _still_framed(rows):
            raise DeltaTError(f"{rows.name} has changed since it was opened: open it again")
        return Table(rows)

    def between(self, start: datetime | np.datetime64 | str, end: datetime | np.datetime64 | str) -> Table:
        """The records from `start` to `end`, both included."""
        return self[(self.times >= as_datetime64(start)) & (self.times <= as_datetime64(end))]

    def nearest(self, moment: datetime | np.datetime64 | str) -> Record:
        """The record that is closest in time."""
        timed = np.flatnonzero(~np.isnat(self.times))
        if not len(timed):
            raise ValueError(f"{self._rows.name}: no record has a time")
        return self[int(timed[np.abs(self.times[timed] - as_datetime64(moment)).argmin()])]


def _still_framed(rows: Rows) -> bool:
    schema, header = KINDS[rows.kind], rows.columns()[0]
    if isinstance(schema, Line):
        return all(schema.accepts(rows.data[a:b].tobytes()) for a, b in zip(rows.starts, rows.ends, strict=True))
    sized = header.evaluate(schema.frame_size) == rows.ends - rows.starts
    return bool(np.all(sized & header.evaluate(schema.frame_valid) & header.evaluate(schema.layout.valid)))
