"""A time that is stored as a year, a month and so on."""

from __future__ import annotations

from construct import this

from ..engine import Choose, Editor, Let, Values, all_of, between, numpy_type
from .dates import _DAY, _leap_days, clock, days_since_1970, is_date
from .times import (
    Reading,
    Time,
)


class CalendarTime(Time):
    """A time in hidden fields. Each keyword names the field that holds that piece.

    The date is `year` with `day_of_year`, or with `month` and `day`. The time of day is `milliseconds` since
    midnight if the format has it, else `hour`, `minute` and `second`. `seconds` since 1970, where it is not zero,
    overrules the date. Building writes every piece.
    """

    def __init__(self, **pieces: str) -> None:
        super().__init__(None)
        self.pieces = pieces

    def _is_float(self, name: str) -> bool:
        return numpy_type(self.siblings[name].stored).kind == "f"

    def stored_time(self) -> Reading:
        piece = {role: this[name] for role, name in self.pieces.items()}
        year = piece["year"]
        if "day_of_year" in piece:
            before = Let("years", year - 1)
            days = 365 * before + before // 4 - before // 100 + before // 400 + piece["day_of_year"] - 719_163
            valid = between(year, 1, 9999) & between(piece["day_of_year"], 1, 365 + _leap_days(year))
        else:
            days = days_since_1970(year, piece["month"], piece["day"])
            valid = is_date(year, piece["month"], piece["day"])
        if "milliseconds" not in piece:
            hour, minute, second = piece["hour"], piece["minute"], piece["second"]
            valid &= all_of(between(hour, 0, 23), between(minute, 0, 59), second >= 0, second < 60)
            if self._is_float(self.pieces["second"]):  # A 4-byte float of seconds is good to the millisecond only.
                return Reading(days, hour * 3600 + minute * 60, (second * 1000 + 0.5) // 1 * 1000, valid)
            return Reading(days, hour * 3600 + minute * 60 + second, 0, valid)
        seconds, microseconds = piece["milliseconds"] // 1000, piece["milliseconds"] % 1000 * 1000
        valid &= piece["milliseconds"] < _DAY * 1000
        if "seconds" not in piece:
            return Reading(days, seconds, microseconds, valid)
        direct = piece["seconds"] != 0
        return Reading(Choose(direct, 0, days), Choose(direct, piece["seconds"], seconds), microseconds, direct | valid)

    def encode(self, value: Values, editor: Editor) -> None:
        fine = "milliseconds" in self.pieces or self._is_float(self.pieces["second"])
        span = (-(2**31), 2**31 - 1) if "seconds" in self.pieces else ()
        value = self.rounded(value, 1000 if fine else 10**6, editor, *span)
        moment = clock(value)
        stored = moment._asdict() | {"milliseconds": value // 1000 % (_DAY * 1000), "seconds": value // 10**6}
        if self._is_float(self.pieces["second"]):
            stored["second"] = moment.second + moment.microsecond / 1e6
        for role, name in self.pieces.items():
            editor[name] = stored[role]

    def zero(self, editor: Editor) -> None:
        for name in self.pieces.values():
            editor[name] = 0
