"""Numbers in lines of text."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, Unpack

from ..errors import FieldError
from .numbers import Numeric, exact
from .tokens import Token, Tokens, decimals_in

if TYPE_CHECKING:
    from .options import TokenOptions

_DECIMAL = re.compile(r"\s*[-+]?\s*(\d{1,30}\.?\d{0,30}|\.\d{1,30})\s*")
_DEGREES_AND_MINUTES = re.compile(r"\s*(\d{0,3})(\d\d(?:\.\d*)?)\s*")
_DECIMAL_INTEGER = r"\s*[-+]?\d{1,18}\s*"
_HEXADECIMAL_INTEGER = r"\s*[-+]?[0-9A-Fa-f]{1,18}\s*"

_FLOAT_DIGITS = 15
"""As many as a float is sure to hold."""
_INTEGER_DIGITS = 18
"""As many as an int64 is sure to hold."""
_STEPS_A_MINUTE = 10**7
"""A position is written with seven decimals of a minute, which is 0.2 mm."""


def _decimal_text(number: float, old: str) -> str:
    """Without an exponent, and with at least as many decimals as the old token had."""
    whole, _, decimals = f"{number:.9f}".partition(".")
    least = max(1, decimals_in(old))
    decimals = decimals.rstrip("0").ljust(least, "0")
    return f"{whole}.{decimals}"


class Decimal(Token, Numeric):
    """A number. With `signs` such as `"EW"`, a second token gives the sign: the first letter is positive."""

    def __init__(self, unit: str = "", *, signs: str = "", **options: Unpack[TokenOptions]) -> None:
        super().__init__(unit=unit, **options)
        self.signs = signs
        self.span = 2 if signs else 1

    def read(self, tokens: Tokens) -> float | None:
        number = self.magnitude(tokens[0])
        if number is None or not self.signs:
            return number
        letter = tokens[1].strip().upper()
        if letter == self.signs[0]:
            return number
        if letter == self.signs[1]:
            return 0 - number  # `-number` would make -0.0 of zero.
        return None

    def magnitude(self, token: str) -> float | None:
        """The number in the first token."""
        is_just_digits = token.replace(".", "", 1).isdecimal()
        if is_just_digits and len(token) <= _FLOAT_DIGITS:  # The usual case, and quicker than the pattern.
            return float(token)
        if _DECIMAL.fullmatch(token):
            return float(token.replace(" ", ""))
        return None

    def spell(self, value: float, old: Tokens) -> list[str]:
        if abs(value) >= 10**_FLOAT_DIGITS:
            raise FieldError(f"{self.key} {value} does not fit ({_FLOAT_DIGITS} digits at most)")
        if self.signs:
            return [_decimal_text(abs(value), old[0]), self.sign_letter(value)]
        return [_decimal_text(value, old[0])]

    def sign_letter(self, value: float) -> str:
        return self.signs[1] if value < 0 else self.signs[0]


class Position(Decimal):
    """`ddmm.mmmm` and a hemisphere."""

    def __init__(self, hemispheres: str, largest: int, **options: Unpack[TokenOptions]) -> None:
        super().__init__("deg", signs=hemispheres, **options)
        self.largest = largest

    def step(self, tokens: Tokens) -> float:
        return super().step(tokens) / 60

    def magnitude(self, token: str) -> float | None:
        found = _DEGREES_AND_MINUTES.fullmatch(token)
        if not found:
            return None
        minutes = float(found[2])
        degrees = float(found[1] or 0) + minutes / 60
        if minutes > 60 or degrees > self.largest:
            return None
        return degrees

    def spell(self, value: float, old: Tokens) -> list[str]:
        if abs(value) > self.largest:
            raise FieldError(f"{self.key} {value} does not fit (-{self.largest} to {self.largest})")
        steps = round(abs(value) * 60 * _STEPS_A_MINUTE)
        minutes, decimals = divmod(steps, _STEPS_A_MINUTE)
        degrees, minutes = divmod(minutes, 60)
        width = len(str(self.largest))
        return [f"{degrees:0{width}}{minutes:02}.{decimals:07}", self.sign_letter(value)]


class Velocity(Decimal):
    """A sound velocity in m/s, or in mm/s if it is seven digits. Zero, which a probe sends in air, is absent."""

    LOWEST = 1000
    HIGHEST = 1999

    def __init__(self) -> None:
        super().__init__("m/s")

    def magnitude(self, token: str) -> float | None:
        number = super().magnitude(token)
        if not number:
            return None
        if _is_in_millimetres(token.strip()):
            return number / 1000
        return number

    def spell(self, value: float, old: Tokens) -> list[str]:
        if not self.LOWEST <= value <= self.HIGHEST:
            raise FieldError(f"{self.key} {value} does not fit ({self.LOWEST} to {self.HIGHEST})")
        if _is_in_millimetres(old[0]):
            return [f"{round(value * 1000):07}"]
        return [f"{value:.3f}"]


def _is_in_millimetres(token: str) -> bool:
    return len(token) == 7 and token.isdecimal()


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
        unit: str = "",
        **options: Unpack[TokenOptions],
    ) -> None:
        super().__init__(unit=unit, **options)
        self.digits = digits
        self.base = base
        self.sign = sign
        self.complement = complement
        self.scale = exact(scale)
        self.kind = "integer" if scale == 1 else "number"
        self._pattern = re.compile(_HEXADECIMAL_INTEGER if base == 16 else _DECIMAL_INTEGER)
        self._numerator, self._denominator = self.scale.as_integer_ratio()
        self._modulus: int = base**digits
        """How many numbers the digits can spell."""

    def step(self, tokens: Tokens) -> float:
        return float(self.scale)

    def read(self, tokens: Tokens) -> float | None:
        token = tokens[0]
        if not self._pattern.fullmatch(token):
            return None
        count = int(token, self.base)
        if self.complement and count >= self._modulus // 2:
            count -= self._modulus
        if self.kind == "integer":
            return count
        return count * self._numerator / self._denominator

    def spell(self, value: float, old: Tokens) -> list[str]:
        count = round(value / self.scale)
        if self.scale != 1:  # Scaled numbers stand in lines of fixed width.
            self._refuse_too_wide(value, count)
        elif count != value or abs(count) >= 10**_INTEGER_DIGITS:
            raise self.wrong(value, "a whole number")

        if self.complement:
            count %= self._modulus
        digits = format(abs(count), "X" if self.base == 16 else "d").zfill(self.digits)
        if count < 0:
            return [f"-{digits}"]
        if self.sign:
            return [f" {digits}"]
        return [digits]

    def _refuse_too_wide(self, value: float, count: int) -> None:
        if self.complement:
            low = -self._modulus // 2
            high = self._modulus // 2 - 1
        else:
            high = self._modulus - 1
            low = -high if self.sign else 0
        if not low <= count <= high:
            least = float(low * self.scale)
            most = float(high * self.scale)
            raise FieldError(f"{self.key} {value} does not fit ({least} to {most})")

    def details(self) -> dict[str, Any]:
        return {"scale": float(self.scale)}
