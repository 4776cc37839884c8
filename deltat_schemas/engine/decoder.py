"""The fast record path: a Struct's formulas, printed as one Python function, as `construct`'s `compile` does."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

from .expressions import Call, Expr, Peek, Printer, names_in
from .field import Field
from .layout import Layout
from .record import SOURCE


class _Function(Printer):
    """The lines of one function. What is stored for field `x` is in the variable `s_x`."""

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.layout = layout
        self.lines: list[str] = []
        self.objects: dict[str, Any] = {"too_short": layout.too_short}
        self._defined = 0

    def stored(self, name: str, outer: bool) -> str:
        if not outer and name not in self.layout.fields:
            raise KeyError(f"{self.layout.name} has no field {name!r}")
        return f"outer[{name!r}]" if outer else f"s_{name}"

    def peek(self, peek: Peek) -> str:
        if peek.number.fmtstr[1] == "B":
            return f"s_{peek.name}[{peek.at}]"
        return f"{self.share(struct.Struct(peek.number.fmtstr).unpack_from)}(s_{peek.name}, {peek.at})[0]"

    def call(self, call: Call) -> str:
        return f"{self.share(call.one)}({', '.join(map(self, call.children))})"

    def share(self, thing: Any) -> str:
        name = f"object_{len(self.objects)}"
        self.objects[name] = thing
        return name

    def add(self, line: str, indent: str = "") -> None:
        """Add a line, after the steps that its expressions brought in."""
        self.lines += [f"{indent}{name} = {source}" for name, source, _ in self.steps[self._defined :]]
        self._defined = len(self.steps)
        self.lines.append(indent + line)

    def unpack(self, fields: list[Field], data: str, at: str) -> None:
        """One `struct` call for each byte order among fields that follow each other."""
        formats = [field.packer.format for field in fields]
        for order in sorted({fmt[0] for fmt in formats if fmt[0] in "<>"}) or ["<"]:
            codes, names = order, ""
            for field, fmt in zip(fields, formats, strict=True):
                wanted = fmt[0] == order or (fmt[0] not in "<>" and field.key in self.layout.needed)
                codes += fmt.lstrip("<>") if wanted else f"{field.width}x"
                names += f"s_{field.key}, " if wanted else ""
            if names:
                self.add(f"{names}= {self.share(struct.Struct(codes).unpack_from)}({data}, {at})")

    def walk(self, *, keep_blocks: bool) -> None:
        self.add("at = 0")
        for segment in self.layout.segments:
            if segment.size:
                end = f"at + {segment.size}"
                self.add(f"if {end} > len(data): raise too_short(len(data), {end}, 'fields')")
                self.unpack(segment.fields, "data", "at")
                self.add(f"at += {segment.size}")
            if segment.block is not None:
                key = segment.block.key
                is_rest = segment.block.size is None or segment.block.is_remainder
                self.add("end = size" if is_rest else f"end = at + {self(segment.block.size)}")
                if segment.block.takes_rest() is not False:
                    self.add(f"if {self(segment.block.takes_rest())}: end = size")
                self.add(f"if not at <= end <= size: raise too_short(size, end if end >= at else -1, {key!r})")
                self.add(f"s_{key} = data[at:end]" if keep_blocks else "ends += at, end")
                self.add("at = end")

    def settle(self) -> None:
        for setting in self.layout.settings:
            self.add(f"s_{setting.key} = settings.get({setting.key!r})")
            self.add(f"if s_{setting.key} is None:")
            self.add(f"s_{setting.key} = {self(setting.inference)}", indent="    ")

    def entries(self, fields: Iterable[Field]) -> str:
        return "".join(
            f"{field.key!r}: {self._value(field.value, field.present, field.fallback)}, " for field in fields
        )

    def _value(self, value: Expr, present: Expr, fallback: Any) -> str:
        return self(value) if present is True else f"{self(value)} if {self(present)} else {fallback!r}"

    def compiled(self, parameters: str) -> Callable[..., Any]:
        source = "\n    ".join([f"def function({parameters}):", *self.lines])
        exec(compile(source, f"<{self.layout.name} decoder>", "exec"), self.objects)
        return self.objects["function"]


def _record_decoder(layout: Layout) -> Callable[..., Any]:
    function = _Function(layout)
    function.add("size = len(data)")
    function.walk(keep_blocks=True)
    if layout.valid is not True:
        function.add(f"if not {function(layout.valid)}: raise {function.share(layout.mismatch)}()")
    function.settle()
    kind = f"'kind': {layout.kind!r}, " if layout.kind else ""
    record = function.share(layout.record_type)
    function.add(f"return {record}({{{kind}{function.entries(layout.visible.values())}{SOURCE!r}: data[:at]}})")
    return function.compiled("data, outer, settings")


def _scalar_decoder(layout: Layout) -> Callable[..., Any]:
    function = _Function(layout)
    function.unpack([field for segment in layout.segments for field in segment.fields], "fixed", "0")
    function.settle()
    used = "".join(f"{setting.key!r}: s_{setting.key}, " for setting in layout.settings)
    function.add(f"return {{{function.entries(layout.scalars.values())}}}, {{{used}}}")
    return function.compiled("fixed, outer, settings")


def _bounds_finder(layout: Layout) -> Callable[..., Any]:
    function = _Function(layout)
    function.add("ends = []")
    function.walk(keep_blocks=False)
    function.add("return [*ends, at]")
    return function.compiled("data, size, outer")


def header_reader(layout: Layout, expr: Expr) -> Callable[[Any, int], Any]:
    """`reader(buffer, at)`: an expression of fields that come before any block, for the record at that offset."""
    function = _Function(layout)
    for name in names_in(expr):
        unpack = function.share(layout.fields[name].packer.unpack_from)
        function.add(f"s_{name}, = {unpack}(buffer, at + {layout.places[name]})")
    function.add(f"return {function(expr)}")
    return function.compiled("buffer, at")


class CompiledLayout(Layout):
    """A layout with the functions that are compiled from it, each when it is first needed."""

    @cached_property
    def decode(self) -> Callable[[bytes, Mapping[str, Any], Mapping[str, bool]], Any]:
        """`decode(data, outer, settings)`: the record at the start of `data`."""
        self.verify()
        return _record_decoder(self)

    @cached_property
    def decode_scalars(self) -> Callable[[bytes, Any, Mapping[str, bool]], tuple[dict[str, Any], dict[str, bool]]]:
        """`decode_scalars(fixed, outer, settings)`: the values in a record's fixed bytes, and the settings used."""
        return _scalar_decoder(self)

    @cached_property
    def is_valid(self) -> Callable[[bytes, int], bool]:
        """`is_valid(fixed, 0)`: whether a record's fixed bytes have the magic and its like."""
        return header_reader(self, self.valid)

    @cached_property
    def bounds(self) -> Callable[[bytes, int, Any], list[int]]:
        """`bounds(data, size, outer)`: where each segment and block of a record of `size` bytes ends.

        `data` need only reach to the end of the last segment.
        """
        return _bounds_finder(self)
