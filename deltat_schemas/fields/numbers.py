"""Values that are stored as whole numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np
from construct import Construct, this

from ..engine import SIZE, Call, Editor, Expr, Field, Presence, Values, any_of, between, evaluate, lookup, negate, where
from .presence import Bit, LenientBit, Room
from .storage import Bits, Storage, as_storage

Place: TypeAlias = Storage | Construct | str


class Numeric(Field):
    """Takes any real number, and NaN for absent."""

    def accept(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if not isinstance(value, float | int) or abs(value) > 1e300:
            raise self.wrong(value, "true or false" if self.kind == "boolean" else "a finite number")
        return None if math.isnan(value) else value

    def accept_column(self, values: Any) -> tuple[Any, Any]:
        try:
            if values.dtype.kind not in "biufO":
                raise TypeError
            numbers = values if values.dtype == np.uint64 else values.astype(np.float64)
        except (TypeError, ValueError):
            raise self.wrong(values[0], "numbers") from None
        return numbers, np.isnan(numbers)


def rounded(value: Values) -> Values:
    if isinstance(value, np.ndarray):
        return np.rint(value) if value.dtype.kind == "f" else value
    return round(value)


def refuse_beyond(editor: Editor, value: Values, below: Values, above: Values, low: Values, high: Values) -> None:
    editor.refuse(below, "{} does not fit ({} at least)", value, low)
    editor.refuse(above, "{} does not fit ({} at most)", value, high)


@lru_cache(maxsize=256, typed=True)
def exact(scale: float | Fraction) -> Fraction:
    """0.1 as one tenth, so that 43 of them are 4.3 and not 4.300000000000001."""
    return Fraction(repr(scale)) if isinstance(scale, float) else Fraction(scale)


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


class Flag(Numeric):
    """True or false. Any stored number but 0 is true; `true` is the one that building stores."""

    kind = "boolean"

    def __init__(self, source: Place, *, true: int = 1, **options: Any) -> None:
        self.source, self.true = as_storage(source), true
        super().__init__(self.source.own, **options)

    def formula(self) -> Expr:
        return self.source.count(self) != 0

    filled = formula

    def zero(self, editor: Editor) -> None:
        self.source.put(self, editor, 0)

    def encode(self, value: Values, editor: Editor) -> None:
        editor.refuse((value != 0) & (value != 1), "takes true or false, not {}", value)
        self.mark(editor, value)
        self.source.put(self, editor, where(value != 0, self.true, 0))

    def details(self) -> dict[str, Any]:
        return {"place": self.source.place(self), "home": self.source.home(self)}


class FlagWithRoom(Flag):
    """The flag of a block. It is true only where the record's length has `room` for that block."""

    def __init__(self, source: Place, room: Room, **options: Any) -> None:
        super().__init__(source, **options)
        self.room = room

    def formula(self) -> Expr:
        return super().formula() & self.room.test(self)

    def encode(self, value: Values, editor: Editor) -> None:
        super().encode(value, editor)
        if flagged := editor.only(value != 0):
            self.room.mark(self, flagged, 1)


class LenientFlag(Flag):
    """A flag in the same word as `LenientBit`s. Changing it neither hides nor reveals their values."""

    def __init__(self, word: str, bit: int) -> None:
        super().__init__(Bits(word, bit, 1))
        self.bit = LenientBit(word, bit)

    def encode(self, value: Values, editor: Editor) -> None:
        editor.refuse((value != 0) & (value != 1), "takes true or false, not {}", value)
        if set_rows := editor.only(value != 0):
            self.bit.mark(self, set_rows, 0)
        if clear_rows := editor.only(value == 0):
            self.bit.clear(self, clear_rows)


class Code(int):
    """An integer with a name: `Code(3, "profile") == 3`."""

    name: str

    def __new__(cls, number: int, name: str) -> Code:
        code = super().__new__(cls, number)
        code.name = name
        return code

    def __getnewargs__(self) -> tuple[int, str]:  # type: ignore[override]
        return int(self), self.name

    def __repr__(self) -> str:
        return f"{int(self)} ({self.name})"

    __str__ = int.__repr__


class Named(Integer):
    """An enumeration. The value is the integer, with its name if it has one; building also takes the name.

    With `closed`, building refuses a number that has no name.
    """

    def __init__(self, source: Place, names: Mapping[int, str], *, closed: bool = False, **options: Any) -> None:
        super().__init__(source, **options)
        self.codes = {number: Code(number, name) for number, name in names.items()}
        self.closed = closed

    def formula(self) -> Expr:
        return Call(self.codes.get, lambda numbers, _: numbers, self.count, self.count)

    def portable(self) -> tuple[Expr, Expr]:
        return self.count, self.present

    def accept(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super().accept(value)
        for code in self.codes.values():
            if code.name.lower() == value.lower():
                return code
        raise self.wrong(value, f"one of {self._choices()}")

    def accept_column(self, values: Any) -> tuple[Any, Any]:
        if values.dtype.kind in "UO":
            values = np.array([None if value is None else self.accept(value) for value in values.tolist()], object)
        return super().accept_column(values)

    def encode(self, value: Values, editor: Editor) -> None:
        if self.closed:
            unnamed = negate(any_of(*(value == number for number in self.codes)))
            editor.refuse(unnamed, f"{{}} is not allowed: choose from {self._choices()}", value)
        super().encode(value, editor)

    def _choices(self) -> str:
        return ", ".join(map(repr, self.codes.values()))

    def details(self) -> dict[str, Any]:
        return super().details() | {"enum": {number: code.name for number, code in self.codes.items()}}


class Coded(Scaled):
    """A physical value that is stored as a code from a table. An unknown code is an absent value.

    One that has a default cannot be built as absent.
    """

    def __init__(self, source: Place, values: Mapping[int, int], **options: Any) -> None:
        super().__init__(source, **options)
        self.values = values

    def formula(self) -> Expr:
        return lookup(self.count, self.values)

    def readable(self) -> Expr:
        return any_of(
            *(between(self.count, low, high) if high > low else self.count == low for low, high in _spans(self.values))
        )

    def encode(self, value: Values, editor: Editor) -> None:
        count = -1
        for code, meaning in self.values.items():
            count = where(value == meaning, code, count)
        editor.refuse(count == -1, f"{{}} is not allowed: choose from {self._allowed}", value)
        self.store(count, editor)

    def clear(self, editor: Editor) -> None:
        editor.refuse(self.default is not None, f"needs a value: choose from {self._allowed}")
        super().clear(editor)

    @cached_property
    def _allowed(self) -> str:
        spans = _spans(self.values.values())
        listed = ", ".join(f"{low} to {high}" if high > low else str(low) for low, high in spans)
        return listed + " (whole numbers)" * any(high > low for low, high in spans)

    def details(self) -> dict[str, Any]:
        return super().details() | {"scale": None, "enum": dict(self.values)}


def _spans(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    runs = [list(run) for _, run in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])]
    return [(run[0][1], run[-1][1]) for run in runs]


class Hidden(Integer):
    """A word that other fields read, such as a validity word, or one that building works out from `default`."""

    visible = False


def Length(source: Place, less: int = 0, largest: int | None = None) -> Hidden:
    """The size of the record in bytes, less a header of `less` bytes."""
    return Hidden(source, default=this[SIZE] - less, limits=(0, largest) if largest else None)
