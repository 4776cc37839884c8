"""JSON Lines as a source of records: the object on each line, and the bytes that it stands for."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from deltat_schemas import FieldError
from deltat_schemas.catalog import DAMAGE_KIND, UNPUBLISHED
from deltat_schemas.json_values import from_json

from ..errors import FormatError
from .source import Source
from .text import text_lines
from .writer import schema_of

ARRIVAL = "arrival"
LONGEST_LINE = 1 << 30
"""Characters. It leaves room for the largest record in hexadecimal, and bounds the memory that a wrong file takes."""


def objects(source: Source) -> Iterator[tuple[str, dict[str, Any]]]:
    """The object on each line, with its place."""
    name = source.name
    for number, text in enumerate(text_lines(source, LONGEST_LINE), 1):
        if text and not text.isspace():
            place = f"{name}: line {number}"
            yield place, _object(text, place)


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


def bytes_of(values: dict[str, Any]) -> bytes:
    """The bytes that a line's object stands for. Its `arrival` is in no record's bytes, and is taken out of it."""
    values.pop(ARRIVAL, None)
    kind = values.get("kind")
    if kind == DAMAGE_KIND or kind in UNPUBLISHED:
        return _plain_data(values)
    schema = schema_of(values)
    return schema.build(from_json(schema, values))


def _plain_data(values: Mapping[str, Any]) -> bytes:
    try:
        return bytes.fromhex(values["data"])
    except (KeyError, TypeError, ValueError):
        raise FieldError("data must hold the bytes in hexadecimal") from None
