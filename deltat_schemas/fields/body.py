"""A body whose layout a header field chooses."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from construct import this

from ..engine import SOURCE, Block, Call, Expr, OneEditor, Record, build, public_items
from ..errors import FieldError, RecordError
from .strings import as_bytes


class Body(Block):
    """A record of the schema that `bodies` lists for the field `by`, in as many bytes as the field `size` says.

    It is plain bytes if no schema is listed, or if it is too short for its schema. `shares` names the header field
    that the bodies' formulas read.
    """

    kind = "record"

    def __init__(self, bodies: Mapping[int, Any], *, by: str, size: str, shares: str) -> None:
        super().__init__()
        self.bodies, self.by, self.length, self.shares = bodies, by, size, shares

    def extent(self) -> Expr:
        return this[self.length]

    def formula(self) -> Expr:
        return Call(self._decode, self._decode, this[self.key], this[self.by], this[self.shares])

    def _decode(self, data: bytes, code: int, shared: int) -> Any:
        schema = self.bodies.get(code)
        try:
            return data if schema is None else schema.layout.decode(data, {self.shares: shared}, {})
        except RecordError:
            return data

    def pack(self, value: Any, editor: OneEditor) -> bytes:
        if not isinstance(value, Mapping):
            return as_bytes(self, value)
        schema = self.bodies.get(editor[self.by])
        if schema is None:
            raise FieldError(f"{self.key} must be bytes: {self.by} {editor[self.by]} has no schema")
        if self._is_of_another_type(value, schema, editor):
            # Its values carry over where the new type has them, and its bytes do not.
            value = dict(public_items(value))
        return build(schema.layout, value, editor)

    def _is_of_another_type(self, value: Mapping[str, Any], schema: Any, editor: OneEditor) -> bool:
        if isinstance(value, Record):
            return type(value) is not Record and type(value).__name__ != schema.title
        return self.by in editor.edits and self.key in editor.blocks and value.get(SOURCE) == editor.blocks[self.key]

    def blank(self, editor: OneEditor) -> bytes:
        return self.pack({}, editor) if editor[self.by] in self.bodies else b""

    def details(self) -> dict[str, Any]:
        return {"items": dict(self.bodies), "selector": self.by}
