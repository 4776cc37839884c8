"""The fast record path: a Struct's formulas, printed as one Python function, as `construct`'s `compile` does.

For a record with a count, a scaled depth and some text, the function is much like this:

    def function(data, outer, settings):
        s_count, s_depth = unpack(data, 0)
        end = 4 + s_count
        s_text = data[4:end]
        return Record({'count': s_count, 'depth': s_depth / 100, 'text': text(s_text), '_source': data[:end]})
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

from construct import Container

from ..errors import RecordError
from .expressions import Expr, Scope, Values, names_in
from .function_writer import FunctionWriter
from .layout import Layout
from .record import SOURCE

Settings: TypeAlias = Mapping[str, bool]
"""What the reader has said about each `Setting` of a record. Those left out are inferred."""

HeaderReader: TypeAlias = Callable[[bytes, int], Values]
"""Takes a buffer, and the offset of a record in it."""


class CompiledLayout(Layout):
    """A layout with the functions that are compiled from it, each when it is first needed.

    In their arguments, `outer` is what formulas read as `this._`.
    """

    @cached_property
    def decode(self) -> Callable[[bytes, Scope, Settings], Any]:
        """`decode(data, outer, settings)`: the record at the start of `data`."""
        writer = self._walk_and_check()
        writer.choose_settings()

        entries = writer.entries(self.visible.values())
        if self.kind:
            entries.insert(0, f"'kind': {self.kind!r}")
        entries.append(f"{SOURCE!r}: data[:at]")
        record_type = writer.global_name(self.record_type)
        writer.add(f"return {record_type}({_dict_of(entries)})")
        return writer.compiled("data, outer, settings")

    def _walk_and_check(self) -> FunctionWriter:
        """The first lines of a function of `data` and `outer`. They raise a RecordError unless it is a record."""
        self.verify()
        writer = FunctionWriter(self)
        writer.add("size = len(data)")
        writer.walk(keep_blocks=True, keep_ends=bool(self.checksums))
        if self.valid is not True:
            mismatch = writer.global_name(self.mismatch)
            writer.add(f"if not {writer(self.valid)}: raise {mismatch}()")
        if self.checksums:
            writer.add(f"{writer.global_name(self._refuse_wrong_checksum)}(data[:at], ends)")
        return writer

    @cached_property
    def _check(self) -> Callable[[bytes, Scope], None]:
        return self._walk_and_check().compiled("data, outer")

    def parses(self, data: bytes, outer: Scope) -> bool:
        """Whether `decode` would give a record. It is quicker, since it works out no more values than it must."""
        try:
            self._check(data, outer)
        except RecordError:
            return False
        return True

    @cached_property
    def decode_scalars(self) -> Callable[[bytes, Scope, Settings], tuple[dict[str, Values], dict[str, bool]]]:
        """`decode_scalars(fixed, outer, settings)`: the values in a record's fixed bytes, and the settings used."""
        writer = FunctionWriter(self)
        stored_fields = [self.fields[key] for key in self.places]
        writer.unpack(stored_fields, data="fixed", at="0")
        writer.choose_settings()

        values = writer.entries(self.scalars.values())
        settings = [f"{setting.key!r}: s_{setting.key}" for setting in self.settings]
        writer.add(f"return {_dict_of(values)}, {_dict_of(settings)}")
        return writer.compiled("fixed, outer, settings")

    @cached_property
    def is_valid(self) -> HeaderReader:
        """`is_valid(fixed, 0)`: whether a record's fixed bytes have the magic and its like."""
        return header_reader(self, self.valid)

    @cached_property
    def bounds(self) -> Callable[[bytes, int, Scope], list[int]]:
        """`bounds(data, size, outer)`: where each segment's fields end, and then its block, in a record of `size`.

        `data` need only reach to the end of the last segment.
        """
        writer = FunctionWriter(self)
        writer.walk(keep_blocks=bool(self.interpreted), keep_ends=True)
        writer.add("return [*ends, at]")
        return writer.compiled("data, size, outer")

    @cached_property
    def interpret(self) -> Callable[[bytes, Scope], tuple[list[int], Container]]:
        """`interpret(data, outer)`, for a layout with `interpreted` members: its `bounds`, and their `this`."""
        writer = FunctionWriter(self)
        writer.add("size = len(data)")
        writer.walk(keep_blocks=True, keep_ends=True)
        writer.fill_context(before=None)
        writer.add("return [*ends, at], context")
        return writer.compiled("data, outer")

    # Checksums

    def _place_in_record(self, name: str, bounds: list[int]) -> int:
        number = self.segment_number(name)
        segment_start = bounds[2 * number - 1] if number else 0
        return segment_start + self.places[name] - self.segments[number].start

    def _refuse_wrong_checksum(self, data: bytes, bounds: list[int]) -> None:
        for checksum in self.checksums:
            if not checksum.is_right(data, self._place_in_record(checksum.key, bounds)):
                raise RecordError(f"{self.name} is damaged: its {checksum.key} does not agree with its bytes")

    def with_checksums(self, data: bytes, outer: Scope) -> bytes:
        """A record with its checksums set right. They go in order, since a later one may cover an earlier one."""
        bounds = self.bounds(data, len(data), outer)
        for checksum in self.checksums:
            place = self._place_in_record(checksum.key, bounds)
            data = data[:place] + checksum.expected(data, place) + data[place + checksum.width :]
        return data


def header_reader(layout: Layout, expr: Expr) -> HeaderReader:
    """A function that works out an expression of the fields that come before any block."""
    writer = FunctionWriter(layout)
    for name in names_in(expr):
        unpack = writer.global_name(layout.fields[name].packer.unpack_from)
        writer.add(f"s_{name}, = {unpack}(buffer, at + {layout.places[name]})")
    writer.add(f"return {writer(expr)}")
    return writer.compiled("buffer, at")


def _dict_of(entries: list[str]) -> str:
    return "{" + ", ".join(entries) + "}"
