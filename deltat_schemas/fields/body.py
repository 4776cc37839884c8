"""A body whose layout a header field chooses."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from construct import this

from ..engine import SOURCE, Block, Call, Expr, OneEditor, Record, build, public_items
from ..errors import FieldError, RecordError
from .strings import as_bytes

if TYPE_CHECKING:
    from ..structs import NamedStruct


class Body(Block):
    """A record of the schema that `bodies` lists for the field `by`, in as many bytes as the field `size` says.

    It is plain bytes if no schema is listed, or if it is too short for its schema. `shares` names the header field
    that the bodies' formulas read.
    """

    kind = "record"

    def __init__(self, bodies: Mapping[int, NamedStruct], *, by: str, size: str, shares: str) -> None:
        super().__init__()
        self.bodies = bodies
        self.by = by
        self.length = size
        self.shares = shares

    def extent(self) -> Expr:
        return this[self.length]

    def formula(self) -> Expr:
        arguments = this[self.key], this[self.by], this[self.shares]
        return Call(self._decode, self._decode, *arguments)

    def _decode(self, data: bytes, code: int, shared: int) -> Record | bytes:
        schema = self.bodies.get(code)
        if schema is None:
            return data
        try:
            return schema.layout.decode(data, {self.shares: shared}, {})
        except RecordError:
            return data

    def pack(self, value: object, editor: OneEditor) -> bytes:
        if not isinstance(value, Mapping):
            return as_bytes(self, value)
        code = editor[self.by]
        schema = self.bodies.get(code)
        if schema is None:
            raise FieldError(f"{self.key} must be bytes: {self.by} {code} has no schema")
        if self._is_of_another_type(value, schema, editor):
            # Its values carry over where the new type has them, and its bytes do not.
            value = dict(public_items(value))
        return build(schema.layout, value, editor)

    def _is_of_another_type(self, value: Mapping[str, object], schema: NamedStruct, editor: OneEditor) -> bool:
        if isinstance(value, Record):  # A parsed record's class is named for its schema.
            record_type = type(value)
            return record_type is not Record and record_type.__name__ != schema.title
        # A dict has no type. It is of the old one if the type is being changed and it still has the old bytes.
        if self.by not in editor.edits or self.key not in editor.blocks:
            return False
        return value.get(SOURCE) == editor.blocks[self.key]

    def blank(self, editor: OneEditor) -> bytes:
        if editor[self.by] in self.bodies:
            return self.pack({}, editor)
        return b""

    def details(self) -> dict[str, Any]:
        return {"items": dict(self.bodies), "selector": self.by}
