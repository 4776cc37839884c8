"""Reads the lines of one table: all of most files, or what lies under one heading."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import Cost, FormatError
from ....sheets import spellings, zones
from ..cast import FASTEST, SLOWEST
from ..cleaning import Readings
from ..findings import Findings
from .columns import Column, depth_column, time_columns, velocity_column
from .makers import Maker
from .pressure import depths_of
from .table import Line, Table, filled_width, find_table
from .times import DateOrder, time_in_notes, time_in_signature, times_of_rows
from .titles import Holds, Title, Titles, find_titles, has_too_few_titles

_SALT = ("cond", "sal")
_DAYS_OF_A_SPREADSHEET = re.compile(r"4\d{4}[.,]\d+")
"""They count from 1900, so these are the years from 2009 to 2036."""


class Section(NamedTuple):
    readings: Readings
    depth: Column
    velocity: Column
    seconds: Array
    """The time of each reading, or that of the cast for them all. NaN where there is none."""


def read_section(
    lines: Sequence[Line], heading: str, maker: Maker, date_order: str | None, findings: Findings
) -> Section:
    """`heading` is the text in which the maker's signature stands."""
    table = find_table(lines)
    if table is None:
        raise FormatError(
            f"{findings.file} is empty, or no cast: no line has a depth in metres and a sound velocity in m/s"
        )
    found = find_titles(table)
    if not found and has_too_few_titles(table):
        raise FormatError(
            f"{findings.file}: line {table.lines[table.anchor].number} has more cells than its header;"
            " is a comma both the separator and the decimal mark?"
        )
    findings.is_of_its_kind |= found is not None
    titles = _titles_of(table, found, maker)
    velocity = velocity_column(table, titles, findings)
    above = "\n".join(line.text for line in table.lines[: found.lines.start if found and found.lines else table.anchor])
    depth = depth_column(table, titles, velocity, above, maker, findings)

    widest = math.inf if maker.titles and not found else max(table.width, len(titles))
    span = _span_of_rows(table, found, depth, velocity, widest)
    rows = _rows(table, span, found)
    notes = [*table.lines[: span.start], *table.lines[span.stop :]]
    readings = _readings(table, rows, titles, depth, velocity, widest)
    depths = depths_of(readings.depths, readings.velocities, depth, above, findings)

    seconds = np.full(len(rows), time_in_signature(maker, heading, findings))
    if np.isnan(seconds).all():
        order = DateOrder(of_maker=maker.date_order, of_user=date_order)
        seconds[:] = _times(table, rows, titles, notes, order, findings)
    return Section(readings._replace(depths=depths), depth, velocity, seconds)


def _titles_of(table: Table, found: Titles | None, maker: Maker) -> list[Title]:
    if found:
        return found.titles
    titles = [Title.of(text) for text in maker.titles]
    return titles + [Title("")] * (table.width - len(titles))


def _span_of_rows(table: Table, titles: Titles | None, depth: Column, velocity: Column, widest: float) -> range:
    """The places of the table's lines, from its first row to its last. A row may lack a value, or be cut."""

    def count_of_numbers(place: int) -> int:
        cells = table.cells(table.lines[place])
        if table.lines[place].is_remark or filled_width(cells) > widest:
            return 0
        return sum(spellings.is_number(_cell(cells, column.place)) for column in (depth, velocity))

    def is_a_reading(place: int) -> bool:
        """In water or in air. Some headers end in lines of numbers too."""
        cells = table.cells(table.lines[place])
        value = spellings.velocity_or_nan(_cell(cells, velocity.place)) * velocity.factor
        is_whole = filled_width(cells) == table.width
        return count_of_numbers(place) == 2 and (is_whole or SLOWEST <= value <= FASTEST)

    def lacks_a_value(place: int) -> bool:
        """Whether a line under the titles is such a row, and not a note."""
        line = table.lines[place]
        starts_with_a_word = line.text.lstrip(' ".')[:1].isalpha()
        is_whole = filled_width(table.cells(line)) == table.width
        return count_of_numbers(place) > 0 and (is_whole or not starts_with_a_word)

    start = table.anchor
    top = titles.lines.stop if titles else 0
    for place in reversed(range(top, table.anchor)):
        if is_a_reading(place) or (titles and lacks_a_value(place)):
            start = place
        elif not table.lines[place].is_remark and not titles:
            break

    last = len(table.lines) - 1
    while last > table.anchor and not _ends_the_table(table.lines[last], count_of_numbers(last)):
        last -= 1
    return range(start, last + 1)


