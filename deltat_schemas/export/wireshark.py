"""A Wireshark dissector in Lua: the layouts as tables, followed by the walker in `dissector.lua`."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from typing import ClassVar

from construct.expr import BinExpr

from ..catalog import PORT, TRAFFIC
from ..companions import TextLine
from ..engine import Choose, Expr, Peek, is_test, walk
from ..introspection import FieldInfo, Number, describe
from ..structs import NamedStruct
from .common import (
    ORIGIN,
    bodies_of,
    code_names,
    documentation,
    notes_on,
    packaged_text,
    snake,
    stored_number,
)
from .typed_printer import TypedPrinter

_START = """-- {origin}
-- Load it with: wireshark -X lua_script:THIS_FILE, or put it in Wireshark's plugins folder.
-- Filter on fields such as {example}. An absent value has no field.
-- It shows up to MOST_ITEMS numbers of an array one by one; longer arrays, and structured ones, are shown as bytes.

local proto = Proto("{name}", "{title}")
local port, MOST_ITEMS = {port}, 1024
local layouts, fields = {{}}, {{}}

local function choose(test, yes, no)
  if test then return yes else return no end
end

-- The bit library has 32 bits with a sign, and a Lua number has 53. So this works on two halves.
local function bitwise(operation, a, b)
  local half = 2 ^ 26
  return operation(math.floor(a / half), math.floor(b / half)) * half + operation(a % half, b % half)
end

