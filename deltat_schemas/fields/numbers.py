"""What all numeric field types share."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from construct import Construct

from ..engine import Editor, Field, Values
from .storage import Storage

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
