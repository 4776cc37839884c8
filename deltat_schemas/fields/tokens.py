"""Field types for lines of text. Each reads one token of a line, or a few, and spells a value back."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from construct import SizeofError, stream_write

from ..engine import Field
from ..errors import FieldError
from .numbers import Numeric, exact
from .times import Time

_DECIMAL = re.compile(r"\s*[-+]?\s*(\d{1,30}\.?\d{0,30}|\.\d{1,30})\s*")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

Tokens = Sequence[str]


class Token(Field):
    """One field of a line. An empty or unreadable token is an absent value.

    `void` maps the names of status fields to the character with which each of them says that this value is no good.
    """

    span = 1
    """How many tokens it takes."""
    also: str | None = None
    """Another field, whose tokens it reads after its own."""
    present: Any = None
    """Not a formula here: any token can be empty."""

    def __init__(self, *, unit: str = "", default: Any = None, void: Mapping[str, str] | None = None) -> None:
        Field.__init__(self, None, unit=unit, default=default)
        self.void = void or {}

    def read(self, tokens: Tokens) -> Any:
        raise NotImplementedError

    def spell(self, value: Any, old: Tokens) -> list[str]:
        """The tokens for an accepted value."""
        raise NotImplementedError

    def step(self, tokens: Tokens) -> float:
        """The least change that these tokens can show."""
        return 10.0 ** -len(tokens[0].strip().partition(".")[2])

    def fits(self, tokens: Tokens) -> bool:
        """False if these tokens show that the line has another layout."""
        return True

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        tokens = [b"".join(iter(lambda: stream.read(1).strip(b","), b"")).decode("latin-1") for _ in range(self.span)]
        return self.read(tokens)

    def _build(self, obj: Any, stream: Any, context: Any, path: str) -> Any:
        tokens = [""] * self.span if obj is None else self.spell(self.accept(obj), [""] * self.span)
        data = "".join(f"{token}," for token in tokens).encode("latin-1")
        stream_write(stream, data, len(data), path)
        return obj

    def _sizeof(self, context: Any, path: str) -> int:
        raise SizeofError("text has no fixed size", path=path)


_ANGLE = re.compile(r"\s*(\d{0,3})(\d\d(?:\.\d*)?)\s*")
_CLOCK = re.compile(r"\s*([01]\d|2[0-3]):?([0-5]\d):?([0-5]\d)(?:\.(\d*))?\s*")


def _plain(number: float, old: str = "") -> str:
    """Without an exponent, and with at least as many decimals as the old token had."""
    whole, _, decimals = f"{number:.9f}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(max(1, len(old.strip().partition('.')[2])), '0')}"


class Decimal(Token, Numeric):
    """A number. With `signs` such as `"EW"`, a second token gives the sign: the first letter is positive."""

    def __init__(self, unit: str = "", *, signs: str = "", **options: Any) -> None:
        super().__init__(unit=unit, **options)
        self.signs, self.span = signs, 2 if signs else 1

    def read(self, tokens: Tokens) -> float | None:
        number = self.magnitude(tokens[0])
        if number is None or not self.signs:
            return number
        letter = tokens[1].strip().upper()
        return number if letter == self.signs[0] else 0 - number if letter == self.signs[1] else None

    def magnitude(self, token: str) -> float | None:
        if token.replace(".", "", 1).isdecimal() and len(token) < 16:
            return float(token)
        return float(token.replace(" ", "")) if _DECIMAL.fullmatch(token) else None

    def spell(self, value: float, old: Tokens) -> list[str]:
        if abs(value) >= 1e15:
            raise FieldError(f"{self.key} {value} does not fit (15 digits at most)")
        return [_plain(abs(value), old[0]), self.signs[value < 0]] if self.signs else [_plain(value, old[0])]


class Position(Decimal):
    """`ddmm.mmmm` and a hemisphere."""

    def __init__(self, hemispheres: str, largest: int, **options: Any) -> None:
        super().__init__("deg", signs=hemispheres, **options)
        self.largest = largest

    def step(self, tokens: Tokens) -> float:
        return super().step(tokens) / 60

    def magnitude(self, token: str) -> float | None:
        found = _ANGLE.fullmatch(token)
        if not found or (minutes := float(found[2])) > 60:
            return None
        degrees = float(found[1] or 0) + minutes / 60
        return degrees if degrees <= self.largest else None

    def spell(self, value: float, old: Tokens) -> list[str]:
        if abs(value) > self.largest:
            raise FieldError(f"{self.key} {value} does not fit (-{self.largest} to {self.largest})")
        degrees, steps = divmod(round(abs(value) * 60 * 10**7), 60 * 10**7)
        return [f"{degrees:0{len(str(self.largest))}}{steps // 10**7:02}.{steps % 10**7:07}", self.signs[value < 0]]


class Whole(Token, Numeric):
    """A whole number in `base` 10 or 16, times `scale`, padded to `digits`.

    With `sign`, a space or a minus comes first. With `complement`, the top bit makes it negative.
    """

    def __init__(
        self,
        digits: int = 1,
        *,
        base: int = 10,
        scale: float = 1,
        sign: bool = False,
        complement: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.digits, self.base, self.sign, self.complement = digits, base, sign, complement
        self.scale = exact(scale)
        self.kind = "integer" if scale == 1 else "number"
        self._pattern = re.compile(r"\s*[-+]?[0-9A-Fa-f]{1,18}\s*" if base == 16 else r"\s*[-+]?\d{1,18}\s*")
        self._times, self._over = self.scale.as_integer_ratio()

    def step(self, tokens: Tokens) -> float:
        return float(self.scale)

    def read(self, tokens: Tokens) -> float | None:
        if not self._pattern.fullmatch(tokens[0]):
            return None
        count, span = int(tokens[0], self.base), self.base**self.digits
        count -= span if self.complement and count >= span // 2 else 0
        return count if self.kind == "integer" else count * self._times / self._over

    def spell(self, value: float, old: Tokens) -> list[str]:
        count, span = round(value / self.scale), self.base**self.digits
        if self.scale == 1:
            if count != value or abs(count) >= 10**18:
                raise self.wrong(value, "a whole number")
        else:  # Scaled numbers stand in lines of fixed width.
            low, high = (-span // 2, span // 2 - 1) if self.complement else (1 - span if self.sign else 0, span - 1)
            if not low <= count <= high:
                raise FieldError(
                    f"{self.key} {value} does not fit ({float(low * self.scale)} to {float(high * self.scale)})"
                )
        count = count % span if self.complement else count
        prefix = "-" if count < 0 else " " * self.sign
        return [prefix + format(abs(count), f"0{self.digits}{'X' if self.base == 16 else 'd'}")]

    def details(self) -> dict[str, Any]:
        return {"scale": float(self.scale)}


class Word(Token):
    """Text. With `choices`, building takes only one of those characters."""

    kind = "text"

    def __init__(self, choices: str = "", **options: Any) -> None:
        super().__init__(**options)
        self.choices = choices

    def read(self, tokens: Tokens) -> str | None:
        return tokens[0] or None

    def accept(self, value: Any) -> str:
        if self.choices and value not in tuple(self.choices):
            raise self.wrong(value, f"one of {', '.join(self.choices)}")
        if not isinstance(value, str) or not re.fullmatch(r"[ -~]*", value) or set(value) & set(",*$!"):
            raise self.wrong(value, "ASCII text without , * $ or !")
        return value

    def spell(self, value: str, old: Tokens) -> list[str]:
        return [value]


class Literal(Token):
    """A token that is always the same or empty, such as the M after a height. Any other means another layout."""

    kind = "text"
    visible = False

    def __init__(self, text: str) -> None:
        super().__init__(default=text)

    def read(self, tokens: Tokens) -> str:
        return tokens[0]

    def fits(self, tokens: Tokens) -> bool:
        return tokens[0].strip().upper() in ("", self.default.upper())


class Held(Token):
    """Tokens that another field reads."""

    kind = "text"
    visible = False

    def __init__(self, span: int = 1) -> None:
        super().__init__()
        self.span = span

    def read(self, tokens: Tokens) -> str:
        return ",".join(tokens)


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


class Velocity(Decimal):
    """A sound velocity in m/s, or in mm/s if it is seven digits. Zero, which a probe sends in air, is absent."""

    LOWEST, HIGHEST = 1000, 1999

    def __init__(self) -> None:
        super().__init__("m/s")

    def magnitude(self, token: str) -> float | None:
        number = super().magnitude(token)
        return (number / 1000 if re.fullmatch(r"\s*\d{7}\s*", token) else number) if number else None

    def spell(self, value: float, old: Tokens) -> list[str]:
        if not self.LOWEST <= value <= self.HIGHEST:
            raise FieldError(f"{self.key} {value} does not fit ({self.LOWEST} to {self.HIGHEST})")
        return [f"{round(value * 1000):07}" if re.fullmatch(r"\d{7}", old[0]) else f"{value:.3f}"]
