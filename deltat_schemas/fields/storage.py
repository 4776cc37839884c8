"""Where a whole number is kept: in a field's own bytes, in some bits of a word, or in several places.

That number, before any scale or bias, is called the count.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from construct import Construct, FormatField, this

from ..engine import Choose, Editor, Expr, Field, Truncated, Values, evaluate, numpy_type, where

_WIDEST_WORD = 64


def integer_type(word: Field, user: Field) -> np.dtype[Any]:
    """How `word` is stored, for the field `user` that reads a number or some bits from it."""
    if not isinstance(word.stored, FormatField) or numpy_type(word.stored).kind == "f":
        raise ValueError(f"{user.key} reads the bits of {word.key}, so declare that as in Hidden(Int16ul)")
    return numpy_type(word.stored)


def put_bits(word: Field, editor: Editor, count: Values, first: int, mask: int) -> None:
    """Store `count` in the bits `mask << first` of an integer field, and leave its other bits."""
    old = editor[word.key]
    if isinstance(old, np.ndarray):  # As unsigned bits throughout. Storing them cuts them to the word's size.
        other_bits = old.astype(np.uint64) & ~np.uint64(mask << first)
        editor[word.key] = other_bits | (np.asarray(count).astype(np.uint64) << np.uint64(first))
        return
    new = old & ~(mask << first) | (count << first)
    sign_bit = 1 << (8 * word.width - 1)
    if (mask << first) & sign_bit and numpy_type(word.stored).kind == "i":
        new = (new & (sign_bit - 1)) - (new & sign_bit)
    editor[word.key] = new


class Storage:
    own: Construct | None = None
    """The bytes that it takes at the place where the field is declared."""

    def count(self, field: Field) -> Expr:
        raise NotImplementedError

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        """The least and the greatest count that it can hold."""
        raise NotImplementedError

    def largest(self, field: Field) -> int:
        """The greatest size of a count, of either sign, in any record."""
        lowest, highest = self.limits(field)
        return max(-lowest, highest)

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
                raise TypeError(f"expected an integer type such as Int16ul, not {word!r}{_hint(word)}")
            self.own = word
        if first < 0 or (first and width is None) or (width is not None and width < 1):
            raise ValueError("Bits takes the lowest bit, counted from 0, and then how many, as in Bits(word, 4, 2)")
        self.word = word
        self.first = first
        self.width = width
        self._mask = None if width is None else (1 << width) - 1

    def home(self, field: Field) -> str:
        if isinstance(self.word, str):
            return self.word
        return field.key

    def _word_type(self, field: Field) -> np.dtype[Any]:
        word_type = integer_type(field.siblings[self.home(field)], user=field)
        last = self.first + (self.width or 1) - 1
        if last >= 8 * word_type.itemsize:
            raise ValueError(f"{field.key}: {self.home(field)} has no bit {last}")
        if self.width == _WIDEST_WORD:
            raise ValueError(f"{field.key}: for all {_WIDEST_WORD} bits of a word, declare it as Int64ul or Int64ub")
        return word_type

    def count(self, field: Field) -> Expr:
        word_type = self._word_type(field)
        word = this[self.home(field)]
        if self._mask is None:
            return word
        if self.first:
            word = word >> self.first
        if word_type.name == "uint64":  # The one type that columns and C keep unsigned, where 0 - 1 would wrap.
            return Truncated(word & self._mask)
        return word & self._mask

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        if self._mask is not None:
            return 0, self._mask
        limits = np.iinfo(self._word_type(field))
        return limits.min, limits.max

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        name = self.home(field)
        if self._mask is None:
            editor[name] = count
        else:
            put_bits(field.siblings[name], editor, count, first=self.first, mask=self._mask)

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


class Packed(Storage):
    """One unsigned number whose bits lie in several fields. The parts are `Bits` of them, the most significant first.

    `Packed(Bits("high", 0, 7), Bits("low", 0, 7))` has 14 bits. The other bits of those fields are left alone.
    """

    def __init__(self, *parts: Bits) -> None:
        self._shifted: list[tuple[Bits, int, int]] = []
        """Each part from the least significant on, with the place of its lowest bit in the number, and its width."""
        self.width = 0
        for part in reversed(parts):
            if not isinstance(part, Bits) or part.own is not None or part.width is None:
                raise TypeError('each part of Packed is some bits of a named field, as in Bits("high", 0, 7)')
            self._shifted.append((part, self.width, part.width))
            self.width += part.width
        if not 0 < self.width < _WIDEST_WORD:
            raise ValueError(f"Packed holds 1 to {_WIDEST_WORD - 1} bits, not {self.width}")
        self.parts = parts

    def count(self, field: Field) -> Expr:
        (lowest, _, _), *higher = self._shifted
        total = lowest.count(field)
        for part, shift, _ in higher:
            total = part.count(field) * 2**shift + total
        return total

    def limits(self, field: Field) -> tuple[Expr, Expr]:
        return 0, 2**self.width - 1

    def put(self, field: Field, editor: Editor, count: Values) -> None:
        for part, shift, width in self._shifted:
            part.put(field, editor, (count >> shift) % 2**width)

    def place(self, field: Field) -> str:
        return ", then ".join(part.place(field) for part in self.parts)

    def home(self, field: Field) -> str:
        return self.parts[0].home(field)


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

    def largest(self, field: Field) -> int:
        return (self.coarse.largest(field) + 1) * self.radix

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


def _hint(word: Construct) -> str:
    if isinstance(word, FormatField):
        return ". For a float, use Float or HiddenFloat"
    return ". For a number of another width, use Packed"


def _zero_unless(test: Expr, value: Expr) -> Expr:
    if test is True:
        return value
    return Choose(test, value, 0)
