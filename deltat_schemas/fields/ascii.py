"""Times and positions that Imagenex stores as text of fixed width."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from construct import Bytes

from ..engine import Choose, Editor, Expr, Let, Peek, Values, all_of, between, evaluate, lookup, where
from .dates import clock, days_since_1970, is_date
from .numbers import Numeric, refuse_beyond, rounded
from .times import Reading, Time

_MONTHS = (b"JAN", b"FEB", b"MAR", b"APR", b"MAY", b"JUN", b"JUL", b"AUG", b"SEP", b"OCT", b"NOV", b"DEC")
_MONTH_LETTERS = np.array([list(month) for month in _MONTHS]).T
_UPPER_CASE = 0xDF
_STEPS = 6_000_000
"""Steps in a degree: a position has five decimals of a minute."""


def _number(name: str, label: str, places: Iterable[int], padded: int = 0) -> tuple[Expr, Expr]:
    """The decimal number at `places` of a field, and whether it is one. The first `padded` digits may be pads."""
    number: Expr = None
    tests = []
    for n, place in enumerate(places):
        code = Let("code", Peek(name, place))
        if n < padded:
            code = Let("code", Choose((code == ord(" ")) | (code == ord("_")), ord("0"), code))
        tests.append(between(code, ord("0"), ord("9")))
        number = code if number is None else number * 10 + code
    return Let(label, number - int("1" * len(tests)) * ord("0")), all_of(*tests)


def _digits(number: Values, width: int) -> list[Values]:
    return [number // 10**power % 10 + ord("0") for power in reversed(range(width))]


class AsciiTime(Time):
    """`DD-MMM-YYYY`, `HH:MM:SS` and `.hh`, each ended by a NUL, on a clock that names no zone.

    Where `milliseconds_if` holds, the hidden field `milliseconds` has `.mmm`, which is used if it is readable.
    """

    utc = False

    def __init__(self, milliseconds: str | None = None, milliseconds_if: Expr = True) -> None:
        super().__init__(Bytes(25))
        self.milliseconds = milliseconds
        self.milliseconds_if = milliseconds_if if milliseconds else False

    def stored_time(self) -> Reading:
        day, is_day = _number(self.key, "day", (0, 1), padded=1)
        year, is_year = _number(self.key, "year", range(7, 11))
        hour, is_hour = _number(self.key, "hour", (12, 13), padded=1)
        minute, is_minute = _number(self.key, "minute", (15, 16))
        second, is_second = _number(self.key, "second", (18, 19))
        a, b, c = (Peek(self.key, place) & _UPPER_CASE for place in (3, 4, 5))
        months = {int.from_bytes(name): number for number, name in enumerate(_MONTHS, 1)}
        month = Let("month", lookup(Let("letters", a * 65536 + b * 256 + c), months))

        hundredths, has_hundredths = _number(self.key, "hundredths", (22, 23))
        has_fraction = has_hundredths = Let("has_hundredths", has_hundredths)
        microseconds = Choose(has_hundredths, hundredths * 10_000, 0)
        if self.milliseconds:
            thousandths, readable = _number(self.milliseconds, "thousandths", (1, 2, 3))
            finer = Let("has_thousandths", all_of(self.milliseconds_if, readable))
            microseconds, has_fraction = Choose(finer, thousandths * 1000, microseconds), finer | has_hundredths
        valid = all_of(
            *(is_day, is_year, is_hour, is_minute, is_second),
            *(is_date(year, month, day), hour < 24, minute < 60, second < 60),
            has_fraction | (Peek(self.key, 22) == 0),
        )
        return Reading(days_since_1970(year, month, day), hour * 3600 + minute * 60 + second, microseconds, valid)

    def encode(self, value: Values, editor: Editor) -> None:
        finer = evaluate(self.milliseconds_if, editor)
        moment = clock(self.rounded(value, where(finer, 1000, 10_000), editor))
        editor[self.key] = [
            *_digits(moment.day, 2), *b"-", *_MONTH_LETTERS[:, moment.month - 1], *b"-", *_digits(moment.year, 4), 0,
            *_digits(moment.hour, 2), *b":", *_digits(moment.minute, 2), *b":", *_digits(moment.second, 2), 0,
            *b".", *_digits(moment.microsecond // 10_000, 2), 0,
        ]  # fmt: skip
        if self.milliseconds and editor.only(finer):
            old = [evaluate(Peek(self.milliseconds, place), editor) for place in range(5)]
            new = [*b".", *_digits(moment.microsecond // 1000, 3), 0]
            editor[self.milliseconds] = [where(finer, *codes) for codes in zip(new, old, strict=True)]

    def details(self) -> dict[str, Any]:
        return super().details() | {
            "place": "DD-MMM-YYYY HH:MM:SS .hh" + f", and {self.milliseconds}" * bool(self.milliseconds)
        }


class AsciiPosition(Numeric):
    """`ddd.mm.xxxxx H`: degrees, minutes, and one of the two `hemispheres`, of which the second is negative."""

    def __init__(self, hemispheres: str, largest: int) -> None:
        super().__init__(Bytes(14), unit="deg")
        self.positive, self.negative = hemispheres.encode()
        self.largest = largest

    @cached_property
    def _parsed(self) -> tuple[Expr, Expr]:
        degrees, is_degrees = _number(self.key, "degrees", range(3), padded=2)
        minutes, is_minutes = _number(self.key, "minutes", (4, 5, *range(7, 12)))
        letter = Let("letter", Peek(self.key, 13) & _UPPER_CASE)
        steps = Let("steps", Choose(degrees <= self.largest, degrees, self.largest + 1) * _STEPS + minutes)
        valid = all_of(
            *(is_degrees, is_minutes, Peek(self.key, 3) == ord("."), Peek(self.key, 6) == ord(".")),
            (letter == self.positive) | (letter == self.negative),
            minutes <= _STEPS,  # A writer that rounds up and does not carry gives 60.00000.
            steps <= self.largest * _STEPS,
        )
        return Choose(letter == self.negative, 0 - steps, steps) / _STEPS, valid

    def details(self) -> dict[str, Any]:
        return {"place": f"{'ddd' if self.largest > 99 else '_dd'}.mm.xxxxx_{chr(self.positive)}"}

    def formula(self) -> Expr:
        return self._parsed[0]

    def readable(self) -> Expr:
        return self._parsed[1]

    def encode(self, value: Values, editor: Editor) -> None:
        refuse_beyond(editor, value, value < -self.largest, value > self.largest, -self.largest, self.largest)
        steps: Any = rounded(abs(value) * _STEPS)
        degrees, minutes = divmod(steps.astype(np.int64) if isinstance(steps, np.ndarray) else steps, _STEPS)
        editor[self.key] = [
            *(_digits(degrees, 3) if self.largest > 99 else [*b" ", *_digits(degrees, 2)]),
            *b".", *_digits(minutes // 100_000, 2), *b".", *_digits(minutes, 5), *b" ",
            where((value < 0) & (steps > 0), self.negative, self.positive),
        ]  # fmt: skip
