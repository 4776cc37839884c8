"""The time that a logger writes beside a sensor's line.

One rule serves every logger. The *margin* is the text on the line before and after the sensor's own. It belongs to the
record if it is printable and holds a time: a clock with or without a date, a Unix count, or seconds since midnight.
Margins that differ only in their digits have the same *shape*, which is searched once.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from ..engine import Values, evaluate, where
from ..fields import MONTHS, days_since_1970

HOLE = "\n"
"""In a margin: where the sensor's own text stood."""
ZEROED = str.maketrans("123456789", "0" * 9)

_FRACTION = r"(?:(?:\.|,(?=0{1,6}(?![0.])))(?P<fraction>0+))?"
_ZONE = r"(?: ?(?P<half>[ap]m)\b)?(?: ?(?:z|utc|gmt)(?![a-z]))?"
_ZONE += r"(?: ?(?P<sign>[-+])(?P<zone>00)(?::?(?P<zone_minute>00))?(?![0.]))?"
_CLOCKS = (
    rf"(?<!0)(?P<hour>00?):(?P<minute>00):(?P<second>00){_FRACTION}{_ZONE}",
    r"(?<![0.])(?P<year>0000)(?P<month>00)(?P<day>00)[t_ -]?"
    rf"(?P<hour>00)(?P<minute>00)(?P<second>00)(?!0){_FRACTION}z?",
    r"(?<![0.])(?P<count>0{10})(?:\.|(?=000(?:000)?(?!0))|(?!0))(?P<fraction>0*)",
    r"(?:\A|(?<=[a-z0][\s,;]))(?P<second>0{1,5})\.(?P<fraction>00+)(?=[\s,;]+\"?(?:\n|[-#0:]))",
)
_NAMED = f"(?P<month_name>{'|'.join(MONTHS)})[a-z]*"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<first>00?)[-/.](?P<other>00?)[-/.](?P<year>0000|00)",
    rf"(?P<day>00?)[-/ ]{_NAMED}[-/ ](?P<year>0000|00)(?!:)",
    rf"{_NAMED} +(?P<day>00?),? (?P<year>0000)",
    r"(?P<year>0000)[-+:/, ](?P<day_of_year>000)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
_PRINTABLE = re.compile(r"[^\x00-\x08\x0b-\x1f\x7f-\x9f$!]*")
_BARE = re.compile(r"""(["']?)\n\1[,;]*|\\[ -~]*\\\n""")
"""Quotes, or a tag block, with no time."""


@dataclass(frozen=True, eq=False)
class Stamp:
    """Where the pieces of a time stand in margins of one shape."""

    places: Mapping[str, slice]
    shape: str
    span: tuple[int, int] = (0, 0)

    @property
    def is_dated(self) -> bool:
        return "year" in self.places or "count" in self.places

    def label(self, margin: str) -> str:
        """What else the logger wrote, such as an instrument's name."""
        rest = f"{margin[: self.span[0]]} {margin[self.span[1] :]}"
        return "-".join(re.findall(r"\w+", re.sub(r"\*\w\w\\|\b[a-z]:(?=\W)|\bs:", " ", rest)))

    def pieces(self, number: Callable[[slice], Values]) -> dict[str, Values]:
        """`seconds`, and the pieces of the date. `number` reads the digits at a place, in one margin or in many."""
        words = {
            name: self.shape[self.places[name]].lower()
            for name in ("half", "sign", "month_name")
            if name in self.places
        }
        found = {name: number(place) for name, place in self.places.items() if name not in words}
        hour, minute, second = (found.get(name, 0) for name in ("hour", "minute", "second"))
        is_clock = (hour < 24) & (minute < 60) & (second < (61 if "hour" in found else 86_401))
        hour = hour % 12 + 12 * (words["half"] == "pm") if "half" in words else hour
        zone = (found.get("zone", 0) * 3600 + found.get("zone_minute", 0) * 60) * (
            -1 if words.get("sign") == "-" else 1
        )
        found["seconds"] = found.get("count", 0) + hour * 3600 + minute * 60 + second - zone
        if "fraction" in found:
            found["seconds"] = found["seconds"] + found["fraction"] / 10 ** len(self.shape[self.places["fraction"]])
        if "month_name" in words:
            found["month"] = MONTHS.index(words["month_name"]) + 1
        if "year" in found and len(self.shape[self.places["year"]]) == 2:
            found["year"] = found["year"] + 1900 + 100 * (found["year"] < 80)
        return found | {"is_clock": is_clock}

    def seconds(self, pieces: Mapping[str, Values], day_first: bool | None) -> Values:
        """Since 1970, or since midnight if there is no date or its order is unknown. NaN if it is no time."""
        days, is_valid = 0, pieces["is_clock"]
        if "year" in pieces and ("first" not in pieces or day_first is not None):
            day, month = pieces.get("day", 1), pieces.get("month", 1)
            if "first" in pieces:
                day, month = (pieces["first"], pieces["other"])[:: 1 if day_first else -1]
            days = days_of(pieces["year"], month, day) + pieces.get("day_of_year", 1) - 1
            is_valid = is_valid & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31) & (pieces["year"] > 0)
        return where(is_valid, days * 86_400 + pieces["seconds"], math.nan)

    def moment(self, margin: str) -> datetime | None:
        """If this margin alone leaves no doubt of the day. One that names no zone is taken as UTC."""
        if not self.is_dated:
            return None
        pieces = self.pieces(lambda place: int(margin[place]))
        first, other = pieces.get("first", 0), pieces.get("other", 0)
        is_clear = first == other or max(first, other) > 12 or self.has_day_first
        seconds = self.seconds(pieces, other <= 12) if is_clear else math.nan
        return _EPOCH + timedelta(seconds=round(seconds, 6)) if 0 <= seconds < 2.5e11 else None

    @property
    def has_day_first(self) -> bool:
        """Nobody writes the month first with dots."""
        return "first" in self.places and self.shape[self.places["first"].stop] == "."


