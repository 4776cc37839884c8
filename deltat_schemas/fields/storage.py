"""Where a whole number is kept: in a field's own bytes, in some bits of a word, or in two places.

That number, before any scale or bias, is called the count.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from construct import Construct, FormatField, this

from ..engine import Choose, Editor, Expr, Field, Values, evaluate, numpy_type, where


class Storage:
    own: Construct | None = None
    """The bytes that it takes at the place where the field is declared."""

    def count(self, field: Field) -> Expr:
        raise NotImplementedError

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        """The least and the greatest count that it can hold."""
        raise NotImplementedError

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        raise NotImplementedError

    def place(self, field: Field) -> str:
        """Where it is, in words; nothing if that is simply the field's own bytes."""
        raise NotImplementedError

    def home(self, field: Field) -> str:
        """The field whose bytes hold it, or most of it."""
        return field.key


Place: TypeAlias = Storage | Construct | str
"""A `Storage`, an integer type such as `Int16ub`, or the name of the field that holds the number."""


def as_storage(source: Place) -> Storage:
    if isinstance(source, Storage):
        return source
    return Bits(source)


class Bits(Storage):
    """`width` bits of an integer, from bit `first` up; without a width, the whole integer.

    `word` is the name of another field, or an integer type such as `Int16ub` for bytes of the field's own.
    """

    def __init__(self, word: str | Construct, first: int = 0, width: int | None = None) -> None:
        if not isinstance(word, str):
            if not isinstance(word, FormatField) or numpy_type(word).kind == "f":
                raise TypeError(f"expected an integer type such as Int16ul, not {word!r}")
            self.own = word
        self.word = word
        self.first = first
        self.width = width
        self._mask = None if width is None else (1 << width) - 1

    def home(self, field: Field) -> str:
        if isinstance(self.word, str):
            return self.word
        return field.key

    def count(self, field: Field) -> Expr:
        word = this[self.home(field)]
        if self._mask is None:
            return word
        if self.first:
            word = word >> self.first
        return word & self._mask

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        if self._mask is not None:
            return 0, self._mask
        holder = field.siblings[self.home(field)]
        limits = np.iinfo(numpy_type(holder.stored))
        return limits.min, limits.max

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        name = self.home(field)
        if self._mask is None:
            editor[name] = count
            return
        other_bits = editor[name] & ~(self._mask << self.first)
        editor[name] = other_bits | (count << self.first)

    def place(self, field: Field) -> str:
        word = self.word if isinstance(self.word, str) else ""
        if self.width is None:
            return word
        if self.width == 1:
            bits = f"bit {self.first}"
        else:
            last = self.first + self.width - 1
            bits = f"bits {self.first}-{last}"
        return f"{bits} of {word}" if word else bits


class Split(Storage):
    """A number in two parts: `coarse * radix + fine`.

    Formats grow this way: a later version adds high bits or a fraction in bytes that were reserved. So a part exists
    only where its `coarse_if` or `fine_if` holds. Elsewhere it counts as 0, and its bytes are left alone.
    """

    def __init__(self, coarse: Place, fine: Place, radix: int, coarse_if: Expr = True, fine_if: Expr = True) -> None:
        self.coarse = as_storage(coarse)
        self.fine = as_storage(fine)
        self.radix = radix
        self.coarse_if = coarse_if
        self.fine_if = fine_if
        self.own = self.coarse.own or self.fine.own

    def count(self, field: Field) -> Expr:
        coarse = _zero_unless(self.coarse_if, self.coarse.count(field))
        fine = _zero_unless(self.fine_if, self.fine.count(field))
        return coarse * self.radix + fine

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        low, high = self.coarse.limits(field)
        high = _zero_unless(self.coarse_if, high)
        return low * self.radix, high * self.radix + (self.radix - 1)

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        old_coarse = evaluate(self.coarse.count(field), editor)
        has_coarse = evaluate(self.coarse_if, editor)
        has_fine = evaluate(self.fine_if, editor)

        coarse = where(has_fine, count // self.radix, self._coarse_alone(field, editor, count, old_coarse))
        self.coarse.put(field, editor, where(has_coarse, coarse, old_coarse))

        old_fine = evaluate(self.fine.count(field), editor)  # After the coarse part, which may share its word.
        self.fine.put(field, editor, where(has_fine, count % self.radix, old_fine))

    def _coarse_alone(self, field: Field, editor: Editor, count: Values, old_coarse: Values) -> Values:
        """The coarse part for a record with no fine part: the nearest that fits."""
        # Dumps written by release 0.1 include a fine part that is not there. Such a value is no edit.
        old_fine = evaluate(self.fine.count(field), editor)
        is_unchanged = count == old_coarse * self.radix + old_fine
        nearest = where(is_unchanged, old_coarse, (count + self.radix // 2) // self.radix)

        _, highest = self.coarse.limits(field)
        highest = evaluate(highest, editor)
        return where(nearest > highest, highest, nearest)

    def place(self, field: Field) -> str:
        coarse = self.coarse.place(field) or "these bytes"
        fine = self.fine.place(field) or "these bytes"
        return f"{coarse} times {self.radix}, plus {fine}"


def _zero_unless(test: Expr, value: Expr) -> Expr:
    if test is True:
        return value
    return Choose(test, value, 0)
