"""Numbers, angles and times as people and spreadsheets write them. Each raises a ValueError that says what is wrong."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from datetime import UTC, datetime

from deltat_schemas.fields import MONTHS

_NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)"
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?:([-+])(\d\d?):?(\d\d)?)?$"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)(.*)")
LENGTHS = dict.fromkeys(["", "m", "metre", "metres", "meter", "meters"], 1.0) | {"cm": 0.01, "mm": 0.001}
LENGTHS |= dict.fromkeys(["ft", "feet"], 0.3048)
VELOCITIES = dict.fromkeys(["", "ms", "ms1", "msec", "mps"], 1.0) | dict.fromkeys(["fts", "ftsec", "fps"], 0.3048)
"""Factors by the unit, without its punctuation."""
ABSENT = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "nat")


def _tidy(text: str) -> str:
    return " ".join(text.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-").lower().split()).lstrip("'")


def number(text: str) -> float:
    """A comma is a decimal one."""
    found = re.fullmatch(rf"([-+]?) ?({_NUMBER}(?:e[-+]?\d{{1,2}})?) ?(?:°|deg|m|kn|kts?)?", _tidy(text))
    if not found:
        raise ValueError("is not a number")
    return float(found[1] + found[2].replace(",", "."))


def is_number(text: str) -> bool:
    with suppress(ValueError):
        return math.isfinite(velocity(text))
    return False


def velocity(text: str) -> float:
    """A sound velocity reaches a thousand, so a spreadsheet may group its digits."""
    grouped = re.fullmatch(r"([14-5])[,. '](\d{3})([.,]\d*)?", _tidy(text))
    return number("".join(grouped.groups("")) if grouped else text)


def coordinate(text: str, hemispheres: str) -> float:
    """In degrees; or in degrees, minutes and perhaps seconds; with a sign or a hemisphere."""
    tidy = _tidy(text)
    if not re.search(rf"^[{hemispheres}]|[{hemispheres}]$|\d[^\d.,e+-]+\d", tidy):
        return number(text)
    letters = re.findall(f"^[{hemispheres}]|[{hemispheres}]$", tidy)
    parts = [float(part.replace(",", ".")) for part in re.findall(_NUMBER, tidy)]
    is_odd = re.search("[a-z]", tidy.strip(hemispheres)) or "-" in tidy[1:] or len(letters) + tidy.startswith("-") > 1
    if (
        is_odd
        or not 1 <= len(parts) <= 3
        or any(part >= 60 for part in parts[1:])
        or any(part % 1 for part in parts[:-1])
    ):
        raise ValueError("is not in degrees, or in degrees, minutes and seconds")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if tidy.startswith("-") or letters == [hemispheres[1]] else degrees


def date_order(text: str) -> str | None:
    """`"dmy"` or `"mdy"`, if this date can be only one of them."""
    found = re.match(r"(\d\d?)[-/.](\d\d?)[-/.]\d", _tidy(text))
    return None if not found else "dmy" if int(found[1]) > 12 else "mdy" if int(found[2]) > 12 else None


def moment(text: str, order: str | None) -> tuple[float, bool]:
    """Seconds since 1970 in UTC, and true; or for a time with no date, seconds since midnight, and false."""
    if _ISO.match(text):
        with suppress(ValueError):
            parsed = datetime.fromisoformat(text)
            return parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp(), True
    tidy = _tidy(text)
    if compact := _COMPACT.fullmatch(tidy) if not re.fullmatch(r"\d{1,13}([.,]\d*)?", tidy) else None:
        tidy = "{}-{}-{} {}:{}:{}{}".format(*compact.groups())
    if re.fullmatch(_NUMBER, tidy):
        return _from_count(float(tidy.replace(",", "."))), True
    clock = _CLOCK.search(tidy)
    if not clock:
        raise ValueError("has no time of day such as 09:30:00")
    hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if hour > (12 if clock[4] else 23) or minute > 59 or second >= 61:
        raise ValueError("is no time of day")
    hour = hour % 12 + 12 * clock[4].startswith("p") if clock[4] else hour
    zone = int(f"{clock[5]}1") * (int(clock[6]) * 3600 + int(clock[7] or 0) * 60) if clock[5] else 0
    seconds, day = (
        hour * 3600 + minute * 60 + second - zone,
        re.sub(r"(?<=\d)t$", "", tidy[: clock.start()].strip(" ,_")),
    )
    return (seconds + _midnight(day, order), True) if day else (seconds, False)


def _from_count(count: float) -> float:
    """Unix seconds or milliseconds, 1987 to 2096. A spreadsheet's count of days could as well be seconds of a day."""
    for per_second in (1, 1000):
        if 5.4e8 < count / per_second < 4e9:
            return count / per_second
    raise ValueError(
        "is neither Unix time nor a date with a time of day; in a spreadsheet, format the column as a date"
    )


def _midnight(text: str, order: str | None) -> float:
    words = re.findall(r"[a-z]{3,}|\d+", re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", text))
    words = [words[0][:4], words[0][4:6], words[0][6:]] if len(words) == 1 and len(words[0]) == 8 else words
    names = [word for word in words if word.isalpha()]
    if len(words) != 3 or len(names) > 1 or (names and names[0][:3] not in MONTHS):
        raise ValueError("has no date that can be read, such as 2024-05-17")
    numbers = [word for word in words if word.isdigit()]
    if names:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        month = str(MONTHS.index(names[0][:3]) + 1)
    elif len(numbers[0]) == 4:
        year, month, day = numbers
    else:
        order = order or ("dmy" if "." in text or int(numbers[0]) == int(numbers[1]) else None)
        if order is None:
            raise ValueError("could have the day or the month first: say which with --date-order dmy or mdy")
        day, month, year = numbers if order == "dmy" else (numbers[1], numbers[0], numbers[2])
    try:
        full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 80 else 1900)
        return datetime(full_year, int(month), int(day), tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        raise ValueError("is no date of the calendar") from None
