"""Where a whole number is kept: in a field's own bytes, in some bits of a word, or in two places."""

from __future__ import annotations

from typing import Any

import numpy as np
from construct import Construct, FormatField, this

from ..engine import Choose, Editor, Expr, Field, Values, evaluate, numpy_type, where


class Storage:
    own: Construct | None = None
    """The bytes that it takes at the place where the field is declared."""

    def count(self, field: Field) -> Expr:
        raise NotImplementedError

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        raise NotImplementedError

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        raise NotImplementedError

    def place(self, field: Field) -> str:
        """Where it is, in words; nothing if that is simply the field's own bytes."""
        raise NotImplementedError

    def home(self, field: Field) -> str:
        """The field whose bytes hold it, or most of it."""
        return field.key


class Bits(Storage):
    """`width` bits of an integer, from bit `first` up; without a width, the whole integer.

    `word` is the name of another field, or an integer type such as `Int16ub` for bytes of the field's own.
    """

    def __init__(self, word: str | Construct, first: int = 0, width: int | None = None) -> None:
        if not isinstance(word, str):
            if not isinstance(word, FormatField) or numpy_type(word).kind == "f":
                raise TypeError(f"expected an integer type such as Int16ul, not {word!r}")
            self.own = word
        self.word, self.first, self.width = word, first, width

    def home(self, field: Field) -> str:
        return self.word if isinstance(self.word, str) else field.key

    def count(self, field: Field) -> Expr:
        word = this[self.home(field)]
        if self.width is None:
            return word
        return (word >> self.first if self.first else word) & (1 << self.width) - 1

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        if self.width is not None:
            return 0, (1 << self.width) - 1
        limits = np.iinfo(numpy_type(field.siblings[self.home(field)].stored))
        return limits.min, limits.max

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        name = self.home(field)
        if self.width is not None:
            count = editor[name] & ~((1 << self.width) - 1 << self.first) | count << self.first
        editor[name] = count

    def place(self, field: Field) -> str:
        word = self.word if isinstance(self.word, str) else ""
        if self.width is None:
            return word
        bits = f"bit {self.first}" if self.width == 1 else f"bits {self.first}-{self.first + self.width - 1}"
        return f"{bits} of {word}" if word else bits


class Split(Storage):
    """A number in two parts: `coarse * radix + fine`. A part exists only where its `coarse_if` or `fine_if` holds."""

    def __init__(self, coarse: Any, fine: Any, radix: int, coarse_if: Expr = True, fine_if: Expr = True) -> None:
        self.coarse, self.fine = as_storage(coarse), as_storage(fine)
        self.radix, self.coarse_if, self.fine_if = radix, coarse_if, fine_if
        self.own = self.coarse.own or self.fine.own

    def _gated(self, coarse: Expr) -> Expr:
        return coarse if self.coarse_if is True else Choose(self.coarse_if, coarse, 0)

    def count(self, field: Field) -> Expr:
        fine = self.fine.count(field) if self.fine_if is True else Choose(self.fine_if, self.fine.count(field), 0)
        return self._gated(self.coarse.count(field)) * self.radix + fine

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        low, high = self.coarse.limits(field)
        return low * self.radix, self._gated(high) * self.radix + (self.radix - 1)

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        coarse, fine = (evaluate(part.count(field), editor) for part in (self.coarse, self.fine))
        has_fine = evaluate(self.fine_if, editor)
        # A dump of 0.1 counts a fine part that is not there. Such a value is no edit.
        nearest = where(count == coarse * self.radix + fine, coarse, (count + self.radix // 2) // self.radix)
        nearest = np.minimum(nearest, evaluate(self.coarse.limits(field)[1], editor))
        new = where(has_fine, count // self.radix, nearest if isinstance(nearest, np.ndarray) else int(nearest))
        self.coarse.put(field, editor, where(evaluate(self.coarse_if, editor), new, coarse))
        self.fine.put(field, editor, where(has_fine, count % self.radix, evaluate(self.fine.count(field), editor)))

    def place(self, field: Field) -> str:
        coarse, fine = (part.place(field) or "these bytes" for part in (self.coarse, self.fine))
        return f"{coarse} times {self.radix}, plus {fine}"


def as_storage(source: Storage | Construct | str) -> Storage:
    return source if isinstance(source, Storage) else Bits(source)
