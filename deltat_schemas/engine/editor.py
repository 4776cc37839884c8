"""What a field type is given to store its value through, whether for one record or for many."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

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
    """The editor of a single record."""

    def __init__(self, blocks: Mapping[str, bytes]) -> None:
        self.blocks = dict(blocks)
        self.edits: Mapping[str, Any] = {}
        self.keeps_sizes = False
        """Whether the blocks were cut by the counts and flags as they now stand, so that these need no check."""

    def writing(self, name: str) -> bool:
        return self.edits.get(name) is not None

    def clearing(self, name: str) -> bool:
        return self.edits.get(name, True) is None

    def only(self, test: Values) -> Self | None:
        return self if test else None

    def refuse(self, test: Values, reason: str, *values: Values) -> None:
        if test:
            raise FieldError(f"{self.subject} {reason.format(*values)}")


class LoneEditor(OneEditor):
    """The editor of a field that stands alone in a plain Struct."""

    def __init__(self, stored: dict[str, Any]) -> None:
        super().__init__({})
        self.stored = stored

    def __getitem__(self, name: str) -> Values:
        return self.stored[name]

    def __setitem__(self, name: str, stored: Values) -> None:
        self.stored[name] = bytes(stored) if isinstance(stored, list) else stored
