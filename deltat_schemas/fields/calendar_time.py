"""A time that is stored as a year, a month and so on."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from ..engine import Choose, Editor, Expr, Let, Values, all_of, between
from .dates import (
    MICROSECONDS_A_SECOND,
    SECONDS_A_DAY,
    clock,
    days_since_1970,
    is_date,
    is_ordinal_date,
    ordinal_days_since_1970,
)
from .floats import Float
from .scaled import Scaled
from .time_pieces import Steps, piece_of
from .times import EARLIEST, LATEST, StoredTime, Time

if TYPE_CHECKING:
    from .options import PresenceOptions

_DATES = ({"year", "month", "day"}, {"year", "day_of_year"}, {"date"})
_CLOCK = {"hour", "minute", "second"}
_IN_STEPS = ("fraction", "since_midnight")
_LARGEST_PIECE = 2**32
"""The calendar's arithmetic on more could overflow."""
_SINGLE_FLOAT_SIZE = 4
_MILLISECONDS = Steps(1000)
_MICROSECONDS = Steps(MICROSECONDS_A_SECOND)


class CalendarTime(Time):
    """A time in other fields, which are usually `Hidden`. Each keyword names the field that holds that piece.

    The date is `year`, `month` and `day`; or `year` and `day_of_year`; or `date`, a number that reads YYYYMMDD.
    The time of day is `hour`, `minute` and `second`, perhaps with a `fraction`; or it is `since_midnight`. Those last
    two count `rate` steps a second, and a fraction may be negative. With `utc=False` the value has no zone.

    A piece is its field's value, so `Hidden(Int8ub, bias=-2000)` is a year from 2000 on. Where a format says something
    twice, the first way above gives the date and `since_midnight` the time of day; building writes every piece. A time
    that no calendar has is absent, and so is a leap second.
    """

    def __init__(
        self,
        *,
        year: str | None = None,
        month: str | None = None,
        day: str | None = None,
        day_of_year: str | None = None,
        date: str | None = None,
        hour: str | None = None,
        minute: str | None = None,
        second: str | None = None,
        fraction: str | None = None,
        since_midnight: str | None = None,
        rate: float | None = None,
        utc: bool = True,
        **options: Unpack[PresenceOptions],
    ) -> None:
        super().__init__(None, **options)
        date_names = {"year": year, "month": month, "day": day, "day_of_year": day_of_year, "date": date}
        clock_names = {"hour": hour, "minute": minute, "second": second}
        finer_names = {"fraction": fraction, "since_midnight": since_midnight}
        self.names = {piece: name for piece, name in (date_names | clock_names | finer_names).items() if name}
        """The field that holds each piece."""
        self.utc = utc

        if not any(pieces <= self.names.keys() for pieces in _DATES):
            raise ValueError("CalendarTime needs year, month and day; or year and day_of_year; or date")
        if not since_midnight and not self.names.keys() >= _CLOCK:
            raise ValueError("CalendarTime needs hour, minute and second; or since_midnight")
        if bool(fraction or since_midnight) != (rate is not None):
            raise ValueError("CalendarTime takes a rate with fraction or since_midnight: 1000 for milliseconds")
        self.steps = Steps(1 if rate is None else rate)

    @cached_property
    def _pieces(self) -> dict[str, Scaled | Float]:
        pieces = {piece: piece_of(self, name) for piece, name in self.names.items()}
        may_be_floats = set(_IN_STEPS)
        if "fraction" not in pieces:
            may_be_floats.add("second")
        for piece, field in pieces.items():
            if piece not in may_be_floats and field.kind != "integer":
                raise ValueError(f"{self.key}: its {piece} is a whole number, so declare {field.key} as an integer")
            if piece not in _IN_STEPS and isinstance(field, Scaled) and field.source.largest(field) > _LARGEST_PIECE:
                raise ValueError(f"{self.key}: its {piece} may have 32 bits at most, as in Bits(Int64ul, 0, 32)")
        return pieces

    def _value(self, piece: str) -> Expr:
        return self._pieces[piece].value

    def _is_float(self, piece: str) -> bool:
        return piece in self._pieces and self._pieces[piece].kind != "integer"

    # Reading

    def stored_time(self) -> StoredTime:
        days, has_date = self._date()
        if "since_midnight" in self.names:
            seconds, microseconds, has_time = self._since_midnight()
        else:
            seconds, microseconds, has_time = self._by_the_clock()
        marks = [field.marked for field in self._pieces.values()]
        valid = all_of(has_date, has_time, *marks)
        if "fraction" in self.names or not self._finest.are_decimal or self._finest is not self.steps:
            # A fraction that is negative, or is rounded up, could leave the calendar on its first or last day.
            days = Let("days", days)
            valid = valid & between(days, EARLIEST // SECONDS_A_DAY + 1, LATEST // SECONDS_A_DAY - 1)
        return StoredTime(days, seconds, microseconds, valid)

    def _date(self) -> tuple[Expr, Expr]:
        """The days since 1970, and whether there is such a date."""
        if self.names.keys() >= {"year", "month", "day"}:
            year, month, day = self._value("year"), self._value("month"), self._value("day")
        elif self.names.keys() >= {"year", "day_of_year"}:
            year, day_of_year = self._value("year"), self._value("day_of_year")
            return ordinal_days_since_1970(year, day_of_year), is_ordinal_date(year, day_of_year)
        else:
            digits = self._value("date")
            year, month, day = digits // 10_000, digits // 100 % 100, digits % 100
        return days_since_1970(year, month, day), is_date(year, month, day)

    def _since_midnight(self) -> tuple[Expr, Expr, Expr]:
        """The seconds, the microseconds, and whether they are a time of day."""
        steps = self._value("since_midnight")
        rate = self.steps.rate
        valid = (steps >= 0.0) & (steps < float(SECONDS_A_DAY * rate))
        is_float = self._is_float("since_midnight")
        return steps // rate, self.steps.as_microseconds(steps % rate, is_float=is_float), valid

    def _by_the_clock(self) -> tuple[Expr, Expr, Expr]:
        """The same from the hour, the minute and the second."""
        hour = self._value("hour")
        minute = self._value("minute")
        second = self._value("second")
        valid = all_of(between(hour, 0, 23), between(minute, 0, 59), second >= 0, second < 60)
        whole_minutes = hour * 3600 + minute * 60
        if self._is_float("second"):
            steps = (second * self._finest.rate + 0.5) // 1
            return whole_minutes, self._finest.as_microseconds(steps), valid
        if "fraction" not in self.names:
            return whole_minutes + second, 0, valid

        steps = self._value("fraction")
        valid = all_of(valid, steps > -float(self.steps.rate), self.steps.are_under_a_second(steps))
        microseconds = self.steps.as_microseconds(steps, is_float=self._is_float("fraction"))
        return whole_minutes + second, microseconds, valid

    @cached_property
    def _finest(self) -> Steps:
        """The steps to which a time is rounded."""
        if self._is_float("fraction") or self._is_float("since_midnight"):
            return _MICROSECONDS
        if not self._is_float("second") or "since_midnight" in self.names:
            return self.steps
        second = self._pieces["second"]
        if isinstance(second, Scaled):
            return Steps(1 / second.details()["scale"])
        if second.width == _SINGLE_FLOAT_SIZE:  # Near 60 its steps are 4 microseconds, whose digits would be noise.
            return _MILLISECONDS
        return _MICROSECONDS

    # Writing

    def encode(self, value: Values, editor: Editor) -> None:
        start, steps = self._finest.nearest(value)
        self._write_pieces(self.admit(start, editor), steps, editor)

    def _write_pieces(self, start: Values, steps: Values, editor: Editor) -> None:
        """`start` is a whole second, in microseconds since 1970, and the `steps` follow it."""
        moment = clock(start)
        values = moment._asdict()
        values["date"] = moment.year * 10_000 + moment.month * 100 + moment.day
        if self._is_float("second"):
            values["second"] = moment.second + steps / self._finest.rate
        if self._finest is not self.steps:
            steps = steps * self.steps.rate / self._finest.rate
        values["fraction"] = steps
        values["since_midnight"] = start // MICROSECONDS_A_SECOND % SECONDS_A_DAY * self.steps.rate + steps
        for piece, field in self._pieces.items():
            field.write(values[piece], editor)

    def zero(self, editor: Editor) -> None:
        for field in self._pieces.values():
            field.zero(editor)


class CalendarOrEpochTime(CalendarTime):
    """The same, where the field `seconds` repeats it in 32 bits since 1970. Unless that is 0, it overrules the rest."""

    def __init__(self, seconds: str, **pieces: Any) -> None:
        super().__init__(**pieces)
        self.seconds = seconds

    def stored_time(self) -> StoredTime:
        days, seconds, microseconds, valid = super().stored_time()
        since_1970 = piece_of(self, self.seconds).value
        overrules = since_1970 != 0
        days = Choose(overrules, 0, days)
        seconds = Choose(overrules, since_1970, seconds)
        return StoredTime(days, seconds, microseconds, valid=overrules | valid)

    def encode(self, value: Values, editor: Editor) -> None:
        start, steps = self._finest.nearest(value)
        limits = np.iinfo(np.int32)
        start = self.admit(start, editor, first=limits.min, last=limits.max)
        self._write_pieces(start, steps, editor)
        editor[self.seconds] = start // MICROSECONDS_A_SECOND

    def zero(self, editor: Editor) -> None:
        super().zero(editor)
        editor[self.seconds] = 0
