"""Times in lines of text."""

from __future__ import annotations

import re
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from ..errors import FieldError
from .times import Time
from .tokens import Token, Tokens

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"\s*([01]\d|2[0-3]):?([0-5]\d):?([0-5]\d)(?:\.(\d*))?\s*")


@lru_cache(maxsize=16)  # The sentences of one fix repeat its time.
def _time_of_day(token: str) -> time | None:
    found = _CLOCK.fullmatch(token)
    return found and time(int(found[1]), int(found[2]), int(found[3]), int((found[4] or "").ljust(6, "0")[:6]))


def _hhmmss(moment: time | datetime) -> str:
    return f"{moment:%H%M%S}.{f'{moment.microsecond:06}'.rstrip('0').ljust(2, '0')}"


class TimeOfDay(Token):
    """`hhmmss.ss` in UTC, as a `datetime.time`. Building also takes a `datetime`."""

    kind = "time_of_day"

    def read(self, tokens: Tokens) -> time | None:
        return _time_of_day(tokens[0])

    def accept(self, value: Any) -> time:
        try:
            moment = time.fromisoformat(value) if isinstance(value, str) else value
        except ValueError:
            moment = None
        if isinstance(moment, time):
            moment = datetime.combine(datetime(2000, 1, 2), moment)
        if not isinstance(moment, datetime):
            raise self.wrong(value, "a time of day such as 09:30:00")
        return (moment - (moment.utcoffset() or timedelta())).time()

    def spell(self, value: time, old: Tokens) -> list[str]:
        return [_hhmmss(value)]


class DateTime(Token, Time):
    """A time of day here, and its date in the `Held` field `date`: `ddmmyy`, or day, month and year in three tokens."""

    def __init__(self, date: str) -> None:
        super().__init__()
        self.also = date

    def read(self, tokens: Tokens) -> datetime | None:
        moment = _time_of_day(tokens[0])
        try:
            return (
                datetime.combine(datetime(*self.date(tokens[1:])), moment, UTC if self.utc else None)
                if moment
                else None
            )
        except (ValueError, OverflowError):
            return None

    def date(self, tokens: Tokens) -> tuple[int, int, int]:
        day, month, year = tokens if len(tokens) == 3 else re.findall(r"\d\d", tokens[0] if len(tokens[0]) == 6 else "")
        return int(year) + (0 if len(year.strip()) > 2 else 2000 if int(year) < 80 else 1900), int(month), int(day)

    def moment(self, microseconds: int) -> datetime:
        try:
            return datetime(1970, 1, 1) + timedelta(microseconds=microseconds)
        except OverflowError:
            raise FieldError(f"{self.key} does not fit (the years 1 to 9999)") from None

    def spell(self, value: int, old: Tokens) -> list[str]:
        moment = self.moment(value)
        if len(old) == 4:
            return [_hhmmss(moment), f"{moment:%d}", f"{moment:%m}", f"{moment.year:04}"]
        if not 1980 <= moment.year < 2080:
            raise FieldError(f"{self.key} {moment} does not fit (two digits reach from 1980 to 2079)")
        return [_hhmmss(moment), f"{moment:%d%m%y}"]

    def details(self) -> dict[str, Any]:
        return {"place": f"with {self.also}", "utc": self.utc}


class SeaBirdTime(DateTime):
    """`hh:mm:ss`, with `dd mmm yyyy` or `mm-dd-yyyy`, on the instrument's own clock."""

    utc = False

    def date(self, tokens: Tokens) -> tuple[int, int, int]:
        first, second, year = re.split(r"[- ]+", tokens[0].strip())
        if second.isdigit():
            return int(year), int(first), int(second)
        return int(year), MONTHS.index(second.lower()) + 1, int(first)

    def spell(self, value: int, old: Tokens) -> list[str]:
        moment = self.moment(value)
        return [f" {moment:%H:%M:%S}", f" {moment:%d} {MONTHS[moment.month - 1].title()} {moment.year:04}"]
