"""Records to a file, such that a reader gets the same values back.

Two things could spoil that. The last line of a log may lack its ending, and so run on into the next record. And where
no byte says which order a float has, a reader settles it by a vote, in which a file that mixes both orders can outvote
a record. So the writer holds the same vote on what it writes. Records stay as they are while a reader would get them
right. From the first that it would not, all get one order.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, NamedTuple, Self

import numpy as np

from deltat_schemas import FieldError, Framed
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import ARRIVAL, Buffer, Columns, at_every_byte
from deltat_schemas.fields import FloatOrder

from ..errors import warn
from ..output import Joiner
from ..plugins import load_installed
from .batch import Batch, Mask, RecordSchema, runs, spans
from .float_orders import WARM_UP, OrderVote, order_fields


class _Voter(NamedTuple):
    """A record that has floats of unstated order, and its place among the bytes that wait to be written."""

    start: int
    end: int
    schema: Framed[Any]
    is_big_endian: Mapping[str, bool]
    """How each group of its floats was built."""


class RecordWriter:
    """Writes records one by one with `add`, or a table's at once with `add_batch`. `name` is for warnings."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file = file
        self._name = name
        self._join = Joiner()
        self._added = bytearray()
        """What `add` was given since the last flush."""
        self._voters: list[_Voter] = []
        """The records in `_added` that take part in the vote."""
        self._vote = OrderVote()
        self._offset = 0
        """Where in the file the next batch will stand."""
        self._first_order: dict[str, bool] = {}
        """For each group of floats, whether the first record has it big-endian."""
        self._mixed: set[str] = set()
        """The groups that have come in both orders."""
        self._imposed: dict[str, bool] = {}
        """The groups that a reader would get wrong, and whether they are written big-endian from then on."""
        self._swapped: Counter[str] = Counter()
        """How many records that has changed."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type:
            with suppress(OSError):  # A pipe gets all that came before a failure.
                self.flush()
            return
        self.flush()
        for name, count in self._swapped.items():
            order = "big" if self._imposed[name] else "little"
            warn(
                f"{self._name}: {count} records were written with the {name} {order}, since a reader could not tell"
                f" them from the others. Set {name} in the records to choose"
            )

    def add(self, data: bytes, kind: str, values: Mapping[str, Any]) -> None:
        """One record with the values that it was built from, or bytes that are no record."""
        schema = KINDS.get(kind)
        if schema and schema.layout.settings and isinstance(schema, Framed):
            is_big_endian = {}
            for field in schema.layout.settings:
                is_big_endian[field.key] = field.accept(values.get(field.key) or field.default)
            start = len(self._added)
            self._voters.append(_Voter(start, start + len(data), schema, is_big_endian))
        self._added += self._join(data, kind)

        awaits_the_vote = self._voters or self._vote.has_waiting
        is_live = ARRIVAL in values  # Somebody may be following the file as it grows.
        if is_live or not awaits_the_vote or len(self._added) >= WARM_UP:
            self.flush()

    def add_batch(self, batch: Batch) -> None:
        """Records of one kind, whose `settings` have their orders."""
        if batch.settings:
            self._put_to_the_vote(_without_gaps(batch))
            if self._offset >= WARM_UP:
                self.flush()
            return
        # Any line may lack its ending, so lines go one by one.
        stretches = spans(batch.starts, batch.ends) if batch.is_text else runs(batch.starts, batch.ends)
        kind = batch.schemas[0].kind
        for start, end in stretches:
            self._file.write(self._join(batch.data[start:end].data, kind))

    def flush(self) -> None:
        added = self._added
        voters = self._voters
        self._added = bytearray()
        self._voters = []
        if voters:
            self._put_to_the_vote(_as_batch(added, voters))
        if self._vote.has_waiting:
            self._write_voted()
        if added and not voters:
            self._file.write(added)
            self._offset += len(added)

    def _put_to_the_vote(self, batch: Batch) -> None:
        self._vote.add(replace(batch, offset=self._offset))
        self._offset += len(batch.data)

    def _write_voted(self) -> None:
        leads_in_the_file = self._vote.leads.copy()
        counted = self._vote.count()
        for batch, _ in counted:
            self._note_orders(batch)
        for batch, as_read in counted:
            self._impose_where_misread(batch, as_read, leads_in_the_file)
        for batch, _ in counted:
            self._file.write(self._in_imposed_order(batch).data)

    def _note_orders(self, batch: Batch) -> None:
        for name, orders in batch.settings.items():
            first = self._first_order.setdefault(name, bool(orders[0]))
            if np.any(orders != first):
                self._mixed.add(name)

    def _impose_where_misread(self, batch: Batch, as_read: Mapping[str, Mask], leads: Counter[str]) -> None:
        """The order to impose is the one that leads in what is written already, or else that of the first record."""
        for name, orders in as_read.items():
            if name in self._imposed or name not in self._mixed:
                continue
            is_misread = orders != batch.settings[name]
            if not _where_order_matters(batch, name, among=is_misread):
                continue
            if leads[name] == 0:
                self._imposed[name] = self._first_order[name]
            else:
                self._imposed[name] = leads[name] > 0

    def _in_imposed_order(self, batch: Batch) -> Buffer:
        for name in self._imposed.keys() & batch.settings.keys():
            batch = replace(batch, data=batch.data.copy())
            words = at_every_byte(batch.data, np.uint32)
            has_other_order = batch.settings[name] != self._imposed[name]
            for columns, group in _where_order_matters(batch, name, among=has_other_order):
                self._swapped[name] += len(columns)
                for member in group.members:
                    has_value = columns.evaluate(member.marked)
                    places = columns.offsets(member.key)[has_value]
                    words[places] = words[places].byteswap()
        return batch.data


def _where_order_matters(batch: Batch, name: str, among: Mask) -> list[tuple[Columns, FloatOrder]]:
    """Of the records in `among`, those whose values would differ in the other order. They come by schema."""
    found = []
    for schema in batch.schemas:
        group = schema.layout.fields.get(name)
        if not isinstance(group, FloatOrder):
            continue
        rows = batch.rows(schema)
        rows = rows[among[rows]]
        if not len(rows):
            continue
        columns = Columns(schema.layout, batch.data, batch.starts[rows], batch.ends[rows])
        columns = columns.take(columns.evaluate(group.matters))
        if len(columns):
            found.append((columns, group))
    return found


def _without_gaps(batch: Batch) -> Batch:
    """The same records, one straight after the other, as they will stand in the file."""
    pieces = [batch.data[start:end] for start, end in runs(batch.starts, batch.ends)]
    data = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    sizes = batch.ends - batch.starts
    ends = np.cumsum(sizes)
    return replace(batch, data=data, starts=ends - sizes, ends=ends)


def _as_batch(data: bytearray, voters: Sequence[_Voter]) -> Batch:
    starts, ends, schema_of_each, orders_of_each = zip(*voters, strict=True)
    schemas = list(dict.fromkeys(schema_of_each))
    kinds = [schemas.index(schema) for schema in schema_of_each]
    batch = Batch(
        np.frombuffer(data, np.uint8),
        offset=0,
        starts=np.array(starts),
        ends=np.array(ends),
        kinds=np.array(kinds),
        schemas=schemas,
    )
    for name, field in order_fields(batch).items():
        usual = field.default == "big"
        batch.settings[name] = np.array([orders.get(name, usual) for orders in orders_of_each])
    return batch


def schema_of(record: Mapping[str, Any]) -> RecordSchema:
    kind = record.get("kind") if isinstance(record, Mapping) else None
    load_installed()
    if not isinstance(kind, str) or kind not in KINDS:
        raise FieldError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    return KINDS[kind]
