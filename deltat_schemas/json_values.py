"""Records as values that strict JSON can hold, and back.

Times are ISO 8601, bytes are hexadecimal, and absent values are null. `_source` holds what the values alone would
lose: under `fixed`, the record's fields of fixed size as they were stored, and under its name any block that its JSON
value does not reproduce. For a line of text, it is the line.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, time
from types import NoneType
from typing import Any

import numpy as np

from .engine import SOURCE, Block, CompiledLayout, Field, Parts, public_items, split
from .errors import FieldError
from .fields import Body
from .sensors import Line

FIXED = "fixed"
_AS_THEY_ARE = (int, float, str, NoneType)


def to_json(schema: Any, record: Mapping[str, Any]) -> dict[str, Any]:
    """`record` must be as it was parsed."""
    if isinstance(schema, Line):
        return plain(record) | {SOURCE: record[SOURCE].decode("latin-1")}
    return _to_json(schema.layout, record, schema.outer)


def from_json(schema: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """What `schema.build` takes."""
    if not isinstance(schema, Line):
        return _from_json(schema.layout, values)
    source = values.get(SOURCE)
    try:
        return {**values, SOURCE: None if source is None else source.encode("latin-1")}
    except (AttributeError, UnicodeError):
        raise FieldError(f"{SOURCE} takes the line as it was read, not {source!r:.60}") from None


def plain(value: Any) -> Any:
    if isinstance(value, _AS_THEY_ARE):
        return value
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in public_items(value)}
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="microseconds" if value.microsecond % 1000 else "milliseconds")
    if isinstance(value, bytes):
        return value.hex()
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return {name: value[name].tolist() for name in value.dtype.names}
    return value.tolist() if _is_finite(value) else np.where(np.isfinite(value), value, np.array(None)).tolist()


def _is_finite(array: Any) -> bool:
    return array.dtype.kind != "f" or bool(np.isfinite(array).all())


def _to_json(layout: CompiledLayout, record: Mapping[str, Any], outer: Mapping[str, Any]) -> dict[str, Any]:
    later = (*_AS_THEY_ARE, dict)  # A body is a dict, and has a layout of its own.
    values = {name: v if isinstance(v, later) else plain(v) for name, v in record.items() if name[0] != "_"}
    parts = split(layout, record[SOURCE], outer)
    source = {FIXED: parts.fixed.hex()}
    for block in layout.blocks:
        value, stored = record.get(block.key), parts.blocks[block.key]
        if isinstance(block, Body) and isinstance(value, Mapping):
            values[block.key] = _to_json(block.bodies[record[block.by]].layout, value, record)
        elif not _is_reproduced(block, value, stored):
            source[block.key] = stored.hex()
    return values | {SOURCE: source}


def _is_reproduced(block: Block, value: Any, stored: bytes) -> bool:
    if not block.visible:
        return not (stored if block.is_remainder else any(stored))
    if isinstance(value, str):
        return value.encode() + getattr(block, "terminator", b"") == stored
    return not isinstance(value, np.ndarray) or _is_finite(value)


def _from_json(layout: CompiledLayout, values: Mapping[str, Any]) -> dict[str, Any]:
    record = dict(values)
    stored: Mapping[str, bytes] = {}
    if values.get(SOURCE) is not None:
        record[SOURCE] = parts = _parts(layout, values[SOURCE])
        stored = parts.blocks
    for block in layout.blocks:
        value = values.get(block.key)
        if isinstance(block, Body) and isinstance(value, Mapping):
            code = values.get(block.by, layout.fields[block.by].default)
            if SOURCE in values and _stored_type(layout, record, block) not in (code, None):
                value = dict(public_items(value))  # The bytes under it are those of the old type.
            if isinstance(code, int | float) and code in block.bodies:
                record[block.key] = _from_json(block.bodies[int(code)].layout, value)
        elif isinstance(value, str) and block.kind != "text":
            record[block.key] = from_hex(block.key, value)
        elif isinstance(value, list) and block.key in stored:
            record[block.key] = _with_nans(block, value, stored[block.key])
    return record


def _stored_type(layout: CompiledLayout, record: Mapping[str, Any], body: Body) -> int | None:
    return record[SOURCE] and layout.decode_scalars(record[SOURCE].fixed, {}, {})[0][body.by]


def from_hex(name: str, value: Any) -> bytes:
    try:
        return bytes.fromhex(value)
    except (TypeError, ValueError):
        raise FieldError(f"{name} takes bytes in hexadecimal, not {value!r:.60}") from None


def _parts(layout: CompiledLayout, source: Any) -> Parts:
    pieces = {key: from_hex(SOURCE, text) for key, text in source.items()} if isinstance(source, Mapping) else {}
    fixed = pieces.pop(FIXED, None)
    if fixed is None or len(fixed) != layout.fixed_size or pieces.keys() - layout.block_keys:
        raise FieldError(f"{SOURCE} is not that of a {layout.name}: restore it, or remove it to build from the values")
    if not layout.is_valid(fixed, 0):
        raise FieldError(f"{SOURCE} does not start as a {layout.name} does")
    return Parts(fixed, pieces)


def _with_nans(field: Field, value: list[Any], stored: bytes) -> Any:
    """An array of floats in which each null is the NaN or infinity that was stored there."""
    try:
        numbers = np.array(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise field.wrong(value, "an array of numbers") from None
    for item in getattr(field, "items", {}).values():
        if (
            item.dtype.kind == "f"
            and numbers.shape[1:] == item.shape
            and numbers.size * item.dtype.itemsize == len(stored)
        ):
            old = np.frombuffer(stored, item.stored).reshape(numbers.shape)
            new = item.encode(field, numbers, 1)
            return np.where(np.isnan(numbers) & ~np.isfinite(old), old, new)
    return numbers
