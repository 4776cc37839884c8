"""A field that has no bytes."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Column
from .expressions import Expr
from .field import Field

if TYPE_CHECKING:
    from .columns import Columns


class Setting(Field):
    """A fact that no byte states, such as a byte order: the reader gives it, or it is inferred from the record.

    Records show it as one of two words. Formulas see it as false or true.
    """

    kind = "text"
    choices: tuple[str, str]
    """Its words, for false and for true."""

    def inferred(self) -> Expr:
        """What the record suggests, for when the reader says nothing."""
        raise NotImplementedError

    @cached_property
    def inference(self) -> Expr:
        return self.inferred()

    def column(self, columns: Columns) -> Column:
        words = np.array(self.choices, object)
        return words.take(columns[self.key])

    def accept(self, value: object) -> bool:
        for_false, for_true = self.choices
        if value not in self.choices:
            raise self.wrong(value, f"{for_false!r} or {for_true!r}")
        return value == for_true
