"""Values that are stored as IEEE floats. NaN and the infinities read as absent, and their bytes are kept."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from construct import Bytes, Construct, Float32b, Float32l, FormatField, this

from ..engine import (
    Choose,
    Editor,
    Expr,
    Let,
    Peek,
    Setting,
    Values,
    all_of,
    any_of,
    between,
    evaluate,
    numpy_type,
    where,
)
from .numbers import Numeric, Real, exact, refuse_outside

if TYPE_CHECKING:
    from .options import FieldOptions, FloatOptions

_SMALLEST_PLAUSIBLE = 1e-6
"""No sensor resolves less. Swapping the bytes of an ordinary float mostly gives a far smaller or a huge one."""


def _is_finite(number: Expr) -> Expr:
    """In a form that every export's language has: NaN or an infinity, less itself, is NaN."""
    return number - number == 0


class Float(Numeric):
    """A float such as `Float32l`, times `scale`."""

    def __init__(
        self,
        number: Construct,
        scale: Real = 1,
        *,
        limits: tuple[float, float] | None = None,
        **options: Unpack[FieldOptions],
    ) -> None:
        if not isinstance(number, FormatField) or numpy_type(number).kind != "f":
            raise TypeError(f"Float takes a type such as Float32l, not {number!r}. For an integer type, use Scaled")
        if number.length < 4:
            raise TypeError("a float of 16 bits has no equivalent in the exports: use Int16ul, and convert it yourself")
        super().__init__(number, **options)
        self.scale = float(exact(scale))
        self._largest_value = float(np.finfo(numpy_type(number)).max) * abs(self.scale)
        self.limits = limits or (-self._largest_value, self._largest_value)

    @cached_property
    def number(self) -> Expr:
        """The stored float."""
        return this[self.key]

    def formula(self) -> Expr:
        if self.scale == 1:
            return self.number
        return self.number * self.scale

    def readable(self) -> Expr:
        if abs(self.scale) > 1:  # Scaling can make a finite number infinite.
            return _is_finite(self.formula())
        return _is_finite(self.number)

    def filled(self) -> Expr:
        return self.number != 0

    def encode(self, value: Values, editor: Editor) -> None:
        refuse_outside(editor, value, *self.limits)
        editor.refuse(abs(value) > self._largest_value, "{} does not fit", value)
        number = value / self.scale
        self.mark(editor, number)
        self.put(number, editor)

    def put(self, number: Values, editor: Editor) -> None:
        editor[self.key] = number

    def zero(self, editor: Editor) -> None:
        self.put(0.0, editor)

    def clear(self, editor: Editor) -> None:
        """By its flag if it has one, and else as NaN."""
        self.zero(editor)
        for condition in self.when:
            condition.clear(self, editor)
        still_present = editor.only(evaluate(self.present, editor))
        if still_present:
            self.put(np.nan, still_present)

    def details(self) -> dict[str, Any]:
        return {"scale": self.scale}


class HiddenFloat(Float):
    """A float that is a piece of another field's value."""

    visible = False


class LooseFloat(Float):
    """A 4-byte float whose byte order is not documented. The `FloatOrder` field named `order` infers it.

    A value counts as plausible if it is 0, or between a millionth and `largest` in size.
    """

    def __init__(self, order: str, largest: float, **options: Unpack[FloatOptions]) -> None:
        super().__init__(Float32b, **options)
        self.stored = Bytes(4)
        self.order = order
        self.largest = largest
        self.caveat = f"The byte order is not documented. This assumes the usual one; Python infers it as {order}."

    def read_as(self, number: Construct) -> Expr:
        """Its bytes as a `Float32b` or a `Float32l`."""
        return Peek(self.key, 0, number)

    @cached_property
    def number(self) -> Expr:
        is_big_endian = this[self.order]
        return Let("number", Choose(is_big_endian, self.read_as(Float32b), self.read_as(Float32l)))

    def plausible(self, number: Construct) -> Expr:
        value = Let("value", self.read_as(number))
        positive = between(value, _SMALLEST_PLAUSIBLE, self.largest)
        negative = between(value, -self.largest, -_SMALLEST_PLAUSIBLE)
        return positive | (value == 0) | negative

    def put(self, number: Values, editor: Editor) -> None:
        # A row of four bytes for each record, in big-endian order.
        rows = np.asarray(number, ">f4").reshape(-1, 1).view(np.uint8)
        big = list(rows.T) if isinstance(number, np.ndarray) else rows[0].tolist()
        is_big_endian = editor[self.order]
        editor[self.key] = [where(is_big_endian, big[place], big[3 - place]) for place in range(4)]

    def portable(self) -> tuple[Expr, Expr]:
        number = this[self.key]
        return number, all_of(self.marked, _is_finite(number))

    def details(self) -> dict[str, Any]:
        usual_order = self.siblings[self.order].default
        stored = Float32b if usual_order == "big" else Float32l
        return super().details() | {"stored": stored}


class FloatOrder(Setting):
    """The byte order of a group of `LooseFloat`s: `usual`, unless the other makes more of them plausible."""

    choices = ("little", "big")
    caveat = "No byte holds this: Python infers it from the values."

    def __init__(self, usual: str) -> None:
        super().__init__(None, default=usual)

    @cached_property
    def members(self) -> list[LooseFloat]:
        floats = [field for field in self.siblings.values() if isinstance(field, LooseFloat)]
        return [field for field in floats if field.order == self.key]

    @cached_property
    def evidence(self) -> Expr:
        """How many more of the floats are plausible as big-endian than as little-endian."""
        total: Expr = 0
        for member in self.members:
            # From 0, since NumPy does not subtract one array of booleans from another.
            vote = 0 + member.plausible(Float32b) - member.plausible(Float32l)
            if member.marked is not True:
                vote = Choose(member.marked, vote, 0)
            total = total + vote
        return total

    @cached_property
    def matters(self) -> Expr:
        """Whether any of the floats would be another number in the other order."""
        tests = []
        for member in self.members:
            differs = member.read_as(Float32b) != member.read_as(Float32l)
            tests.append(all_of(member.marked, differs))
        return any_of(*tests)

    def inferred(self) -> Expr:
        """Whether the order is big-endian. A tie goes to the usual order."""
        if self.default == "big":
            return self.evidence >= 0
        return self.evidence > 0

    def formula(self) -> Expr:
        return Choose(this[self.key], "big", "little")

    def portable(self) -> tuple[Expr, Expr]:
        return None, True
