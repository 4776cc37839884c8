"""Values that are stored as whole numbers: `(count - bias) * scale`."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from construct import Construct, this

from ..engine import (
    SIZE,
    Columns,
    Editor,
    Expr,
    Field,
    Presence,
    Values,
    any_of,
    evaluate,
    lookup,
    negate,
    path_names,
    where,
)
from .numbers import EXACT_IN_A_FLOAT, Numeric, Real, exact, plain
from .presence import Bit
from .storage import Bits, Place, as_storage

if TYPE_CHECKING:
    from .options import FieldOptions, ScaledOptions

_INT64_END = 2**63
_HALF_A_WORD = 2**32


class ScaleBy(Presence):
    """A scale that the field named `selector` chooses. Under any other code the value is absent.

    Storing a value under such a code sets the selector to `usual`, or else to the first code given here.
    """

    def __init__(self, selector: str, scales: Mapping[int, float | Fraction], usual: Expr = None) -> None:
        self.selector = selector
        self.usual = next(iter(scales)) if usual is None else usual
        self.scales = {code: exact(scale) for code, scale in scales.items()}

    def test(self, field: Field) -> Expr:
        tests = [this[self.selector] == code for code in self.scales]
        return any_of(*tests)

    def absent(self, field: Field) -> str:
        codes = " or ".join(map(str, self.scales))
        return f"{self.selector} is not {codes}"

    def prepare(self, field: Field, editor: Editor) -> None:
        has_no_scale = negate(evaluate(self.test(field), editor))
        was_asked_for = editor.writing(self.selector)
        editor.refuse(has_no_scale & was_asked_for, f"cannot be stored while {self.absent(field)}")
        usual = evaluate(self.usual, editor)
        editor[self.selector] = where(has_no_scale, usual, editor[self.selector])

    def chosen(self, by_code: Mapping[int, float]) -> Expr:
        """The number for a record's code."""
        distinct = set(by_code.values())
        if len(distinct) == 1:
            return distinct.pop()
        return lookup(this[self.selector], by_code, default=1)


class Scaled(Numeric):
    """A physical value: `(stored - bias) * scale`. Building rounds to the nearest step.

    `source` is an integer type such as `Int16ub`, the name of a hidden field, `Bits` or `Packed`. `limits` refuses
    values that would fit the bytes but that the format forbids. `fallback` is the value to give where it is absent.

    The scale is kept as a ratio, and the division comes last. The value is then rounded only once, so 43 tenths are
    4.3. Unless the value is a whole number that fits 64 bits, all arithmetic is in floats. These cannot overflow, and
    give the same result in Python, in NumPy and in the exports.
    """

    def __init__(
        self,
        source: Place,
        scale: Real | ScaleBy = 1,
        *,
        bias: float = 0,
        limits: tuple[float, float] | None = None,
        fallback: float | None = None,
        **options: Unpack[FieldOptions],
    ) -> None:
        self.source = as_storage(source)
        super().__init__(self.source.own, **options)
        self.bias = int(bias) if bias % 1 == 0 else float(bias)
        self.limits = limits
        self.fallback = plain(fallback)
        self.scale: Fraction | ScaleBy
        if isinstance(scale, ScaleBy):
            self.scale = scale
            self.when = (*self.when, scale)
            self.scaled_by = scale.selector
        else:
            self.scale = exact(scale)

    @cached_property
    def kind(self) -> str:  # type: ignore[override]
        if self.scale == 1 and not self.bias:
            return "integer"
        scales = list(self.scale.scales.values()) if isinstance(self.scale, ScaleBy) else [self.scale]
        is_whole = isinstance(self.bias, int) and all(scale.denominator == 1 for scale in scales)
        if not is_whole:
            return "number"
        largest = (self._largest_count + abs(self.bias)) * max(map(abs, scales))
        return "integer" if largest < _INT64_END else "number"

    @cached_property
    def _largest_count(self) -> int:
        return self.source.largest(self)

    @cached_property
    def _ratio(self) -> tuple[Expr, Expr]:
        """The numerator and the denominator of a record's scale."""
        if not isinstance(self.scale, ScaleBy):
            return self._terms(self.scale)
        numerators = {}
        denominators = {}
        for code, scale in self.scale.scales.items():
            numerators[code], denominators[code] = self._terms(scale)
        return self.scale.chosen(numerators), self.scale.chosen(denominators)

    def _terms(self, scale: Fraction) -> tuple[float, float]:
        if self.kind == "integer":
            return scale.numerator, 1
        if max(abs(scale.numerator), scale.denominator) > EXACT_IN_A_FLOAT:  # Such as pi/180, which is no ratio.
            return float(scale), 1.0
        return float(scale.numerator), float(scale.denominator)

    # Reading

    @cached_property
    def count(self) -> Expr:
        """The stored whole number."""
        return self.source.count(self)

    def formula(self) -> Expr:
        return self._physical(self.count)

    def _physical(self, count: Expr) -> Expr:
        numerator, denominator = self._ratio
        value = self._less_bias(count)
        if not _is_one(numerator):
            value = value * numerator
        if not _is_one(denominator):
            value = value / denominator
        return value

    def _less_bias(self, count: Expr) -> Expr:
        if not self.bias:
            return count
        if self._largest_count + abs(self.bias) < _INT64_END:
            return count - self.bias
        # In 64 bits the difference could overflow, and as one float a count near the bias would lose its low bits.
        high_bias, low_bias = divmod(self.bias, _HALF_A_WORD)
        high = count // _HALF_A_WORD - float(high_bias)
        low = count % _HALF_A_WORD - float(low_bias)
        return high * float(_HALF_A_WORD) + low

    def as_operand(self, path: Expr) -> Expr:
        """Where its count lies in the bytes of other fields, that is the number that is stored."""
        if self.stored is None and len(path_names(path)) == 1:
            return self.count
        return path

    def filled(self) -> Expr:
        return self.count != 0

    @cached_property
    def _count_limits(self) -> tuple[Expr, Expr]:
        return self.source.limits(self)

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        usual = super().dtype
        _, highest = self._count_limits
        needs_64_bits = isinstance(highest, int) and highest >= _INT64_END
        if needs_64_bits and usual == np.int64:
            return np.dtype(np.uint64)
        return usual

    def range_in(self, columns: Columns) -> tuple[Values, Values]:
        """The least and the greatest value that each record can store."""
        if self.scaled_by:
            return self.limits or (-math.inf, math.inf)
        ends = [columns.evaluate(self._physical(limit)) for limit in self._count_limits]
        return np.minimum(*ends), np.maximum(*ends)  # A negative scale swaps them.

    # Writing

    def encode(self, value: Values, editor: Editor) -> None:
        if self.limits:
            least, most = self.limits
            editor.refuse((value < least) | (value > most), "{} does not fit ({} to {})", value, least, most)

        count = self._nearest_count(value, editor)
        lowest, highest = self._count_limits
        overflows = (count < evaluate(lowest, editor)) | (count > evaluate(highest, editor))
        if editor.only(overflows):
            self._refuse_overflow(value, overflows, editor)
        self.store(count, editor)

    def _nearest_count(self, value: Values, editor: Editor) -> Values:
        numerator, denominator = self._ratio
        if self.scaled_by:
            numerator = evaluate(numerator, editor)
            denominator = evaluate(denominator, editor)
        steps = value
        if self.scaled_by or numerator != denominator:  # Dividing makes a float, which holds only 53 bits.
            steps = value * denominator / numerator
        bias = self.bias
        if isinstance(bias, float):
            steps = steps + bias
            bias = 0

        if not isinstance(steps, np.ndarray):
            return _whole(steps) + bias
        if steps.dtype.kind == "f" and self._largest_count + abs(bias) < EXACT_IN_A_FLOAT:
            return np.rint(steps) + bias
        # As Python's own integers, which neither round nor overflow.
        return np.array([_whole(step) + bias for step in steps.tolist()], object)

    def _refuse_overflow(self, value: Values, overflows: Values, editor: Editor) -> None:
        ends = [evaluate(self._physical(limit), editor) for limit in self._count_limits]
        least = np.minimum(*ends)
        most = np.maximum(*ends)
        editor.refuse(overflows & (value < least), "{} does not fit ({} at least)", value, least)
        editor.refuse(overflows, "{} does not fit ({} at most)", value, most)

    def store(self, count: Values, editor: Editor) -> None:
        """Write a count that is known to fit, and mark the value as present."""
        if isinstance(count, np.ndarray):
            count = count.astype(np.uint64 if self._largest_count > _INT64_END else np.int64)
        self.mark(editor, count)
        self.source.put(self, editor, count)

    def zero(self, editor: Editor) -> None:
        self.source.put(self, editor, 0)

    def details(self) -> dict[str, Any]:
        scale: float | dict[int, float]
        if isinstance(self.scale, ScaleBy):
            scale = {code: float(step) for code, step in self.scale.scales.items()}
        else:
            scale = float(self.scale)
        return {
            "scale": scale,
            "bias": self.bias,
            "place": self.source.place(self),
            "home": self.source.home(self),
        }


