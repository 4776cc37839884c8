"""The stored bytes under a table."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Record
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import Buffer, Columns, Layout, Offsets
from deltat_schemas.fields import Time
from deltat_schemas.sensors import Line

from ..stream import Batch, Origin, runs


@dataclass(frozen=True)
class Rows:
    """Records of one kind, and of one JSF message type or NMEA sentence."""

    kind: str
    message_type: int | str | None
    data: Buffer
    starts: Offsets
    ends: Offsets
    settings: Mapping[str, NDArray[np.bool_]]
    offsets: Offsets
    """Where each record was in its file."""
    origins: tuple[Origin, ...]
    origin_numbers: NDArray[np.int32]
    """Which of the `origins` each record came from."""
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, batch: Batch, chosen: Offsets, kind: str, message_type: int | str | None, origin: Origin) -> Rows:
        keys = [setting.key for setting in KINDS[kind].layout.settings]
        settings = {key: batch.settings[key][chosen] if len(chosen) else np.empty(0, bool) for key in keys}
        starts, ends, numbers = batch.starts[chosen], batch.ends[chosen], np.zeros(len(chosen), np.int32)
        offsets = batch.offset + starts
        return cls(kind, message_type, batch.data, starts, ends, settings, offsets, (origin,), numbers, batch.options)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def name(self) -> str:
        return ", ".join(origin.name for origin in self.origins)

    @property
    def what(self) -> str:
        return self.kind if self.message_type is None else f"{self.kind} {self.message_type}"

    @property
    def schema(self) -> Any:
        return KINDS[self.kind]

    @property
    def inner_schema(self) -> Any:
        """That of the body, if the records have one."""
        return self.schema if self.message_type is None else self.schema.bodies[self.message_type]

    @property
    def sizes(self) -> Offsets:
        return self.ends - self.starts

    @property
    def is_stamped(self) -> bool:
        """Whether these lines come from a log with a logger's dates and times."""
        return bool(self.options.get("is_stamped"))

    def place(self, row: int, number: int) -> str:
        """For an error about a row, which its table knows by `number`."""
        return f"{self.origins[self.origin_numbers[row]].name}: row {number} at byte {self.offsets[row]}"

    def take(self, rows: Any) -> Rows:
        settings = {name: values[rows] for name, values in self.settings.items()}
        return replace(self, settings=settings, **{name: getattr(self, name)[rows] for name in _FOR_EACH_ROW})

    def in_pieces(self, size: int) -> list[slice]:
        """Stretches of rows with about that many bytes."""
        bounds = [0, *(np.flatnonzero(np.diff(np.cumsum(self.sizes) // size)) + 1).tolist(), len(self)]
        return [slice(start, stop) for start, stop in itertools.pairwise(bounds) if stop > start]

    def columns(self, sizes_only: bool = False) -> list[Any]:
        """Those of the record, and then those of its body if it has one."""
        if isinstance(self.schema, Line):
            records = cache(lambda: [self.record(row) for row in range(len(self))])
            bodies = LineColumns(self.inner_schema.layout, lambda: [record.body for record in records()])
            stamps = [
                LineColumns(_STAMPS, lambda: [{"arrival": record.arrival} for record in records()])
            ] * self.is_stamped
            return [*stamps, LineColumns(self.schema.layout, records), *[bodies] * (self.message_type is not None)]
        header = Columns(self.schema.layout, self.data, self.starts, self.ends, settings=self.settings)
        if self.message_type is None:
            return [header]
        starts, layout = self.starts + header.layout.segments[0].size, self.inner_schema.layout
        return [
            header,
            Columns(layout, self.data, starts, self.ends, header, wanted=layout.size_fields if sizes_only else None),
        ]

    def is_complete(self) -> NDArray[np.bool_]:
        """Which records have a body that is long enough for its fields."""
        return self.columns(sizes_only=True)[-1].is_complete()

    def record(self, row: int) -> Record:
        settings = {name: bool(values[row]) for name, values in self.settings.items()} or self.options
        return self.schema.decode_framed(self.data[self.starts[row] : self.ends[row]].tobytes(), settings)

    def with_bytes(self, data: Buffer, sizes: Offsets) -> Rows:
        """The same rows, stored one after the other in `data`."""
        ends = np.cumsum(sizes)
        return replace(self, data=data, starts=ends - sizes, ends=ends)

    def with_records(self, built: Sequence[bytes]) -> Rows:
        return self.with_bytes(np.frombuffer(b"".join(built), np.uint8), np.array(list(map(len, built)), np.int64))

    def as_batch(self) -> Batch:
        return Batch(self.data, 0, self.starts, self.ends, np.zeros(len(self), int), [self.schema], dict(self.settings))


_STAMPS = Layout("Stamp", [("arrival", "When the logger received the line, by its own clock", Time(None))])
_FOR_EACH_ROW = ("starts", "ends", "offsets", "origin_numbers")


def listed(parts: Sequence[Rows]) -> Rows:
    """What is known of the rows of all parts, without their bytes. `starts` are then places in their files."""
    numbers = {origin: n for n, origin in enumerate(dict.fromkeys(o for part in parts for o in part.origins))}
    renumbered = [np.array([numbers[o] for o in part.origins], np.int32)[part.origin_numbers] for part in parts]
    offsets = np.concatenate([part.offsets for part in parts])
    return replace(
        parts[0],
        data=np.empty(0, np.uint8),
        starts=offsets,
        ends=offsets + np.concatenate([part.sizes for part in parts]),
        offsets=offsets,
        settings={name: np.concatenate([part.settings[name] for part in parts]) for name in parts[0].settings},
        origins=tuple(numbers),
        origin_numbers=np.concatenate(renumbered),
    )


def joined(parts: Sequence[Rows]) -> Rows:
    """The rows of all parts, in a new buffer that holds nothing else."""
    pieces = [part.data[start:end] for part in parts for start, end in runs(part.starts, part.ends)]
    whole = listed(parts)
    return whole.with_bytes(np.concatenate([whole.data, *pieces]), whole.sizes)


class LineColumns:
    """Columns of a sensor log. Text has no fixed offsets, so they are made from the records."""

    def __init__(self, layout: Layout, records: Callable[[], Sequence[Mapping[str, Any]]]) -> None:
        self.layout, self._records = layout, records

    def column(self, name: str) -> Any:
        field, values = self.layout.fields[name], [record[name] for record in self._records()]
        if field.kind == "time":
            values = [value and value.replace(tzinfo=None) for value in values]
        return np.array(values, field.dtype)
