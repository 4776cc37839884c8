"""Times and positions that Imagenex stores as text of fixed width.

They are read by arithmetic on their single characters, and not with `str`, so that the one formula serves records,
columns and the exports.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from construct import Bytes

from ..engine import Choose, Editor, Expr, Let, Peek, Values, all_of, between, evaluate, lookup, where
from .dates import Clock, clock, days_since_1970, is_date
from .numbers import Numeric, refuse_outside, rounded
from .times import StoredTime, Time

_MONTHS = (b"JAN", b"FEB", b"MAR", b"APR", b"MAY", b"JUN", b"JUL", b"AUG", b"SEP", b"OCT", b"NOV", b"DEC")
_MONTH_LETTERS = np.array([list(month) for month in _MONTHS]).T
"""A row each for the first, second and third letters."""

_UPPER_CASE = 0xDF
"""A mask that clears the one bit in which an ASCII letter's cases differ."""
_NUL = 0
_ZERO = ord("0")
_SPACE = ord(" ")
_DOT = ord(".")
_DASH = ord("-")
_COLON = ord(":")

_STEPS_A_MINUTE = 100_000
"""A position has five decimals of a minute."""
_STEPS_A_DEGREE = 60 * _STEPS_A_MINUTE


def _number(field: str, label: str, places: Iterable[int], padded: int = 0) -> tuple[Expr, Expr]:
    """The decimal number at `places` of a field, and whether it is one.

    The first `padded` digits may be spaces or underscores. `label` names the number in the exports.
    """
    number: Expr = None
    is_digit = []
    for index, place in enumerate(places):
        code = Let("code", Peek(field, place))
        if index < padded:
            is_padding = (code == _SPACE) | (code == ord("_"))
            code = Let("code", Choose(is_padding, _ZERO, code))
        is_digit.append(between(code, _ZERO, ord("9")))
        number = code if number is None else number * 10 + code

    # Each character's code is ord("0") more than its digit. One subtraction corrects them all.
    excess = int("1" * len(is_digit)) * _ZERO
    return Let(label, number - excess), all_of(*is_digit)


