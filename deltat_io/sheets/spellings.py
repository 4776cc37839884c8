"""Numbers and angles as people and spreadsheets write them.

Each reader raises a ValueError whose text follows the value in a message, as in "'15oo' is not a number".
"""

from __future__ import annotations

import math
import re

FOOT = 0.3048

LENGTHS = {
    **dict.fromkeys(["", "m", "metre", "metres", "meter", "meters"], 1.0),
    "cm": 0.01,
    "mm": 0.001,
    **dict.fromkeys(["ft", "feet"], FOOT),
}
"""Metres in each unit. The keys are squeezed: they have no punctuation."""
VELOCITIES = {
    **dict.fromkeys(["", "ms", "ms1", "msec", "mps", "meterspersecond", "metrespersecond"], 1.0),
    **dict.fromkeys(["fts", "fts1", "ftsec", "fps", "feetpersecond"], FOOT),
}
"""The same for metres a second."""
PRESSURES = {
    **dict.fromkeys(["dbar", "db", "decibar", "decibars"], 1.0),
    **dict.fromkeys(["psi", "psia", "psig"], 0.689476),
    **dict.fromkeys(["mbar", "hpa"], 0.01),
    "bar": 10.0,
    "pa": 0.0001,
    "kpa": 0.1,
    "mpa": 100.0,
}
"""The same for decibars."""
ABSENT = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "nat")
"""What a cell with no value holds, in lower case."""

UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
"""The pattern of a number with a decimal point or a decimal comma."""
_NUMBER = re.compile(rf"(?P<sign>[-+]?) ?(?P<digits>{UNSIGNED}(?:e[-+]?\d{{1,2}})?) ?(?:°|deg|m|kn|kts?)?")
_GROUPED_VELOCITY = re.compile(r"([145])[,. '](\d{3})([.,]\d*)?")
"""Such as `1,500.2`. Sound in water is 1,400 to 1,600 m/s, or 4,600 to 5,200 ft/s."""
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]*)?")
_SEVERAL_NUMBERS = re.compile(r"\d[^\d.,e+-]+\d")


def tidied(text: str) -> str:
    """In lower case, with plain spaces and minus signs, and less the `'` by which a spreadsheet marks text."""
    plain = text.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    return " ".join(plain.lower().split()).lstrip("'")


def decimal(digits: str) -> float:
    """Of digits with a decimal point or a decimal comma."""
    return float(digits.replace(",", "."))


def number(text: str) -> float:
    """A comma is a decimal one. A unit such as `m` or `°` may follow."""
    if _PLAIN.fullmatch(text):  # The usual case, made fast.
        return float(text)
    found = _NUMBER.fullmatch(tidied(text))
    if not found:
        raise ValueError("is not a number")
    return decimal(found["sign"] + found["digits"])


def velocity(text: str) -> float:
    """A sound velocity is over a thousand, so a spreadsheet may have grouped its digits."""
    grouped = _GROUPED_VELOCITY.fullmatch(tidied(text))
    if grouped:
        return number("".join(grouped.groups(default="")))
    return number(text)


def number_or_nan(text: str) -> float:
    try:
        value = number(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def velocity_or_nan(text: str) -> float:
    grouped = _GROUPED_VELOCITY.fullmatch(tidied(text))
    return velocity(text) if grouped else number_or_nan(text)


def is_number(text: str) -> bool:
    return math.isfinite(velocity_or_nan(text))


def coordinate(text: str, hemispheres: str) -> float:
    """Degrees, from `-44.55`, `44 33.0 S` or `S 44°33'00"`. `hemispheres` is `"ns"` or `"ew"`."""
    tidy = tidied(text)
    letters = re.findall(f"^[{hemispheres}]|[{hemispheres}]$", tidy)
    if not letters and not _SEVERAL_NUMBERS.search(tidy):
        return number(text)

    has_minus = tidy.startswith("-")
    signs = len(letters) + 1 if has_minus else len(letters)
    has_stray_text = re.search("[a-z]", tidy.strip(hemispheres)) or "-" in tidy[1:]
    parts = [decimal(part) for part in re.findall(UNSIGNED, tidy)]
    if signs > 1 or has_stray_text or not _are_degrees_minutes_seconds(parts):
        raise ValueError("is not in degrees, or in degrees, minutes and seconds")

    degrees = sum(part / 60**place for place, part in enumerate(parts))
    south_or_west = hemispheres[1]
    if has_minus or south_or_west in letters:
        return -degrees
    return degrees


def _are_degrees_minutes_seconds(parts: list[float]) -> bool:
    if not 1 <= len(parts) <= 3:
        return False
    if any(part >= 60 for part in parts[1:]):
        return False
    return all(part.is_integer() for part in parts[:-1])  # Only the last may have a fraction.
