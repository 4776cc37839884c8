"""Records as values that strict JSON can hold, and back.

Times are ISO 8601, bytes are hexadecimal, and absent values are null. `_source` holds what the values alone would
lose: under `fixed`, the record's fields of fixed size as they were stored, and under its name any block that its JSON
value does not reproduce. It has every block if `construct` parses some members, since those need the whole record.
For a line of text, it is the line.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from datetime import datetime, time
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .engine import SOURCE, Block, CompiledLayout, Field, Interpreted, Parts, joined, public_items, split
from .errors import FieldError
from .fields import Body, NumberItems, Samples, TextToEnd
from .sensors import Line
from .structs import RecordStruct

FIXED = "fixed"
_AS_THEY_ARE = (int, float, str, NoneType)
_NOT_CONVERTED_HERE = (*_AS_THEY_ARE, dict)
"""A body is a dict, which is converted by its own layout."""

Json = dict[str, Any]


def to_json(schema: RecordStruct, record: Mapping[str, Any]) -> Json:
    """`record` must be as it was parsed."""
    if isinstance(schema, Line):
        line = record[SOURCE].decode("latin-1")
        return plain(record) | {SOURCE: line}
    return _to_json(schema.layout, record, schema.outer)


def from_json(schema: RecordStruct, values: Mapping[str, Any]) -> dict[str, Any]:
    """What `schema.build` takes."""
    if not isinstance(schema, Line):
        return _from_json(schema.layout, values)
    line = values.get(SOURCE)
    if line is None:
        return {**values, SOURCE: None}
    try:
        return {**values, SOURCE: line.encode("latin-1")}
    except (AttributeError, UnicodeError):
        raise FieldError(f"{SOURCE} takes the line as it was read, not {line!r:.60}") from None


# To JSON


def plain(value: object) -> Any:
    """One value as JSON can hold it."""
    if isinstance(value, _AS_THEY_ARE):
        return value
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in public_items(value)}
    if isinstance(value, datetime | time):
        timespec = "microseconds" if value.microsecond % 1000 else "milliseconds"
        return value.isoformat(timespec=timespec)
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, np.ndarray):
        return _plain_array(value)
    return value


def _plain_member(value: object) -> Any:
    """A value that `construct` has parsed, which can be anything. What JSON has no type for becomes text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain_member(item) for name, item in public_items(value)}
    if isinstance(value, list | tuple):
        return [_plain_member(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, (*_AS_THEY_ARE, datetime, time, bytes)):
        return plain(value)
    return str(value)


def as_text(value: object) -> str:
    """For a cell that takes only text: nothing for None, and JSON for a list or a Container."""
    if isinstance(value, str):
        return str(value)
    value = _plain_member(value)
    if isinstance(value, dict | list):
        return json.dumps(value)
    return "" if value is None else str(value)


def _plain_array(array: NDArray[Any]) -> list[Any] | Json:
    if array.dtype.names:
        return {name: array[name].tolist() for name in array.dtype.names}
    if _is_finite(array):
        return array.tolist()
    return np.where(np.isfinite(array), array, np.array(None)).tolist()


def _is_finite(array: NDArray[Any]) -> bool:
    return array.dtype.kind != "f" or bool(np.isfinite(array).all())


def _to_json(layout: CompiledLayout, record: Mapping[str, Any], outer: Mapping[str, Any]) -> Json:
    values = {}
    for name, value in record.items():
        if name[0] != "_":
            values[name] = value if isinstance(value, _NOT_CONVERTED_HERE) else plain(value)
    for member in layout.interpreted:
        if member.visible:
            values[member.key] = _plain_member(record[member.key])

    parts = split(layout, record[SOURCE], outer)
    source = {FIXED: parts.fixed.hex()}
    for block in layout.blocks:
        value = record.get(block.key)
        stored = parts.blocks[block.key]
        if isinstance(block, Body) and isinstance(value, Mapping):
            body_schema = block.bodies[record[block.by]]
            values[block.key] = _to_json(body_schema.layout, value, outer=record)
        elif layout.interpreted or not _is_reproduced(block, value, stored):
            source[block.key] = stored.hex()
    values[SOURCE] = source
    return values


def _is_reproduced(block: Block, value: object, stored: bytes) -> bool:
    """Whether building from the JSON value alone would give the stored bytes."""
    if not block.visible:
        if block.is_remainder:  # A new record has no surplus.
            return not stored
        return not any(stored)  # Its fill is zeros.
    if isinstance(value, str):
        terminator = block.terminator if isinstance(block, TextToEnd) else b""
        return value.encode() + terminator == stored
    if isinstance(value, np.ndarray):
        return _is_finite(value)
    return True


# From JSON


def _from_json(layout: CompiledLayout, values: Mapping[str, Any]) -> dict[str, Any]:
    """Only our own blocks need converting: the other field types take their JSON values as they are."""
    record = dict(values)
    stored_blocks: Mapping[str, bytes] = {}
    if values.get(SOURCE) is not None:
        parts = _parts(layout, values[SOURCE])
        record[SOURCE] = joined(layout, parts) if layout.interpreted else parts
        stored_blocks = parts.blocks

    for block in layout.blocks:
        value = values.get(block.key)
        if isinstance(block, Interpreted):
            continue
        if isinstance(block, Body) and isinstance(value, Mapping):
            record[block.key] = _body_from_json(layout, block, record)
        elif isinstance(value, str) and block.kind != "text":
            record[block.key] = from_hex(block.key, value)
        elif isinstance(value, list) and block.key in stored_blocks:
            record[block.key] = _with_stored_nans(block, value, stored_blocks[block.key])
    return record


def _body_from_json(layout: CompiledLayout, body: Body, record: Mapping[str, Any]) -> Mapping[str, Any]:
    values = record[body.key]
    code = record.get(body.by, layout.fields[body.by].default)
    if not isinstance(code, int | float) or code not in body.bodies:
        return values  # Building says what is wrong.

    parts = record.get(SOURCE)
    if parts is not None:
        stored_header, _ = layout.decode_scalars(parts.fixed, {}, {})
        if stored_header[body.by] not in (code, None):
            values = dict(public_items(values))  # The type was edited, and the body's bytes are those of the old one.
    return _from_json(body.bodies[int(code)].layout, values)


def from_hex(name: str, value: Any) -> bytes:
    try:
        return bytes.fromhex(value)
    except (TypeError, ValueError):
        raise FieldError(f"{name} takes bytes in hexadecimal, not {value!r:.60}") from None


def _parts(layout: CompiledLayout, source: object) -> Parts:
    blocks = {}
    if isinstance(source, Mapping):
        blocks = {key: from_hex(SOURCE, text) for key, text in source.items()}
    fixed = blocks.pop(FIXED, None)
    has_foreign_blocks = bool(blocks.keys() - layout.block_keys)
    lacks_blocks = bool(layout.interpreted) and len(blocks) < len(layout.blocks)
    if fixed is None or len(fixed) != layout.fixed_size or has_foreign_blocks or lacks_blocks:
        raise FieldError(f"{SOURCE} is not that of a {layout.name}: restore it, or remove it to build from the values")
    if not layout.is_valid(fixed, 0):
        raise FieldError(f"{SOURCE} does not start as a {layout.name} does")
    return Parts(fixed, blocks)


def _with_stored_nans(field: Field, value: list[Any], stored: bytes) -> NDArray[Any]:
    """An array of floats in which each null is the NaN or infinity that was stored there."""
    try:
        numbers = np.array(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise field.wrong(value, "an array of numbers") from None
    if not isinstance(field, Samples):
        return numbers

    for items in field.items.values():
        if not isinstance(items, NumberItems) or items.dtype.kind != "f":
            continue
        is_same_size = numbers.size * items.dtype.itemsize == len(stored)
        if is_same_size and numbers.shape[1:] == items.shape:
            old = np.frombuffer(stored, items.stored).reshape(numbers.shape)
            new = items.encode(field, numbers, axes=1)
            is_still_null = np.isnan(numbers) & ~np.isfinite(old)
            return np.where(is_still_null, old, new)
    return numbers
