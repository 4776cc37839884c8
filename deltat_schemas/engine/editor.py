"""What a field type stores its value through.

A field's `encode` reads and sets stored numbers by name, and never sees bytes or offsets. So the same code edits one
record (`record_editor.py`), many rows of a table (`column_editor.py`), and a field that stands alone.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Self

from ..errors import FieldError
from .expressions import Values

SIZE = "_size"
"""In a formula for a length field: the size of the record being built."""


class Editor:
    """The stored numbers of one record, or of many, while they are being edited."""

    subject = ""
    """The field being written, which errors name."""

    def __getitem__(self, name: str) -> Values:
        raise NotImplementedError

    def __setitem__(self, name: str, stored: Values) -> None:
        """Store a number; or, in a field of bytes, bytes or a list with a number for each byte."""
        raise NotImplementedError

    def writing(self, name: str) -> Values:
        """Whether this edit also gives `name` a value."""
        raise NotImplementedError

    def clearing(self, name: str) -> Values:
        """Whether this edit makes `name` absent."""
        raise NotImplementedError

    def only(self, test: Values) -> Self | None:
        """The editor of the records for which `test` holds, if there are any."""
        raise NotImplementedError

    def refuse(self, test: Values, reason: str, *values: Values) -> None:
        """Raise a FieldError if `test` holds for any record. `values` fill the braces in `reason`."""
        raise NotImplementedError


class OneEditor(Editor):
    """The editor of a single record. Only here can a block change its size."""

    def __init__(self, blocks: Mapping[str, bytes]) -> None:
        self.blocks = dict(blocks)
        """The bytes of each block, as far as they are known."""
        self.edits: Mapping[str, Values] = {}
        """The values that the caller has changed, as their fields accepted them. None is absent."""
        self.keeps_sizes = False
        """Whether the blocks were cut by the counts and flags as they now stand, so that these need no check."""

    def writing(self, name: str) -> bool:
        return self.edits.get(name) is not None

    def clearing(self, name: str) -> bool:
        return name in self.edits and self.edits[name] is None

    def only(self, test: Values) -> Self | None:
        return self if test else None

    def refuse(self, test: Values, reason: str, *values: Values) -> None:
        if test:
            raise FieldError(f"{self.subject} {reason.format(*values)}")


class LoneEditor(OneEditor):
    """The editor of a field that stands alone in a plain Struct."""

    def __init__(self, subject: str, stored: dict[str, Values]) -> None:
        super().__init__(blocks={})
        self.subject = subject
        self._stored = stored

    def __getitem__(self, name: str) -> Values:
        return self._stored[name]

    def __setitem__(self, name: str, stored: Values) -> None:
        if isinstance(stored, list):
            stored = bytes(stored)
        self._stored[name] = stored
