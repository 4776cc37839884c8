"""Dates and times as people and spreadsheets write them.

As in `spellings`, a ValueError's text follows the value in a message.
"""

from __future__ import annotations

import calendar
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime

from deltat_schemas.fields import MONTHS

from ..times import DAY
from .spellings import UNSIGNED, decimal, tidied

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_MONTH = rf"(?i:{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
DATE = re.compile(
    r"(?<![\d.])(?<!\d:)(?:"
    r"\d{4}[-/.]\d\d?[-/.]\d\d?"  # 2024-05-17
    r"|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"  # 17/05/24
    r"|\d{4}[-/]\d{3}"  # 2024-138
    rf"|\d\d?[-/. ]+{_MONTH}[-/ ]+(?:\d{{4}}|\d\d)"  # 17 May 2024
    rf"|{_MONTH} +\d\d?,? +\d{{4}}"  # May 17, 2024
    r")(?![\d:])"
)
CLOCK = re.compile(r"(?<![\d.])(?<!\d:)\d\d?:\d\d?(?::\d\d?(?:\.\d+)?)?(?: ?[AaPp][Mm]\b)?")
"""These two find a date and a time of day within other text."""
_COMPACT = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)[t _]?(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)?((?![\d.,:]).*)")
"""Such as `20240517T093000Z`, `202405170930` or `2024-05-17 0930`."""
_COUNT = re.compile(r"(?!(?:19|20)\d{10}$)\d{1,13}([.,]\d*)?")
"""Unix seconds or milliseconds. Twelve digits that start with a year would be milliseconds of 1976."""
_CLOCK = re.compile(
    r"""(?<![\d:]) (?P<hour>\d{1,2}) : (?P<minute>\d\d) (?: : (?P<second>\d\d(?:[.,]\d+)?) )?
    \s* (?P<half_of_day>[ap]\.?m\.?)?
    \s* (?:z|utc|gmt)?
    \s* (?: (?P<zone_sign>[-+]) (?P<zone_hours>\d\d?) :? (?P<zone_minutes>\d\d)? )? $""",
    re.VERBOSE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d")
_EARLIEST_COUNT = 5.4e8
_LATEST_COUNT = 4e9
"""Unix seconds in 1987 and in 2096."""
_FIRST_SHORT_YEAR = 80
"""A year of two digits lies between 1980, when GPS time began, and 2079."""


def date_order(texts: Iterable[str]) -> str | None:
    """`"dmy"` or `"mdy"`, by the first of these dates that can be only one of them."""
    for text in texts:
        found = _YEAR_LAST.match(tidied(text))
        if not found:
            continue
        if int(found[1]) > 12:
            return "dmy"
        if int(found[2]) > 12:
            return "mdy"
    return None


def order_in_layout(text: str) -> str | None:
    """`"dmy"` or `"mdy"`, if the text spells out a layout such as `dd/mm/yyyy`."""
    if re.search("(?i)dd[-/.]mm[-/.]yy", text):
        return "dmy"
    if re.search("(?i)mm[-/.]dd[-/.]yy", text):
        return "mdy"
    return None


def moment(text: str, order: str | None) -> tuple[float, bool]:
    """The seconds of a time in UTC, and whether it has a date.

    With a date they count from 1970, and without one from midnight. `order` is `"dmy"` or `"mdy"`, where it is known.
    """
    if _ISO.match(text):  # The usual case, for which Python's own reader is much faster.
        with suppress(ValueError):
            parsed = datetime.fromisoformat(text)
            return parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp(), True

    tidy = _with_punctuation(tidied(text))
    if re.fullmatch(UNSIGNED, tidy):
        return _unix_seconds(decimal(tidy)), True

    clock = _CLOCK.search(tidy)
    if not clock:
        raise ValueError("has no time of day such as 09:30:00")
    seconds = _since_midnight(clock) - _zone_offset(clock)
    date = tidy[: clock.start()].strip(" ,_")
    date = re.sub(r"(?<=\d)t$", "", date)  # ISO 8601 has a T between the date and the time.
    if not date:
        return seconds, False
    return seconds + _midnight(date, order), True


def _with_punctuation(text: str) -> str:
    """`20240517093000` as `2024-05-17 09:30:00`. Any other text stays as it is."""
    compact = _COMPACT.fullmatch(text)
    if not compact or _COUNT.fullmatch(text):
        return text
    return "{}-{}-{} {}:{}:{}{}".format(*compact.groups(default="00"))


def _unix_seconds(count: float) -> float:
    """From seconds or milliseconds. A spreadsheet's count of days is refused: it could be seconds of a day."""
    for seconds in (count, count / 1000):
        if _EARLIEST_COUNT < seconds < _LATEST_COUNT:
            return seconds
    raise ValueError(
        "is neither Unix time nor a date with a time of day; in a spreadsheet, format the column as a date"
    )


def _since_midnight(clock: re.Match[str]) -> float:
    hour = int(clock["hour"])
    minute = int(clock["minute"])
    second = decimal(clock["second"] or "0")
    half_of_day = clock["half_of_day"]
    last_hour = 12 if half_of_day else 23
    if hour > last_hour or minute > 59 or second >= 61:  # Second 60 is a leap second.
        raise ValueError("is no time of day")
    if half_of_day:
        hour %= 12
        if half_of_day.startswith("p"):
            hour += 12
    return hour * 3600 + minute * 60 + second


def _zone_offset(clock: re.Match[str]) -> int:
    """Seconds ahead of UTC."""
    if not clock["zone_sign"]:
        return 0
    seconds = int(clock["zone_hours"]) * 3600 + int(clock["zone_minutes"] or 0) * 60
    return -seconds if clock["zone_sign"] == "-" else seconds


def _midnight(date: str, order: str | None) -> float:
    """Seconds from 1970 to the start of that day."""
    if by_day_of_year := re.fullmatch(r"(\d{4})[-/ ](\d{3})", date):
        year, day = by_day_of_year.groups()
        if not 1 <= int(day) <= (366 if calendar.isleap(int(year)) else 365):
            raise ValueError("is no date of the calendar")
        return _midnight(f"{year}-01-01", order) + (int(day) - 1) * DAY
    year, month, day = _year_month_day(date, order)
    try:
        return datetime(full_year(year), int(month), int(day), tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        raise ValueError("is no date of the calendar") from None


def _year_month_day(date: str, order: str | None) -> tuple[str, str, str]:
    """The digits of each."""
    words = re.findall(r"[a-z]{3,}|\d+", _WEEKDAY.sub("", date))
    if len(words) == 1 and len(words[0]) == len("yyyymmdd"):
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    names = [word[:3] for word in words if word.isalpha()]
    numbers = [word for word in words if word.isdigit()]
    if len(words) != 3 or len(names) > 1 or not set(names) <= set(MONTHS):
        raise ValueError("has no date that can be read, such as 2024-05-17")
    is_year_first = len(numbers[0]) == 4

    if names:
        month = str(MONTHS.index(names[0]) + 1)
        if is_year_first:
            return numbers[0], month, numbers[1]
        return numbers[1], month, numbers[0]

    first, second, third = numbers
    if is_year_first:
        return first, second, third
    if order == "mdy":
        return third, first, second
    # Where dates are written with points, the day comes first.
    if order == "dmy" or "." in date or int(first) == int(second):
        return third, second, first
    raise ValueError("could have the day or the month first: say which with --date-order dmy or mdy")


def full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) > 2:
        return year
    if year < _FIRST_SHORT_YEAR:
        return 2000 + year
    return 1900 + year
