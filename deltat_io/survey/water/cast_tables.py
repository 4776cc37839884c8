"""Casts in a plain table, with a header or with none."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from ...errors import Cost, warn
from ...sheets import OTHER_UNIT, Header, Sheet, check_zone, name_and_unit, spellings, titled, unit_factor
from .cast import Cast
from .cast_readings import FASTEST, SLOWEST, Reading, cast_of, parse_reading

_NEXT_CAST = 600
"""A pause of more seconds than this begins another cast."""
_EXAMPLE = "depth (ft), sound velocity (m/s)"
_DEPTH = re.compile(r"depth|^dep|^z$|^d$")
_VELOCITY = re.compile(r"sound|veloc|^svp?(?![a-z]{3})|^c$|^speed|^ssp|^sos")
_WHEN = re.compile("^date|^time|^utc")
_DATE = re.compile(r"\w+[-/.]\w+[-/.]\d+|[A-Za-z]{3}.*\d{4}|^\d{10}")
_SPACE_WITHIN_A_TITLE = re.compile(r"(?i)(?<=sound) (?=velocity|speed)| (?=[(\[])")


def casts_of_table(sheet: Sheet, date_order: str | None) -> list[Cast]:
    header = sheet.first_row(_is_header)
    first_data = sheet.first_row(_is_data, as_data=True)
    if header and header.delimiter == " ":
        header = _spaced_header(header, first_data)
    if header and (not first_data or header.line < first_data.line):
        return _casts_under_header(sheet, header, date_order)
    readings = _readings_with_no_header(sheet, first_data) if first_data else []
    return [cast_of(readings, math.nan, sheet.name)]


def _is_header(titles: list[str], delimiter: str) -> bool:
    depths = titled(titles, _DEPTH)
    velocities = set(titled(titles, _VELOCITY)) - set(depths)
    return bool(depths and velocities) and not any(map(spellings.is_number, titles))


def _is_data(cells: list[str], delimiter: str) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and all(map(spellings.is_number, filled))


def _spaced_header(header: Header, first_data: Header | None) -> Header | None:
    """Words with spaces between are a header only if there is a title for each column. A sentence may look like one."""
    titles = _SPACE_WITHIN_A_TITLE.sub("", " ".join(header.titles)).split()
    if first_data and first_data.delimiter in " \t" and len(titles) == len(first_data.titles):
        return header._replace(titles=titles)
    return None


def _readings_with_no_header(sheet: Sheet, first_data: Header) -> list[Reading]:
    """The velocity is known by its values, and the depth is the first of the other columns."""
    sheet.check_notes(first_data.line, OTHER_UNIT, example=_EXAMPLE)
    no_titles = Header(first_data.line - 1, first_data.delimiter, [""] * len(first_data.titles))
    rows = dict(sheet.rows(no_titles))
    places = [place for place, cell in enumerate(first_data.titles) if cell]
    if len(places) > 2:
        warn(
            f"{sheet.name}: of {len(places)} columns, the first is taken as the depth. A header can name another",
            Cost.METRES,
        )
    velocity = _velocity_column(list(rows.values()), places)
    places.remove(velocity)
    depth = places[0]
    readings = []
    for line, cells in rows.items():
        if cells[velocity]:
            readings.append(parse_reading(sheet.name, line, cells[depth], cells[velocity]))
    return readings


def _velocity_column(rows: Sequence[list[str]], places: list[int]) -> int:
    # Only if no column is plainly one may the point of `1.500` be a separator of thousands.
    for read in (spellings.number, spellings.velocity):
        for place in reversed(places):
            if _are_mostly_velocities([cells[place] for cells in rows], read):
                return place
    return places[1]


def _are_mostly_velocities(cells: Sequence[str], read: Callable[[str], float]) -> bool:
    likely = 0
    for cell in cells:
        with suppress(ValueError):
            if SLOWEST < read(cell) < FASTEST:
                likely += 1
    return likely > len(cells) / 2


def _casts_under_header(sheet: Sheet, names: Header, date_order: str | None) -> list[Cast]:
    header = sheet.with_units(names)
    depth = titled(header.titles, _DEPTH)[0]
    velocity, *other_velocities = (place for place in titled(header.titles, _VELOCITY) if place != depth)
    if other_velocities:
        warn(f"{sheet.name}: the sound velocity is taken from {header.titles[velocity]!r}, the first such column")
    depth_factor = unit_factor(header.titles[depth], spellings.LENGTHS, sheet.name)
    if depth_factor is None:
        sheet.check_notes(names.line, OTHER_UNIT, example=_EXAMPLE)
        depth_factor = 1
    velocity_factor = unit_factor(header.titles[velocity], spellings.VELOCITIES, sheet.name) or 1

    rows = sheet.filled_rows(header, depth, velocity)
    readings = []
    for line, cells in rows.items():
        written = parse_reading(sheet.name, line, cells[depth], cells[velocity])
        readings.append(Reading(line, written.depth * depth_factor, written.velocity * velocity_factor))
    times = _times_by_line(sheet, header, rows, date_order)
    if not times:
        return [cast_of(readings, math.nan, sheet.name)]
    return _split_at_pauses(readings, times, sheet.name)


def _times_by_line(
    sheet: Sheet, header: Header, rows: Mapping[int, list[str]], date_order: str | None
) -> dict[int, float]:
    """Empty if the first row has no date: its time may be the seconds since the probe was switched on."""
    places = titled(header.titles, _WHEN)
    stamps = {line: " ".join(cells[place] for place in places) for line, cells in rows.items()}
    if not stamps or not _DATE.search(stamps[min(stamps)]):
        return {}
    for place in places:
        _, unit = name_and_unit(header.titles[place])
        check_zone(header.titles[place], unit, sheet.name, "convert its times")
    stamps = {line: stamp for line, stamp in stamps.items() if stamp.strip()}
    seconds, _ = sheet.times(stamps, date_order)
    return dict(zip(stamps, seconds, strict=True))


def _split_at_pauses(readings: Sequence[Reading], times: Mapping[int, float], name: str) -> list[Cast]:
    groups: list[list[Reading]] = []
    latest = -math.inf
    for reading in readings:
        time = times.get(reading.line, latest)
        if abs(time - latest) > _NEXT_CAST:
            groups.append([])
        groups[-1].append(reading)
        latest = time
    casts = []
    for group in groups:
        first_line = group[0].line
        title = name if len(groups) == 1 else f"{name} (line {first_line})"
        casts.append(cast_of(group, times[first_line], title))
    return casts
