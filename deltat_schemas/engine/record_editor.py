"""One record's bytes, taken apart so that its fields can be edited, and joined again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .decoder import CompiledLayout, Settings
from .editor import SIZE, OneEditor
from .expressions import OUTER, Scope, Values, evaluate
from .field import Field
from .layout import Layout


class Parts(NamedTuple):
    """A record's bytes: its fields of fixed size, joined, and each block that is known."""

    fixed: bytes
    blocks: Mapping[str, bytes]


def split(layout: CompiledLayout, data: bytes, outer: Scope) -> Parts:
    """The parts of the record that `data` holds."""
    pieces = []
    start = 0
    for end in layout.bounds(data, len(data), outer):
        pieces.append(data[start:end])
        start = end
    # Fields of fixed size and blocks take turns.
    fixed = b"".join(pieces[::2])
    blocks = dict(zip(layout.block_keys, pieces[1::2], strict=True))
    return Parts(fixed, blocks)


def joined(layout: Layout, parts: Parts) -> bytes:
    """The record that has those parts."""
    pieces = []
    for segment in layout.segments:
        start = segment.start
        pieces.append(parts.fixed[start : start + segment.size])
        if segment.block is not None:
            pieces.append(parts.blocks[segment.block.key])
    return b"".join(pieces)


class RecordEditor(OneEditor):
    """Edits a copy of a record's parts."""

    def __init__(self, layout: Layout, parts: Parts, outer: Scope, settings: Settings) -> None:
        super().__init__(parts.blocks)
        self.layout = layout
        self.fixed = bytearray(parts.fixed)
        self._not_stored = {OUTER: outer, **settings}

    def __getitem__(self, name: str) -> Values:
        place = self.layout.places.get(name)
        if place is not None:
            packer = self.layout.fields[name].packer
            return packer.unpack_from(self.fixed, place)[0]
        if name == SIZE:
            return len(self.fixed) + sum(map(len, self.blocks.values()))
        if name in self._not_stored:
            return self._not_stored[name]
        return self.blocks[name]

    def __setitem__(self, name: str, stored: Values) -> None:
        if isinstance(stored, list):
            stored = bytes(stored)
        packer = self.layout.fields[name].packer
        packer.pack_into(self.fixed, self.layout.places[name], stored)

    def write(self, field: Field, value: Values) -> None:
        """Store an accepted value; or, for None, make the field absent."""
        self.subject = field.key
        if value is not None:
            field.write(value, self)
        elif field.default is not None or evaluate(field.present, self):
            field.clear(self)

    def start_of(self, field: Field) -> int:
        """Where a field now starts in the record."""
        start = 0
        for other in self.layout.fields.values():
            if other is field:
                break
            start += other.width + len(self.blocks.get(other.key, b""))
        return start

    def bytes_of(self, field: Field) -> bytes:
        place = self.layout.places.get(field.key)
        if place is None:
            return self.blocks[field.key]
        return bytes(self.fixed[place : place + field.width])

    def set_bytes(self, field: Field, data: bytes) -> None:
        place = self.layout.places.get(field.key)
        if place is None:
            self.blocks[field.key] = data
            return
        self.subject = field.key
        self.refuse(len(data) != field.width, "would have {} bytes, and not its {}", len(data), field.width)
        self.fixed[place : place + field.width] = data

    def joined(self) -> bytes:
        """The record's bytes as they now stand."""
        return joined(self.layout, Parts(bytes(self.fixed), self.blocks))
