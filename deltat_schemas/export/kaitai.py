"""A Kaitai Struct description. `x_raw` is what is stored, and the instance `x` is its physical value."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import ClassVar

from construct.expr import Path

from ..catalog import format_of
from ..engine import Choose, Peek, all_of, path_names
from ..introspection import FieldInfo, Number
from ..structs import NamedStruct, is_shipped
from .common import ORIGIN, code_names, documentation, nested, notes_on, snake, stored_number
from .typed_printer import TypedPrinter
from .yaml_text import Yaml, yaml_lines

_LIMITS = """Kaitai cannot find the next record after damage, nor keep a body that is too short for its type as bytes.
A record whose is_valid is false, such as a comment between pings, has no meaningful values and no samples."""

_TYPE_LETTERS = {"u": "u", "i": "s", "f": "f"}
"""From the first letter of NumPy's name."""
_QUOTIENT = "({0} * 1.0 / {1})"
_FLOOR = f"({_QUOTIENT}.to_i - ({_QUOTIENT} < {_QUOTIENT}.to_i ? 1.0 : 0.0))"
"""Of a quotient. `to_i` rounds towards zero."""
_ORDER_SUFFIXES = {"big": "be", "little": "le", None: ""}


def kaitai(schema: NamedStruct) -> str:
    name = snake(schema.title)
    array_types: Yaml = {}
    record = _Type(schema, array_types)
    types = {name: record.as_yaml()}
    notes = notes_on(schema.title, record.outline.notes + _note_on_other_kinds(schema))
    for inner, _ in nested(schema):
        inner_type = _Type(inner, array_types, outer=record)
        types[snake(inner.title)] = inner_type.as_yaml()
        notes += notes_on(inner.title, inner_type.outline.notes)

    document = {
        "meta": {"id": f"{name}_file", "title": f"{schema.title} records"},
        "seq": [{"id": "records", "type": name, "repeat": "eos"}],
        "types": types | _used_by(types, array_types),
    }
    lines = [f"# {line}" for line in (ORIGIN, *_LIMITS.splitlines(), *notes)]
    lines += yaml_lines(document)
    return "\n".join(lines) + "\n"


def _note_on_other_kinds(schema: NamedStruct) -> list[str]:
    others = [other.title for other in format_of(schema) if other is not schema]
    if is_shipped(schema) or not others:
        return []
    return [f"Its files can also hold {', '.join(others)}. This describes a file with none of those."]


def _used_by(types: Yaml, array_types: Yaml) -> Yaml:
    text = json.dumps(types)
    return {name: array for name, array in array_types.items() if f'"{name}"' in text}


def _is_as_stored(field: FieldInfo) -> bool:
    """Whether its entry in `seq` is all there is to it, so that it needs no instance."""
    if not field.visible or field.kind in ("samples", "record"):
        return True
    if field.enum:
        return False
    if field.present is not True and field.kind != "bytes":
        return False
    if field.value is None:
        return True
    return isinstance(field.value, Path) and path_names(field.value) == [field.name]


def _stored_id(field: FieldInfo) -> str:
    is_its_value = not field.parsed_by or field.kind == "bytes"
    if _is_as_stored(field) and is_its_value:
        return field.name
    return f"{field.name}_raw"


def _identifier(name: str) -> str:
    name = re.sub(r"\W", "_", name.lower())
    if name[0].isalpha():
        return name
    return f"code_{name}"


def _number_type(number: Number) -> str:
    """Such as `s2le`."""
    letter = _TYPE_LETTERS[number.type[0]]
    return f"{letter}{number.size}{_ORDER_SUFFIXES[number.byte_order]}"


