"""Values that are stored as IEEE floats. NaN and the infinities read as absent, and their bytes are kept."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from construct import Bytes, Construct, Float32b, Float32l, this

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
from .numbers import Numeric, exact, refuse_beyond

_SMALLEST = 1e-6
"""No sensor resolves less. Swapping the bytes of an ordinary float mostly gives a far smaller or a huge one."""


def _finite(number: Expr) -> Expr:
    return number - number == 0


class Float(Numeric):
    """A float such as `Float32l`, times `scale`."""

    def __init__(
        self,
        number: Construct,
        scale: float | Fraction = 1,
        *,
        limits: tuple[float, float] | None = None,
        **options: Any,
    ) -> None:
        if number.length < 4:
            raise TypeError("a float of 16 bits has no equivalent in the exports: use Int16ul, and convert it yourself")
        super().__init__(number, **options)
        self.scale = float(exact(scale))
        largest = float(np.finfo(numpy_type(number)).max)
        self.limits = limits or (-largest, largest)

    @cached_property
    def number(self) -> Expr:
        return this[self.key]

    def formula(self) -> Expr:
        return self.number if self.scale == 1 else self.number * self.scale

    def readable(self) -> Expr:
        return _finite(self.number if self.scale <= 1 else self.formula())

    def filled(self) -> Expr:
        return self.number != 0

    def encode(self, value: Values, editor: Editor) -> None:
        refuse_beyond(editor, value, value < self.limits[0], value > self.limits[1], *self.limits)
        self.mark(editor, value)
        self.put(value / self.scale, editor)

    def put(self, number: Values, editor: Editor) -> None:
        editor[self.key] = number

    def zero(self, editor: Editor) -> None:
        self.put(0.0, editor)

    def clear(self, editor: Editor) -> None:
        self.zero(editor)
        for condition in self.when:
            condition.clear(self, editor)
        if unflagged := editor.only(evaluate(self.present, editor)):
            self.put(np.nan, unflagged)

    def details(self) -> dict[str, Any]:
        return {"scale": self.scale}


class HiddenFloat(Float):
    """A float that is a piece of another field's value."""

    visible = False


class LooseFloat(Float):
    """A 4-byte float in the byte order that the `FloatOrder` field named `order` gives.

    A value counts as plausible if it is 0, or between a millionth and `largest` in size.
    """

    def __init__(self, order: str, largest: float, **options: Any) -> None:
        super().__init__(Float32b, **options)
        self.stored = Bytes(4)
        self.order, self.largest = order, largest
        self.caveat = f"The byte order is not documented. This assumes the usual one; Python infers it as {order}."

    @cached_property
    def number(self) -> Expr:
        return Let("number", Choose(this[self.order], Peek(self.key, 0, Float32b), Peek(self.key, 0, Float32l)))

    def plausible(self, number: Construct) -> Expr:
        value = Let("value", Peek(self.key, 0, number))
        return between(value, _SMALLEST, self.largest) | (value == 0) | between(value, -self.largest, -_SMALLEST)

    def put(self, number: Values, editor: Editor) -> None:
        stored = np.asarray(number, ">f4").reshape(-1, 1).view(np.uint8)
        codes = list(stored.T) if isinstance(number, np.ndarray) else stored[0].tolist()
        editor[self.key] = [where(editor[self.order], codes[n], codes[3 - n]) for n in range(4)]

    def portable(self) -> tuple[Expr, Expr]:
        return this[self.key], all_of(self.marked, _finite(this[self.key]))

    def details(self) -> dict[str, Any]:
        return super().details() | {"stored": Float32b if self.siblings[self.order].default == "big" else Float32l}


class FloatOrder(Setting):
    """The byte order of a group of `LooseFloat`s: `usual`, unless the other makes more of them plausible."""

    choices = ("little", "big")
    caveat = "No byte holds this: Python infers it from the values."

    def __init__(self, usual: str) -> None:
        super().__init__(None, default=usual)

    @cached_property
    def members(self) -> list[LooseFloat]:
        return [f for f in self.siblings.values() if isinstance(f, LooseFloat) and f.order == self.key]

    @cached_property
    def evidence(self) -> Expr:
        """How many more of the floats are plausible as big-endian than as little-endian."""
        votes = [(f.marked, f.plausible(Float32b) * 1 - f.plausible(Float32l)) for f in self.members]
        return sum(vote if marked is True else Choose(marked, vote, 0) for marked, vote in votes)

    @cached_property
    def matters(self) -> Expr:
        """Whether any of the floats would be another number in the other order."""
        differ = ((f.marked, Peek(f.key, 0, Float32b) != Peek(f.key, 0, Float32l)) for f in self.members)
        return any_of(*(all_of(marked, differs) for marked, differs in differ))

    def inferred(self) -> Expr:
        return self.evidence >= 0 if self.default == "big" else self.evidence > 0

    def formula(self) -> Expr:
        return Choose(this[self.key], "big", "little")

    def portable(self) -> tuple[Expr, Expr]:
        return None, True
