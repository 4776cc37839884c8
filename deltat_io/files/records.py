"""Reading and writing, record by record."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from construct import ConstructError

from deltat_schemas import Record
from deltat_schemas.catalog import UNPUBLISHED

from ..output import Writable, target_name, whole_file
from ..stream import DamageReport, FloatOrders, Readable, RecordWriter, Source, scan, schema_of

RECORD_CHUNK = 1 << 20
"""Bytes to read at a time for work on single records, which gains nothing from more."""


def read(
    source: Readable, strict: bool = False, *, float_order: FloatOrders = None, columns: Sequence[str] | None = None
) -> Iterator[Record]:
    """Yield the records of a path, of bytes or of a binary file object, in constant memory.

    The format is found from the content. Damage is skipped with a `DamageWarning`; with `strict` it raises a
    `DamageError`, after the records before it. `float_order` overrides the inferred byte order of Imagenex floats:
    `"big"`, `"little"`, or by group, as in `{"sensor": "big", "offset": "little"}`. `columns` names the columns
    of SBE 37 lines.
    """
    source = Source.of(source, strict=strict, float_order=float_order, columns=columns)
    with DamageReport(source) as report:
        for batch in scan(source, RECORD_CHUNK):
            records = batch.records()
            delivered = 0
            for damage in batch.damage:  # Each is reported at its place among the records.
                records_before = int(batch.starts.searchsorted(damage.offset - batch.offset))
                yield from itertools.islice(records, records_before - delivered)
                delivered = records_before
                report.add(damage, batch)
            yield from records


def write(target: Writable, records: Iterable[Mapping[str, Any]]) -> int:
    """Write records to a path or a binary file object, and return their number.

    A path appears whole or not at all. A record is one that was parsed, or a dict with a `kind` such as `"83P"`.
    """
    if isinstance(records, Mapping):
        raise TypeError("write takes many records: put a single one in a list")
    name = target_name(target)
    count = 0
    offset = 0
    with whole_file(target) as file, RecordWriter(file, name) as writer:
        for record in records:
            try:
                data = build_record(record)
            except ConstructError as error:
                raise type(error)(f"{name}: record {count} at byte {offset}: {error}") from None
            writer.add(data, record["kind"], record)
            count += 1
            offset += len(data)
    return count


def build_record(record: Mapping[str, Any]) -> bytes:
    """The bytes of a record of any kind. One whose layout is not published has nothing but its `data`."""
    if isinstance(record, Mapping) and record.get("kind") in UNPUBLISHED:
        return record["data"]
    return schema_of(record).build(record)