def _ends_the_table(line: Line, count_of_numbers: int) -> bool:
    is_cut_row = not line.is_ended and line.text.lstrip(' "')[:1].isdigit()
    return count_of_numbers > 0 or is_cut_row


def _rows(table: Table, span: range, titles: Titles | None) -> list[Line]:
    """Less the comments, and the titles where a printout repeats them."""
    repeats = {table.lines[place].text for place in titles.lines} if titles else set()
    lines = table.lines[span.start : span.stop]
    return [line for line in lines if not line.is_remark and line.text not in repeats]


def _cell(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _readings(
    table: Table, rows: Sequence[Line], titles: Sequence[Title], depth: Column, velocity: Column, widest: float
) -> Readings:
    """With the depths still in the unit of their column."""
    depths = np.full(len(rows), np.nan)
    velocities = np.full(len(rows), np.nan)
    salt = np.full(len(rows), np.nan)
    of_salt = [place for place, title in enumerate(titles) if title.name.lower().startswith(_SALT)]
    for row, line in enumerate(rows):
        cells = table.cells(line)
        if filled_width(cells) > widest:  # Two lines that ran together, or a comma that is also the decimal mark.
            continue
        depths[row] = spellings.number_or_nan(_cell(cells, depth.place))
        velocities[row] = spellings.velocity_or_nan(_cell(cells, velocity.place))
        if of_salt:
            salt[row] = spellings.number_or_nan(_cell(cells, of_salt[0]))

    last = rows[-1]
    needed = max(depth.place, velocity.place) + 1 if math.isinf(widest) else table.width
    is_short = len(table.cells(last)) < needed or not velocities[-1] * velocity.factor >= SLOWEST
    is_cut = not last.is_ended and is_short and len(rows) > 1 and velocities[-1] != 0
    lines = np.array([line.number for line in rows])
    return Readings(lines, depths, velocities * velocity.factor, salt, ends_cut=is_cut)


def _times(
    table: Table,
    rows: Sequence[Line],
    titles: Sequence[Title],
    notes: Sequence[Line],
    order: DateOrder,
    findings: Findings,
) -> Array | float:
    places = time_columns(table, titles)
    time_titles = [str(titles[place]) for place in places if titles[place].holds is Holds.TIME]
    zone = zones.stated_zone(time_titles, [line.text for line in notes], only_if_labelled=True)
    if zone.offset is None and zones.stated_zone(time_titles, []) == zones.UNSTATED:
        # Some hours matter little to a cast, so a note costs neither the file nor its day.
        findings.note(f"the offset of the zone {zone.name[:60]!r} is not known, so it is taken as UTC", Cost.DATA)
        zone = zones.UNSTATED
    if not places:
        seconds = time_in_notes(notes, zone, order, findings)
        if math.isnan(seconds):
            _note_unread_dates(table, titles, findings)
        return seconds
    stamps = {}
    for line in rows:
        cells = table.cells(line)
        stamps[line.number] = " ".join(_cell(cells, place) for place in places)
    return times_of_rows(stamps, notes, zone, order, findings)


def _note_unread_dates(table: Table, titles: Sequence[Title], findings: Findings) -> None:
    """A cast with no time is used on any day. So say it, if the file seems to give one."""
    for title, cell in zip(titles, table.rows[0], strict=False):
        is_a_date = title.name.lower().startswith("date") or _DAYS_OF_A_SPREADSHEET.fullmatch(cell)
        if title.holds is Holds.TIME and is_a_date:
            findings.note(
                f"'{title}' has {cell[:30]!r}, which is no date with a time of day, so the cast has no time", Cost.DATA
            )
            return
