"""The ways in which formats say that a value is absent. A field takes one or several as `when=`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from construct import FormatField, this
from construct.expr import ExprMixin

from ..engine import Editor, Expr, Field, Presence, Values, as_condition, evaluate, negate, numpy_type, where
from .numbers import plain
from .storage import Storage, integer_type, put_bits


class Bit(Presence):
    """Present when a bit of the field named `word` is set; with `word=None`, a bit of the field's own bytes."""

    def __init__(self, word: str | None, bit: int) -> None:
        self.word = word
        self.bit = bit
        self.mask = 1 << bit

    def _holder(self, field: Field) -> Field:
        return field.siblings[self.word] if self.word else field

    def test(self, field: Field) -> Expr:
        holder = self._holder(field)
        if not 0 <= self.bit < 8 * integer_type(holder, user=field).itemsize:
            raise ValueError(f"{field.key}: {holder.key} has no bit {self.bit}")
        word = this[holder.key]
        if self.bit:
            # Shifting first keeps bit 31 out of the masks, which some export languages would take as negative.
            word = word >> self.bit
        return (word & 1) != 0

    def absent(self, field: Field) -> str:
        if self.word:
            return f"bit {self.bit} of {self.word} is clear"
        return f"bit {self.bit} is clear"

    def mark(self, field: Field, editor: Editor, count: Values) -> None:
        put_bits(self._holder(field), editor, 1, first=self.bit, mask=1)

    def clear(self, field: Field, editor: Editor) -> None:
        put_bits(self._holder(field), editor, 0, first=self.bit, mask=1)


class LenientBit(Bit):
    """A bit of a validity word that some writers leave at zero. In their records, whatever is not zero is present."""

    word: str

    def test(self, field: Field) -> Expr:
        has_no_flags = this[self.word] == 0
        return super().test(field) | (has_no_flags & field.is_filled)

    def absent(self, field: Field) -> str:
        return f"{super().absent(field)} (if that whole word is 0: the value is 0)"

    def _others(self, field: Field) -> Iterator[tuple[Field, int]]:
        """The other fields with a bit in the same word, each with its mask."""
        for other in field.siblings.values():
            if other is field:
                continue
            for condition in other.when:
                if isinstance(condition, LenientBit) and condition.word == self.word:
                    yield other, condition.mask

    def mark(self, field: Field, editor: Editor, count: Values) -> None:
        """In a record without flags, setting one bit would hide the other values, so it stays without flags.

        A zero, though, is present only by its bit. For that, the bits of all the record's values are set.
        """
        word = editor[self.word]
        has_no_flags = word == 0
        implied = 0
        if editor.only(has_no_flags):
            for other, mask in self._others(field):
                has_value = has_no_flags & evaluate(other.is_filled, editor)
                implied = implied | where(has_value, mask, 0)
        stays_without = (implied != 0) & (count != 0)
        editor[self.word] = where(stays_without, 0, word | implied | self.mask)

    def clear(self, field: Field, editor: Editor) -> None:
        was_last_flag = editor[self.word] == self.mask
        super().clear(field, editor)
        emptied = editor.only(was_last_flag)
        if emptied:
            # With no flag left, whatever lies under the cleared flags would read as values.
            for other, _ in self._others(field):
                other.zero(emptied)


class SharedBit(Bit):
    """A bit for several values that each have a code for absent too. Clearing one value leaves the bit set."""

    def clear(self, field: Field, editor: Editor) -> None:
        pass


class Nonzero(Presence):
    """Present when the field named `word` is not 0."""

    def __init__(self, word: str) -> None:
        self.word = word

    def test(self, field: Field) -> Expr:
        return this[self.word] != 0

    def absent(self, field: Field) -> str:
        return f"{self.word} is 0"

    def mark(self, field: Field, editor: Editor, count: Values) -> None:
        word = editor[self.word]
        editor[self.word] = where(word == 0, 1, word)

    def clear(self, field: Field, editor: Editor) -> None:
        editor[self.word] = 0


