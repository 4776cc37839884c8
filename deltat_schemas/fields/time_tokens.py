"""Times in lines of text."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from ..errors import FieldError
from .dates import FIRST_TWO_DIGIT_YEAR, with_century
from .times import EPOCH, Time
from .tokens import Token, Tokens

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_CLOCK = re.compile(r"\s*([01]\d|2[0-3]):?([0-5]\d):?([0-5]\d)(?:\.(\d*))?\s*")
_USUAL_CLOCK = re.compile(r"(?:[01]\d|2[0-3])[0-5]\d[0-5]\d(?:\.\d{1,6})?", re.ASCII)
_ANY_DAY = date(2000, 1, 2)


@lru_cache(maxsize=16)  # The sentences of one fix repeat its time.
def _time_of_day(token: str) -> time | None:
    if _USUAL_CLOCK.fullmatch(token):  # Python's own reader is much quicker, but takes other things too.
        return time.fromisoformat(token)
    found = _CLOCK.fullmatch(token)
    if not found:
        return None
    hour, minute, second, decimals = found.groups(default="")
    microsecond = decimals.ljust(6, "0")[:6]
    return time(int(hour), int(minute), int(second), int(microsecond))


def _hhmmss(moment: time | datetime) -> str:
    """With as many decimals as it needs, and two at least."""
    decimals = f"{moment.microsecond:06}".rstrip("0").ljust(2, "0")
    return f"{moment:%H%M%S}.{decimals}"


def _full_year(token: str) -> int:
    year = int(token)
    if len(token.strip()) > 2:
        return year
    return with_century(year)


class TimeOfDay(Token):
    """`hhmmss.ss` in UTC, as a `datetime.time`. Building also takes a `datetime`."""

    kind = "time_of_day"

    def read(self, tokens: Tokens) -> time | None:
        return _time_of_day(tokens[0])

    def accept(self, value: object) -> time:
        moment = value
        if isinstance(value, str):
            try:
                moment = time.fromisoformat(value)
            except ValueError:
                moment = None
        if isinstance(moment, time):
            moment = datetime.combine(_ANY_DAY, moment)  # Only a datetime can be moved to UTC.
        if not isinstance(moment, datetime):
            raise self.wrong(value, "a time of day such as 09:30:00")
        ahead_of_utc = moment.utcoffset() or timedelta()
        return (moment - ahead_of_utc).time()

    def spell(self, value: time, old: Tokens) -> list[str]:
        return [_hhmmss(value)]


class DateTime(Token, Time):
    """A time of day here, and its date in the `Held` field `date`: `ddmmyy`, or day, month and year in three tokens."""

    def __init__(self, date: str) -> None:
        super().__init__()
        self.also = date

    def read(self, tokens: Tokens) -> datetime | None:
        time_of_day = _time_of_day(tokens[0])
        if time_of_day is None:
            return None
        try:
            day = self.read_date(tokens[1:])
        except (ValueError, OverflowError):
            return None
        return datetime.combine(day, time_of_day, UTC if self.utc else None)

    def read_date(self, tokens: Tokens) -> date:
        """Raises ValueError for tokens that are no date."""
        if len(tokens) == 3:
            day, month, year = tokens
        else:
            ddmmyy = tokens[0]
            if len(ddmmyy) != 6 or not ddmmyy.isdecimal():
                raise ValueError(f"{ddmmyy!r} is not ddmmyy")
            day, month, year = ddmmyy[:2], ddmmyy[2:4], ddmmyy[4:]
        return date(_full_year(year), int(month), int(day))

    def as_datetime(self, microseconds: int) -> datetime:
        try:
            return EPOCH + timedelta(microseconds=microseconds)
        except OverflowError:
            raise FieldError(f"{self.key} does not fit (the years 1 to 9999)") from None

    def spell(self, value: int, old: Tokens) -> list[str]:
        moment = self.as_datetime(value)
        date_tokens = len(old) - 1
        if date_tokens == 3:
            return [_hhmmss(moment), f"{moment:%d}", f"{moment:%m}", f"{moment.year:04}"]
        first = FIRST_TWO_DIGIT_YEAR
        last = first + 99
        if not first <= moment.year <= last:
            raise FieldError(f"{self.key} {moment} does not fit (two digits reach from {first} to {last})")
        return [_hhmmss(moment), f"{moment:%d%m%y}"]

    def details(self) -> dict[str, Any]:
        return {"place": f"with {self.also}", "utc": self.utc}


class SeaBirdTime(DateTime):
    """`hh:mm:ss`, with `dd mmm yyyy` or `mm-dd-yyyy`, on the instrument's own clock."""

    utc = False

    def read_date(self, tokens: Tokens) -> date:
        first, second, year = re.split(r"[- ]+", tokens[0].strip())
        if second.isdigit():
            return date(int(year), month=int(first), day=int(second))
        month = MONTHS.index(second.lower()) + 1
        return date(int(year), month, day=int(first))

    def spell(self, value: int, old: Tokens) -> list[str]:
        moment = self.as_datetime(value)
        month = MONTHS[moment.month - 1].title()
        return [f" {moment:%H:%M:%S}", f" {moment:%d} {month} {moment.year:04}"]
