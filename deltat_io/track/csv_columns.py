"""What the columns of a table of navigation hold, judged by their titles."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import Cost, FormatError
from ..geodesy import KNOT
from ..remarks import Note, warn_of
from ..sheets import check_zone, name_and_unit, spellings, squeezed

_TITLES = {
    "time": "time timestamp datetime utc timeutc utctime datetimeutc utcdatetime timestamputc unixtime epoch timeofday",
    "date": "date dateutc utcdate day",
    "latitude": "latitude lat gpslat gpslatitude",
    "longitude": "longitude lon long lng gpslon gpslong gpslongitude",
    "heading": "heading hdg hdt trueheading gyro",
    "course": "course cog",
    "speed_knots": "speed sog speedknots speedkn",
    "pitch": "pitch",
    "roll": "roll",
    "heave": "heave",
    "depth": "depth vehicledepth sensordepth",
    "altitude": "altitude",
    "sound_velocity": "soundvelocity soundspeed sv speedofsound",
    "status": "status quality fix fixquality valid",
    "north_south": "ns",
    "east_west": "ew",
}
"""For each role that a column can have, its titles: in small letters, and with no spaces or punctuation."""
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}


def _spelt(factor: float, units: str) -> dict[str, float]:
    return dict.fromkeys(units.split(), factor)


_NO_UNIT = {"": 1.0}
_ANGLES = (
    _NO_UNIT
    | _spelt(1.0, "deg degree degrees degt degreestrue degreetrue dd wgs84")
    | _spelt(math.degrees(1), "rad radians")
)
_SPEEDS = _NO_UNIT | _spelt(1.0, "kn kt kts knot knots") | _spelt(1 / KNOT, "ms ms1") | _spelt(1 / 1.852, "kmh")
UNITS = {
    "latitude": _ANGLES | _spelt(1.0, "n degn degreesnorth degreenorth"),
    "longitude": _ANGLES | _spelt(1.0, "e dege degreeseast degreeeast"),
    "heading": _ANGLES,
    "course": _ANGLES,
    "pitch": _ANGLES,
    "roll": _ANGLES,
    "speed_knots": _SPEEDS,
    "heave": spellings.LENGTHS,
    "depth": spellings.LENGTHS,
    "altitude": spellings.LENGTHS,
    "sound_velocity": spellings.VELOCITIES,
}
"""For each quantity, the units that its title may name, with the factor from each to the track's own."""

_LOOKS_LIKE_A_POSITION = re.compile(r"lat(?!ency)|lon(?!ger)|easting|northing", re.IGNORECASE)
_UNIT_AS_A_LAST_WORD = re.compile(r"(?P<name>.*?)[_ ]+(?P<unit>[^_ ]+)")


class Column(NamedTuple):
    place: int
    title: str
    factor: float = 1.0


def role_and_unit(title: str) -> tuple[str | None, str]:
    """`Heave (cm)`, `heave_cm` and `Heave [cm]` are all heave, in cm. The role is None for a column of no use."""
    name, unit = name_and_unit(title)
    if squeezed(name) in _ROLES:
        return _ROLES[squeezed(name)], unit

    words = _UNIT_AS_A_LAST_WORD.fullmatch(name)
    if words:
        role = _ROLES.get(squeezed(words["name"]), "")
        unit = squeezed(words["unit"])
        if unit in UNITS.get(role, ()):
            return role, unit
    return None, ""


def is_header(titles: list[str], delimiter: str) -> bool:
    """Whether a row names a time and a quantity."""
    roles = {role_and_unit(title)[0] for title in titles}
    if delimiter == " " and None in roles:  # A sentence in a note may well have the words "time" and "heading".
        return False
    has_time = "time" in roles or "date" in roles or "arrival" in titles
    return has_time and not roles.isdisjoint(UNITS)


def columns_by_role(titles: Sequence[str], name: str) -> dict[str, Column]:
    """The columns that are of use in the table of that name. A warning names the others."""
    columns: dict[str, Column] = {}
    for place, title in enumerate(titles):
        role, unit = role_and_unit(title)
        if role is None:
            continue
        if role in columns:
            raise FormatError(
                f"{name}: the columns {columns[role].title!r} and {title!r} both give the {role}: remove one"
            )
        if squeezed(title) == "speed":
            warn_of(Note(f"{title!r} has no unit, and is not used: name it speed_knots", Cost.DATA, name))
            continue
        if role in ("time", "date"):
            check_zone(title, unit, name, f"name it {role}, and allow for its zone with --clock-offset")
        columns[role] = Column(place, title, _factor(role, unit, title, name))

    if ("latitude" in columns) != ("longitude" in columns):
        raise FormatError(f"{name} has only one of the columns latitude and longitude")
    _warn_of_unused(titles, name, has_position="latitude" in columns)
    return columns


def _factor(role: str, unit: str, title: str, name: str) -> float:
    if role not in UNITS:
        return 1.0
    if unit in UNITS[role]:
        return UNITS[role][unit]
    known = ", ".join(filter(None, UNITS[role]))
    message = f"{name}: the unit of {title!r} is not one of {known}"
    if role in ("latitude", "longitude"):
        message += "; south and west need a minus or their letter in each cell"
    raise FormatError(message)


def _warn_of_unused(titles: Sequence[str], name: str, has_position: bool) -> None:
    like_a_position = [title for title in titles if _LOOKS_LIKE_A_POSITION.search(title)]
    if like_a_position and not has_position:
        listed = ", ".join(like_a_position)
        text = f"no position is taken from {listed}: that needs degrees, named latitude and longitude"
        warn_of(Note(text, Cost.METRES, name))
        return
    unknown = [title for title in titles if title and role_and_unit(title)[0] is None]
    if unknown:
        text = f"these columns are not used: {', '.join(unknown)}. The usable names are {', '.join(UNITS)}"
        warn_of(Note(text, Cost.DATA, name))