local function declared(field)
  fields[#fields + 1] = field
  return field
end
"""

_PROTO_FIELDS = {
    "number": ("double", "nil"),
    "time": ("absolute_time", "base.UTC"),
    "text": ("string", "base.UNICODE"),
    "boolean": ("bool", "base.NONE, nil, nil"),
}
"""For each kind of value: ProtoField's constructor, and its arguments between the label and the description."""

_ON_BITS = (operator.and_, operator.or_, operator.xor)

LuaTable = dict[str, str]
"""Keys and values as Lua source."""


def wireshark(schemas: Sequence[NamedStruct]) -> str:
    first = schemas[0]
    if schemas is TRAFFIC:
        protocol = "deltat"
        title = "Imagenex DeltaT"
    else:
        protocol = snake(first.title)
        title = f"{first.title} stream"

    example = _example_filter(protocol, first)
    parts = [_START.format(origin=ORIGIN, example=example, name=protocol, title=title, port=PORT)]
    for line in filter(_is_text, schemas):
        parts.append(f"\n-- Not expressed: {line.title}, the text between records. A TCP stream is searched past it.\n")
    schemas = [schema for schema in schemas if not _is_text(schema)]
    for schema in schemas:
        for body in bodies_of(schema):
            parts.append(_Layout(body, protocol).text(is_record=False))
        parts.append(_Layout(schema, protocol).text(is_record=True))

    records = ", ".join(map(_layout_of, schemas))
    parts.append(f"\nlocal records = {{ {records} }}\nproto.fields = fields\n\n")
    parts.append(packaged_text("dissector.lua"))
    return "".join(parts)


def _is_text(schema: NamedStruct) -> bool:
    return isinstance(schema, TextLine)


def _example_filter(protocol: str, schema: NamedStruct) -> str:
    record = f"{protocol}.{snake(schema.title)}"
    for field in reversed(describe(schema)):
        if field.visible and field.value is not None:
            return f"{record}.{field.name}"
    return record


def _string(text: str | bytes) -> str:
    data = text.encode() if isinstance(text, str) else text
    return '"' + "".join(map(_character, data)) + '"'


def _character(code: int) -> str:
    character = chr(code)
    if " " <= character <= "~" and character not in '"\\':
        return character
    return f"\\{code:03}"  # Lua's escapes are decimal.


def _table(entries: LuaTable) -> str:
    pairs = [f"{key} = {value}" for key, value in entries.items()]
    return "{ " + ", ".join(pairs) + " }"


def _number(number: Number) -> str:
    family = number.type.rstrip("0123456789")  # uint, int or float.
    entries = {"type": _string(family), "size": str(number.size)}
    if number.byte_order == "little":
        entries["little"] = "true"
    return _table(entries)


def _layout_of(schema: NamedStruct) -> str:
    return f"layouts[{_string(schema.title)}]"


class _Layout(TypedPrinter):
    """One schema as a Lua table. Its formulas are functions of `s`, which has what each field stores."""

    operators: ClassVar[Mapping[str, str]] = {
        "!=": "({} ~= {})",
        "//": "math.floor({} / {})",
        ">>": "math.floor({} / 2 ^ {})",
        "<<": "({} * 2 ^ {})",
        "&": "bitwise(bit.band, {}, {})",
        "|": "bitwise(bit.bor, {}, {})",
        "^": "bitwise(bit.bxor, {}, {})",
        "truncate": "math.floor({})",
        "infinity": "math.huge",
        "nan": "(0 / 0)",
    }
    choice = "choose({test}, {yes}, {no})"
    truth = ("false", "true")

    def __init__(self, schema: NamedStruct, protocol: str) -> None:
        super().__init__(schema)
        self._schema = schema
        self._filter_name = f"{protocol}.{snake(schema.title)}"

    def text(self, is_record: bool) -> str:
        """A record, unlike a body, also says how it is found in a stream."""
        title = _string(self._schema.title)
        entries = {
            "title": title,
            "field": f"declared(ProtoField.none({_string(self._filter_name)}, {title}))",
        }
        if is_record:
            entries |= self._framing()

        lines = ["", *(f"-- {note}" for note in notes_on(self._schema.title, self.outline.notes))]
        lines += [f"{_layout_of(self._schema)} = {{"]
        lines += [f"  {key} = {value}," for key, value in entries.items()]
        lines.append("  fields = {")
        for field in self.fields.values():
            if field.caveat:
                lines.append(f"    -- {field.name}: {field.caveat}")
            lines.append(f"    {self._field(field)},")
        lines += ["  },", "}", ""]
        return "\n".join(lines)

    def _framing(self) -> LuaTable:
        """Without a `size`, the walker adds up the fields. One that takes the rest then takes that of the packet."""
        found_by = self.outline.frame
        if not found_by.magic:
            raise ValueError(f"{self._schema.title} cannot be found in a stream: it needs a Const first")
        entries = {
            "magic": _string(found_by.magic),
            "head": str(found_by.head),
            "valid": self._formula(found_by.valid),
        }
        if found_by.magic_offset:
            entries["magic_offset"] = str(found_by.magic_offset)
        if found_by.size is not None:
            entries["size"] = self._formula(found_by.size)
        return entries

    # Expressions

    def can_compute(self, *exprs: Expr) -> bool:
        """A Lua number keeps the top 53 bits of 64. That is near enough for a size, but not for single bits."""
        for node in walk(*exprs):
            if isinstance(node, BinExpr) and node.op in _ON_BITS and not is_test(node):
                stored_types = [self.stored_type(operand) for operand in walk(node)]
                if "uint64" in stored_types or "int64" in stored_types:
                    return False
        return True

    def stored(self, name: str, outer: bool) -> str:
        table = "outer" if outer else "s"
        return f'{table}["{name}"]'

    def peek(self, peek: Peek) -> str:
        return f's["{peek.name}"]:byte({peek.at + 1})'

    def _function(self, source: str) -> str:
        """It starts with the steps that printing `source` brought in."""
        steps = "".join(f"local {name} = {step}; " for name, step, _ in self.steps)
        self.forget_steps()
        return f"function(s, outer, rest) {steps}return {source} end"

    def _formula(self, expr: Expr) -> str:
        return self._function(self(expr))

    # Fields

    def _field(self, field: FieldInfo) -> str:
        entries = {"name": _string(field.name)}
        if field.constant:
            entries["constant"] = _string(field.constant)
        if field.has_bytes:
            entries["size"] = self._size(field)
            if field.stored_type != "bytes" and field.kind != "samples":
                entries["stored"] = _number(stored_number(field))
        if field.visible and (field.has_bytes or field.value is not None):
            entries["kind"] = _string(field.kind)
            entries["home"] = _string(self._home(field))
            entries |= self._value(field)
            entries |= self._items(field)
            entries |= self._proto_fields(field)
        return _table(entries)

    def _size(self, field: FieldInfo) -> str:
        if field.size is not None:
            return str(field.size)
        rest = f"rest - {field.trailer}" if field.trailer else "rest"
        if field.takes_rest is True:
            return self._function(rest)
        return self._function(f"choose({self(field.takes_rest)}, {rest}, {self(field.extent)})")

    def _home(self, field: FieldInfo) -> str:
        """The field whose bytes Wireshark highlights for it."""
        if field.has_bytes:
            return field.name
        for other in self.fields.values():
            if other.has_bytes and other.offset == field.offset and other.follows == field.follows:
                return other.name
        return ""

    def _value(self, field: FieldInfo) -> LuaTable:
        if field.fallback is not None:
            return {"value": self._formula(Choose(field.present, field.value, field.fallback))}
        entries = {}
        if field.parsed_by and field.kind == "number":
            entries["value"] = self._function(self.stored(field.name, outer=False))
        elif field.value is not None:
            entries["value"] = self._formula(field.value)
        if field.present is not True:
            entries["present"] = self._formula(field.present)
        return entries

    def _items(self, field: FieldInfo) -> LuaTable:
        if not field.items:
            return {}
        items = {}
        for code, item in field.items.items():
            items[f"[{code}]"] = _number(item) if isinstance(item, Number) else _layout_of(item)
        item_code = self.stored(field.selector, outer=False) if field.selector else self(field.item_code)
        return {"items": _table(items), "item_code": self._function(item_code)}

    def _proto_fields(self, field: FieldInfo) -> LuaTable:
        """What Wireshark shows and filters on: `field` for a value or an item of an array, and `bytes` for a block."""
        if field.kind in ("bytes", "record"):
            return {"bytes": self._declared(field, "bytes", "base.NONE")}
        if field.kind == "samples":
            return {
                "field": self._declared(field, "double", "nil"),
                "bytes": self._declared(field, "bytes", "base.NONE", suffix="_bytes"),
            }
        names = {f"[{code}]": _string(name) for code, name in code_names(field).items()}
        if names:
            return {"field": self._declared(field, "int32", f"base.DEC, {_table(names)}, nil")}
        constructor, arguments = _PROTO_FIELDS.get(field.kind, _PROTO_FIELDS["number"])
        return {"field": self._declared(field, constructor, arguments)}

    def _declared(self, field: FieldInfo, constructor: str, arguments: str, suffix: str = "") -> str:
        name = field.name
        if field.parsed_by and field.kind == "number":
            name += "_raw"
        filter_name = _string(f"{self._filter_name}.{name}{suffix}")
        label = _string(f"{name} ({field.unit})" if field.unit else name)
        description = _string(documentation(field))
        return f"declared(ProtoField.{constructor}({filter_name}, {label}, {arguments}, {description}))"
