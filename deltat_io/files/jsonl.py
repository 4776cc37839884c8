"""Files to JSON Lines and back, byte for byte."""

from __future__ import annotations

import io
import json
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any

from deltat_schemas import FieldError, Record
from deltat_schemas.catalog import KINDS, UNPUBLISHED
from deltat_schemas.json_values import from_json, plain, to_json

from ..errors import FormatError, located
from ..output import Joiner, Writable, whole_file
from ..stream import Batch, Readable, Source, reported
from ..text import encoding_of
from .records import schema_of

_DAMAGE = "damage"
ARRIVAL = "arrival"
_DAMAGE_LINE = 1 << 20
"""Damaged bytes a line. A longer stretch takes several."""
LONGEST_LINE = 1 << 30


def line(value: Mapping[str, Any]) -> bytes:
    return json.dumps(value, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def record_line(record: Record) -> bytes:
    """A record from a live link also gets the time of its `arrival`."""
    values = to_json(KINDS[record.kind], record) if record.kind in KINDS else plain(record)
    return line(values | {ARRIVAL: plain(record.arrival)} if record.arrival else values)


def dump(source: Readable, target: Writable) -> None:
    """Write one JSON object for each record, and for each damaged stretch."""
    with whole_file(target) as file:
        start, junk = 0, bytearray()
        for batch in reported(Source.of(source), 1 << 20):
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
    file.write(line({"kind": _DAMAGE, "offset": offset, "length": len(data), "data": data.hex()}))
    return len(data)


def build(lines: IO[bytes], name: str, target: Writable, progress: Callable[[int], None] | None = None) -> None:
    """Write the file that a dump describes."""
    join = Joiner()
    with whole_file(target) as file:
        for number, text in enumerate(_text_lines(lines, name), 1):
            if progress:
                progress(len(text))
            if text.strip():
                with located(f"{name}: line {number}"):
                    value = _object(text, f"{name}: line {number}")
                    file.write(join(_bytes_of(value), value["kind"]))


def _text_lines(lines: IO[bytes], name: str) -> Iterator[str]:
    """In UTF-8, or in UTF-16, which is what `>` writes in Windows PowerShell."""
    stream: Any = lines if hasattr(lines, "peek") else io.BufferedReader(lines)
    encoding = encoding_of(stream.peek(4)[:4])
    text = io.TextIOWrapper(stream, encoding)
    try:
        while content := text.readline(LONGEST_LINE):
            if len(content) >= LONGEST_LINE:
                raise FormatError(f"{name}: a line is longer than {LONGEST_LINE >> 20} MiB")
            yield content
    except UnicodeError:
        raise FormatError(f"{name} is not JSON Lines in UTF-8 or UTF-16, such as deltat dump writes") from None
    finally:
        text.detach()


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


def _bytes_of(value: dict[str, Any]) -> bytes:
    value.pop(ARRIVAL, None)
    if value.get("kind") not in (_DAMAGE, *UNPUBLISHED):
        schema = schema_of(value)
        return schema.build(from_json(schema, value))
    try:
        return bytes.fromhex(value["data"])
    except (KeyError, TypeError, ValueError):
        raise FieldError("data must hold the bytes in hexadecimal") from None
