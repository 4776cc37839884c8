"""The base of the conditions that a field takes as `when=`. The conditions themselves are in `fields`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .editor import Editor
from .expressions import Expr, Values

if TYPE_CHECKING:
    from .field import Field


class Presence:
    """One condition for a value to be there, such as a validity bit. Each step does nothing unless it is overridden."""

    def test(self, field: Field) -> Expr:
        """Whether the condition holds."""
        return True

    def absent(self, field: Field) -> str:
        """When the value is absent, in words."""
        return ""

    def prepare(self, field: Field, editor: Editor) -> None:
        """Before a value is encoded: refuse it, or make room for it."""

    def mark(self, field: Field, editor: Editor, count: Values) -> None:
        """Make the test hold for `count`, the number that is about to be stored."""

    def clear(self, field: Field, editor: Editor) -> None:
        """Make the test fail, if this condition can. The field's own bytes have just been zeroed."""
