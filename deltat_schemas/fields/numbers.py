"""What all numeric field types share."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..engine import Editor, Field, Values

Real: TypeAlias = "float | Fraction | np.floating[Any] | np.integer[Any]"

EXACT_IN_A_FLOAT = 2**53
"""A float holds every whole number up to this one."""

_LARGEST_DIVISOR = 10**7
"""Of the ratios that a scale is taken for. It has room for 1/3, 1/1852 and 1/600000."""
_LARGEST_NUMBER = 1e300
"""Just under the largest float, 1.8e308, so that scaling a value cannot make it infinite."""


class Numeric(Field):
    """Takes any real number, and NaN for absent."""

    def accept(self, value: object) -> float | None:
        if isinstance(value, np.generic):
            value = value.item()
        if not isinstance(value, float | int) or abs(value) > _LARGEST_NUMBER:
            wanted = "true or false" if self.kind == "boolean" else "a finite number"
            raise self.wrong(value, wanted)
        if math.isnan(value):
            return None
        return value

    def accept_column(self, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        if values.dtype.kind not in "biufO":  # Booleans, integers, floats and objects.
            raise self.wrong(values[0], "numbers")
        if values.dtype.kind in "iu" and needs_over_53_bits(values):  # A float would lose their low bits.
            return values, np.isnan(values)
        try:
            numbers = values.astype(np.float64)
        except (TypeError, ValueError):
            raise self.wrong(values[0], "numbers") from None
        return numbers, np.isnan(numbers)


def needs_over_53_bits(whole_numbers: NDArray[Any]) -> bool:
    least = int(whole_numbers.min(initial=0))
    greatest = int(whole_numbers.max(initial=0))
    return max(-least, greatest) > EXACT_IN_A_FLOAT


def plain(number: Values) -> Values:
    """A NumPy number as Python's own, which is how the exports and the compiled decoder must spell it."""
    if isinstance(number, np.generic):
        return number.item()
    return number


def rounded(value: Values) -> Values:
    """To the nearest whole number. A column of floats stays one, so that a value too large to store can be seen."""
    if not isinstance(value, np.ndarray):
        return round(value)
    if value.dtype.kind == "f":
        return np.rint(value)
    return value


def refuse_outside(editor: Editor, value: Values, low: float, high: float) -> None:
    editor.refuse(value < low, "{} does not fit ({} at least)", value, low)
    editor.refuse(value > high, "{} does not fit ({} at most)", value, high)


@lru_cache(maxsize=256, typed=True)
def exact(scale: Real) -> Fraction:
    """The ratio that a scale was written for: 0.1 is one tenth, so 43 of them are 4.3 and not 4.300000000000001.

    A float is the nearest one to many ratios. Of the likely ones (its decimal digits, a ratio of small numbers such as
    1/3, and its own binary value such as 180/2**31) this is the simplest.
    """
    is_number = isinstance(scale, int | float | Fraction | np.floating | np.integer)
    if not is_number or not math.isfinite(scale) or scale == 0:
        raise ValueError(f"a scale is a finite number other than 0, and not {scale!r}")
    if not isinstance(scale, float | np.floating):
        return Fraction(plain(scale))

    binary = Fraction(float(scale))
    ratios = [Fraction(str(scale)), binary]
    small = binary.limit_denominator(_LARGEST_DIVISOR)
    if type(scale)(float(small)) == scale:
        ratios.append(small)
    return min(ratios, key=lambda ratio: abs(ratio.numerator))
