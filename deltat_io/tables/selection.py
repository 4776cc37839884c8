"""Which records of a file make a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from deltat_schemas.catalog import FORMATS, KINDS
from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import Role
from deltat_schemas.sensors import Line

from ..errors import FormatError, warn
from ..stream import Batch, Origin, Source, reported
from .rows import Rows, joined
from .table import Table


def groups(batch: Batch, origin: Origin) -> Iterator[tuple[Offsets, Table]]:
    """A table for each binary kind and message type that has a schema, with the places of its rows in the batch."""
    if (header := batch.headers()) is None:
        for schema in () if batch.is_text else batch.schemas:
            if len(chosen := batch.rows(schema)):
                yield chosen, Table(Rows.of(batch, chosen, schema.kind, None, origin))
        return
    schema = batch.schemas[batch.kinds[0]]
    types = header[schema.selector]
    for message_type in sorted(schema.bodies.keys() & set(np.unique(types).tolist())):
        chosen = np.flatnonzero(types == message_type)
        rows = Rows.of(batch, chosen, schema.kind, message_type, origin)
        if (whole := rows.is_complete()).any():
            yield chosen[whole], Table(rows.take(whole))


def _holders(of_text: bool) -> dict[Any, Any]:
    """For each message type, or each sentence, the schema that can have it as a body."""
    schemas = (schema for schema in KINDS.values() if isinstance(schema, Line) == of_text)
    return {code: schema for schema in schemas for code in schema.bodies}


@dataclass(frozen=True)
class Selection:
    message_type: int = 80
    subsystem: int | None = None
    channel: int | None = None
    kind: str | None = None

    def __post_init__(self) -> None:
        for name, value in (("subsystem", self.subsystem), ("channel", self.channel)):
            if not isinstance(value, int | np.integer | None):
                raise TypeError(f"{name} takes one whole number, not {value!r}")
        if self.message_type not in (types := _holders(of_text=False)):
            known = ", ".join(map(str, types))
            raise ValueError(f"message type {self.message_type!r} has no schema, so no columns; these have: {known}")
        if self.kind is not None and self.kind not in (kinds := [*KINDS, *_holders(of_text=True)]):
            raise ValueError(f"kind must be one of {', '.join(kinds)}; not {self.kind!r}")

    def scan(self, source: Source, chunk_size: int) -> Iterator[Rows]:
        """The chosen records, chunk by chunk. If there are none, one `Rows` that is empty."""
        kind, found, short = self.kind, False, 0
        rows = _rows_of_kind(Batch.empty(), {}, kind, source.origin)
        for batch in filter(len, reported(source, chunk_size)):
            if (header := batch.headers()) is not None:
                schema = batch.schemas[batch.kinds[0]]
                wanted = header[schema.selector] == self.message_type
                for name, value in (("subsystem", self.subsystem), ("channel", self.channel)):
                    wanted &= value is None or header[name] == value
                rows = Rows.of(batch, np.flatnonzero(wanted), schema.kind, self.message_type, source.origin)
                whole = rows.is_complete()
                rows, short = rows.take(whole), short + int((~whole).sum())
            else:
                places = _places_by_kind(batch)
                kind = self.kind or _only_kind(places, kind, source.name)
                rows = _rows_of_kind(batch, places, kind, source.origin)
            if len(rows):
                found = True
                yield rows
        if short:
            reason = "are too short for their fields, and were left out"
            warn(f"{source.name}: {short} messages of type {self.message_type} {reason}")
        if not found:
            yield joined([rows])


def _places_by_kind(batch: Batch) -> dict[str, Offsets]:
    """The records of each kind that is present. An NMEA sentence with named fields is a kind of its own."""
    places = {schema.kind: batch.rows(schema) for schema in batch.schemas}
    if batch.is_text:
        codes = {table: code for schema in batch.schemas for code, table in schema.bodies.items()}
        lines = (
            batch.schemas[kind].contents(found.match, batch.options)
            for kind, found in zip(batch.kinds, batch.lines, strict=True)
        )
        names = np.array([codes[table] if table in codes and table.fits(tokens) else "" for _, table, tokens in lines])
        places |= {name: np.flatnonzero(names == name) for name in set(names.tolist()) - {""}}
    return {kind: rows for kind, rows in places.items() if len(rows)}


def _only_kind(places: Mapping[str, Offsets], before: str | None, name: str) -> str | None:
    without_values = {kind for kind, schema in KINDS.items() if schema.bodies or schema.meaning.role is Role.NOTE}
    present = {*filter(None, [before]), *places} - without_values
    if len(present) > 1:
        raise FormatError(f"{name} mixes {', '.join(sorted(present))}: choose one with kind=")
    return next(iter(present), None)


def _rows_of_kind(batch: Batch, places: Mapping[str, Offsets], kind: str | None, origin: Origin) -> Rows:
    chosen = places.get(kind or "", batch.starts[:0])
    if holder := _holders(of_text=True).get(kind):
        return Rows.of(batch, chosen, holder.kind, kind, origin)
    usual = FORMATS[0] if batch.is_text or not len(batch) else batch.schemas
    return Rows.of(batch, chosen, kind or usual[0].kind, None, origin)
