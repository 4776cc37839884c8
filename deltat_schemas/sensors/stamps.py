"""The time that a logger writes beside a sensor's line.

One rule serves every logger. The *margin* is the text on the line before and after the sensor's own. It belongs to the
record if it is printable and holds a time: a clock with or without a date, a Unix count, or seconds since midnight.
Margins that differ only in their digits have the same *shape*: the margin with every digit made a 0. A shape is
searched once, and then tells where the digits of each such margin stand. So in the patterns here, 0 is any digit.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from ..engine import Values, between, evaluate, where
from ..fields import MONTHS, days_since_1970, with_century

HOLE = "\n"
"""In a margin: where the sensor's own text stood."""
ZEROED = str.maketrans("123456789", "0" * 9)
"""Translates a margin to its shape."""
_ZEROED_BYTES = bytes.maketrans(b"123456789", b"0" * 9)

_FRACTION = r"(?:(?:\.|,(?=0{1,6}(?![0.])))(?P<fraction>0+))?"
"""After a point; or after a comma, unless what follows is another number."""
_AM_OR_PM = r"(?: ?(?P<half>[ap]m)\b)?"
_UTC = r"(?: ?(?:z|utc|gmt)(?![a-z]))?"
_OFFSET = r"(?: ?(?P<sign>[-+])(?P<zone>00)(?::?(?P<zone_minute>00))?(?![0.]))?"
_CLOCKS = (
    # 9:30:00.25 pm, 21:30:00Z, 21:30:00+02:00
    rf"(?<!0)(?P<hour>00?):(?P<minute>00):(?P<second>00){_FRACTION}{_AM_OR_PM}{_UTC}{_OFFSET}",
    # 20240517T213000.25Z
    r"(?<![0.])(?P<year>0000)(?P<month>00)(?P<day>00)[t_ -]?"
    rf"(?P<hour>00)(?P<minute>00)(?P<second>00)(?!0){_FRACTION}z?",
    # 1715981400.25, or that in milliseconds or microseconds
    r"(?<![0.])(?P<count>0{10})(?:\.|(?=000(?:000)?(?!0))|(?!0))(?P<fraction>0*)",
    # 77400.25, in seconds since midnight, just before the sensor's text
    r"(?:\A|(?<=[a-z0][\s,;]))(?P<second>0{1,5})\.(?P<fraction>00+)(?=[\s,;]+\"?(?:\n|[-#0:]))",
)
_MONTH_NAME = f"(?P<month_name>{'|'.join(MONTHS)})[a-z]*"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",  # 2024-05-17
    r"(?P<first>00?)[-/.](?P<other>00?)[-/.](?P<year>0000|00)",  # 17/05/2024 or 05/17/24
    rf"(?P<day>00?)[-/ ]{_MONTH_NAME}[-/ ](?P<year>0000|00)(?!:)",  # 17-May-2024
    rf"{_MONTH_NAME} +(?P<day>00?),? (?P<year>0000)",  # May 17, 2024
    r"(?P<year>0000)[-+:/, ](?P<day_of_year>000)",  # 2024-138
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",  # 20240517
)
_WORDS = ("half", "sign", "month_name")
"""The pieces that are not digits."""

_PRINTABLE = re.compile(r"[^\x00-\x08\x0b-\x1f\x7f-\x9f$!]*")
"""And with no start of another sentence."""
_MARGIN_WITHOUT_TIME = re.compile(r"""(["']?)\n\1[,;]*|\\[ -~]*\\\n""")
"""Quotes, or a tag block."""
_TAG_BLOCK = r"\\(?P<tags>[^\\*]*)\*(?P<checksum>[0-9A-Fa-f]{2})\\"
"""NMEA 0183's own margin, such as `\\s:gyro,c:1715981400*hh\\`."""
_TAG_SYNTAX = r"\*\w\w\\|(?<=[\\,])[a-rt-z]:[^,*\\]*|\bs:"
"""All of a tag block but the sender's name, which follows `s:`. Other tags, such as `n:`, change from line to line."""

_LONGEST_MARGIN = 200
_MOST_DECIMALS = 9
_SECONDS_A_DAY = 86_400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LATEST = 2.5e11
"""In seconds since 1970: shortly before the year 9999, where a `datetime` ends."""


