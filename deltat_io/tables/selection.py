"""Which records of a file make a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from deltat_schemas.catalog import FORMATS, KINDS
from deltat_schemas.engine import Columns, Offsets
from deltat_schemas.meaning import Role
from deltat_schemas.sensors import Line

from ..errors import FormatError, warn
from ..plugins import load_installed
from ..stream import Batch, Origin, RecordSchema, Source, reported
from .rows import Rows, joined
from .table import Table


def groups(batch: Batch, origin: Origin) -> Iterator[tuple[Offsets, Table]]:
    """A table for each binary kind and message type that has a schema, with the places of its rows in the batch."""
    if batch.is_text:
        return
    headers = batch.headers()
    if headers is None:
        for schema in batch.schemas:
            chosen = batch.rows(schema)
            if len(chosen):
                rows = Rows.of(batch, chosen, schema.kind, message_type=None, origin=origin)
                yield chosen, Table(rows)
        return

    schema = batch.first_schema
    message_types = headers[schema.selector]
    for message_type in np.unique(message_types).tolist():
        if message_type not in schema.bodies:
            continue
        chosen = np.flatnonzero(message_types == message_type)
        rows = Rows.of(batch, chosen, schema.kind, message_type, origin)
        is_complete = rows.is_complete()
        if is_complete.any():
            yield chosen[is_complete], Table(rows.take(is_complete))


@dataclass(frozen=True)
class Selection:
    """The options of `load` that choose records. The first three are for messages, and `kind` for all else."""

    message_type: int = 80
    subsystem: int | None = None
    channel: int | None = None
    kind: str | None = None

    def __post_init__(self) -> None:
        for name, value in (("subsystem", self.subsystem), ("channel", self.channel)):
            if not isinstance(value, int | np.integer | None):
                raise TypeError(f"{name} takes one whole number, not {value!r}")
        load_installed()
        message_types = _message_types()
        if self.message_type not in message_types:
            known = ", ".join(map(str, message_types))
            raise ValueError(f"message type {self.message_type!r} has no schema, so no columns; these have: {known}")
        kinds = [*KINDS, *_sentences()]
        if self.kind is not None and self.kind not in kinds:
            raise ValueError(f"kind must be one of {', '.join(kinds)}; not {self.kind!r}")

    def scan(self, source: Source, chunk_size: int) -> Iterator[Rows]:
        """The chosen records, chunk by chunk. If there are none, one `Rows` that is empty."""
        kind = self.kind
        found_any = False
        too_short = 0
        rows = _rows_of_kind(Batch.empty(), {}, kind, source.origin)
        for batch in reported(source, chunk_size):
            if not len(batch):
                continue
            headers = batch.headers()
            if headers is None:
                places = _places_by_kind(batch)
                kind = self.kind or _only_kind(places, so_far=kind, name=source.name)
                rows = _rows_of_kind(batch, places, kind, source.origin)
            else:
                rows = self._messages(batch, headers, source.origin)
                is_complete = rows.is_complete()
                too_short += int(np.count_nonzero(~is_complete))
                rows = rows.take(is_complete)
            if len(rows):
                found_any = True
                yield rows
        if too_short:
            warn(
                f"{source.name}: {too_short} messages of type {self.message_type} are too short for their fields,"
                " and were left out"
            )
        if not found_any:
            yield joined([rows])  # Those of the last batch have the file's own kind, and so the right columns.

    def _messages(self, batch: Batch, headers: Columns, origin: Origin) -> Rows:
        schema = batch.first_schema
        is_wanted = headers[schema.selector] == self.message_type
        if self.subsystem is not None:
            is_wanted &= headers["subsystem"] == self.subsystem
        if self.channel is not None:
            is_wanted &= headers["channel"] == self.channel
        return Rows.of(batch, np.flatnonzero(is_wanted), schema.kind, self.message_type, origin)


def _message_types() -> list[int]:
    """Those whose body has a schema, in every binary format."""
    types: dict[int, object] = {}
    for schema in KINDS.values():
        if not isinstance(schema, Line):
            types.update(schema.bodies)
    return list(types)


def _sentences() -> dict[str, RecordSchema]:
    """The name of each sentence that has named fields, with the schema of the lines that hold it."""
    sentences: dict[str, RecordSchema] = {}
    for schema in KINDS.values():
        if isinstance(schema, Line):
            sentences.update(dict.fromkeys(schema.bodies, schema))
    return sentences


def _places_by_kind(batch: Batch) -> dict[str, Offsets]:
    """The records of each kind that is present. A sentence with named fields counts as a kind too."""
    places = {}
    for schema in batch.schemas:
        rows = batch.rows(schema)
        if len(rows):
            places[schema.kind] = rows
    if batch.is_text:
        places.update(_places_by_sentence(batch))
    return places


def _places_by_sentence(batch: Batch) -> dict[str, Offsets]:
    name_of_body = {}
    for schema in batch.schemas:
        for name, body in schema.bodies.items():
            name_of_body[body] = name
    places = defaultdict(list)
    for row, found in enumerate(batch.lines):
        schema = batch.schemas[batch.kinds[row]]
        _, body, tokens = schema.contents(found.match, batch.options)
        if body is not None and body in name_of_body and body.fits(tokens):
            places[name_of_body[body]].append(row)
    return {name: np.array(rows, np.int64) for name, rows in places.items()}


def _only_kind(places: Mapping[str, Offsets], so_far: str | None, name: str) -> str | None:
    """The one kind with values that the file has had up to this batch. If there are several, the user must choose."""
    present = set(places)
    if so_far:
        present.add(so_far)
    for kind, schema in KINDS.items():
        if schema.bodies or schema.meaning.role is Role.NOTE:  # Its values are in its bodies, or it has none.
            present.discard(kind)
    if len(present) > 1:
        raise FormatError(f"{name} mixes {', '.join(sorted(present))}: choose one with kind=")
    return present.pop() if present else None


def _rows_of_kind(batch: Batch, places: Mapping[str, Offsets], kind: str | None, origin: Origin) -> Rows:
    no_rows = batch.starts[:0]
    if kind is None:  # Even an empty table needs columns: those of the first kind of the format, or of all formats.
        schemas = FORMATS[0] if batch.is_text or not len(batch) else batch.schemas
        return Rows.of(batch, no_rows, schemas[0].kind, message_type=None, origin=origin)
    chosen = places.get(kind, no_rows)
    line_schema = _sentences().get(kind)
    if line_schema:
        return Rows.of(batch, chosen, line_schema.kind, message_type=kind, origin=origin)
    return Rows.of(batch, chosen, kind, message_type=None, origin=origin)
