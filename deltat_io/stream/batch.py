"""A stretch of a stream, with the places of its records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Record
from deltat_schemas.engine import Buffer, Columns, Offsets
from deltat_schemas.sensors import Found, Line


class Damage(NamedTuple):
    """A stretch that is not a whole record."""

    offset: int
    length: int


@dataclass
class Batch:
    """Every byte of `data` is in one of its records, or is damage."""

    data: Buffer
    offset: int
    """Of `data` in the stream."""
    starts: Offsets
    ends: Offsets
    kinds: Offsets
    """For each record, the index of its schema in `schemas`."""
    schemas: Sequence[Any]
    settings: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    """For each record, what the reader has settled about it: whether each group of floats is big-endian."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """What the caller has said about all of the records."""
    lines: list[Found] = field(default_factory=list)
    """For each record of a log, what the framer found in its text."""
    first: int = 0
    """How many records came before this batch."""
    damage: list[Damage] = field(default_factory=list)
    """The damaged stretches that end in this batch. The first may have begun in an earlier one."""

    @classmethod
    def empty(cls, offset: int = 0) -> Batch:
        none = np.empty(0, np.int64)
        return cls(np.empty(0, np.uint8), offset, none, none, none, ())

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def is_text(self) -> bool:
        return bool(self.schemas) and isinstance(self.schemas[0], Line)

    def headers(self) -> Columns | None:
        """The records' headers, if those choose among bodies, as in JSF."""
        schema = self.schemas[self.kinds[0]] if len(self) and not self.is_text else None
        return Columns(schema.layout, self.data, self.starts, self.ends) if schema and schema.bodies else None

    def gaps(self) -> list[tuple[int, int]]:
        """Start and end of the parts of `data` that no record covers."""
        starts, ends = np.append(0, self.ends), np.append(self.starts, len(self.data))
        return list(zip(starts[ends > starts].tolist(), ends[ends > starts].tolist(), strict=True))

    def rows(self, schema: Any) -> Offsets:
        return np.flatnonzero(self.kinds == (self.schemas.index(schema) if schema in self.schemas else -1))

    def take(self, rows: Any) -> Batch:
        """Some of the records, to decode. The bytes of the others then count as gaps."""
        settings = {name: values[rows] for name, values in self.settings.items()}
        places = {name: getattr(self, name)[rows] for name in ("starts", "ends", "kinds")}
        return replace(self, **places, settings=settings, lines=[])

    def raw(self) -> Iterator[bytes]:
        view = self.data.data
        return (bytes(view[start:end]) for start, end in zip(self.starts.tolist(), self.ends.tolist(), strict=True))

    def records(self) -> Iterator[Record]:
        if self.lines:
            for data, kind, found in zip(self.raw(), self.kinds.tolist(), self.lines, strict=True):
                yield self.schemas[kind].decode_found(found, data, self.options)
            return
        decoders = [schema.decode_framed for schema in self.schemas]
        columns = [values.tolist() for values in self.settings.values()]
        settings: list[Mapping[str, Any]] = [
            dict(zip(self.settings, row, strict=True)) for row in zip(*columns, strict=True)
        ]
        settings = settings or [self.options] * len(self)
        for data, kind, setting in zip(self.raw(), self.kinds.tolist(), settings, strict=True):
            yield decoders[kind](data, setting)


def runs(starts: Offsets, ends: Offsets) -> list[tuple[int, int]]:
    """Start and end of each stretch of records that follow each other without a gap."""
    breaks = np.flatnonzero(starts[1:] != ends[:-1]) + 1
    firsts, lasts = np.append(0, breaks), np.append(breaks, len(starts)) - 1
    return list(zip(starts[firsts].tolist(), ends[lasts].tolist(), strict=True)) if len(starts) else []
