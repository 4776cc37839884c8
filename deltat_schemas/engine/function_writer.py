"""Writes the source of a Python function that reads a record, and compiles it."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable
from typing import Any

from .block import Block
from .expressions import Call, Peek, names_in
from .field import Field
from .interpreted import Interpreted, InterpretedBlock, new_context
from .layout import Layout, Segment
from .printer import Printer

_BYTE_ORDERS = "<>"
_INDENT = "    "


class FunctionWriter(Printer):
    """The lines of one function. Calling the writer prints an expression, to be put in a line.

    In the function, what is stored for the field `x` is in the variable `s_x`. The record's bytes are `data`, its
    size is `size`, and `at` is how far it has been read. If `construct` parses some members, `context` is their `this`.
    """

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.layout = layout
        self._lines: list[str] = []
        self._globals: dict[str, Any] = {"too_short": layout.too_short, "negative_size": layout.negative_size}
        self._steps_defined = 0
        self._read: set[str] = set()
        """The fields whose variables have been set."""
        self._in_context: set[str] = set()

    def add(self, line: str, indent: str = "") -> None:
        """Add a line, after the steps that its expressions brought in."""
        for step in self.steps[self._steps_defined :]:
            self._lines.append(f"{indent}{step.name} = {step.source}")
        self._steps_defined = len(self.steps)
        self._lines.append(indent + line)

    def global_name(self, thing: object) -> str:
        """A name by which the function can use an object."""
        name = f"object_{len(self._globals)}"
        self._globals[name] = thing
        return name

    def compiled(self, parameters: str) -> Callable[..., Any]:
        lines = [f"def function({parameters}):", *self._lines]
        source = f"\n{_INDENT}".join(lines)
        code = compile(source, f"<{self.layout.name} decoder>", "exec")
        exec(code, self._globals)
        return self._globals["function"]

    # Expressions

    def stored(self, name: str, outer: bool) -> str:
        if outer:
            return f"outer[{name!r}]"
        if name not in self.layout.fields:
            raise KeyError(f"{self.layout.name} has no field {name!r}")
        return f"s_{name}"

    def peek(self, peek: Peek) -> str:
        number_format = peek.number.fmtstr
        if number_format.endswith("B"):  # One unsigned byte.
            return f"s_{peek.name}[{peek.at}]"
        unpack = self.global_name(struct.Struct(number_format).unpack_from)
        return f"{unpack}(s_{peek.name}, {peek.at})[0]"

    def call(self, call: Call) -> str:
        function = self.global_name(call.one)
        arguments = ", ".join(map(self, call.children))
        return f"{function}({arguments})"

    def entries(self, fields: Iterable[Field]) -> list[str]:
        """`'name': value` for each field, to go in a dict."""
        entries = []
        for field in fields:
            entries.append(f"{field.key!r}: {self._value(field)}")
        return entries

    def _value(self, field: Field) -> str:
        if field.key in self._in_context:
            return f"context[{field.key!r}]"
        value = self(field.value)
        if field.present is not True:
            value += f" if {self(field.present)} else {field.fallback!r}"
        return value

    # Statements

    def unpack(self, fields: list[Field], data: str, at: str) -> None:
        """Read fields that follow each other, with one `struct` call for each byte order among them."""
        byte_orders = {field.packer.format[0] for field in fields}
        byte_orders &= set(_BYTE_ORDERS)
        for byte_order in sorted(byte_orders) or ["<"]:
            self._unpack_in_order(byte_order, fields, data, at)

    def _unpack_in_order(self, byte_order: str, fields: list[Field], data: str, at: str) -> None:
        """Numbers in the other byte order are skipped, and so are reserved bytes."""
        codes = byte_order
        variables = ""
        for field in fields:
            own_format = field.packer.format
            is_number = own_format[0] in _BYTE_ORDERS
            is_needed = field.key in self.layout.needed or field.key in self.layout.size_fields
            is_needed_bytes = is_needed and not is_number
            if own_format.startswith(byte_order) or is_needed_bytes:
                codes += own_format.lstrip(_BYTE_ORDERS)
                variables += f"s_{field.key}, "
            else:
                codes += f"{field.width}x"
        if variables:
            unpack = self.global_name(struct.Struct(codes).unpack_from)
            self.add(f"{variables}= {unpack}({data}, {at})")

    def walk(self, *, keep_blocks: bool, keep_ends: bool) -> None:
        """Read through the record. Each block's bytes can go in its variable, and its bounds in the list `ends`."""
        self.add("at = 0")
        if keep_ends:
            self.add("ends = []")
        if self.layout.interpreted:
            self.add(f"context = {self.global_name(new_context)}(outer)")
        for segment in self.layout.segments:
            if segment.fields:
                self._read_fields(segment)
            if segment.block is None:
                continue
            self._find_end(segment.block)
            if keep_blocks:
                self.add(f"s_{segment.block.key} = data[at:end]")
                self._read.add(segment.block.key)
            if keep_ends:
                self.add("ends += at, end")
            self.add("at = end")

    def _read_fields(self, segment: Segment) -> None:
        end = f"at + {segment.size}"
        self.add(f"if {end} > len(data): raise too_short(len(data), {end}, 'fields')")
        self.unpack(segment.fields, "data", "at")
        self._read.update(field.key for field in segment.fields)
        for field in segment.fields:
            if isinstance(field, Interpreted):
                self.fill_context(before=field)
                place = self.layout.places[field.key] - segment.start
                self.add(f"{self.global_name(field.read)}(data, at + {place}, context)")
                self._in_context.add(field.key)
        self.add(f"at += {segment.size}")

    def fill_context(self, before: Field | None) -> None:
        """Put in `context` the values of the fields before that one, as far as they can be worked out by now."""
        for key, field in self.layout.fields.items():
            if field is before:
                break
            if key in self._in_context or not field.is_in_context:
                continue
            if names_in(field.value, field.present) <= self._read:
                self.add(f"context[{key!r}] = {self._value(field)}")
                self._in_context.add(key)

    def _find_end(self, block: Block) -> None:
        trailer = self.layout.trailer(block)
        last_end = f"max(at, size - {trailer})" if trailer else "size"
        if isinstance(block, InterpretedBlock):
            self.fill_context(before=block)
            shown = "data" if block.sees_the_trailer else f"data[: {last_end}]"
            self.add(f"end = {self.global_name(block.read)}({shown}, at, context)")
            self._in_context.add(block.key)
        elif block.is_remainder or block.size is None:
            self.add(f"end = {last_end}")
        else:
            self.add(f"end = at + {self(block.size)}")
        takes_rest = block.takes_rest()
        if takes_rest is not False:
            self.add(f"if {self(takes_rest)}: end = {last_end}")
        self.add(f"if end < at: raise negative_size({block.key!r})")
        self.add(f"if end > size: raise too_short(size, end, {block.key!r})")

    def choose_settings(self) -> None:
        """Take each setting from the dict `settings`, or else infer it."""
        for setting in self.layout.settings:
            variable = f"s_{setting.key}"
            self.add(f"{variable} = settings.get({setting.key!r})")
            self.add(f"if {variable} is None:")
            self.add(f"{variable} = {self(setting.inference)}", indent=_INDENT)
