"""A time that is stored as a year, a month and so on."""

from __future__ import annotations

from construct import this

from ..engine import Choose, Editor, Expr, Values, all_of, between, numpy_type
from .dates import (
    MICROSECONDS_A_SECOND,
    SECONDS_A_DAY,
    clock,
    days_since_1970,
    is_date,
    is_ordinal_date,
    ordinal_days_since_1970,
)
from .times import StoredTime, Time

_MILLISECONDS_A_DAY = SECONDS_A_DAY * 1000


class CalendarTime(Time):
    """A time in hidden fields. Each keyword names the field that holds that piece.

    The date is `year` with `day_of_year`, or with `month` and `day`. The time of day is `milliseconds` since
    midnight if the format has it, else `hour`, `minute` and `second`. `seconds` since 1970, where it is not zero,
    overrules the date. Building writes every piece.
    """

    def __init__(self, **pieces: str) -> None:
        super().__init__(None)
        self.pieces = pieces

    def _stored(self, piece: str) -> Expr:
        return this[self.pieces[piece]]

    def _second_is_float(self) -> bool:
        second = self.siblings[self.pieces["second"]]
        return numpy_type(second.stored).kind == "f"

    def stored_time(self) -> StoredTime:
        days, has_date = self._date()
        if "milliseconds" in self.pieces:
            seconds, microseconds, has_time = self._since_midnight()
        else:
            seconds, microseconds, has_time = self._by_the_clock()
        valid = has_date & has_time

        if "seconds" in self.pieces and "milliseconds" in self.pieces:
            since_1970 = self._stored("seconds")
            overrules = since_1970 != 0
            days = Choose(overrules, 0, days)
            seconds = Choose(overrules, since_1970, seconds)
            valid = overrules | valid
        return StoredTime(days, seconds, microseconds, valid)

    def _date(self) -> tuple[Expr, Expr]:
        """The days since 1970, and whether there is such a date."""
        year = self._stored("year")
        if "day_of_year" in self.pieces:
            day_of_year = self._stored("day_of_year")
            return ordinal_days_since_1970(year, day_of_year), is_ordinal_date(year, day_of_year)
        month = self._stored("month")
        day = self._stored("day")
        return days_since_1970(year, month, day), is_date(year, month, day)

    def _since_midnight(self) -> tuple[Expr, Expr, Expr]:
        """The seconds, the microseconds, and whether they are a time of day."""
        milliseconds = self._stored("milliseconds")
        return milliseconds // 1000, milliseconds % 1000 * 1000, milliseconds < _MILLISECONDS_A_DAY

    def _by_the_clock(self) -> tuple[Expr, Expr, Expr]:
        """The same from the hour, the minute and the second."""
        hour = self._stored("hour")
        minute = self._stored("minute")
        second = self._stored("second")
        valid = all_of(between(hour, 0, 23), between(minute, 0, 59), second >= 0, second < 60)
        whole_minutes = hour * 3600 + minute * 60
        if not self._second_is_float():
            return whole_minutes + second, 0, valid
        milliseconds = (second * 1000 + 0.5) // 1  # A 4-byte float of seconds is good to the millisecond only.
        return whole_minutes, milliseconds * 1000, valid

    def encode(self, value: Values, editor: Editor) -> None:
        second_is_float = self._second_is_float()
        has_milliseconds = second_is_float or "milliseconds" in self.pieces
        step = 1000 if has_milliseconds else MICROSECONDS_A_SECOND
        if "seconds" in self.pieces:  # They have 32 bits, with a sign.
            value = self.admit(value, editor, step, first=-(2**31), last=2**31 - 1)
        else:
            value = self.admit(value, editor, step)

        moment = clock(value)
        stored = moment._asdict()
        stored["milliseconds"] = value // 1000 % _MILLISECONDS_A_DAY
        stored["seconds"] = value // MICROSECONDS_A_SECOND
        if second_is_float:
            stored["second"] = moment.second + moment.microsecond / MICROSECONDS_A_SECOND
        for piece, name in self.pieces.items():
            editor[name] = stored[piece]

    def zero(self, editor: Editor) -> None:
        for name in self.pieces.values():
            editor[name] = 0