class Room(Presence):
    """Present when the `Length` named `length` is `needed` or more, whatever a flag says."""

    def __init__(self, length: str, needed: Expr) -> None:
        self.length = length
        self.needed = needed

    def test(self, field: Field) -> Expr:
        return this[self.length] >= self.needed

    def absent(self, field: Field) -> str:
        return f"{self.length} leaves no room for it"

    def mark(self, field: Field, editor: Editor, count: Values) -> None:
        """Claim the greatest length for now. Building ends by working the true one out, or by refusing it."""
        bits = 8 * field.siblings[self.length].width
        editor[self.length] = 2**bits - 1


class Unless(Presence):
    """Present unless the stored number is `code`. With `may_store`, the value that has that code means absent too."""

    def __init__(self, code: float, *, may_store: bool = False) -> None:
        self.code = plain(code)
        self._may_store = may_store or code == 0  # Whoever stores 0 where 0 is "not filled in" means just that.

    def _as_stored(self, field: Field, number: Values) -> Values:
        """A float of 4 bytes holds a code such as -999.9 only roughly."""
        if isinstance(field.stored, FormatField) and numpy_type(field.stored).name == "float32":
            return plain(np.float32(number).astype(np.float64))
        return number

    def test(self, field: Field) -> Expr:
        source: Storage | None = getattr(field, "source", None)
        if source is None:
            return this[field.key] != self._as_stored(field, self.code)
        lowest, highest = source.limits(field)
        if isinstance(highest, int) and not lowest <= self.code <= highest:
            raise ValueError(f"{field.key} stores {lowest} to {highest}, so its code for absent cannot be {self.code}")
        return source.count(field) != self.code

    def absent(self, field: Field) -> str:
        return f"it is stored as {self.code}"

    def mark(self, field: Field, editor: Editor, count: Values) -> None:
        if not self._may_store:
            is_the_code = self._as_stored(field, count) == self._as_stored(field, self.code)
            editor.refuse(is_the_code, "does not fit: it would be stored as the code for absent")

    def clear(self, field: Field, editor: Editor) -> None:
        source: Storage | None = getattr(field, "source", None)
        if source is None:
            editor[field.key] = self.code
        else:
            source.put(field, editor, self.code)


class When(Presence):
    """Present when an expression holds, which storing a value does not change. `otherwise` is the opposite in words."""

    def __init__(self, condition: Expr, otherwise: str) -> None:
        if not isinstance(condition, ExprMixin):
            raise TypeError(f"When takes an expression such as this.mode == 1, not {condition!r}")
        self.condition = condition
        self.otherwise = otherwise

    def test(self, field: Field) -> Expr:
        return as_condition(self.condition, field.siblings)

    def absent(self, field: Field) -> str:
        return self.otherwise

    def prepare(self, field: Field, editor: Editor) -> None:
        holds = evaluate(field.tests[self], editor)
        editor.refuse(negate(holds), f"cannot be stored while {self.otherwise}")


def since(version: int) -> When:
    return When(this.version >= version, f"version is below {version}")


class Together(Presence):
    """Shares its validity bit with `partners`, so it cannot become present alone and turn their bytes into values.

    With `or_zero`, a partner that is stored as zero may come along as 0.
    """

    def __init__(self, *partners: str, or_zero: bool = False) -> None:
        self.partners = partners
        self.or_zero = or_zero

    def prepare(self, field: Field, editor: Editor) -> None:
        for name in self.partners:
            partner = field.siblings[name]
            can_be_absent_alone = any(isinstance(condition, Unless) for condition in partner.when)
            if not can_be_absent_alone:
                editor.refuse(editor.clearing(name), f"shares its validity bit with {name}: give both, or clear both")

            bit_is_set = evaluate(field.present, editor) | evaluate(partner.present, editor)
            would_appear = negate(bit_is_set | editor.writing(name))
            if self.or_zero:
                would_appear = would_appear & evaluate(partner.is_filled, editor)
            editor.refuse(would_appear, f"shares its validity bit with {name}: give both")
