"""Files to JSON Lines and back, byte for byte.

Each record is one line, and so is each stretch of damage, so that building a dump gives the whole file back.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import IO, Any

from deltat_schemas import Record
from deltat_schemas.catalog import DAMAGE_KIND, KINDS
from deltat_schemas.json_values import plain, to_json

from ..errors import located
from ..output import Writable, target_name, whole_file
from ..stream import ARRIVAL, Batch, FloatOrders, Readable, RecordWriter, Source, bytes_of, objects, reported, spans
from .records import RECORD_CHUNK

_DAMAGE_LINE = 1 << 20
"""Damaged bytes a line. A longer stretch takes several."""
_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":"), check_circular=False).encode


def _line(value: Mapping[str, Any]) -> bytes:
    return _encode(value).encode() + b"\n"


def record_line(record: Record) -> bytes:
    """A record from a live link also gets the time of its `arrival`."""
    schema = KINDS.get(record.kind)
    values = plain(record) if schema is None else to_json(schema, record)
    if record.arrival:
        values = values | {ARRIVAL: plain(record.arrival)}
    return _line(values)


def dump(
    source: Readable, target: Writable, *, float_order: FloatOrders = None, columns: Sequence[str] | None = None
) -> None:
    """Write one JSON object for each record, and for each damaged stretch. The options are those of `read`."""
    with whole_file(target) as file:
        source = Source.of(source, float_order=float_order, columns=columns)
        damage = _DamageLines(file)
        for batch in reported(source, RECORD_CHUNK):
            _dump_batch(batch, file, damage)
        damage.end_stretch()


def _dump_batch(batch: Batch, file: IO[bytes], damage: _DamageLines) -> None:
    done = 0
    for (start, end), record in zip(spans(batch.starts, batch.ends), batch.records(), strict=True):
        if start > done:
            damage.add(batch.offset + done, batch.data[done:start].tobytes())
        damage.end_stretch()
        file.write(record_line(record))
        done = end
    if done < len(batch.data):
        damage.add(batch.offset + done, batch.data[done:].tobytes())


class _DamageLines:
    """Gathers a stretch of damage, which can run over many batches, and writes its lines."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._unwritten = bytearray()
        self._offset = 0
        """Where the unwritten bytes stood in the source."""

    def add(self, offset: int, data: bytes) -> None:
        if not self._unwritten:
            self._offset = offset
        self._unwritten += data
        while len(self._unwritten) > _DAMAGE_LINE:
            self._write_line()

    def end_stretch(self) -> None:
        if self._unwritten:
            self._write_line()

    def _write_line(self) -> None:
        data = self._unwritten[:_DAMAGE_LINE]
        del self._unwritten[:_DAMAGE_LINE]
        values = {
            "kind": DAMAGE_KIND,
            "offset": self._offset,
            "length": len(data),
            "data": data.hex(),
        }
        self._file.write(_line(values))
        self._offset += len(data)


def build(jsonl: Readable, target: Writable) -> None:
    """Write the file that a dump describes. Each is a path or a binary file object, and the dump may be bytes."""
    source = Source.of(jsonl)
    with whole_file(target) as file, RecordWriter(file, target_name(target)) as writer:
        for place, values in objects(source):
            with located(place):
                writer.add(bytes_of(values), values["kind"], values)
