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
from deltat_schemas.engine import Buffer, Columns
from deltat_schemas.fields import Time
from deltat_schemas.sensors import Line

from ..errors import DeltaTError, reading
from ..stream import CHUNK, FloatOrders, Origin, Source, runs, spans
from .rows import Rows, listed
from .selection import Selection
from .table import Table, as_selection
from .variables import Shapes, array_shapes, widest

_ANY_TIME = Time(None).bound("time", "", {})
"""A field of no record, which takes a time in every form that a record's does."""


def as_datetime64(moment: datetime | np.datetime64 | str) -> np.datetime64:
    """A time as tables hold it. One with a zone is converted to UTC."""
    return np.datetime64(_ANY_TIME.accept(moment), "us")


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
        self.shapes: Shapes = {}
        """The padded shape of each array, which a lazy dataset must know in advance."""
        self.channels: set[tuple[int, int]] = set()
        """Each subsystem and channel that is present."""
        selection = Selection(message_type=message_type, subsystem=subsystem, channel=channel, kind=kind)
        parts = []
        times = []
        for rows in selection.scan(source, CHUNK):
            table = Table(rows)
            times.append(_times_of(table))
            parts.append(replace(rows, data=np.empty(0, np.uint8)))  # Let go of the bytes.
            self.channels.update(_channels_of(table))
            self.shapes = widest(self.shapes, array_shapes(table))
        self.times: NDArray[np.datetime64] = np.concatenate(times)
        self.rows = listed(parts)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Index of {len(self)} {self.rows.kind} records in {self.rows.name}>"

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Record: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> Table: ...
    def __getitem__(self, key: int | np.integer[Any] | slice | Sequence[int] | NDArray[Any]) -> Record | Table:
        if isinstance(key, int | np.integer):
            one_row = self[[int(key)]]
            return one_row[0]
        return read_again(self.rows.take(as_selection(key)))

    def between(self, start: datetime | np.datetime64 | str, end: datetime | np.datetime64 | str) -> Table:
        """The records from `start` to `end`, both included."""
        is_between = (self.times >= as_datetime64(start)) & (self.times <= as_datetime64(end))
        return self[is_between]

    def nearest(self, moment: datetime | np.datetime64 | str) -> Record:
        """The record that is closest in time."""
        timed = np.flatnonzero(~np.isnat(self.times))
        if not len(timed):
            raise ValueError(f"{self.rows.name}: no record has a time")
        distances = np.abs(self.times[timed] - as_datetime64(moment))
        return self[int(timed[distances.argmin()])]


def _times_of(table: Table) -> NDArray[np.datetime64]:
    if table.has_time:
        return table["time"]
    return np.full(len(table), np.datetime64("NaT", "us"))


def _channels_of(table: Table) -> set[tuple[int, int]]:
    if not (table.stored.schema.bodies and "subsystem" in table):
        return set()
    return set(zip(table["subsystem"].tolist(), table["channel"].tolist(), strict=True))


def read_again(rows: Rows) -> Table:
    """Fetch the records of one file whose places were kept without their bytes, by `listed`."""
    data = np.empty(int(rows.sizes.sum()), np.uint8)
    filled = _read_into(data, rows)
    rows = rows.with_bytes(data, rows.sizes)
    if filled < len(data) or not _are_still_records(rows):
        raise DeltaTError(f"{rows.name} has changed since it was opened: open it again")
    return Table(rows)


def _read_into(data: Buffer, rows: Rows) -> int:
    """Read the records one after the other, and return how many bytes that gave."""
    filled = 0
    with _opened(rows.origins[0]) as file, reading(rows.name):
        for start, end in runs(rows.starts, rows.ends):
            file.seek(start)
            until = filled + end - start
            while filled < until:  # An unbuffered read may give less than it was asked for.
                count = file.readinto(data[filled:until].data)
                if not count:
                    break
                filled += count
    return filled


def _opened(origin: Origin) -> io.BytesIO | io.FileIO:
    assert origin.thing is not None
    if isinstance(origin.thing, bytes):
        return io.BytesIO(origin.thing)
    return origin.thing.open("rb", buffering=0)


def _are_still_records(rows: Rows) -> bool:
    schema = rows.schema
    if isinstance(schema, Line):
        return all(schema.accepts(rows.data[start:end].tobytes()) for start, end in spans(rows.starts, rows.ends))
    headers = Columns(schema.layout, rows.data, rows.starts, rows.ends, wanted=schema.frame_fields)
    if schema.frame_size is not None and np.any(headers.evaluate(schema.frame_size) != rows.sizes):
        return False
    if not headers.evaluate(schema.header_valid).all():
        return False
    return schema.is_judged_by_header or bool(headers.is_complete().all())
