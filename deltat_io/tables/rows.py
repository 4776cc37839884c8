"""The stored bytes under a table."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Record
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import Buffer, Columns, Offsets
from deltat_schemas.sensors import Line
from deltat_schemas.structs import NamedStruct

from ..stream import Batch, Mask, Origin, RecordSchema, runs
from .line_columns import line_columns


@dataclass(frozen=True)
class Rows:
    """Records that all have the same fields: of one kind, and of one type of body if that kind has several."""

    kind: str
    message_type: int | str | None
    """Which body they have: the number of a message, or the name of a sentence. None for records without one."""
    data: Buffer
    """A buffer that holds the records, and perhaps other bytes between them."""
    starts: Offsets
    """Where each record starts in `data`."""
    ends: Offsets
    settings: Mapping[str, Mask]
    """For each group of floats whose byte order the reader inferred, which records have it big-endian."""
    offsets: Offsets
    """Where each record was in its file."""
    origins: tuple[Origin, ...]
    origin_numbers: NDArray[np.int32]
    """Which of the `origins` each record came from."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """What holds for all the lines of a log, as in a `Batch`."""

    @classmethod
    def of(cls, batch: Batch, chosen: Offsets, kind: str, message_type: int | str | None, origin: Origin) -> Rows:
        """The `chosen` records of a batch, whose buffer they share."""
        settings = {}
        for setting in KINDS[kind].layout.settings:
            if len(chosen):
                settings[setting.key] = batch.settings[setting.key][chosen]
            else:  # The batch may be empty, or of another format.
                settings[setting.key] = np.empty(0, bool)
        starts = batch.starts[chosen]
        return cls(
            kind=kind,
            message_type=message_type,
            data=batch.data,
            starts=starts,
            ends=batch.ends[chosen],
            settings=settings,
            offsets=batch.offset + starts,
            origins=(origin,),
            origin_numbers=np.zeros(len(chosen), np.int32),
            options=batch.options,
        )

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def name(self) -> str:
        """Of their files, for messages."""
        return ", ".join(origin.name for origin in self.origins)

    @property
    def what(self) -> str:
        """Their kind with their message type, for messages."""
        if self.message_type is None:
            return self.kind
        return f"{self.kind} {self.message_type}"

    @property
    def schema(self) -> RecordSchema:
        return KINDS[self.kind]

    @property
    def inner_schema(self) -> NamedStruct:
        """The schema of the body if the records have one, and else their own."""
        if self.message_type is None:
            return self.schema
        return self.schema.bodies[self.message_type]

    @property
    def sizes(self) -> Offsets:
        return self.ends - self.starts

    @property
    def is_stamped(self) -> bool:
        """Whether these lines come from a log with a logger's dates and times."""
        return bool(self.options.get("is_stamped"))

    def place(self, row: int) -> str:
        """Where a row came from, for an error about it."""
        origin = self.origins[self.origin_numbers[row]]
        return f"{origin.name}: row {row} at byte {self.offsets[row]}"

    def take(self, rows: slice | Sequence[int] | Offsets | Mask) -> Rows:
        """Some of the rows, in the same buffer."""
        settings = {name: values[rows] for name, values in self.settings.items()}
        return replace(
            self,
            starts=self.starts[rows],
            ends=self.ends[rows],
            settings=settings,
            offsets=self.offsets[rows],
            origin_numbers=self.origin_numbers[rows],
        )

    def in_pieces(self, size: int) -> list[slice]:
        """Stretches of rows with about that many bytes."""
        if not len(self):
            return []
        piece_of_row = np.cumsum(self.sizes) // size
        cuts = np.flatnonzero(np.diff(piece_of_row)) + 1
        bounds = [0, *cuts.tolist(), len(self)]
        return [slice(start, stop) for start, stop in itertools.pairwise(bounds)]

    def columns(self, sizes_only: bool = False) -> list[Columns]:
        """Those of the record, and then those of its body if it has one.

        `sizes_only` says that only the fields that give the body's size will be read, which is quicker.
        """
        body_layout = None if self.message_type is None else self.inner_schema.layout
        if isinstance(self.schema, Line):
            parts = line_columns(self._records, line=self.schema.layout, body=body_layout, is_stamped=self.is_stamped)
            # They have only `layout` and `column`. The rest of `Columns` serves fields that no line can have.
            return cast("list[Columns]", parts)

        header = Columns(self.schema.layout, self.data, self.starts, self.ends, settings=self.settings)
        if body_layout is None:
            return [header]
        body_starts = self.starts + header.layout.segments[0].size
        wanted = body_layout.size_fields if sizes_only else None
        body = Columns(body_layout, self.data, body_starts, self.ends, outer=header, wanted=wanted)
        return [header, body]

    def is_complete(self) -> Mask:
        """Which records have a body that is long enough for its fields."""
        body = self.columns(sizes_only=True)[-1]
        return body.is_complete()

    def record(self, row: int) -> Record:
        data = self.data[self.starts[row] : self.ends[row]].tobytes()
        settings = {name: bool(values[row]) for name, values in self.settings.items()}
        return self.schema.decode_framed(data, settings or self.options)

    def _records(self) -> list[Record]:
        return [self.record(row) for row in range(len(self))]

    def with_bytes(self, data: Buffer, sizes: Offsets) -> Rows:
        """The same rows, stored one after the other in `data`."""
        ends = np.cumsum(sizes)
        return replace(self, data=data, starts=ends - sizes, ends=ends)

    def with_records(self, built: Sequence[bytes]) -> Rows:
        """The same rows, with new bytes for each."""
        data = np.frombuffer(b"".join(built), np.uint8)
        sizes = [len(record) for record in built]
        return self.with_bytes(data, np.array(sizes, np.int64))

    def as_batch(self) -> Batch:
        """For a writer."""
        return Batch(
            self.data,
            offset=0,
            starts=self.starts,
            ends=self.ends,
            kinds=np.zeros(len(self), int),
            schemas=[self.schema],
            settings=dict(self.settings),
        )


def listed(parts: Sequence[Rows]) -> Rows:
    """What is known of the rows of all parts, without their bytes. `starts` are then places in their files."""
    origins, origin_numbers = _merged_origins(parts)
    offsets = np.concatenate([part.offsets for part in parts])
    sizes = np.concatenate([part.sizes for part in parts])
    settings = {}
    for name in parts[0].settings:
        settings[name] = np.concatenate([part.settings[name] for part in parts])
    return replace(
        parts[0],
        data=np.empty(0, np.uint8),
        starts=offsets,
        ends=offsets + sizes,
        offsets=offsets,
        settings=settings,
        origins=origins,
        origin_numbers=origin_numbers,
    )


def _merged_origins(parts: Sequence[Rows]) -> tuple[tuple[Origin, ...], NDArray[np.int32]]:
    """Each origin once, and for each row which of them it has."""
    numbers: dict[Origin, int] = {}
    of_rows = []
    for part in parts:
        for origin in part.origins:
            numbers.setdefault(origin, len(numbers))
        new_numbers = np.array([numbers[origin] for origin in part.origins], np.int32)
        of_rows.append(new_numbers[part.origin_numbers])
    return tuple(numbers), np.concatenate(of_rows)


def joined(parts: Sequence[Rows]) -> Rows:
    """The rows of all parts, in a new buffer that holds nothing else."""
    pieces = [np.empty(0, np.uint8)]  # There may be no rows at all.
    for part in parts:
        for start, end in runs(part.starts, part.ends):
            pieces.append(part.data[start:end])
    rows = listed(parts)
    return rows.with_bytes(np.concatenate(pieces), rows.sizes)
