"""Numbers in lines of text."""

from __future__ import annotations

import re
from typing import Any

from ..errors import FieldError
from .numbers import Numeric, exact
from .tokens import (
    Token,
    Tokens,
)

_DECIMAL = re.compile(r"\s*[-+]?\s*(\d{1,30}\.?\d{0,30}|\.\d{1,30})\s*")


_ANGLE = re.compile(r"\s*(\d{0,3})(\d\d(?:\.\d*)?)\s*")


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
