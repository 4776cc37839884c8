"""The source in a CSV file: one that people made, or one of ours."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas.catalog import KINDS
from deltat_schemas.meaning import OVER_GROUND, POSITION, QUANTITIES, Meaning, Role

from ..arrays import Array
from ..errors import FormatError, warn
from ..sheets import Header, Sheet, check_zone, name_and_unit, spellings, squeezed
from ..times import as_seconds, as_times
from .series import FileReadings, Series
from .timing import with_dates

LARGEST_CSV = 1 << 28
_NAMES = {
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
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_DEGREES = dict.fromkeys(["", "deg", "degree", "degrees", "degt", "degreestrue", "degreetrue", "dd", "wgs84"], 1.0)
_DEGREES |= dict.fromkeys(["rad", "radians"], 57.29577951308232)
_UNITS = {
    "latitude": _DEGREES | dict.fromkeys(["n", "degn", "degreesnorth", "degreenorth"], 1.0),
    "longitude": _DEGREES | dict.fromkeys(["e", "dege", "degreeseast", "degreeeast"], 1.0),
    **dict.fromkeys(["heading", "course", "pitch", "roll"], _DEGREES),
    "speed_knots": dict.fromkeys(["", "kn", "kt", "kts", "knot", "knots"], 1.0)
    | {"ms": 3600 / 1852, "ms1": 3600 / 1852, "kmh": 1 / 1.852},
    **dict.fromkeys(["heave", "depth", "altitude"], spellings.LENGTHS),
    "sound_velocity": spellings.VELOCITIES,
}
_LARGEST = {"latitude": 90, "pitch": 90, "roll": 180, "heave": 100, "speed_knots": 500, "sound_velocity": 2000}
_LARGEST |= {"longitude": 360, "heading": 360, "course": 360, "depth": 12_000, "altitude": 12_000}
_POSITION = {"latitude": ("ns", "north_south"), "longitude": ("ew", "east_west")}
_LOOKS_LIKE_A_POSITION = re.compile(r"lat(?!ency)|lon(?!ger)|easting|northing", re.IGNORECASE)
_VOID = ("v", "n", "no", "0", "0.0", "0,0", "void", "invalid", "no fix", "nofix", "false")
_MEANT_AS = {"depth": "the vehicle's own depth below the surface", "altitude": "the height above the seabed"}
"""Columns whose names often mean something else."""
_SIGNATURE = 8
"""Columns with the names of one schema's fields, by which a file is known as ours."""


class _Column(NamedTuple):
    place: int
    title: str
    factor: float = 1.0


def _role_and_unit(title: str) -> tuple[str | None, str]:
    """`Heave (cm)`, `heave_cm` and `Heave [cm]` are all heave, in cm."""
    name, unit = name_and_unit(title)
    if squeezed(name) not in _ROLES and (parts := re.fullmatch(r"(.*?)[_ ]+([^_ ]+)", name)):
        role, suffix = _ROLES.get(squeezed(parts[1])), squeezed(parts[2])
        return (role, suffix) if suffix in _UNITS.get(role or "", ()) else (None, "")
    return _ROLES.get(squeezed(name)), unit


def _is_header(titles: list[str], delimiter: str) -> bool:
    roles = {_role_and_unit(title)[0] for title in titles}
    has_time = bool(roles & {"time", "date"}) or "arrival" in titles
    return has_time and bool(roles & _UNITS.keys()) and not (delimiter == " " and None in roles)


def has_track_header(head: str) -> bool:
    with suppress(FormatError):
        return Sheet(head, "").first_row(_is_header) is not None
    return False


def _columns(titles: list[str], name: str) -> dict[str, _Column]:
    columns: dict[str, _Column] = {}
    for place, title in enumerate(titles):
        role, unit = _role_and_unit(title)
        if role in columns:
            raise FormatError(
                f"{name}: the columns {columns[role].title!r} and {title!r} both give the {role}: remove one"
            )
        if role in ("time", "date"):
            check_zone(title, unit, name, f"name it {role}, and allow for its zone with --clock-offset")
        if role == "speed_knots" and squeezed(title) == "speed":
            warn(f"{name}: {title!r} has no unit, and is not used: name it speed_knots")
        elif role in _UNITS and unit not in _UNITS[role]:
            hint = "; south and west need a minus or their letter in each cell" * (role in _POSITION)
            raise FormatError(
                f"{name}: the unit of {title!r} is not one of {', '.join(filter(None, _UNITS[role]))}{hint}"
            )
        elif role:
            columns[role] = _Column(place, title, _UNITS[role][unit] if role in _UNITS else 1)
    if ("latitude" in columns) != ("longitude" in columns):
        raise FormatError(f"{name} has only one of the columns latitude and longitude")
    if "latitude" not in columns and (odd := list(filter(_LOOKS_LIKE_A_POSITION.search, titles))):
        warn(f"{name}: no position is taken from {', '.join(odd)}: that needs degrees, named latitude and longitude")
    elif unknown := [title for title in titles if title and _role_and_unit(title)[0] is None]:
        warn(f"{name}: these columns are not used: {', '.join(unknown)}. The usable names are {', '.join(_UNITS)}")
    return columns


def csv_contents(text: str, name: str, date_order: str | None = None) -> FileReadings:
    sheet = Sheet(text, name)
    if not (header := sheet.first_row(_is_header)):
        raise FormatError(
            f"{name} is neither a sensor log nor a CSV file with a header that names a time column and one of"
            f" {', '.join(_UNITS)}. A workbook must be saved as CSV first"
        )
    header = sheet.with_units(header)
    first = dict(zip(header.titles, next(sheet.rows(header), (0, []))[1], strict=False))
    ours = _our_schema(first)
    series = _of_ours(sheet, header, ours, date_order) if ours else _of_theirs(sheet, header, date_order)
    return FileReadings(name, [series] * bool(series.values))


