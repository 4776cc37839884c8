"""A Wireshark dissector in Lua: the layouts as tables, followed by the walker in `dissector.lua`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any, ClassVar

from ..catalog import PORT, TRAFFIC
from ..engine import Choose, Expr, Peek
from ..introspection import FieldInfo, Number, describe
from .common import ORIGIN, TypedPrinter, frame, nested, sentence, snake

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

local function declared(field)
  fields[#fields + 1] = field
  return field
end
"""


def _string(text: str | bytes) -> str:
    data = text.encode() if isinstance(text, str) else text
    return '"' + "".join(chr(c) if 32 <= c < 127 and c not in b'"\\' else f"\\{c:03}" for c in data) + '"'


def _table(entries: Mapping[str, Any]) -> str:
    return "{ " + ", ".join(f"{key} = {value}" for key, value in entries.items() if value is not None) + " }"


def _number(number: Number) -> str:
    little = "true" if number.byte_order == "little" else None
    return _table({"type": _string(number.type.rstrip("0123456789")), "size": number.size, "little": little})


class _Layout(TypedPrinter):
    operators: ClassVar[Mapping[str, str]] = {
        "!=": "({} ~= {})",
        "//": "math.floor({} / {})",
        ">>": "math.floor({} / 2 ^ {})",
        "&": "bit.band({}, {})",
        "|": "bit.bor({}, {})",
        "truncate": "math.floor({})",
    }
    choice = "choose({test}, {yes}, {no})"
    truth = ("false", "true")

    def __init__(self, schema: Any, protocol: str) -> None:
        super().__init__(schema)
        self._schema, self._name = schema, f"{protocol}.{snake(schema.title)}"

    def stored(self, name: str, outer: bool) -> str:
        return f'{"outer" if outer else "s"}["{name}"]'

    def peek(self, peek: Peek) -> str:
        return f's["{peek.name}"]:byte({peek.at + 1})'

    def _function(self, source: str) -> str:
        steps = "".join(f"local {name} = {step}; " for name, step, _ in self.steps)
        self.forget_steps()
        return f"function(s, outer, rest) {steps}return {source} end"

    def _lambda(self, expr: Expr) -> str:
        return self._function(self(expr))

    def text(self, is_record: bool) -> str:
        about = {"title": _string(self._schema.title)}
        about["field"] = f"declared(ProtoField.none({_string(self._name)}, {about['title']}))"
        if is_record:
            magic, head, size, valid = frame(self._schema)
            if size is None or not magic:
                raise ValueError(
                    f"{self._schema.title} cannot be found in a stream: it needs a Const first, and a known size"
                )
            about |= {
                "magic": _string(magic),
                "head": str(head),
                "size": self._lambda(size),
                "valid": self._lambda(valid),
            }
        lines = [f"  {key} = {value}," for key, value in about.items()] + ["  fields = {"]
        for field in self.fields.values():
            lines += [f"    -- {field.name}: {field.caveat}"] * bool(field.caveat) + [f"    {self._field(field)},"]
        return "\n".join([f"\nlayouts[{about['title']}] = {{", *lines, "  },", "}", ""])

    def _field(self, field: FieldInfo) -> str:
        entry: dict[str, Any] = {"name": _string(field.name), "constant": field.constant and _string(field.constant)}
        if field.has_bytes:
            entry["size"] = field.size if field.size is not None else self._size(field)
            if field.stored_type != "bytes" and field.kind != "samples":
                entry["stored"] = _number(Number(field.stored_type or "", field.size or 0, field.byte_order))
        if field.visible and (field.has_bytes or field.value is not None):
            entry |= self._shown(field)
        return _table(entry)

    def _size(self, field: FieldInfo) -> str:
        if field.takes_rest is True:
            return self._function("rest")
        return self._function(f"choose({self(field.takes_rest)}, rest, {self(field.extent)})")

    def _shown(self, field: FieldInfo) -> dict[str, Any]:
        home = next(
            (
                f.name
                for f in self.fields.values()
                if f.has_bytes and (f.offset, f.follows) == (field.offset, field.follows)
            ),
            "",
        )
        entry = {"kind": _string(field.kind), "home": _string(field.name if field.has_bytes else home)}
        if field.fallback is not None:
            entry["value"] = self._lambda(Choose(field.present, field.value, field.fallback))
        else:
            entry |= {} if field.value is None else {"value": self._lambda(field.value)}
            entry |= {} if field.present is True else {"present": self._lambda(field.present)}
        if field.items:
            items = {
                f"[{code}]": _number(item) if isinstance(item, Number) else f"layouts[{_string(item.title)}]"
                for code, item in field.items.items()
            }
            code = self._function(self.stored(field.selector, False) if field.selector else self(field.item_code))
            entry |= {"items": _table(items), "item_code": code}
        return entry | self._proto_fields(field)

    def _proto_fields(self, field: FieldInfo) -> dict[str, str]:
        def declared(kind: str, suffix: str = "", *arguments: str) -> str:
            names = [
                _string(f"{self._name}.{field.name}{suffix}"),
                _string(field.name + f" ({field.unit})" * bool(field.unit)),
            ]
            return f"declared(ProtoField.{kind}({', '.join([*names, *arguments, _string(sentence(field))])}))"

        if field.kind in ("bytes", "record"):
            return {"bytes": declared("bytes", "", "base.NONE")}
        if field.kind == "samples":
            return {"field": declared("double", "", "nil"), "bytes": declared("bytes", "_bytes", "base.NONE")}
        if names := {f"[{code}]": _string(name) for code, name in field.enum.items() if isinstance(name, str)}:
            return {"field": declared("int32", "", "base.DEC", _table(names), "nil")}
        special = {"time": ("absolute_time", "", "base.UTC"), "text": ("string", "", "base.UNICODE")}
        special["boolean"] = ("bool", "", "base.NONE, nil, nil")
        return {"field": declared(*special.get(field.kind, ("double", "", "nil")))}


def wireshark(schemas: Sequence[Any]) -> str:
    name, title = (
        ("deltat", "Imagenex DeltaT") if schemas is TRAFFIC else (snake(schemas[0].title), f"{schemas[0].title} stream")
    )
    names = [field.name for field in describe(schemas[0]) if field.visible and field.value is not None]
    example = ".".join([name, snake(schemas[0].title), *names[-1:]])
    parts = [_START.format(origin=ORIGIN, example=example, name=name, title=title, port=PORT)]
    for schema in schemas:
        parts += [_Layout(item, name).text(False) for item, holder in nested(schema) if holder.kind == "record"]
        parts.append(_Layout(schema, name).text(True))
    records = ", ".join(f"layouts[{_string(schema.title)}]" for schema in schemas)
    walker = resources.files(__package__).joinpath("dissector.lua").read_text(encoding="utf-8")
    return "".join([*parts, f"\nlocal records = {{ {records} }}\nproto.fields = fields\n\n", walker])