@dataclass(frozen=True, eq=False)
class Stamp:
    """Where the pieces of a time stand in margins of one shape."""

    places: Mapping[str, slice]
    """By the names of the patterns' groups. A date that could be in either order has `first` and `other`."""
    shape: str
    span: tuple[int, int] = (0, 0)
    """Of the whole time, with its date."""

    @property
    def is_dated(self) -> bool:
        return "year" in self.places or "count" in self.places

    @property
    def has_day_first(self) -> bool:
        """Whether the shape alone shows it: nobody writes the month first with dots."""
        if "first" not in self.places:
            return False
        separator = self.shape[self.places["first"].stop]
        return separator == "."

    def label(self, margin: str) -> str:
        """What else the logger wrote, such as an instrument's name."""
        start, end = self.span
        rest = f"{margin[:start]} {margin[end:]}"
        words = re.findall(r"\w+", re.sub(_TAG_SYNTAX, " ", rest))
        return "-".join(words)

    def _text(self, piece: str) -> str:
        """As the shape has it, in lower case. Empty if there is no such piece."""
        if piece not in self.places:
            return ""
        return self.shape[self.places[piece]].lower()

    def pieces(self, number: Callable[[slice], Values]) -> dict[str, Values]:
        """The pieces of the date, the `seconds` to add to it, and `is_clock`: whether these are a time of day.

        `number` reads the digits at a place, in one margin or in many.
        """
        pieces = {name: number(place) for name, place in self.places.items() if name not in _WORDS}
        pieces["is_clock"] = _is_clock(pieces)
        pieces["seconds"] = self._clock_seconds(pieces)
        if "month_name" in self.places:
            pieces["month"] = MONTHS.index(self._text("month_name")) + 1
        if len(self._text("year")) == 2:
            pieces["year"] = with_century(pieces["year"])
        return pieces

    def _clock_seconds(self, pieces: Mapping[str, Values]) -> Values:
        """Since midnight in UTC, or since 1970 for a Unix count."""
        hour = pieces.get("hour", 0)
        half = self._text("half")
        if half:
            hour = hour % 12
        if half == "pm":
            hour = hour + 12

        ahead_of_utc = pieces.get("zone", 0) * 3600 + pieces.get("zone_minute", 0) * 60
        if self._text("sign") == "-":
            ahead_of_utc = -ahead_of_utc

        on_the_clock = hour * 3600 + pieces.get("minute", 0) * 60 + pieces.get("second", 0)
        seconds = pieces.get("count", 0) + on_the_clock - ahead_of_utc
        if "fraction" not in pieces:
            return seconds
        decimals = len(self._text("fraction"))
        return seconds + pieces["fraction"] / 10**decimals

    def seconds(self, pieces: Mapping[str, Values], day_first: bool | None) -> Values:
        """Since 1970, or since midnight if there is no date or its order is unknown. NaN if it is no time."""
        order_is_unknown = "first" in pieces and day_first is None
        if "year" not in pieces or order_is_unknown:
            return where(pieces["is_clock"], pieces["seconds"], math.nan)

        year = pieces["year"]
        if "first" not in pieces:
            day = pieces.get("day", 1)
            month = pieces.get("month", 1)
        elif day_first:
            day = pieces["first"]
            month = pieces["other"]
        else:
            month = pieces["first"]
            day = pieces["other"]
        days = evaluate(days_since_1970(year, month, day), {})
        days = days + pieces.get("day_of_year", 1) - 1

        is_date = (year > 0) & between(month, 1, 12) & between(day, 1, 31)
        return where(pieces["is_clock"] & is_date, days * _SECONDS_A_DAY + pieces["seconds"], math.nan)

    def moment(self, margin: str) -> datetime | None:
        """If this margin alone leaves no doubt of the day. One that names no zone is taken as UTC."""
        if not self.is_dated:
            return None
        pieces = self.pieces(lambda place: int(margin[place]))
        first = pieces.get("first", 0)
        other = pieces.get("other", 0)
        could_be_either = first != other and first <= 12 and other <= 12
        if could_be_either and not self.has_day_first:
            return None
        seconds = self.seconds(pieces, day_first=other <= 12)
        if not 0 <= seconds < _LATEST:
            return None
        return _EPOCH + timedelta(seconds=round(seconds, 6))


