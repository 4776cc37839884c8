"""What all numeric field types share."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine import Editor, Field, Values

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
        if values.dtype == np.uint64:  # A float would lose its low bits.
            return values, np.isnan(values)
        try:
            numbers = values.astype(np.float64)
        except (TypeError, ValueError):
            raise self.wrong(values[0], "numbers") from None
        return numbers, np.isnan(numbers)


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
def exact(scale: float | Fraction) -> Fraction:
    """0.1 as one tenth, so that 43 of them are 4.3 and not 4.300000000000001."""
    if isinstance(scale, float):
        return Fraction(repr(scale))
    return Fraction(scale)