def _series(sheet: Sheet, stamps: Mapping[int, str], values: dict[str, Array], date_order: str | None) -> Series:
    seconds, is_dated = sheet.times(stamps, date_order)
    seconds = seconds if is_dated else with_dates(seconds, np.full(len(seconds), np.nan))[0]
    steps = {name: _step(column) for name, column in values.items()}
    return Series("CSV", (sheet.name,), seconds, values, steps, is_dated)


def _step(values: Array) -> float:
    some = values[np.isfinite(values)][:1000]
    return next((10.0**-n for n in range(9) if np.allclose(some.round(n), some, rtol=0, atol=1e-11)), 0.0)


def _of_theirs(sheet: Sheet, header: Header, date_order: str | None) -> Series:
    columns = _columns(header.titles, sheet.name)
    when = [columns[role].place for role in ("date", "time") if role in columns]
    stamps, numbers = {}, {role: array("d") for role in columns if role in _UNITS}
    for number, cells in sheet.rows(header):
        stamps[number] = " ".join(cells[place] for place in when)
        is_void = "status" in columns and cells[columns["status"].place].lower() in _VOID
        for role, column in numbers.items():
            value = _number(role, cells, columns, f"{sheet.name}: line {number}")
            column.append(math.nan if is_void and role in (*POSITION, *OVER_GROUND) else value)
    values = Meaning(quantities=tuple(numbers)).navigation(lambda role: np.array(numbers[role]))
    series = _series(sheet, stamps, values, date_order)
    for role in _MEANT_AS.keys() & series.values.keys():
        taken = f"the column {columns[role].title!r} is taken as {_MEANT_AS[role]}"
        if squeezed(name_and_unit(columns[role].title)[0]) == role:
            series.remarks.append(f"{sheet.name}: {taken}. If it is not, give --source {role}=none")
    return series


def _number(role: str, cells: list[str], columns: dict[str, _Column], place: str) -> float:
    column = columns[role]
    if (cell := cells[column.place]).lower() in spellings.ABSENT:
        return math.nan
    try:
        if role in _POSITION:
            hemispheres, beside = _POSITION[role]
            value = spellings.coordinate(
                f"{cell} {cells[columns[beside].place] if beside in columns else ''}", hemispheres
            )
        else:
            value = spellings.velocity(cell) if role == "sound_velocity" else spellings.number(cell)
        if abs(value * column.factor) > _LARGEST[role]:
            hint = "; write degrees and minutes apart, as in 44 33.0 N" * (role in _POSITION)
            raise ValueError(f"is beyond {_LARGEST[role]}{hint}")
    except ValueError as error:
        raise FormatError(f"{place}: {column.title} {cell[:60]!r} {error}") from None
    return value * column.factor


def _our_schema(row: Mapping[str, str]) -> Any:
    """The schema whose fields `deltat convert` wrote here. Each has its own signs."""
    for schema in KINDS.values():
        bodies = [body for code, body in schema.bodies.items() if str(code) == row.get(schema.selector, "").strip("'")]
        own = row.keys() & schema.layout.visible.keys()
        is_whole = row.keys() - {"arrival"} == {key for key, f in schema.layout.visible.items() if f.kind != "samples"}
        if bodies or (not schema.bodies and (is_whole or len(own - set(QUANTITIES)) >= _SIGNATURE)):
            return [*bodies, schema][0]
    return None


def _of_ours(sheet: Sheet, header: Header, schema: Any, date_order: str | None) -> Series:
    places = {title: place for place, title in enumerate(header.titles)}
    when = [places[name] for name in ("time", "time_of_day", "arrival") if name in places][:1]
    rows = {number: cells for number, cells in sheet.rows(header) if when and cells[when[0]]}

    def column(name: str) -> Array:
        cells = (cells[places[name]] if name in places else "" for cells in rows.values())
        if name == schema.meaning.error_flag:
            return np.array([cell.lower() in ("1", "true") for cell in cells])
        try:
            return np.array([spellings.number(cell) if cell else np.nan for cell in cells])
        except ValueError as error:
            raise FormatError(f"{sheet.name}: a cell of {name} {error}") from None

    values = schema.meaning.navigation(column)
    if "sound_velocity" in values and schema.layout.fields["sound_velocity"].fallback:  # It stands for no reading.
        values["sound_velocity"][values["sound_velocity"] == schema.layout.fields["sound_velocity"].fallback] = np.nan
    series = _series(sheet, {number: cells[when[0]] for number, cells in rows.items()}, values, date_order)
    if schema.meaning.error_flag and (errors := np.count_nonzero(column(schema.meaning.error_flag))):
        series.remarks.append(f"{sheet.name}: {errors} readings are flagged as errors, and not used")
    times = as_times(series.times)
    instants = schema.meaning.instants(_Lazy(lambda name: times if name == "time" else column(name)))
    is_of_pings = schema.meaning.role is Role.PING
    return replace(series, times=as_seconds(instants), is_of_pings=is_of_pings, at_the_head=schema.meaning.at_the_head)


class _Lazy(dict[str, Array]):
    def __init__(self, column: Callable[[str], Array]) -> None:
        self._column = column

    def __missing__(self, name: str) -> Array:
        return self._column(name)
