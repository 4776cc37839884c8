"""Files to JSON Lines and back, byte for byte."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

from deltat_schemas import FieldError, Record
from deltat_schemas.catalog import DAMAGE_KIND, KINDS, UNPUBLISHED
from deltat_schemas.json_values import from_json, plain, to_json

from ..errors import FormatError, located
from ..output import Writable, target_name, whole_file
from ..stream import Batch, FloatOrders, Readable, RecordWriter, Source, reported, text_lines
from .records import schema_of

_ARRIVAL = "arrival"
_DAMAGE_LINE = 1 << 20
"""Damaged bytes a line. A longer stretch takes several."""
LONGEST_LINE = 1 << 30
_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":"), check_circular=False).encode


def line(value: Mapping[str, Any]) -> bytes:
    return _encode(value).encode() + b"\n"


def record_line(record: Record) -> bytes:
    """A record from a live link also gets the time of its `arrival`."""
    values = to_json(KINDS[record.kind], record) if record.kind in KINDS else plain(record)
    return line(values | {_ARRIVAL: plain(record.arrival)} if record.arrival else values)


def dump(
    source: Readable, target: Writable, *, float_order: FloatOrders = None, columns: Sequence[str] | None = None
) -> None:
    """Write one JSON object for each record, and for each damaged stretch. The options are those of `read`."""
    with whole_file(target) as file:
        start, junk = 0, bytearray()
        for batch in reported(Source.of(source, float_order=float_order, columns=columns), 1 << 20):
            for offset, item in _in_order(batch):
                if isinstance(item, bytes):
                    start = start if junk else offset
                    junk += item
                while len(junk) > _DAMAGE_LINE or (junk and not isinstance(item, bytes)):
                    start += _write_damage(file, start, junk)
                if not isinstance(item, bytes):
                    file.write(record_line(item))
        if junk:
            _write_damage(file, start, junk)


def _in_order(batch: Batch) -> Iterator[tuple[int, Any]]:
    end = 0
    for start, stop, record in zip(batch.starts.tolist(), batch.ends.tolist(), batch.records(), strict=True):
        if start > end:
            yield batch.offset + end, batch.data[end:start].tobytes()
        yield batch.offset + start, record
        end = stop
    if end < len(batch.data):
        yield batch.offset + end, batch.data[end:].tobytes()


def _write_damage(file: IO[bytes], offset: int, junk: bytearray) -> int:
    data = junk[:_DAMAGE_LINE]
    del junk[:_DAMAGE_LINE]
    file.write(line({"kind": DAMAGE_KIND, "offset": offset, "length": len(data), "data": data.hex()}))
    return len(data)


def build(jsonl: Readable, target: Writable) -> None:
    """Write the file that a dump describes. Each is a path or a binary file object, and the dump may be bytes."""
    source = Source.of(jsonl)
    with whole_file(target) as file, RecordWriter(file, target_name(target)) as writer:
        for place, values in objects(source):
            with located(place):
                writer.add(bytes_of(values), values["kind"], values)


def objects(source: Source) -> Iterator[tuple[str, dict[str, Any]]]:
    """The object on each line, with its place."""
    name = source.name
    for number, text in enumerate(text_lines(source, LONGEST_LINE), 1):
        if text and not text.isspace():
            yield (place := f"{name}: line {number}"), _object(text, place)


def _object(text: str, place: str) -> dict[str, Any]:
    try:
        value = json.loads(text.rstrip())
    except json.JSONDecodeError as error:
        raise FormatError(
            f"{place}, column {error.colno}: not JSON ({error.msg}); each record takes one line"
        ) from None
    except (ValueError, RecursionError):
        raise FormatError(f"{place}: a number is too long, or the nesting too deep") from None
    if not isinstance(value, dict):
        raise FormatError(f"{place}: expected a JSON object, such as deltat dump writes")
    return value


def bytes_of(value: dict[str, Any]) -> bytes:
    value.pop(_ARRIVAL, None)
    if value.get("kind") not in (DAMAGE_KIND, *UNPUBLISHED):
        schema = schema_of(value)
        return schema.build(from_json(schema, value))
    try:
        return bytes.fromhex(value["data"])
    except (KeyError, TypeError, ValueError):
        raise FieldError("data must hold the bytes in hexadecimal") from None