_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NO_TIME = Stamp({}, "")


def _places(found: re.Match[str]) -> dict[str, slice]:
    spans = {name: found.span(name) for name, text in found.groupdict().items() if text}
    return {
        name: slice(start, min(end, start + 9) if name == "fraction" else end) for name, (start, end) in spans.items()
    }


@lru_cache(maxsize=4096)
def time_in(shape: str) -> Stamp | None:
    clock = next(filter(None, (re.search(pattern, shape, re.IGNORECASE) for pattern in _CLOCKS)), None)
    if clock is None:
        return None
    places, (start, end) = _places(clock), clock.span()
    rest = shape[:start] + "~" * (end - start) + shape[end:]
    for pattern in () if "year" in places or "count" in places else _DATES:
        if date := re.search(rf"(?<![0.])(?:{pattern})(?!0)", rest, re.IGNORECASE):
            return Stamp(places | _places(date), shape, (min(start, date.start()), max(end, date.end())))
    return Stamp(places, shape, (start, end))


_ZEROED_BYTES = bytes.maketrans(b"123456789", b"0" * 9)


@lru_cache(maxsize=4096)
def stamp_of(shape: str) -> Stamp | None:
    """None if a margin of this shape is noise or a comment, and no part of a record."""
    before, _, after = shape.partition(HOLE)
    if len(shape) > 200 or not _PRINTABLE.fullmatch(before + after) or "#" in before or after[:1].isalnum():
        return None
    return time_in(shape) or (_NO_TIME if _BARE.fullmatch(shape) else None)


def is_margin(margin: str) -> bool:
    tags = margin[0] == "\\" and re.match(r"\\([^\\*]*)\*([0-9A-Fa-f]{2})\\", margin)
    if tags and checksum(tags[1]) != int(tags[2], 16):
        return False
    return _has_a_stamps_shape(margin.encode("utf-8", "surrogatepass").translate(_ZEROED_BYTES))


@lru_cache(maxsize=4096)
def _has_a_stamps_shape(shape: bytes) -> bool:
    """In bytes, which are translated several times as fast as text."""
    return stamp_of(shape.decode("utf-8", "surrogatepass")) is not None


def arrival_in(margin: str) -> datetime | None:
    stamp = stamp_of(margin.translate(ZEROED)) if margin else None
    return stamp.moment(margin) if stamp else None


def checksum(text: str) -> int:
    """The exclusive or of all characters. Each step doubles how many of them the lowest byte holds."""
    total, shift = int.from_bytes(text.encode("latin-1", "replace")), 8
    while higher := total >> shift:
        total ^= higher
        shift *= 2
    return total & 0xFF


def days_of(year: Values, month: Values, day: Values) -> Values:
    return evaluate(days_since_1970(year, month, day), {})
