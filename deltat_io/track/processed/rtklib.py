"""RTKLIB's `.pos`: notes that start with `%`, and a row for each fix.

The last note names the time scale and the columns. A row has a date and a time, or a week and seconds; a position in
one of four forms; and the quality `Q`. The columns after that are not used.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import POSITION, is_position

from ...arrays import Array
from ...errors import Cost, FormatError
from ...geodesy import from_earth_centred, moved_in_space
from ...gps_time import GPS_EPOCH, WEEK, utc_of
from ...remarks import Note
from ...sheets import read_text
from ...stream import Source
from ..options import LogOptions
from ..series import FileReadings, Series, Surface
from .number_rows import LARGEST_TEXT, cells_of, finite, number_rows

_BETWEEN = r'[ \t\xa0,;"]{1,99}'
_TITLES = re.compile(
    rf"%{_BETWEEN}(?P<scale>[a-z]{{3,4}}){_BETWEEN}(?P<first>latitude\((?:deg|d')|x-ecef|e-baseline)", re.IGNORECASE
)
_LEGEND = re.compile(r"\(lat/lon/height=(\w{1,20})/(\w{1,20})")
_BASE = re.compile(r"%\s?ref\spos\s{0,9}:([^\r\n]{1,200})")
_UNTITLED_ROW = re.compile(r"(\d{4}/\d\d/\d\d [\d:.]{8,}|\d{4} \d{1,6}(\.\d+)?)( -?\d{1,3}\.\d{9}){2} -?\d+\.\d{4} \d ")
"""Only degrees are written with nine decimals."""
_DATE = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)")

_TO_UTC: dict[str, Callable[[Array], Array]] = {
    "GPST": utc_of,
    "UTC": lambda times: times,
    "JST": lambda times: times - 9 * 3600,
}
_DEGREES, _SEXAGESIMAL, _EARTH_CENTRED, _BASELINE = "latitude(deg", "latitude(d'", "x-ecef", "e-baseline"
_SURFACES = {"ellipsoidal": Surface.ELLIPSOID, "geodetic": Surface.SEA_LEVEL}
"""RTKLIB calls a height geodetic when it has taken off that of the geoid."""
_STEP = 1e-9
"""Degrees: a tenth of a millimetre, in every form."""
_LAST_WEEK = 9999
_HIGHEST = 20_000
"""Metres from the ellipsoid, beyond which three numbers are no position."""

_FIXED = 1
_GOOD_TO_METRES = (5, 7)
"""One receiver alone, and dead reckoning."""
_QUALITIES = range(1, 8)
"""0 is no solution."""


class _Layout(NamedTuple):
    scale: str | None
    """None in a file that was written without its notes."""
    form: str
    """How the title of the first coordinate starts."""
    heights_above: Surface


def is_rtklib(head: str) -> bool:
    first_line = head.lstrip().partition("\n")[0]
    return bool(_TITLES.search(head) or _UNTITLED_ROW.match(" ".join(cells_of(first_line))))


def read_rtklib(source: Source, options: LogOptions) -> FileReadings:
    name = source.name
    text = read_text(source, LARGEST_TEXT, "a .pos file")
    layout = _layout(text, name)
    rows = number_rows(text, name, partial(_numbers_of, layout.form), "a fix of RTKLIB")
    in_order = rows.numbers[rows.numbers[:, 0].argsort(kind="stable")]  # A backward solution is written backwards.
    times, coordinates, quality = in_order[:, 0], in_order[:, 1:4], in_order[:, 4]
    if layout.scale:
        times = _TO_UTC[layout.scale](times)

    with np.errstate(all="ignore"):  # Absurd numbers are left out below.
        latitude, longitude, height = _positions(coordinates, layout.form, text, name)
    is_fix = np.isin(quality, _QUALITIES) & is_position(latitude, longitude) & (np.abs(height) < _HIGHEST)
    rows.unused["rows with no fix"] = int(np.count_nonzero(~is_fix))
    series = Series(
        name="POS",
        files=(name,),
        times=times[is_fix],
        values={"latitude": latitude[is_fix], "longitude": longitude[is_fix]},
        steps=dict.fromkeys(POSITION, _STEP),
        heights=np.where(quality == _FIXED, height, np.nan)[is_fix],
        heights_above=layout.heights_above,
    )
    if poor_count := int(np.count_nonzero(np.isin(quality[is_fix], _GOOD_TO_METRES))):
        note = "fixes have Q=5 or Q=7, and are good only to metres. They were used"
        series.notes.append(Note(note, Cost.METRES, name, poor_count))
    return FileReadings(name, [series] if series.values else [], +rows.unused, lacks_time_scale=not layout.scale)


def _only(found: list[str], name: str, what: str) -> str | None:
    """Files that were joined repeat their notes, which must then agree."""
    if len(set(found)) > 1:
        raise FormatError(f"{name} joins files that differ in their {what}: give each with a --nav of its own")
    return found[0] if found else None


def _layout(text: str, name: str) -> _Layout:
    titles = _TITLES.findall(text)
    scale = _only([scale.upper() for scale, _ in titles], name, "time scale")
    form = _only([first.lower() for _, first in titles], name, "columns")
    if scale and scale not in _TO_UTC:
        raise FormatError(f"{name}: its times are in {scale}, and RTKLIB's are in one of {', '.join(_TO_UTC)}")
    legends = _LEGEND.findall(text)
    for datum, _ in legends:
        if datum.upper() != "WGS84":
            raise FormatError(f"{name}: its positions are on the datum {datum}: have RTKLIB write them on WGS84")
    if form in (_EARTH_CENTRED, _BASELINE):
        return _Layout(scale, form, Surface.ELLIPSOID)
    heights = _only([heights.lower() for _, heights in legends], name, "heights")
    return _Layout(scale, form or _DEGREES, _SURFACES.get(heights or "", Surface.UNSTATED))


def _numbers_of(form: str, cells: list[str]) -> list[float]:
    """The time on the file's own scale, three coordinates, and the quality."""
    if form == _SEXAGESIMAL:
        numbers = finite(cells[2:], 8)
        numbers[:6] = _degrees(*numbers[:3]), _degrees(*numbers[3:6])
    else:
        numbers = finite(cells[2:], 4)
    return [_seconds(cells[0], cells[1]), *numbers]


