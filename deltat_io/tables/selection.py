"""Which records of a file make a table."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from deltat_schemas import Comment, Framed, IdleMessage, JsfMessage, NmeaSentence, ProfilePing
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import Columns, Offsets
from deltat_schemas.jsf import BODIES
from deltat_schemas.sensors import SENTENCES

from ..errors import DataWarning, FormatError
from ..stream import Batch, Source, reported
from .table import Rows, Table


def rows_of(batch: Batch, chosen: Offsets, kind: str, message_type: int | str | None, name: str) -> Rows:
    keys = [setting.key for setting in KINDS[kind].layout.settings]
    settings = {key: batch.settings[key][chosen] if len(chosen) else np.empty(0, bool) for key in keys}
    starts = batch.starts[chosen]
    return Rows(
        kind, message_type, batch.data, starts, batch.ends[chosen], settings, batch.offset + starts, name, batch.options
    )


def headers(batch: Batch) -> Columns | None:
    """The JSF headers of a batch, if that is its format."""
    is_jsf = len(batch) and batch.schemas[batch.kinds[0]] is JsfMessage
    return Columns(JsfMessage.layout, batch.data, batch.starts, batch.ends) if is_jsf else None


def groups(batch: Batch, name: str) -> Iterator[tuple[Offsets, Table]]:
    """A table for each kind and message type that has a schema, with the places of its rows in the batch."""
    if (header := headers(batch)) is None:
        for schema in batch.schemas:
            if isinstance(schema, Framed) and len(chosen := batch.rows(schema)):
                yield chosen, Table(rows_of(batch, chosen, schema.kind, None, name))
        return
    types = header["message_type"]
    for message_type in sorted(BODIES.keys() & set(np.unique(types).tolist())):
        chosen = np.flatnonzero(types == message_type)
        rows = rows_of(batch, chosen, JsfMessage.kind, message_type, name)
        if (whole := rows.whole()).any():
            yield chosen[whole], Table(rows.take(whole))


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
        if self.message_type not in BODIES:
            known = ", ".join(map(str, BODIES))
            raise ValueError(f"message type {self.message_type!r} has no schema, so no columns; these have: {known}")
        if self.kind not in (None, *KINDS, *SENTENCES):
            raise ValueError(f"kind must be one of {', '.join([*KINDS, *SENTENCES])}; not {self.kind!r}")

    def scan(self, source: Source, chunk_size: int) -> Iterator[Rows]:
        """The chosen records, chunk by chunk. If there are none, one `Rows` that is empty."""
        kind, last, found, short = self.kind, None, False, 0
        for batch in filter(len, reported(source, chunk_size)):
            last = batch
            if (header := headers(batch)) is not None:
                wanted = header["message_type"] == self.message_type
                for name, value in (("subsystem", self.subsystem), ("channel", self.channel)):
                    wanted &= value is None or header[name] == value
                rows = rows_of(batch, np.flatnonzero(wanted), JsfMessage.kind, self.message_type, source.name)
                whole = rows.whole()
                rows, short = rows.take(whole), short + int((~whole).sum())
            else:
                places = _places_by_kind(batch)
                kind = self.kind or _only_kind(places, kind, source.name)
                rows = _rows_of_kind(batch, places.get(kind or "", batch.starts[:0]), kind, source.name)
            if len(rows):
                found = True
                yield rows
        if short:
            reason = f"{short} messages of type {self.message_type} are too short for their fields, and were left out"
            warnings.warn(f"{source.name}: {reason}", DataWarning, stacklevel=3)
        if not found:
            yield self._nothing(last, kind, source.name)

    def _nothing(self, batch: Batch | None, kind: str | None, name: str) -> Rows:
        is_jsf = batch is not None and headers(batch) is not None
        empty = Batch.empty()
        none = empty.starts
        if is_jsf:
            return rows_of(empty, none, JsfMessage.kind, self.message_type, name)
        return _rows_of_kind(empty, none, kind, name)


def _places_by_kind(batch: Batch) -> dict[str, Offsets]:
    """The records of each kind that is present. An NMEA sentence with named fields is a kind of its own."""
    places = {schema.kind: batch.rows(schema) for schema in batch.schemas}
    if len(places.get(NmeaSentence.kind, ())):
        names = np.array([r.sentence if isinstance(r.get("body"), Mapping) else "" for r in batch.records()])
        places |= {name: np.flatnonzero(names == name) for name in set(names.tolist()) - {""}}
    return {kind: rows for kind, rows in places.items() if len(rows)}


def _only_kind(places: Mapping[str, Offsets], before: str | None, name: str) -> str | None:
    with_values = {*KINDS, *SENTENCES} - {Comment.kind, IdleMessage.kind, NmeaSentence.kind}
    present = {before, *places} & with_values
    if len(present) > 1:
        raise FormatError(f"{name} mixes {', '.join(sorted(map(str, present)))}: choose one with kind=")
    return next(iter(present), None)


def _rows_of_kind(batch: Batch, chosen: Offsets, kind: str | None, name: str) -> Rows:
    if kind in SENTENCES:
        return rows_of(batch, chosen, NmeaSentence.kind, kind, name)
    return rows_of(batch, chosen, kind or ProfilePing.kind, None, name)
