"""Which cells of a tide file's rows hold the time and the level, and in what unit and zone."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from ....errors import Cost, FormatError
from ....sheets import OTHER_UNIT, Header, Sheet, name_and_unit, spellings, squeezed, titled, unit_among, zones
from ..findings import Findings

_USGS_LEVEL = r"\d+(00065|62619|62620|72279)$"
"""The USGS names a column by its sensor and its parameter. These are the parameters of a water level in feet."""
_LEVEL = re.compile(
    r"^(verified|preliminary|waterlevel|level|observed|tide|height|sealevel|slev|wl|elevation|value|pred|ga[u]?ge?height"
    rf"|stage|{_USGS_LEVEL})"
)
_WHEN = re.compile(r"^(obs)?(date|time(?!zone)|utc|gmt|day)")
_ZONE = re.compile(r"^(tz|tzcd|timezone|zone)$")
_CALENDAR = ("year|yr|yy|yyyy", "month|mon|mo|mm", "day|dy|dd", "hour|hr|hh", "minute|min|mn|mi|mm", "second|sec|ss")
"""The titles of a time that has a column for each of its parts."""
_FEWEST_PARTS = 4
_ENDS_A_TIME = re.compile(r"^[^-+]*\d:\d\d|\d-\d.*\d:\d\d|^\d{10}|^\d{8}T\d{4}|^[AaPp][Mm]$")
"""A time of day, alone or after a date; a long row of digits; or AM or PM."""
_DATE_AND_DIGITS = re.compile(r"(\d{8}|\d{4}[-/]\d\d[-/]\d\d) (\d{4}|\d{6})")
_UNIT_IN_A_NOTE = re.compile(r"(?im)^[^\w\n]*(?:(?:height|level|data) +)?units?[\"' ]*[:=,;\t][\"' \t]*(?P<unit>.*)")
_SYSTEMS = {"metric": "m", "english": "ft"}
"""As NOAA names its units."""
_SAMPLED_ROWS = 1000
_MOST_COLUMNS = 200


class Layout(NamedTuple):
    header: Header
    when: list[int]
    """The places of the cells that together give the time."""
    levels: list[int]
    """Of the level. A row takes the first of these that it has a value in."""
    unit: str
    zone: zones.Zone
    zone_column: int | None = None
    has_calendar_columns: bool = False


def layout_of(sheet: Sheet, findings: Findings) -> Layout:
    header = sheet.first_row(_is_header)
    if not header:
        return _layout_with_no_header(sheet)
    findings.is_of_its_kind = True
    return _layout_under(sheet, header, findings)


def _is_header(titles: list[str], delimiter: str) -> bool:
    if len(titles) > _MOST_COLUMNS:
        return False
    times = _calendar_titles(titles) or titled(titles, _WHEN)
    levels = titled(titles, _LEVEL)
    others = [title for title in titles if title.startswith("(") or title == "High/Low"] + titled(titles, _ZONE)
    is_a_sentence = delimiter == " " and len(times) + len(levels) + len(others) < len(titles)
    return bool(times and levels) and not is_a_sentence


def _calendar_titles(titles: Sequence[str]) -> list[int]:
    names = [squeezed(name_and_unit(title)[0]) for title in titles]
    for start in range(len(names)):
        fits = map(re.fullmatch, _CALENDAR, names[start:])
        count = len(list(itertools.takewhile(bool, fits)))
        if count >= _FEWEST_PARTS:
            return list(range(start, start + count))
    return []


def _layout_under(sheet: Sheet, names: Header, findings: Findings) -> Layout:
    header = _fitted(sheet, names)
    calendar = _calendar_titles(header.titles)
    when = calendar or titled(header.titles, _WHEN)
    levels = _level_columns(sheet, header, findings)
    notes = sheet.notes(before=names.line)
    units = {_unit(header.titles[place], notes, sheet.name) for place in levels}
    if len(units) > 1:
        raise FormatError(f"{sheet.name}: its columns of levels have different units: remove one")
    return Layout(
        header=header,
        when=when,
        levels=levels,
        unit=units.pop(),
        zone=zones.stated_zone([header.titles[place] for place in when], notes),
        zone_column=next(iter(titled(header.titles, _ZONE)), None),
        has_calendar_columns=bool(calendar),
    )


def _fitted(sheet: Sheet, header: Header) -> Header:
    """With a title for each cell of the rows, and with its units."""
    line, first_row = next(sheet.rows(header, strict=False), (0, []))
    if first_row and all(re.fullmatch(r"\d+[sdn]", cell) for cell in first_row):  # The USGS's widths of the columns.
        return header._replace(line=line)

    titles: list[str] = []
    for title in header.titles:
        if titles and header.delimiter == " " and title.startswith("("):
            titles[-1] += f" {title}"
        else:
            titles.append(title)
    # NOAA lines its titles up with more tabs than its rows have.
    named = [title for title in titles if title]
    has_value_under_no_title = any(cell and not title for title, cell in zip(titles, first_row, strict=False))
    if header.delimiter == "\t" and has_value_under_no_title and not any(first_row[len(named) :]):
        titles = named
    return sheet.with_units(header._replace(titles=titles))


def _level_columns(sheet: Sheet, header: Header, findings: Findings) -> list[int]:
    """Of the columns that have levels, the first measured one, or else the first predicted one.

    NOAA's verified levels end with the last month that it has checked. Its preliminary ones go on from there.
    """
    candidates = titled(header.titles, _LEVEL)
    filled = []
    for place in candidates:
        if any(spellings.is_number(cells[place]) for _, cells in sheet.rows(header)):
            filled.append(place)
    if not filled:
        return candidates[:1]

    def named(word: str) -> list[int]:
        return [place for place in filled if header.titles[place].lower().startswith(word)]

    measured = [place for place in filled if "pred" not in header.titles[place].lower()]
    taken = (measured or filled)[:1]
    if not measured and any("pred" not in header.titles[place].lower() for place in candidates):
        findings.note(f"it has no measured level, so {header.titles[taken[0]]!r} is taken", Cost.DATA)
    of_noaa = named("verified")[:1] + named("preliminary")[:1]
    if taken[0] in of_noaa:
        taken = of_noaa
    if len(taken) < len(filled):
        used = ", then ".join(repr(header.titles[place]) for place in taken)
        passed_over = ", ".join(repr(header.titles[place]) for place in filled if place not in taken)
        findings.note(f"the level is taken from {used}, and not {passed_over}. Remove it to change that", Cost.DATA)
    return taken


def _unit(title: str, notes: Sequence[str], file: str) -> str:
    """By the title, or else by a note such as `Units: Feet`. Where nothing names one, it is the metre."""
    name, bracketed = name_and_unit(title)
    if re.match(_USGS_LEVEL, squeezed(name)):
        return "ft"
    if unit := unit_among(name, title.strip()[len(name) :], spellings.LENGTHS):
        return unit
    if bracketed:
        raise FormatError(f"{file}: the unit of {title!r} is not one of m, cm, mm, ft")

    text = "\n".join(notes)
    if note := _UNIT_IN_A_NOTE.search(text):
        words = [_SYSTEMS.get(word, word) for word in re.findall("[a-z]+", note["unit"].lower())]
        units = [word for word in words if word in spellings.LENGTHS]
        if len({spellings.LENGTHS[unit] for unit in units}) == 1:
            return units[0]
    if other := OTHER_UNIT.search(text):
        raise FormatError(f"{file} says {other[0]!r}: give it a header such as time (UTC), level (ft), or convert it")
    return "m"


def _layout_with_no_header(sheet: Sheet) -> Layout:
    first = sheet.first_row(_is_data, as_data=True)
    if first is None:
        raise FormatError(f"{sheet.name} is empty, or no tide file: no line has a date, a time and a water level")
    header = Header(first.line - 1, first.delimiter, [""] * len(first.titles))
    notes = sheet.notes(before=first.line)
    level = _place_of_level(first.titles)
    has_calendar_columns = level is None
    if level is None:
        level = _count_calendar_columns(sheet, header)
    return Layout(
        header=header,
        when=list(range(level)),
        levels=[level],
        unit=_unit("", notes, sheet.name),
        zone=zones.stated_zone([], notes),
        has_calendar_columns=has_calendar_columns,
    )


def _is_data(cells: list[str], delimiter: str) -> bool:
    if _place_of_level(cells) is not None:
        return True
    starts_with_calendar = re.match(r"(19|20)\d\d( \d\d?){3} ", " ".join(cells))
    return bool(starts_with_calendar) and len(cells) > _FEWEST_PARTS and spellings.is_number(cells[_FEWEST_PARTS])


def _place_of_level(cells: list[str]) -> int | None:
    """In a row with no header, the level is the number that follows the date, the time and perhaps a zone."""
    ends_of_times = [place for place, cell in enumerate(cells) if _ENDS_A_TIME.search(cell)]
    if ends_of_times:
        place = ends_of_times[-1] + 1
    elif cells and _DATE_AND_DIGITS.fullmatch(cells[0]):
        place = 1
    elif _DATE_AND_DIGITS.fullmatch(" ".join(cells[:2])):
        place = 2
    else:
        return None
    digits = re.findall(r"\d", "".join(cells[:place]))
    if len(digits) <= len("hhmmss"):  # So there is no date.
        return None
    if any(cells[place + 1 :]) and re.fullmatch(r"[-+]\d\d(:?\d\d)?|[A-Z]{1,4}", cells[place]):
        place += 1
    if place < len(cells) and spellings.is_number(cells[place]):
        return place
    return None


def _count_calendar_columns(sheet: Sheet, header: Header) -> int:
    """After the hour, a column is of minutes or seconds if it has only whole numbers below 60, and is not the last."""
    rows = [cells for _, cells in itertools.islice(sheet.rows(header), _SAMPLED_ROWS)]
    count = _FEWEST_PARTS
    while count < len(_CALENDAR) and any(any(cells[count + 1 :]) for cells in rows):
        if not all(re.fullmatch(r"[0-5]?\d(\.0*)?", cells[count]) for cells in rows):
            break
        count += 1
    return count
