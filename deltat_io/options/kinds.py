"""The kinds of value that options take."""

from __future__ import annotations

import math
import re
import sys
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar

from .declaration import Option
from .values import as_assignments, as_duration, as_list


@dataclass(frozen=True, kw_only=True)
class Flag(Option):
    """On or off. With a default of None, each output chooses for itself unless it is told."""

    default: bool | None = False
    typed_as: ClassVar[Any] = bool

    def read(self, value: Any) -> bool:
        if value not in (True, False):
            raise ValueError(f"takes True or False, not {value!r}")
        return bool(value)


@dataclass(frozen=True, kw_only=True)
class Number(Option):
    least: float = -math.inf
    most: float = math.inf
    typed_as: ClassVar[Any] = float

    def read(self, value: Any) -> Any:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and _is_finite(value)):
            raise ValueError(f"takes a finite number, not {value!r}")
        if value < self.least:
            raise ValueError(f"takes {self.least:,} at least, not {float(value):g}")
        if value > self.most:
            raise ValueError(f"takes {self.most:,} at most, not {float(value):g}")
        return value if isinstance(value, int) else float(value)


def _is_finite(number: Any) -> bool:
    if isinstance(number, int):  # It can be too large for a float.
        return abs(number) <= sys.float_info.max
    return math.isfinite(number)


@dataclass(frozen=True, kw_only=True)
class Integer(Number):
    unit: str | None = "N"
    typed_as: ClassVar[Any] = int

    def read(self, value: Any) -> int:
        if super().read(value) % 1:
            raise ValueError(f"takes a whole number, not {value!r}")
        return int(value)


@dataclass(frozen=True, kw_only=True)
class NumberOrWord(Number):
    """A number, perhaps as text and with a decimal comma; or one of a few words."""

    words: tuple[str, ...]
    typed_as: ClassVar[Any] = str

    def read(self, value: Any) -> float | str:
        if not isinstance(value, str):
            return super().read(value)
        if value in self.words:
            return value
        try:
            number = float(value.replace(",", ".").strip().removesuffix("m"))
        except ValueError:
            raise ValueError(f"takes a number, or {' or '.join(self.words)}; not {value!r}") from None
        return super().read(number)


@dataclass(frozen=True, kw_only=True)
class Choice(Option):
    words: tuple[str, ...]

    def __post_init__(self) -> None:
        if self.unit is None:
            object.__setattr__(self, "unit", "|".join(self.words))

    def read(self, value: Any) -> str:
        if value not in self.words:
            raise ValueError(f"takes {' or '.join(self.words)}, not {value!r}")
        return str(value)


@dataclass(frozen=True, kw_only=True)
class Choices(Option):
    """One or more of a few words, in the order given. A text may hold several, with commas between them."""

    words: tuple[str, ...]
    typed_as: ClassVar[Any] = list[str]

    def read(self, value: Any) -> list[str] | None:
        chosen = []
        for text in as_list(value):
            chosen += [word.strip() for word in str(text).split(",")]
        for word in chosen:
            if word not in self.words:
                raise ValueError(f"takes {' or '.join(self.words)}, not {word!r}")
            if chosen.count(word) > 1:
                raise ValueError(f"has {word} twice")
        return chosen or None


@dataclass(frozen=True, kw_only=True)
class Duration(Option):
    """Seconds: a number, a `timedelta`, or text such as `10min`."""

    unit: str | None = "TIME"
    signed: bool = False

    def read(self, value: Any) -> float:
        try:
            seconds = as_duration(value, signed=self.signed)
        except ValueError:
            raise ValueError(f"takes a time such as 90s, 10min or 1h, not {value!r}") from None
        if abs(seconds) > _THOUSAND_YEARS:
            raise ValueError("takes a thousand years at most")
        return seconds


_THOUSAND_YEARS = 1000 * 365.25 * 86_400
"""Seconds. Times that are moved further than this leave the calendar."""


@dataclass(frozen=True, kw_only=True)
class Day(Option):
    unit: str | None = "DAY"

    def read(self, value: Any) -> str:
        day = str(value).strip()
        if not re.fullmatch(r"\d{4}-\d\d-\d\d", day):
            raise ValueError(f"takes a day such as 2024-05-17, not {day!r}")
        return day


@dataclass(frozen=True, kw_only=True)
class Assignments(Option):
    """A dict, or texts such as `position=INGGA`."""

    unit: str = "NAME=VALUE"
    typed_as: ClassVar[Any] = list[str]

    def read(self, value: Any) -> dict[str, Any] | None:
        try:
            return as_assignments(value) or None
        except ValueError:
            raise ValueError(f"takes {self.unit}, not {', '.join(map(repr, as_list(value)))}") from None


@dataclass(frozen=True, kw_only=True)
class Files(Option):
    """One file or several. Whoever reads them may take other things in their place, such as arrays."""

    unit: str | None = "FILE"
    typed_as: ClassVar[Any] = list[Path]

    def from_folder(self, value: Any, folder: Path) -> Any:
        return [self.located(item, folder) for item in as_list(value)]

    def located(self, item: Any, folder: Path) -> Any:
        if not isinstance(item, str):
            raise ValueError(f"takes the names of files, in quotes; not {item!r}")
        if not item.isprintable():
            raise ValueError(f"has a control character in {item!r}. Put a Windows path in single quotes")
        return folder / Path(item).expanduser()