def _is_one(factor: Expr) -> bool:
    """Not just `factor == 1`, which for an expression is another expression."""
    return isinstance(factor, int | float) and factor == 1


def _whole(steps: float) -> int:
    """The nearest whole number; or for an infinity, one that is too large to store."""
    try:
        return round(steps)
    except OverflowError:
        return round(math.copysign(sys.float_info.max, steps))


class Integer(Scaled):
    """A count or an identifier. A plain `Int16ub` in a schema becomes one."""

    def __init__(self, source: Place, **options: Unpack[ScaledOptions]) -> None:
        super().__init__(source, **options)

    @cached_property
    def _stored_as_they_are(self) -> range:
        """The values that need no work at all, as most do."""
        is_whole_word = isinstance(self.source, Bits) and self.source.width is None
        if not is_whole_word or self.stored is None or self.bias or self.when or self.limits:
            return range(0)
        lowest, highest = self._count_limits
        return range(lowest, highest + 1)

    def encode(self, value: Values, editor: Editor) -> None:
        if type(value) is int and value in self._stored_as_they_are:
            editor[self.key] = value
            return
        editor.refuse(value % 1 != 0, "takes a whole number, not {}", value)
        super().encode(value, editor)


class Hidden(Integer):
    """A word that other fields read, such as a validity word, or one that building works out from `default`."""

    visible = False


def Flagged(word: Construct, scale: float, **options: Unpack[ScaledOptions]) -> Scaled:
    """A scaled value in a word whose top bit says that it is present."""
    top_bit = 8 * word.length - 1
    if "when" in options:
        raise TypeError("Flagged takes no when: use Scaled(Bits(...), when=(Bit(None, top_bit), ...))")
    options["when"] = Bit(None, top_bit)
    return Scaled(Bits(word, first=0, width=top_bit), scale, **options)


def Length(source: Place, less: int = 0, largest: int | None = None) -> Hidden:
    """The size of the record in bytes, less a header of `less` bytes."""
    limits = (0, largest) if largest else None
    return Hidden(source, default=this[SIZE] - less, limits=limits)
