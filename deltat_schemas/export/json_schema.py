"""The shape of the lines of `deltat dump`, as JSON Schema 2020-12."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ..introspection import FieldInfo, Number, describe
from .common import ORIGIN, nested

Json = dict[str, Any]

_HEX: Json = {"type": "string", "pattern": "^[0-9a-fA-F]*$"}
_TYPES = {"integer": "integer", "number": "number", "boolean": "boolean"}
_CLOCK = r"\d\d:\d\d:\d\d(\.\d+)?"
_DAMAGE: Json = {
    "description": "Bytes that are not a whole record",
    "properties": {"kind": True, "offset": {"type": "integer"}, "length": {"type": "integer"}, "data": _HEX},
    "required": ["data"],
    "additionalProperties": False,
}


def json_schema(schemas: Sequence[Any]) -> str:
    definitions = {"damage": _DAMAGE} | {schema.title: _record(schema) for schema in schemas}
    for schema in schemas:
        definitions |= {item.title: _record(item) for item, holder in nested(schema) if holder.kind == "record"}
    kinds = {"damage": "damage"} | {schema.kind: schema.title for schema in schemas}
    document = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$comment": f"{ORIGIN} It cannot say that an array's length equals its count field.",
        "title": "One line of deltat dump",
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(kinds)}},
        "allOf": [_when("kind", kind, _reference(title)) for kind, title in kinds.items()],
        "$defs": definitions,
    }
    return json.dumps(document, indent=2) + "\n"


def _reference(title: str) -> Json:
    return {"$ref": f"#/$defs/{title}"}


def _when(name: str, value: Any, then: Json) -> Json:
    return {"if": {"properties": {name: {"const": value}}}, "then": then}


def _record(schema: Any) -> Json:
    fields = [field for field in describe(schema) if field.visible]
    properties: Json = {"kind": True, "arrival": {"type": "string"}} if schema.kind else {}
    properties |= {field.name: _field(field) for field in fields}
    properties["_source"] = {
        "description": "The stored bytes that the values do not show",
        "type": ["object", "string"],
    }
    record = {
        "type": "object",
        "properties": properties,
        "required": [f.name for f in fields],
        "additionalProperties": False,
    }
    choices: defaultdict[tuple[str, str, Any], list[Json]] = defaultdict(list)
    for field in (field for field in fields if field.kind == "record"):
        for code, item in field.items.items():  # A code such as "PSXN,20" is one more layout of PSXN.
            chosen_by = code.partition(",")[0] if isinstance(code, str) else code
            choices[field.name, field.selector or "", chosen_by].append(_reference(item.title))
    bodies = [
        _when(selector, code, {"properties": {name: {"if": {"type": "object"}, "then": {"anyOf": layouts}}}})
        for (name, selector, code), layouts in choices.items()
    ]
    return record | ({"allOf": bodies} if bodies else {})


def _field(field: FieldInfo) -> Json:
    shape = _value(field)
    if field.is_optional:
        shape = (
            shape | {"type": [shape["type"], "null"]}
            if "type" in shape
            else {"anyOf": [*shape["anyOf"], {"type": "null"}]}
        )
    names = ", ".join(f"{code} is {name}" for code, name in field.enum.items() if isinstance(name, str))
    return {
        "description": ". ".join(filter(None, [field.description, f"In {field.unit}" * bool(field.unit), names]))
    } | shape


def _value(field: FieldInfo) -> Json:
    if field.kind == "bytes" or field.is_opaque:
        return _HEX
    if field.kind == "record":
        return {
            "anyOf": [
                {"type": "object"},
                {"type": "array", "items": {"type": "string"}} if field.stored_type == "text" else _HEX,
            ]
        }
    if field.kind == "samples":
        shapes = {json.dumps(shape): shape for shape in map(_array, field.items.values())}
        return {"anyOf": [*shapes.values(), *([] if field.takes_rest is False else [_HEX])]}
    if field.kind.startswith("time"):
        date, zone = r"\d{4}-\d\d-\d\dT" * (field.kind == "time"), r"\+00:00" * bool(field.utc)
        return {"type": "string", "pattern": f"^{date}{_CLOCK}{zone}$"}
    return {"type": _TYPES.get(field.kind, "string")}


def _array(item: Any) -> Json:
    if not isinstance(item, Number):
        columns = {
            f.name: {"type": "array", "items": _field(f) | {"type": ["number", "boolean"]}}
            for f in describe(item)
            if f.visible
        }
        return {"type": "object", "properties": columns, "additionalProperties": False}
    number: Json = {"type": ["number", "null"] if item.type.startswith("float") else "integer"}
    row = {"type": "array", "items": number, "minItems": item.width, "maxItems": item.width}
    return {"type": "array", "items": row if item.width > 1 else number}