def _digits(number: Values, width: int) -> list[Values]:
    """The character codes of a number's last `width` digits."""
    return [number // 10**power % 10 + _ZERO for power in reversed(range(width))]


class AsciiTime(Time):
    """`DD-MMM-YYYY`, `HH:MM:SS` and `.hh`, each ended by a NUL, on a clock that names no zone.

    Where `milliseconds_if` holds, the hidden field `milliseconds` has `.mmm`, which is used if it is readable.
    """

    utc = False

    def __init__(self, milliseconds: str | None = None, milliseconds_if: Expr = True) -> None:
        super().__init__(Bytes(25))
        self.milliseconds = milliseconds
        self.milliseconds_if = milliseconds_if if milliseconds else False

    def stored_time(self) -> StoredTime:
        # 0         1         2
        # 0123456789012345678901234
        # DD-MMM-YYYY HH:MM:SS .hh
        day, is_day = _number(self.key, "day", (0, 1), padded=1)
        month = self._month(places=(3, 4, 5))
        year, is_year = _number(self.key, "year", (7, 8, 9, 10))
        hour, is_hour = _number(self.key, "hour", (12, 13), padded=1)
        minute, is_minute = _number(self.key, "minute", (15, 16))
        second, is_second = _number(self.key, "second", (18, 19))
        microseconds, has_fraction = self._fraction(places=(22, 23))
        fraction_is_blank = Peek(self.key, 22) == _NUL

        valid = all_of(is_day, is_year, is_hour, is_minute, is_second, is_date(year, month, day))
        valid = all_of(valid, hour < 24, minute < 60, second < 60, has_fraction | fraction_is_blank)
        return StoredTime(
            days=days_since_1970(year, month, day),
            seconds=hour * 3600 + minute * 60 + second,
            microseconds=microseconds,
            valid=valid,
        )

    def _month(self, places: tuple[int, int, int]) -> Expr:
        """1 to 12, or 0 for letters that are no month. The three letters are compared as one number."""
        first, second, third = (Peek(self.key, place) & _UPPER_CASE for place in places)
        letters = Let("letters", first * 256**2 + second * 256 + third)
        months = {int.from_bytes(name): number for number, name in enumerate(_MONTHS, 1)}
        return Let("month", lookup(letters, months))

    def _fraction(self, places: tuple[int, int]) -> tuple[Expr, Expr]:
        """The microseconds, and whether any fraction is readable. `places` are those of the hundredths."""
        hundredths, is_number = _number(self.key, "hundredths", places)
        has_hundredths = Let("has_hundredths", is_number)
        microseconds = Choose(has_hundredths, hundredths * 10_000, 0)
        if not self.milliseconds:
            return microseconds, has_hundredths

        thousandths, is_number = _number(self.milliseconds, "thousandths", (1, 2, 3))
        has_thousandths = Let("has_thousandths", all_of(self.milliseconds_if, is_number))
        return Choose(has_thousandths, thousandths * 1000, microseconds), has_thousandths | has_hundredths

    def encode(self, value: Values, editor: Editor) -> None:
        has_thousandths = evaluate(self.milliseconds_if, editor)
        step = where(has_thousandths, 1000, 10_000)
        moment = clock(self.admit(value, editor, step))
        editor[self.key] = _date_text(moment) + _time_text(moment) + _fraction_text(moment.microsecond, decimals=2)

        if self.milliseconds and editor.only(has_thousandths):
            codes = []
            for place, new in enumerate(_fraction_text(moment.microsecond, decimals=3)):
                old = evaluate(Peek(self.milliseconds, place), editor)
                codes.append(where(has_thousandths, new, old))
            editor[self.milliseconds] = codes

    def details(self) -> dict[str, Any]:
        place = "DD-MMM-YYYY HH:MM:SS .hh"
        if self.milliseconds:
            place += f", and {self.milliseconds}"
        return super().details() | {"place": place}


def _date_text(moment: Clock) -> list[Values]:
    day = _digits(moment.day, 2)
    month = _MONTH_LETTERS[:, moment.month - 1]
    year = _digits(moment.year, 4)
    return [*day, _DASH, *month, _DASH, *year, _NUL]


def _time_text(moment: Clock) -> list[Values]:
    hour = _digits(moment.hour, 2)
    minute = _digits(moment.minute, 2)
    second = _digits(moment.second, 2)
    return [*hour, _COLON, *minute, _COLON, *second, _NUL]


def _fraction_text(microseconds: Values, decimals: int) -> list[Values]:
    steps = microseconds // 10 ** (6 - decimals)
    return [_DOT, *_digits(steps, decimals), _NUL]


class AsciiPosition(Numeric):
    """`ddd.mm.xxxxx H`: degrees, minutes, and one of the two `hemispheres`, of which the second is negative."""

    def __init__(self, hemispheres: str, largest: int) -> None:
        super().__init__(Bytes(14), unit="deg")
        self.positive, self.negative = hemispheres.encode()
        self.largest = largest
        self._has_hundreds = largest > 99

    @cached_property
    def _value_and_validity(self) -> tuple[Expr, Expr]:
        # 01234567890123
        # ddd.mm.xxxxx H
        degrees, is_degrees = _number(self.key, "degrees", (0, 1, 2), padded=2)
        minute_steps, is_minutes = _number(self.key, "minutes", (4, 5, 7, 8, 9, 10, 11))
        letter = Let("letter", Peek(self.key, 13) & _UPPER_CASE)

        # Capped, since a column works in 32 bits, where 999 degrees would overflow into a valid position.
        degrees = Choose(degrees <= self.largest, degrees, self.largest + 1)
        steps = Let("steps", degrees * _STEPS_A_DEGREE + minute_steps)
        signed_steps = Choose(letter == self.negative, 0 - steps, steps)

        dots = [Peek(self.key, place) == _DOT for place in (3, 6)]
        is_hemisphere = (letter == self.positive) | (letter == self.negative)
        valid = all_of(
            is_degrees,
            is_minutes,
            *dots,
            is_hemisphere,
            minute_steps <= _STEPS_A_DEGREE,  # A writer that rounds up and does not carry gives 60.00000.
            steps <= self.largest * _STEPS_A_DEGREE,
        )
        return signed_steps / _STEPS_A_DEGREE, valid

    def formula(self) -> Expr:
        value, _ = self._value_and_validity
        return value

    def readable(self) -> Expr:
        _, valid = self._value_and_validity
        return valid

    def encode(self, value: Values, editor: Editor) -> None:
        refuse_outside(editor, value, -self.largest, self.largest)
        steps = rounded(abs(value) * _STEPS_A_DEGREE)
        if isinstance(steps, np.ndarray):
            steps = steps.astype(np.int64)
        degrees, minute_steps = divmod(steps, _STEPS_A_DEGREE)
        is_negative = (value < 0) & (steps > 0)

        codes = _digits(degrees, 3) if self._has_hundreds else [_SPACE, *_digits(degrees, 2)]
        codes += [_DOT, *_digits(minute_steps // _STEPS_A_MINUTE, 2)]
        codes += [_DOT, *_digits(minute_steps, 5)]
        codes += [_SPACE, where(is_negative, self.negative, self.positive)]
        editor[self.key] = codes

    def details(self) -> dict[str, Any]:
        degrees = "ddd" if self._has_hundreds else "_dd"
        return {"place": f"{degrees}.mm.xxxxx_{chr(self.positive)}"}