class _Type(TypedPrinter):
    """One schema as a Kaitai type. It adds the types that its arrays need to `array_types`."""

    operators: ClassVar[Mapping[str, str]] = {
        "/": _QUOTIENT,
        "//": "({} / {})",
        "float //": _FLOOR,
        "float %": f"({{0}} - {{1}} * {_FLOOR})",
        "truncate": "{}.to_i",
        "infinity": "(1e308 * 10)",
        "nan": "(1e308 * 10 * 0)",
    }
    choice = "({test} ? {yes} : {no})"
    truth = ("false", "true")

    def __init__(self, schema: NamedStruct, array_types: Yaml, outer: _Type | None = None) -> None:
        super().__init__(schema)
        self._title = schema.title
        self._array_types = array_types
        self._outer = outer
        self._valid = self.outline.frame.valid

    def as_yaml(self) -> Yaml:
        notes = [f"{self._title}."]
        seq = []
        enums = {}
        for field in self.fields.values():
            if field.has_bytes:
                seq.append(self._attribute(field))
            elif field.caveat:
                notes.append(f"{field.name}: {field.caveat}")
            names = code_names(field)
            if names:
                enums[f"{field.name}_code"] = {code: _identifier(name) for code, name in names.items()}
        return {"doc": " ".join(notes), "seq": seq, "instances": self._instances(), "enums": enums}

    # Expressions

    def stored(self, name: str, outer: bool) -> str:
        if not outer:
            return _stored_id(self.fields[name])
        if self._outer is None:
            raise ValueError(f"{self._title} reads {name} from its header: export the record that holds it")
        return f"_parent.{self._outer.stored(name, outer=False)}"

    def peek(self, peek: Peek) -> str:
        field = self.fields[peek.name]
        if field.kind == "text":  # Text ends at its first NUL, so its length is 0 just when its first byte is.
            return f"{_stored_id(field)}.length"
        return f"{_stored_id(field)}[{peek.at}]"

    def step_name(self, name: str) -> str:
        return f"step_{len(self.steps)}_{name}"

    # What is stored

    def _attribute(self, field: FieldInfo) -> Yaml:
        attribute: Yaml = {"id": _stored_id(field)}
        if field.constant:
            attribute["contents"] = list(field.constant)
        elif field.size is None or field.kind == "samples":
            attribute |= self._block(field)
        elif field.stored_type != "bytes":
            attribute["type"] = _number_type(stored_number(field))
        else:
            attribute["size"] = field.size

        if field.kind == "text" and field.size:
            attribute |= {"type": "strz", "encoding": "UTF-8"}
        elif field.kind == "text":
            attribute |= {"type": "str", "encoding": "UTF-8", "terminator": 0, "eos-error": False}

        if _is_as_stored(field):
            attribute["doc"] = documentation(field)
        else:
            attribute["doc"] = f"As stored. {field.description}"
        return attribute

    def _block(self, field: FieldInfo) -> Yaml:
        block: Yaml = {}
        condition = all_of(self._valid, field.present)
        if condition is not True:
            block["if"] = self(condition)
        cases = self._cases(field)

        number = field.only_number
        if number and number.size > 1 and field.takes_rest is False and field.count is not None:
            block["type"] = _number_type(number)
            block["repeat"] = "expr"
            block["repeat-expr"] = self(field.count * number.width)
        elif field.takes_rest is True and not field.trailer:
            block["size-eos"] = True
        else:
            block["size"] = self._size(field)
            if cases:
                block["type"] = {"switch-on": self._item_code(field), "cases": cases}
        return block

    def _size(self, field: FieldInfo) -> str:
        rest = "_io.size - _io.pos"
        if field.trailer:
            rest += f" - {field.trailer}"
        if field.takes_rest is True:
            return rest
        size = self(field.extent if field.size is None else field.size)
        if field.takes_rest is False:
            return size
        return f"{self(field.takes_rest)} ? {rest} : {size}"

    def _item_code(self, field: FieldInfo) -> str:
        if field.selector:
            return self.stored(field.selector, outer=False)
        return self(field.item_code)

    def _cases(self, field: FieldInfo) -> Yaml:
        """For each code, a type for the whole block. Single bytes need none."""
        cases = {}
        for code, item in field.items.items():
            if isinstance(item, Number):
                if item.size > 1:
                    cases[code] = self._array_of(_number_type(item))
            elif field.kind == "record":
                cases[code] = snake(item.title)
            else:
                cases[code] = self._array_of(snake(item.title))
        return cases

    def _array_of(self, item_type: str) -> str:
        name = f"{item_type}_array"
        values = {"id": "values", "type": item_type, "repeat": "eos", "doc": "Pairs follow each other."}
        self._array_types[name] = {"seq": [values]}
        return name

    # Values

    def _instances(self) -> Yaml:
        instances = {}
        if self._valid is not True:
            instances["is_valid"] = {"value": self(self._valid)}
        for field in self.fields.values():
            has_value = field.has_bytes or field.value is not None
            if has_value and not _is_as_stored(field):
                instances[field.name] = self._instance(field)
        for name, source, _ in self.steps:  # Last, since printing the others is what brings these in.
            instances[name] = {"value": source}
        return instances

    def _instance(self, field: FieldInfo) -> Yaml:
        if field.fallback is not None:
            value = Choose(field.present, field.value, field.fallback)
            return {"value": self(value), "doc": documentation(field)}

        instance = {"value": _stored_id(field) if field.value is None else self(field.value)}
        if field.present is not True:
            instance["if"] = self(field.present)
        if code_names(field):
            instance["enum"] = f"{field.name}_code"
        instance["doc"] = documentation(field)
        return instance
