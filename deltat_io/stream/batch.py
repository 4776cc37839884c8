"""A stretch of a stream, with the places of its records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Framed, Record
from deltat_schemas.engine import Buffer, Columns, Offsets
from deltat_schemas.sensors import Found, Line

RecordSchema: TypeAlias = Framed[Any] | Line[Any]
"""The schema of a binary record, or of a line of text."""
Mask: TypeAlias = NDArray[np.bool_]
"""True or false for each record."""


class Damage(NamedTuple):
    """A stretch that is not a whole record."""

    offset: int
    length: int

    @property
    def end(self) -> int:
        return self.offset + self.length


@dataclass
class Batch:
    """Every byte of `data` is in one of its records, or is damage."""

    data: Buffer
    offset: int
    """Where `data` starts in the stream."""
    starts: Offsets
    """Where each record starts in `data`."""
    ends: Offsets
    kinds: Offsets
    """For each record, the index of its schema in `schemas`."""
    schemas: Sequence[RecordSchema]
    settings: dict[str, Mask] = field(default_factory=dict)
    """For each group of floats whose byte order the reader infers, which records have it big-endian."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """What holds for all the lines of a log, such as the names that the caller gave to their columns."""
    lines: list[Found] = field(default_factory=list)
    """For each record of a log, what the framer found in its text."""
    first: int = 0
    """How many records came before this batch."""
    damage: list[Damage] = field(default_factory=list)
    """The damaged stretches that end in this batch. The first may have begun in an earlier one."""

    @classmethod
    def empty(cls, offset: int = 0) -> Batch:
        none = np.empty(0, np.int64)
        return cls(np.empty(0, np.uint8), offset, starts=none, ends=none, kinds=none, schemas=())

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def end_offset(self) -> int:
        """Where `data` ends in the stream."""
        return self.offset + len(self.data)

    @property
    def is_text(self) -> bool:
        return bool(self.schemas) and isinstance(self.schemas[0], Line)

    @property
    def first_schema(self) -> RecordSchema:
        """The schema of the first record."""
        return self.schemas[self.kinds[0]]

    def headers(self) -> Columns | None:
        """The records' headers, in a format whose header says which of several bodies follows. Otherwise None."""
        if not len(self) or self.is_text:
            return None
        schema = self.first_schema
        if not schema.bodies:
            return None
        return Columns(schema.layout, self.data, self.starts, self.ends)

    def gaps(self) -> list[tuple[int, int]]:
        """Start and end of the parts of `data` that no record covers."""
        starts = np.append(0, self.ends)
        ends = np.append(self.starts, len(self.data))
        is_gap = ends > starts
        return list(spans(starts[is_gap], ends[is_gap]))

    def rows(self, schema: RecordSchema) -> Offsets:
        """Which of the records have that schema."""
        if schema not in self.schemas:
            return np.empty(0, np.int64)
        return np.flatnonzero(self.kinds == self.schemas.index(schema))

    def take(self, rows: Offsets | Mask | slice) -> Batch:
        """Some of the records, to decode. The bytes of the others then count as gaps."""
        settings = {name: values[rows] for name, values in self.settings.items()}
        return replace(
            self,
            starts=self.starts[rows],
            ends=self.ends[rows],
            kinds=self.kinds[rows],
            settings=settings,
            lines=[],
        )

    def raw(self) -> Iterator[bytes]:
        """The bytes of each record."""
        view = self.data.data
        for start, end in spans(self.starts, self.ends):
            yield bytes(view[start:end])

    def records(self) -> Iterator[Record]:
        """Each record, decoded."""
        kinds = self.kinds.tolist()
        if self.lines:
            for data, kind, found in zip(self.raw(), kinds, self.lines, strict=True):
                yield self.schemas[kind].decode_found(found, data, self.options)
            return
        decoders = [schema.decode_framed for schema in self.schemas]
        for data, kind, settings in zip(self.raw(), kinds, self._settings_by_record(), strict=True):
            yield decoders[kind](data, settings)

    def _settings_by_record(self) -> list[Mapping[str, Any]]:
        if not self.settings:
            return [self.options] * len(self)
        columns = [values.tolist() for values in self.settings.values()]
        rows = zip(*columns, strict=True)
        return [dict(zip(self.settings, row, strict=True)) for row in rows]


def spans(starts: Offsets, ends: Offsets) -> Iterator[tuple[int, int]]:
    """Each start with its end, as Python's own numbers, which are quicker to slice with."""
    return zip(starts.tolist(), ends.tolist(), strict=True)


def runs(starts: Offsets, ends: Offsets) -> list[tuple[int, int]]:
    """Start and end of each stretch of records that follow each other without a gap."""
    if not len(starts):
        return []
    before_a_gap = np.flatnonzero(ends[:-1] != starts[1:])
    firsts = np.append(0, before_a_gap + 1)
    lasts = np.append(before_a_gap, len(starts) - 1)
    return list(spans(starts[firsts], ends[lasts]))
