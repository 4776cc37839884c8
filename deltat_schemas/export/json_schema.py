"""The shape of the lines of `deltat dump`, as JSON Schema 2020-12."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ..introspection import FieldInfo, Number, describe
from ..structs import NamedStruct
from .common import ORIGIN, bodies_of, code_names, joined

Json = dict[str, Any]

_HEX: Json = {"type": "string", "pattern": "^[0-9a-fA-F]*$"}
_SAME_NAME_IN_JSON = ("integer", "number", "boolean")
_DATE = r"\d{4}-\d\d-\d\dT"
_CLOCK = r"\d\d:\d\d:\d\d(\.\d+)?"
_UTC = r"\+00:00"
_DAMAGE: Json = {
    "description": "Bytes that are not a whole record",
    "properties": {
        "kind": True,
        "offset": {"type": "integer"},
        "length": {"type": "integer"},
        "data": _HEX,
    },
    "required": ["data"],
    "additionalProperties": False,
}
_SOURCE: Json = {
    "description": "The stored bytes that the values do not show",
    "type": ["object", "string"],
}


def json_schema(schemas: Sequence[NamedStruct]) -> str:
    titles = {"damage": "damage"}
    definitions = {"damage": _DAMAGE}
    for schema in schemas:
        titles[schema.kind] = schema.title
        definitions[schema.title] = _record(schema)
    for schema in schemas:
        for body in bodies_of(schema):
            definitions[body.title] = _record(body)

    by_kind = [_when("kind", kind, then=_reference(title)) for kind, title in titles.items()]
    comment = f"{ORIGIN} It cannot say that an array's length equals its count field."
    for schema in schemas:
        untyped = [field.name for field in describe(schema) if field.visible and field.kind == "object"]
        if untyped:
            comment += f" It takes any value for these fields of {schema.title}, which construct parses:"
            comment += f" {', '.join(untyped)}."
    document = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$comment": comment,
        "title": "One line of deltat dump",
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(titles)}},
        "allOf": by_kind,
        "$defs": definitions,
    }
    return json.dumps(document, indent=2) + "\n"


def _reference(title: str) -> Json:
    return {"$ref": f"#/$defs/{title}"}


def _when(name: str, value: int | str, then: Json) -> Json:
    return {"if": {"properties": {name: {"const": value}}}, "then": then}


def _record(schema: NamedStruct) -> Json:
    fields = [field for field in describe(schema) if field.visible]
    properties: Json = {}
    if schema.kind:  # A body has neither.
        properties["kind"] = True
        properties["arrival"] = {"type": "string"}
    body_rules: list[Json] = []
    for field in fields:
        properties[field.name] = _field(field)
        if field.kind == "record":
            body_rules += _body_rules(field)
    properties["_source"] = _SOURCE

    record = {
        "type": "object",
        "properties": properties,
        "required": [field.name for field in fields],
        "additionalProperties": False,
    }
    if body_rules:
        record["allOf"] = body_rules
    return record


def _body_rules(field: FieldInfo) -> Iterator[Json]:
    """For each code of the selector: if the body is an object, it has one of that code's layouts."""
    layouts: defaultdict[int | str, list[Json]] = defaultdict(list)
    for code, body in field.schemas.items():
        if isinstance(code, str):
            code, _, _ = code.partition(",")  # A code such as "PSXN,20" is one more layout of PSXN.
        layouts[code].append(_reference(body.title))

    for code, references in layouts.items():
        body_rule = {"if": {"type": "object"}, "then": {"anyOf": references}}
        yield _when(field.selector or "", code, then={"properties": {field.name: body_rule}})


def _field(field: FieldInfo) -> Json:
    unit = f"In {field.unit}" if field.unit else ""
    names = ", ".join(f"{code} is {name}" for code, name in code_names(field).items())
    shape = _shape(field)
    is_a_float_of_constructs = bool(field.parsed_by) and field.kind == "number"  # Its NaN is written as null.
    if field.is_optional or is_a_float_of_constructs:
        shape = _or_null(shape)
    return {"description": joined(". ", field.description, unit, names)} | shape


def _or_null(shape: Json) -> Json:
    if "type" in shape:
        return shape | {"type": [shape["type"], "null"]}
    return {"anyOf": [*shape["anyOf"], {"type": "null"}]}


def _shape(field: FieldInfo) -> Json:
    if field.kind == "object":
        return {}
    if field.kind == "bytes" or field.is_opaque:
        return _HEX
    if field.kind == "record":
        return _body_shape(field)
    if field.kind == "samples":
        return _samples_shape(field)
    if field.kind in ("time", "time_of_day"):
        date = _DATE if field.kind == "time" else ""
        zone = _UTC if field.utc else ""
        return {"type": "string", "pattern": f"^{date}{_CLOCK}{zone}$"}
    if field.kind in _SAME_NAME_IN_JSON:
        return {"type": field.kind}
    return {"type": "string"}


def _body_shape(field: FieldInfo) -> Json:
    """A body with no schema is a list of tokens in a line, and bytes in a binary record."""
    unknown = _HEX
    if field.stored_type == "text":
        unknown = {"type": "array", "items": {"type": "string"}}
    return {"anyOf": [{"type": "object"}, unknown]}


def _samples_shape(field: FieldInfo) -> Json:
    shapes = []
    for item in field.items.values():
        shape = _array_of_numbers(item) if isinstance(item, Number) else _arrays_by_name(item)
        if shape not in shapes:
            shapes.append(shape)
    if field.takes_rest is not False:  # Items of an unknown type stay bytes.
        shapes.append(_HEX)
    return {"anyOf": shapes}


def _array_of_numbers(number: Number) -> Json:
    item: Json = {"type": "integer"}
    if number.type.startswith("float"):
        item = {"type": ["number", "null"]}
    if number.width > 1:
        item = {"type": "array", "items": item, "minItems": number.width, "maxItems": number.width}
    return {"type": "array", "items": item}


def _arrays_by_name(schema: NamedStruct) -> Json:
    arrays = {}
    for field in describe(schema):
        if field.visible:
            item = _field(field) | {"type": ["number", "boolean"]}
            arrays[field.name] = {"type": "array", "items": item}
    return {"type": "object", "properties": arrays, "additionalProperties": False}
