"""A track from a CSV file, as people save one."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import DataWarning, FormatError
from ..survey import Track
from ..text import decoded
from . import spellings
from .sensor_log import on_nearest_day

_HEADER_WITHIN = 200
"""Lines of titles and notes that may come before the header."""
_NAMES = {
    "time": "time timestamp datetime utc timeutc utctime datetimeutc utcdatetime timestamputc unixtime epoch",
    "date": "date dateutc utcdate day",
    "latitude": "latitude lat gpslat gpslatitude",
    "longitude": "longitude lon long lng gpslon gpslong gpslongitude",
    "heading": "heading hdg hdt trueheading gyro",
    "course": "course cog",
    "speed_knots": "speed sog speedknots speedkn",
    "pitch": "pitch",
    "roll": "roll",
    "heave": "heave",
    "status": "status quality fix fixquality valid",
    "north_south": "ns",
    "east_west": "ew",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_DEGREES = dict.fromkeys(["", "deg", "degree", "degrees", "dd", "wgs84"], 1.0) | {"rad": 57.29577951308232}
_UNITS = dict.fromkeys(["latitude", "longitude", "heading", "course", "pitch", "roll"], _DEGREES) | {
    "heave": {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
    "speed_knots": dict.fromkeys(["", "kn", "kt", "kts", "knots"], 1.0) | {"ms": 3600 / 1852, "kmh": 1 / 1.852},
}
_LARGEST = {
    "latitude": 90,
    "longitude": 360,
    "heading": 360,
    "course": 360,
    "pitch": 90,
    "roll": 180,
    "heave": 100,
    "speed_knots": 500,
}
_POSITION = {"latitude": ("ns", "north_south"), "longitude": ("ew", "east_west")}
_LOOKS_LIKE_A_POSITION = re.compile(r"lat(?!ency)|lon(?!ger)|easting|northing", re.IGNORECASE)
_IS_PATTERN = re.compile(r"[ymdhsft]{4,}z?|iso(8601)?")
"""Such as dd/mm/yyyy, after the name of a column of times."""
_VOID = ("v", "n", "no", "0", "0.0", "0,0", "void", "invalid", "no fix", "nofix", "false")


class _Column(NamedTuple):
    place: int
    title: str
    factor: float = 1.0


def _squeezed(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text.lower())


def _role_and_unit(title: str) -> tuple[str | None, str]:
    """`Heave (cm)`, `heave_cm` and `Heave [cm]` are all heave, in cm."""
    name, unit = re.fullmatch(r"(.*?)(?:[(\[](.*))?", title.strip(), re.DOTALL).groups("")  # type: ignore[union-attr]
    if _squeezed(name) not in _ROLES and (parts := re.fullmatch(r"(.*?)[_ ]+([^_ ]+)", name.strip())):
        role = _ROLES.get(_squeezed(parts[1]))
        return (role, _squeezed(parts[2])) if _squeezed(parts[2]) in _UNITS.get(role or "", ()) else (None, "")
    role, unit = _ROLES.get(_squeezed(name)), _squeezed(unit)
    return role, "" if (role, unit) in (("latitude", "n"), ("longitude", "e")) else unit


def _rows(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip().strip("\x1a") for cell in cells]
    except csv.Error as error:
        raise FormatError(f"{name}: line {reader.line_num}: not CSV ({error})") from None


def _header(text: str, name: str) -> tuple[int, str, list[str]]:
    for number, line in enumerate(io.StringIO(text[: 1 << 20], newline=None).readlines()[:_HEADER_WITHIN], 1):
        for delimiter in ";\t,| ":
            titles = next(_rows(line[:10_000].strip("\n"), delimiter, name), (0, []))[1]
            roles = {_role_and_unit(title)[0] for title in titles}
            is_prose = delimiter == " " and None in roles
            if roles & {"time", "date"} and roles & _UNITS.keys() and not is_prose:
                return number, delimiter, titles
    raise FormatError(
        f"{name} is neither an NMEA log nor a CSV file with a header that names a time column and one of latitude,"
        " longitude, heading, course, speed_knots, pitch, roll or heave. A workbook must be saved as CSV first"
    )


def _columns(titles: list[str], name: str) -> dict[str, _Column]:
    columns: dict[str, _Column] = {}
    for place, title in enumerate(titles):
        role, unit = _role_and_unit(title)
        if role in columns:
            raise FormatError(
                f"{name}: the columns {columns[role].title!r} and {title!r} both give the {role}: remove one"
            )
        if role == "speed_knots" and _squeezed(title) == "speed":
            warnings.warn(
                f"{name}: {title!r} has no unit, and is not used: name it speed_knots", DataWarning, stacklevel=2
            )
        elif role in _UNITS and unit not in _UNITS[role]:
            hint = "; south and west need a minus or their letter in each cell" * (role in _POSITION)
            units = ", ".join(filter(None, _UNITS[role]))
            raise FormatError(f"{name}: the unit of {title!r} is not one of {units}{hint}")
        elif (
            role in ("time", "date")
            and unit not in ("", "utc", "gmt", "z", "s", "ms")
            and not _IS_PATTERN.fullmatch(unit)
        ):
            raise FormatError(
                f"{name}: {title!r} is not in UTC: name it {role}, and allow for its zone with --clock-offset"
            )
        elif role:
            columns[role] = _Column(place, title, _UNITS[role][unit] if role in _UNITS else 1)
    if ("latitude" in columns) != ("longitude" in columns):
        raise FormatError(f"{name} has only one of the columns latitude and longitude")
    if "latitude" not in columns and (odd := list(filter(_LOOKS_LIKE_A_POSITION.search, titles))):
        text = f"{name}: no position is taken from {', '.join(odd)}: that needs degrees, named latitude and longitude"
        warnings.warn(text, DataWarning, stacklevel=2)
    elif unknown := [title for title in titles if title and _role_and_unit(title)[0] is None]:
        text = f"{name}: these columns are not used: {', '.join(unknown)}. The usable names are {', '.join(_UNITS)}"
        warnings.warn(text, DataWarning, stacklevel=2)
    return columns


def track_of_csv(data: bytes, name: str, date_order: str | None = None) -> Track:
    text = decoded(data)
    header_line, delimiter, titles = _header(text, name)
    columns = _columns(titles, name)
    body = "".join(io.StringIO(text, newline=None).readlines()[header_line:])
    last_if_unended = None if body.endswith("\n") else body.count("\n") + 1
    when = [columns[role] for role in ("date", "time") if role in columns]

    def rows() -> Iterator[tuple[str, list[str], str]]:
        for number, cells in _rows(body, delimiter, name):
            if any(cells) and not cells[0].startswith("#") and cells != titles:
                place = f"{name}: line {header_line + number}"
                if any(cells[len(titles) :]):
                    hint = "; is a comma both the separator and the decimal mark?" * (delimiter == ",")
                    raise FormatError(f"{place} has {len(cells)} cells under a header of {len(titles)}{hint}")
                if len(cells) < len(titles) and number == last_if_unended:
                    raise FormatError(f"{place} is cut short, so its last value may be too: remove it")
                cells += [""] * (len(titles) - len(cells))
                yield place, cells, " ".join(cells[column.place] for column in when)

    date_order = date_order or next(filter(None, (spellings.date_order(stamp) for _, _, stamp in rows())), None)
    track, last = Track(name), None
    for place, cells, stamp in rows():
        try:
            seconds, is_dated = spellings.moment(stamp, date_order)
            if last is not None and is_dated != track.is_dated:
                raise ValueError("has a date where other rows have none, or the reverse")
        except ValueError as error:
            raise FormatError(f"{place}: the time {stamp[:60]!r} {error}") from None
        last = seconds if is_dated else on_nearest_day(seconds, last)
        track.is_dated = is_dated
        track.add(last, _values(cells, columns, place))
    return track


def _number(role: str, cell: str, cells: list[str], columns: dict[str, _Column]) -> float:
    if role not in _POSITION:
        return spellings.number(cell)
    hemispheres, beside = _POSITION[role]
    return spellings.coordinate(f"{cell} {cells[columns[beside].place] if beside in columns else ''}", hemispheres)


def _values(cells: list[str], columns: dict[str, _Column], place: str) -> dict[str, float]:
    values = {}
    for role, column in columns.items():
        if role in _UNITS and (cell := cells[column.place]).lower() not in spellings.ABSENT:
            try:
                values[role] = column.factor * _number(role, cell, cells, columns)
                if abs(values[role]) > _LARGEST[role]:
                    hint = "; write degrees and minutes apart, as in 44 33.0 N" * (role in _POSITION)
                    raise ValueError(f"is beyond {_LARGEST[role]}{hint}")
            except ValueError as error:
                raise FormatError(f"{place}: {column.title} {cell[:60]!r} {error}") from None
    is_void = "status" in columns and cells[columns["status"].place].lower() in _VOID
    position = values.get("latitude"), values.get("longitude")
    if is_void or None in position or position == (0, 0):
        unusable = ("latitude", "longitude", "course", "speed_knots") if is_void else ("latitude", "longitude")
        return {role: value for role, value in values.items() if role not in unusable}
    return values
