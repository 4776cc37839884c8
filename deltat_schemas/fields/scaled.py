"""Values that are stored as whole numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from construct import Construct, this

from ..engine import SIZE, Editor, Expr, Field, Presence, Values, any_of, evaluate, lookup, negate, where
from .numbers import Numeric, Place, exact, refuse_beyond, rounded
from .presence import Bit
from .storage import Bits, as_storage


class ScaleBy(Presence):
    """A scale that the field named `selector` chooses. Under any other code the value is absent.

    Storing a value under such a code sets the selector to `usual`, or else to the first code given here.
    """

    def __init__(self, selector: str, scales: Mapping[int, float | Fraction], usual: Expr = None) -> None:
        self.selector, self.usual = selector, next(iter(scales)) if usual is None else usual
        self.scales = {code: exact(scale) for code, scale in scales.items()}

    def test(self, field: Field) -> Expr:
        return any_of(*(this[self.selector] == code for code in self.scales))

    def absent(self, field: Field) -> str:
        return f"{self.selector} is not {' or '.join(map(str, self.scales))}"

    def prepare(self, field: Field, editor: Editor) -> None:
        other = negate(evaluate(self.test(field), editor))
        editor.refuse(other & editor.writing(self.selector), f"cannot be stored while {self.absent(field)}")
        editor[self.selector] = where(other, evaluate(self.usual, editor), editor[self.selector])

    def part(self, name: str) -> Expr:
        parts = {code: getattr(scale, name) for code, scale in self.scales.items()}
        return next(iter(parts.values())) if len(set(parts.values())) == 1 else lookup(this[self.selector], parts, 1)


class Scaled(Numeric):
    """A physical value: `(stored - bias) * scale`. Building rounds to the nearest step.

    `source` is an integer type such as `Int16ub`, the name of a hidden field, `Bits` or `Split`. `limits` refuses
    values that would fit the bytes but that the format forbids.
    """

    def __init__(
        self,
        source: Place,
        scale: float | Fraction | ScaleBy = 1,
        *,
        bias: int = 0,
        limits: tuple[float, float] | None = None,
        fallback: float | None = None,
        **options: Any,
    ) -> None:
        self.source = as_storage(source)
        super().__init__(self.source.own, **options)
        self.scale = scale if isinstance(scale, ScaleBy) else exact(scale)
        self.bias, self.limits, self.fallback = bias, limits, fallback
        if isinstance(self.scale, ScaleBy):
            self.when, self.scaled_by = (*self.when, self.scale), self.scale.selector
            self.times, self.over = self.scale.part("numerator"), self.scale.part("denominator")
        else:
            self.times, self.over = self.scale.numerator, self.scale.denominator
        self.kind = "integer" if _is_one(self.over) else "number"

    @cached_property
    def count(self) -> Expr:
        return self.source.count(self)

    def formula(self) -> Expr:
        return self._physical(self.count)

    def _physical(self, count: Expr) -> Expr:
        value = count - self.bias if self.bias else count
        value = value if _is_one(self.times) else value * self.times
        return value if _is_one(self.over) else value / self.over

    def filled(self) -> Expr:
        return self.count != 0

    def zero(self, editor: Editor) -> None:
        self.source.put(self, editor, 0)

    def encode(self, value: Values, editor: Editor) -> None:
        if self.limits:
            outside = (value < self.limits[0]) | (value > self.limits[1])
            editor.refuse(outside, "{} does not fit ({} to {})", value, *self.limits)
        times, over = evaluate(self.times, editor), evaluate(self.over, editor)
        count = rounded(value if _is_one(times) and _is_one(over) else value * over / times) + self.bias
        low, high = (evaluate(limit, editor) for limit in self._count_limits)
        if editor.only((count < low) | (count > high)):
            ends = [evaluate(self._physical(limit), editor) for limit in (low, high)]
            outside, least, most = (count < low) | (count > high), np.minimum(*ends), np.maximum(*ends)
            refuse_beyond(editor, value, outside & (value < least), outside, least, most)
        self.store(count, editor)

    def range_in(self, columns: Any) -> tuple[Values, Values]:
        """The least and the greatest value that each record can store."""
        if self.scaled_by:
            return self.limits or (-math.inf, math.inf)
        ends = [columns.evaluate(self._physical(limit)) for limit in self._count_limits]
        return np.minimum(*ends), np.maximum(*ends)

    def store(self, count: Values, editor: Editor) -> None:
        if isinstance(count, np.ndarray) and count.dtype.kind == "f":
            count = count.astype(np.int64)
        self.mark(editor, count)
        self.source.put(self, editor, count)

    @cached_property
    def _count_limits(self) -> tuple[Expr, Expr]:
        return self.source.limits(self)

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        usual = super().dtype
        is_huge = isinstance(self._count_limits[1], int) and self._count_limits[1] >= 2**63
        return np.dtype(np.uint64) if is_huge and usual == np.int64 else usual

    def details(self) -> dict[str, Any]:
        scale = {c: float(s) for c, s in self.scale.scales.items()} if isinstance(self.scale, ScaleBy) else None
        return {
            "scale": scale or self.times / self.over,
            "bias": self.bias,
            "place": self.source.place(self),
            "home": self.source.home(self),
        }


def _is_one(factor: Expr) -> bool:
    return isinstance(factor, int) and factor == 1


class Integer(Scaled):
    """A count or an identifier. A plain `Int16ub` in a schema becomes one."""

    def __init__(self, source: Place, **options: Any) -> None:
        super().__init__(source, **options)

    def encode(self, value: Values, editor: Editor) -> None:
        editor.refuse(value % 1 != 0, "takes a whole number, not {}", value)
        super().encode(value, editor)


def Flagged(word: Construct, scale: float, **options: Any) -> Scaled:
    """A scaled value in a word whose top bit says that it is present."""
    top = 8 * word.length - 1
    return Scaled(Bits(word, 0, top), scale, when=Bit(None, top), **options)


class Hidden(Integer):
    """A word that other fields read, such as a validity word, or one that building works out from `default`."""

    visible = False


def Length(source: Place, less: int = 0, largest: int | None = None) -> Hidden:
    """The size of the record in bytes, less a header of `less` bytes."""
    return Hidden(source, default=this[SIZE] - less, limits=(0, largest) if largest else None)
