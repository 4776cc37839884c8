"""What stored times are made of: other fields that each hold a piece, and steps of a second."""

from __future__ import annotations

import math

from ..engine import Expr, Field, Values, where
from .dates import MICROSECONDS_A_SECOND
from .floats import Float
from .numbers import plain, rounded
from .scaled import Scaled


def piece_of(time: Field, name: str) -> Scaled | Float:
    """The field that holds a piece of `time`."""
    piece = time.siblings[name]
    if not isinstance(piece, Scaled | Float):
        raise ValueError(f"{time.key} takes a number from {name}, so declare that as in Hidden(Int16ul)")
    return piece


class Steps:
    """The steps in which a format counts within a second: `rate` of them make one.

    A `datetime` counts microseconds. Steps that are decimal parts of one, such as nanoseconds, are cut off, as a clock
    would show them. Steps such as 1/65536 s go to the nearest microsecond, so that a tenth that was stored as nearly
    as they allow reads as a tenth.
    """

    def __init__(self, rate: float) -> None:
        rate = plain(rate)
        if not isinstance(rate, int | float) or not 1 <= rate < math.inf:
            raise ValueError(f"rate is the number of steps in a second, such as 1000, and not {rate!r}")
        self.rate = int(rate) if rate % 1 == 0 else rate
        self._are_whole_microseconds = isinstance(self.rate, int) and MICROSECONDS_A_SECOND % self.rate == 0
        self.in_a_microsecond = 1
        """How many there are, where they divide it evenly."""
        if self.rate % MICROSECONDS_A_SECOND == 0:
            self.in_a_microsecond = int(self.rate) // MICROSECONDS_A_SECOND
        self.are_decimal = self._are_whole_microseconds or self.in_a_microsecond > 1
        """Whether they become microseconds with no rounding up."""

    def are_under_a_second(self, steps: Expr) -> Expr:
        return steps < float(self.rate)  # As a float, since the rate of a 64-bit fraction is too large for C.

    def as_microseconds(self, steps: Expr, *, is_float: bool = False) -> Expr:
        if is_float or not self.are_decimal:
            return (steps * (MICROSECONDS_A_SECOND / self.rate) + 0.5) // 1
        if self.in_a_microsecond > 1:
            return steps // self.in_a_microsecond
        return steps * (MICROSECONDS_A_SECOND // self.rate)

    def nearest(self, time: Values) -> tuple[Values, Values]:
        """For microseconds since 1970: the start of their second, also in microseconds, and the steps after that.

        The steps of a column may be floats.
        """
        if self._are_whole_microseconds:
            step = MICROSECONDS_A_SECOND // self.rate
            time = time + step // 2
            microseconds = time % MICROSECONDS_A_SECOND
            return time - microseconds, microseconds // step

        microseconds = time % MICROSECONDS_A_SECOND
        start = time - microseconds
        if self.in_a_microsecond > 1:
            return start, microseconds * self.in_a_microsecond
        steps = rounded(microseconds * (self.rate / MICROSECONDS_A_SECOND))
        is_next_second = steps >= float(self.rate)
        return where(is_next_second, start + MICROSECONDS_A_SECOND, start), where(is_next_second, 0, steps)
