"""Random access to a file's records."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Record
from deltat_schemas.engine import Columns
from deltat_schemas.fields import Time
from deltat_schemas.sensors import Line

from ..errors import DeltaTError, reading
from ..stream import CHUNK, FloatOrders, Source, runs
from .frames import Shapes, array_shapes, widest
from .rows import Rows, listed
from .selection import Selection
from .table import Table, as_selection

_ANY_TIME = Time(None).bound("time", "", {})


def as_datetime64(moment: datetime | np.datetime64 | str) -> np.datetime64:
    """A time as tables hold it. One with a zone is converted to UTC."""
    return np.datetime64(_ANY_TIME.accept(moment), "us")


def read_again(rows: Rows) -> Table:
    """The records that `listed` rows of one file stand for."""
    thing, data, at = rows.origins[0].thing, np.empty(int(rows.sizes.sum()), np.uint8), 0
    assert thing is not None
    with io.BytesIO(thing) if isinstance(thing, bytes) else thing.open("rb", buffering=0) as file, reading(rows.name):
        for start, end in runs(rows.starts, rows.ends):
            file.seek(start)
            until = at + end - start
            while at < until and (count := file.readinto(data[at:until].data)):
                at += count
    rows = rows.with_bytes(data, rows.sizes)
    if at < len(data) or not _still_framed(rows):
        raise DeltaTError(f"{rows.name} has changed since it was opened: open it again")
    return Table(rows)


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
        float_order: FloatOrders = None,
    ) -> None:
        source = Source.of(path, strict=strict, float_order=float_order)
        self.path = Path(source.thing).resolve()
        parts, times = [], []
        self.shapes: Shapes = {}
        self.channels: set[tuple[int, int]] = set()
        for rows in Selection(message_type, subsystem, channel, kind).scan(source, CHUNK):
            table = Table(rows)
            times.append(table["time"] if table.has_time else np.full(len(table), np.datetime64("NaT", "us")))
            parts.append(replace(rows, data=np.empty(0, np.uint8)))
            self._note(table)
        self.times: NDArray[np.datetime64] = np.concatenate(times)
        self.rows = listed(parts)

    def _note(self, table: Table) -> None:
        """Keep what a lazy array must know in advance: the channels, and the padded shape of each array."""
        if table.stored.schema.bodies and "subsystem" in table:
            self.channels |= set(zip(table["subsystem"].tolist(), table["channel"].tolist(), strict=True))
        self.shapes = widest(self.shapes, array_shapes(table))

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Index of {len(self)} {self.rows.kind} records in {self.rows.name}>"

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Record: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> Table: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int | np.integer):
            return self[[int(key)]][0]
        return read_again(self.rows.take(as_selection(key)))

    def between(self, start: datetime | np.datetime64 | str, end: datetime | np.datetime64 | str) -> Table:
        """The records from `start` to `end`, both included."""
        return self[(self.times >= as_datetime64(start)) & (self.times <= as_datetime64(end))]

    def nearest(self, moment: datetime | np.datetime64 | str) -> Record:
        """The record that is closest in time."""
        timed = np.flatnonzero(~np.isnat(self.times))
        if not len(timed):
            raise ValueError(f"{self.rows.name}: no record has a time")
        return self[int(timed[np.abs(self.times[timed] - as_datetime64(moment)).argmin()])]


def _still_framed(rows: Rows) -> bool:
    if isinstance(rows.schema, Line):
        return all(rows.schema.accepts(rows.data[a:b].tobytes()) for a, b in zip(rows.starts, rows.ends, strict=True))
    header = Columns(rows.schema.layout, rows.data, rows.starts, rows.ends, wanted=rows.schema.frame_fields)
    return bool(
        np.all((header.evaluate(rows.schema.frame_size) == rows.sizes) & header.evaluate(rows.schema.header_valid))
    )
