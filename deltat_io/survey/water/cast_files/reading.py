"""Files of sound velocity casts: CARIS, Kongsberg, and plain tables."""

from __future__ import annotations

import math
import re
from datetime import UTC, datetime

from ....errors import FormatError, warn
from ....options import as_list
from ....sheets import Sheet, read_text
from ....stream import Source
from ....times import DAY
from ..cast import Cast
from ..cast_readings import Reading, cast_of, parse_reading
from ..cast_tables import casts_of_table
from ..in_memory import CastArrays

LARGEST_CAST = 1 << 24
_CARIS_HEADING = re.compile(r"(?i)section\s+(\d{4})-(\d{1,3})\s+(\d\d?):(\d\d)(?::(\d\d))?")
"""With the year, the day of the year and the time of day."""
_KONGSBERG_HEADING = re.compile(r"(?i)\(\s*SoundVelocity\s+\S+\s+\S+\s+(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?")


def read_casts(given: object, date_order: str | None = None) -> list[Cast]:
    """From one file, several, or arrays."""
    if isinstance(given, CastArrays):
        return [_cast_of_arrays(given)]
    casts = []
    for source in map(Source.of, as_list(given)):
        text = read_text(source, LARGEST_CAST, "a cast")
        casts += parse_casts(text, source.name, date_order)
    undated = [cast.name for cast in casts if math.isnan(cast.seconds)]
    if undated and len(casts) > 1:
        raise FormatError(
            f"{undated[0]} has no time, by which one of several casts is chosen. Add a column of times, or use it alone"
        )
    repeats = len(casts) - len({cast.seconds for cast in casts})
    if repeats:
        warn(f"{repeats} casts have the time of an earlier one, and are not used")
    return casts


def _cast_of_arrays(given: CastArrays) -> Cast:
    readings = []
    for row, (depth, velocity) in enumerate(zip(given.depths, given.velocities, strict=True), 1):
        if math.isfinite(depth) and math.isfinite(velocity):
            readings.append(Reading(row, depth, velocity))
    if missing := len(given.depths) - len(readings):
        warn(f"svp: {missing} of {len(given.depths)} readings lack a value, and are not used")
    return cast_of(readings, math.nan, "svp")


def parse_casts(text: str, name: str, date_order: str | None = None) -> list[Cast]:
    """In CARIS's and Kongsberg's files, each cast has a heading with its time. Any other file is a table."""
    sections = _sections(text, name)
    if not sections:
        return casts_of_table(Sheet(text, name), date_order)
    casts = []
    for line, seconds, readings in sections:
        title = name if len(sections) == 1 else f"{name} (line {line})"
        casts.append(cast_of(readings, seconds, title))
    return casts


def _sections(text: str, name: str) -> list[tuple[int, float, list[Reading]]]:
    """For each heading: its line, its time, and the readings below it."""
    sections = []
    readings: list[Reading] = []
    for number, line in enumerate(text.replace("\x1a", "").splitlines(), 1):
        line = line.strip()
        heading = _CARIS_HEADING.match(line) or _KONGSBERG_HEADING.match(line)
        if heading:
            readings = []
            sections.append((number, _time_of(heading, f"{name}: line {number}"), readings))
        elif sections and line and not line.startswith(("#", "[")):
            depth, velocity, *_ = [*line.split(), ""]
            readings.append(parse_reading(name, number, depth, velocity))
    return sections


def _time_of(heading: re.Match[str], place: str) -> float:
    year, *date, hour, minute, second = map(int, heading.groups(default="0"))
    try:
        if heading.re is _KONGSBERG_HEADING:
            month, day = date
            return datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
        (day_of_year,) = date
        on_new_years_day = datetime(year, 1, 1, hour, minute, second, tzinfo=UTC)
        return on_new_years_day.timestamp() + (day_of_year - 1) * DAY
    except ValueError:
        raise FormatError(f"{place}: {heading[0]!r} has no time of the calendar") from None
