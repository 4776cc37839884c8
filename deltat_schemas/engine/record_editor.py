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

    def joined(self) -> bytes:
        """The record's bytes as they now stand."""
        pieces: list[bytes | bytearray] = []
        for segment in self.layout.segments:
            start = segment.start
            pieces.append(self.fixed[start : start + segment.size])
            if segment.block is not None:
                pieces.append(self.blocks[segment.block.key])
        return b"".join(pieces)