def _degrees(degrees: float, minutes: float, seconds: float) -> float:
    """Within a degree west of Greenwich, the sign is that of `-0`."""
    if not (0 <= minutes < 60 and 0 <= seconds <= 60):
        raise ValueError("its minutes or seconds of arc are beyond 60")
    return float(np.copysign(abs(degrees) + minutes / 60 + seconds / 3600, degrees))


def _seconds(first: str, second: str) -> float:
    if ":" not in second:
        week, of_the_week = int(first), float(second)
        if not (0 <= week <= _LAST_WEEK and 0 <= of_the_week <= WEEK):
            raise ValueError("it has no week and seconds")
        return GPS_EPOCH + week * WEEK + of_the_week
    hours, minutes, seconds = finite(second.split(":"), 3)
    if not (0 <= hours < 24 and 0 <= minutes < 60 and 0 <= seconds <= 60):
        raise ValueError(f"{second} is no time of day")
    return _midnight(first) + hours * 3600 + minutes * 60 + seconds


@lru_cache(maxsize=8)
def _midnight(date: str) -> float:
    found = _DATE.fullmatch(date)
    if not found:
        raise ValueError(f"{date} is no date such as 2024/05/17")
    year, month, day = map(int, found.groups())
    return datetime(year, month, day, tzinfo=UTC).timestamp()


def _positions(coordinates: Array, form: str, text: str, name: str) -> tuple[Array, Array, Array]:
    """Latitude, longitude and height."""
    first, second, third = coordinates.T
    if form == _EARTH_CENTRED:
        return from_earth_centred(first, second, third)
    if form == _BASELINE:
        return moved_in_space(*_base_station(text, name), east=first, north=second, up=third)
    return first, second, third


def _base_station(text: str, name: str) -> tuple[float, float, float]:
    """Its latitude, longitude and height above the ellipsoid. A base that moves has no such note."""
    cells = cells_of(_only(_BASE.findall(text), name, "base station") or "")
    try:
        numbers = finite(cells, 3 if len(cells) <= 3 else 7)
        if len(numbers) == 7:
            numbers[:6] = _degrees(*numbers[:3]), _degrees(*numbers[3:6])
        latitude, longitude, height = numbers
        if abs(latitude) <= 90:
            return latitude, longitude, height
    except ValueError:
        pass
    raise FormatError(
        f"{name} has baselines, and no note `% ref pos` with the latitude, longitude and height from which they start."
        " Have RTKLIB write latitudes and longitudes"
    )
