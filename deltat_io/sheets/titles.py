"""What the title of a column says: its name, its unit and, for times, its zone."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ..errors import FormatError

OTHER_UNIT = re.compile(r"(?i)(?<!/)(?<!per )\b(feet|ft|fathoms?|cm|centimet\w+|millimet\w+)\b")
"""A length that is not the metre, and is no part of a unit such as mS/cm."""
_OTHER_ZONE = re.compile(r"(?i)(?<![a-z])(local|lst|ldt|(utc|gmt) ?[-+] ?0*[1-9]\d?)(?![a-z])")
"""A zone that is not UTC. LST and LDT are NOAA's local standard time and local daylight time."""
_UNITS_OF_UTC = ("", "utc", "gmt", "z", "s", "ms", "24h")
_LAYOUT_OF_A_TIME = re.compile(r"[ymdhsft]{4,}z?|iso(8601)?|seconds(since1970.*)?")
"""Such as `dd/mm/yyyy`, once it is squeezed. It stands where a zone could, and names none."""


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case: `Sound_Speed` and `sound speed` both give `soundspeed`."""
    return re.sub("[^a-z0-9]", "", text.lower())


def name_and_unit(title: str) -> tuple[str, str]:
    """`Heave (cm)` and `Heave [cm]` both give `Heave` and `cm`. The unit is squeezed, and may be empty."""
    name, _, unit = title.strip().replace("[", "(").partition("(")
    return name.strip(), squeezed(unit)


def titled(titles: Sequence[str], pattern: re.Pattern[str]) -> list[int]:
    """The places of the columns whose squeezed names, less their units, fit the pattern."""
    places = []
    for place, title in enumerate(titles):
        name, _ = name_and_unit(title)
        if pattern.search(squeezed(name)):
            places.append(place)
    return places


def unit_among(name: str, brackets: str, units: Mapping[str, float]) -> str:
    """The key of the unit in a title's brackets, or else among the words of its name, as in `depth_cm`.

    Brackets may hold more than the unit, as in `salt water, m` or `m above datum`. Empty if there is no known unit.
    """
    phrases = brackets.split(",")
    first_words = [phrase.strip("([ ").partition(" ")[0] for phrase in phrases]
    joined = re.sub("(?<=[mt])[/_]s", "s", name.lower())  # So that m/s and ft_s are one word each.
    for text in [*phrases, *first_words, *re.split("[_ ]+", joined)[1:]]:
        if squeezed(text) and squeezed(text) in units:
            return squeezed(text)
    return ""


def is_harmless_unit_of_time(unit: str) -> bool:
    """Whether what stands in the brackets of a column of times, once squeezed, names no zone but UTC."""
    return unit in _UNITS_OF_UTC or bool(_LAYOUT_OF_A_TIME.fullmatch(unit))


def check_zone(title: str, unit: str, file_name: str, remedy: str) -> None:
    """Refuse a column of times whose title names a zone other than UTC."""
    if _OTHER_ZONE.search(title) or not is_harmless_unit_of_time(unit):
        raise FormatError(f"{file_name}: {title!r} is not in UTC: {remedy}")
