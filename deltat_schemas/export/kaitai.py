"""A Kaitai Struct description. `x_raw` is what is stored, and the instance `x` is its physical value."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any, ClassVar

from construct.expr import Path

from ..engine import Choose, Expr, Peek, all_of, path_names
from ..introspection import FieldInfo, Number
from .common import ORIGIN, TypedPrinter, frame, nested, sentence, snake

Yaml = dict[str, Any]

_LIMITS = """Kaitai cannot find the next record after damage, nor keep a body that is too short for its type as bytes.
A record whose is_valid is false, such as a comment between pings, has no meaningful values and no samples."""


def _is_as_stored(field: FieldInfo) -> bool:
    is_plain = field.value is None or (isinstance(field.value, Path) and path_names(field.value) == [field.name])
    return (
        not field.visible
        or field.kind in ("samples", "record")
        or (is_plain and (field.present is True or field.kind == "bytes") and not field.enum)
    )


def _stored_id(field: FieldInfo) -> str:
    return field.name if _is_as_stored(field) else f"{field.name}_raw"


class _Type(TypedPrinter):
    """One schema as a Kaitai type."""

    operators: ClassVar[Mapping[str, str]] = {"/": "({} * 1.0 / {})", "//": "({} / {})", "truncate": "{}.to_i"}
    choice = "({test} ? {yes} : {no})"
    truth = ("false", "true")

    def __init__(self, schema: Any, outer: Any, arrays: Yaml) -> None:
        super().__init__(schema)
        self._schema, self._outer, self._arrays = schema, outer, arrays
        self._valid = frame(schema).valid

    def stored(self, name: str, outer: bool) -> str:
        return f"_parent.{self._outer.stored(name, False)}" if outer else _stored_id(self.fields[name])

    def peek(self, peek: Peek) -> str:
        # Text ends at its first NUL, so its length is 0 just when its first byte is.
        return self.stored(peek.name, False) + (".length" if self.fields[peek.name].kind == "text" else f"[{peek.at}]")

    def step_name(self, name: str) -> str:
        return f"step_{len(self.steps)}_{name}"

    def as_yaml(self) -> Yaml:
        fields = self.fields.values()
        seq = [self._attribute(field) for field in fields if field.has_bytes]
        instances = {} if self._valid is True else {"is_valid": {"value": self(self._valid)}}
        instances |= {
            f.name: self._instance(f) for f in fields if not _is_as_stored(f) and (f.has_bytes or f.value is not None)
        }
        instances |= {name: {"value": source} for name, source, _ in self.steps}
        enums = {
            f"{f.name}_code": {code: _identifier(name) for code, name in f.enum.items()} for f in fields if _is_named(f)
        }
        left_out = [f"{f.name}: {f.caveat}" for f in fields if f.caveat and not f.has_bytes]
        return {
            "doc": " ".join([self._schema.title + ".", *left_out]),
            "seq": seq,
            "instances": instances,
            "enums": enums,
        }

    def _attribute(self, field: FieldInfo) -> Yaml:
        attribute: Yaml = {"id": _stored_id(field)}
        is_block = field.size is None or field.kind == "samples"
        if field.constant:
            attribute["contents"] = list(field.constant)
        elif is_block:
            attribute |= self._block(field)
        elif field.stored_type != "bytes":
            attribute["type"] = _number_type(Number(field.stored_type or "", field.size or 0, field.byte_order))
        else:
            attribute["size"] = field.size
        if field.kind == "text":
            attribute |= (
                {"type": "strz", "encoding": "UTF-8"}
                if field.size
                else {"type": "str", "encoding": "UTF-8", "terminator": 0, "eos-error": False}
            )
        return attribute | {"doc": sentence(field) if _is_as_stored(field) else f"As stored. {field.description}"}

    def _block(self, field: FieldInfo) -> Yaml:
        condition = all_of(self._valid, field.present)
        block: Yaml = {} if condition is True else {"if": self(condition)}
        types = {code: self._item_type(item, field) for code, item in field.items.items()}
        item = next(iter(field.items.values()), None)
        if field.takes_rest is False and len(types) == 1 and isinstance(item, Number) and item.size > 1:
            return block | {"type": _number_type(item), "repeat": "expr", "repeat-expr": self(field.count * item.width)}
        if field.takes_rest is True:
            return block | {"size-eos": True}
        size = self(field.extent if field.size is None else field.size)
        block["size"] = size if field.takes_rest is False else f"{self(field.takes_rest)} ? _io.size - _io.pos : {size}"
        if cases := {code: name for code, name in types.items() if name}:
            block["type"] = {
                "switch-on": self.stored(field.selector, False) if field.selector else self(field.item_code),
                "cases": cases,
            }
        return block

    def _item_type(self, item: Any, field: FieldInfo) -> str | None:
        """A type for the whole block. Single bytes need none."""
        if field.kind == "record":
            return snake(item.title)
        if isinstance(item, Number) and item.size == 1:
            return None
        one = _number_type(item) if isinstance(item, Number) else snake(item.title)
        self._arrays[f"{one}_array"] = {
            "seq": [{"id": "values", "type": one, "repeat": "eos", "doc": "Pairs follow each other."}]
        }
        return f"{one}_array"

    def _instance(self, field: FieldInfo) -> Yaml:
        value: Expr = field.value
        if field.fallback is not None:
            return {"value": self(Choose(field.present, value, field.fallback)), "doc": sentence(field)}
        instance = {"value": _stored_id(field) if value is None else self(value)}
        instance |= {} if field.present is True else {"if": self(field.present)}
        return instance | ({"enum": f"{field.name}_code"} if _is_named(field) else {}) | {"doc": sentence(field)}


def _is_named(field: FieldInfo) -> bool:
    return any(isinstance(name, str) for name in field.enum.values())


def _identifier(name: Any) -> str:
    name = re.sub(r"\W", "_", name.lower())
    return name if name[0].isalpha() else f"code_{name}"


def _number_type(number: Number) -> str:
    return (
        number.type[0].replace("i", "s") + str(number.size) + {"big": "be", "little": "le", None: ""}[number.byte_order]
    )


def kaitai(schema: Any) -> str:
    arrays: Yaml = {}
    record = _Type(schema, None, arrays)
    types = {snake(schema.title): record.as_yaml()}
    types |= {snake(item.title): _Type(item, record, arrays).as_yaml() for item, _ in nested(schema)}
    used = json.dumps(types)
    document = {
        "meta": {"id": f"{snake(schema.title)}_file", "title": f"{schema.title} records"},
        "seq": [{"id": "records", "type": snake(schema.title), "repeat": "eos"}],
        "types": types | {name: array for name, array in arrays.items() if f'"{name}"' in used},
    }
    comments = "".join(f"# {line}\n" for line in [ORIGIN, *_LIMITS.splitlines()])
    return comments + "".join(f"{line}\n" for line in _yaml(document))


def _yaml(value: Any) -> list[str]:
    """Block style, with scalars spelt as JSON, which YAML reads too."""
    lines = []
    if isinstance(value, list):
        for item in value:
            first, *rest = _yaml(item)
            lines += [f"- {first}", *(f"  {line}" for line in rest)]
        return lines
    for key, item in value.items():
        if isinstance(item, dict) or (isinstance(item, list) and all(isinstance(part, dict) for part in item)):
            lines += [f"{_key(key)}:", *(f"  {line}" for line in _yaml(item))] if item else []
        elif item != "":
            lines.append(f"{_key(key)}: {json.dumps(item)}")
    return lines


def _key(key: Any) -> str:
    """YAML would take a field named y or no for a truth value."""
    return json.dumps(key) if key in ("y", "n", "yes", "no", "on", "off", "true", "false", "null") else str(key)
