"""Fields whose size varies."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from construct import Bytes, Construct, Container, GreedyBytes, SizeofError

from .editor import LoneEditor, OneEditor
from .expressions import Choose, Expr, Scope, Values, evaluate, names_in
from .field import Field


class Block(Field):
    """A field whose size can differ from record to record: samples, a body, or text that runs to the end.

    A subclass gives `extent`, and `pack` in place of `encode`. In its formula, `this[self.key]` is its bytes.
    """

    is_remainder = False
    """Whether its size is just what the record's length leaves, so that whoever knows that length need not ask."""

    def __init__(self, **options: Any) -> None:
        super().__init__(None, **options)

    # Its size

    def extent(self) -> Expr:
        """Its size in bytes when it is present, or None for all that is left of the record."""
        return None

    def takes_rest(self) -> Expr:
        """Whether, in this record, it runs to the end whatever its size says."""
        return False

    @cached_property
    def size(self) -> Expr:
        """Its extent, or 0 where it is absent."""
        extent = self.extent()
        if self.marked is True or extent is None:
            return extent
        return Choose(self.marked, extent, 0)

    @cached_property
    def sized_by(self) -> set[str]:
        """The fields that decide its size."""
        return names_in(self.size)

    @property
    def inputs(self) -> set[str]:
        return super().inputs | self.sized_by

    def size_in(self, editor: OneEditor) -> int:
        """The size that the record's counts and flags now give it."""
        if self.size is None:
            return 0
        return evaluate(self.size, editor)

    def portable(self) -> tuple[Expr, Expr]:
        return None, self.present

    # Writing

    def pack(self, value: Values, editor: OneEditor) -> bytes:
        """The bytes for a value. Sets any count that follows from it."""
        raise NotImplementedError

    def drop(self, editor: OneEditor) -> bytes:
        """Mark the block absent."""
        had_bytes = bool(editor.blocks.get(self.key))
        if had_bytes or evaluate(self.present, editor):
            for condition in self.when:
                condition.clear(self, editor)
        return b""

    def set_count(self, count: Expr, actual: int, editor: OneEditor) -> None:
        """Make the record's count agree with the `actual` number of items.

        If `count` is the name of a field, that is set. If it is a number or an expression, the items must match it.
        """
        if isinstance(count, str):
            self._set_count_field(self.siblings[count], actual, editor)
            return
        required = evaluate(count, editor)
        if required is not None:
            editor.refuse(actual != required, "must have a length of {}, not {}", required, actual)

    def _set_count_field(self, counter: Field, actual: int, editor: OneEditor) -> None:
        """Where blocks share a count, the first sets it, and the others must agree."""
        stored = counter.decode(editor)
        if stored == actual:
            return
        blocks = [field for field in self.siblings.values() if isinstance(field, Block)]
        first = next(block for block in blocks if counter.key in block.sized_by)
        editor.refuse(first is not self, "has {} values, but {} has {}", actual, first.key, stored)
        editor.subject = f"{self.key} cannot have this length: {counter.key}"
        counter.write(actual, editor)

    def blank(self, editor: OneEditor) -> bytes:
        """The bytes when the caller gives no value."""
        return b"\0" * self.size_in(editor)

    def kept_or_blank(self, old: bytes | None, editor: OneEditor) -> bytes:
        """The same, for a record that may have had some: its `old` bytes stay if they still fit."""
        if old is None:
            return self.blank(editor)
        if editor.keeps_sizes or len(old) == self.size_in(editor):
            return old
        return self.blank(editor)

    # Standing alone, as a member of a plain Struct

    def storage(self, scope: Scope) -> Construct:
        if self.size is None or evaluate(self.takes_rest(), scope):
            return GreedyBytes
        return Bytes(evaluate(self.size, scope))

    def pack_alone(self, value: Values) -> bytes:
        return self.pack(value, LoneEditor(self.key, {}))

    def _sizeof(self, context: Container, path: str) -> int:
        if not isinstance(self.size, int):
            raise SizeofError("its size depends on the record", path=path)
        return self.size