_NO_TIME = Stamp({}, "")


def _is_clock(pieces: Mapping[str, Values]) -> Values:
    """It allows for a leap second."""
    second = pieces.get("second", 0)
    if "hour" not in pieces:
        return second <= _SECONDS_A_DAY
    return (pieces["hour"] < 24) & (pieces["minute"] < 60) & (second <= 60)


def _places(match: re.Match[str]) -> dict[str, slice]:
    places = {}
    for name, text in match.groupdict().items():
        if not text:
            continue
        start, end = match.span(name)
        if name == "fraction":
            end = min(end, start + _MOST_DECIMALS)
        places[name] = slice(start, end)
    return places


def _find_clock(shape: str) -> re.Match[str] | None:
    for pattern in _CLOCKS:
        clock = re.search(pattern, shape, re.IGNORECASE)
        if clock:
            return clock
    return None


def _find_date(shape: str, clock: re.Match[str]) -> re.Match[str] | None:
    start, end = clock.span()
    without_clock = shape[:start] + "~" * (end - start) + shape[end:]
    for pattern in _DATES:
        date = re.search(rf"(?<![0.])(?:{pattern})(?!0)", without_clock, re.IGNORECASE)
        if date:
            return date
    return None


@lru_cache(maxsize=4096)
def time_in(shape: str) -> Stamp | None:
    """The first time in any text whose digits have been made 0."""
    clock = _find_clock(shape)
    if not clock:
        return None
    stamp = Stamp(_places(clock), shape, clock.span())
    if stamp.is_dated:
        return stamp
    date = _find_date(shape, clock)
    if not date:
        return stamp
    start = min(clock.start(), date.start())
    end = max(clock.end(), date.end())
    return Stamp(_places(clock) | _places(date), shape, (start, end))


@lru_cache(maxsize=4096)
def stamp_of(shape: str) -> Stamp | None:
    """None if a margin of this shape is noise or a comment, and no part of a record."""
    before, _, after = shape.partition(HOLE)
    is_noise = len(shape) > _LONGEST_MARGIN or not _PRINTABLE.fullmatch(before + after)
    is_commented_out = "#" in before
    runs_on = after[:1].isalnum()  # The sensor's text would end in the middle of a word.
    if is_noise or is_commented_out or runs_on:
        return None
    stamp = time_in(shape)
    if not stamp and _MARGIN_WITHOUT_TIME.fullmatch(shape):
        return _NO_TIME
    return stamp


def margin_around(match: re.Match[str], first: int, last: int) -> str:
    """The line from `first` to `last`, with a `HOLE` for the sensor's text."""
    text = match.string
    start, end = match.span()
    return f"{text[first:start]}{HOLE}{text[end:last]}"


def is_margin(margin: str) -> bool:
    if margin[0] == "\\":
        block = re.match(_TAG_BLOCK, margin)
        if block and checksum(block["tags"]) != int(block["checksum"], 16):
            return False
    shape = margin.encode("utf-8", "surrogatepass").translate(_ZEROED_BYTES)
    return _is_shape_of_a_margin(shape)


@lru_cache(maxsize=4096)
def _is_shape_of_a_margin(shape: bytes) -> bool:
    """In bytes, which are translated several times as fast as text."""
    return stamp_of(shape.decode("utf-8", "surrogatepass")) is not None


def arrival_in(margin: str) -> datetime | None:
    if not margin:
        return None
    stamp = stamp_of(margin.translate(ZEROED))
    return stamp.moment(margin) if stamp else None


def checksum(text: str) -> int:
    """The exclusive or of all characters.

    The text is taken as one long number and folded onto itself, which is quicker than a loop over its characters. Each
    fold doubles how many of them the lowest byte holds.
    """
    total = int.from_bytes(text.encode("latin-1", "replace"))
    shift = 8
    while higher := total >> shift:
        total ^= higher
        shift *= 2
    return total & 0xFF
