"""Chooses the columns of the velocity, the depth and the time, and finds their units.

Titles decide where there are any, but a column must also have the right values. What the titles leave open is told by
the values alone (`by_values`).
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....errors import Cost, FormatError
from ....sheets import OTHER_UNIT, dates, spellings, unit_among
from ..findings import Findings
from .by_values import are_velocities, depth_columns
from .makers import Maker
from .table import Table
from .titles import Holds, Title

_EXAMPLE = "depth (m), sound velocity (m/s)"
_EXPORT_AGAIN = "Export it again with the sound velocity, which the probe's program can work out"
_UNIT_IN_A_NOTE = re.compile(r"(?im)^[^\w\n]*(?:depth|pressure) +units? *[:=,;\t] *(?P<unit>\w+)")
_SAME_VELOCITY = 10
"""Metres a second within which a measured velocity and a calculated one agree."""
_MOST_UNTITLED = 20
"""Each is compared with every pair of the others."""
_VERTICAL_UNITS = {**spellings.LENGTHS, **spellings.PRESSURES}


class Column(NamedTuple):
    place: int
    title: Title
    unit: str
    """Squeezed, as the tables of `spellings` have it."""
    factor: float
    """To metres, decibars or metres a second."""

    @property
    def is_pressure(self) -> bool:
        return self.unit in spellings.PRESSURES

    @property
    def unit_symbol(self) -> str:
        """The usual way to write its unit."""
        if self.unit in spellings.VELOCITIES:
            return "m/s" if self.factor == 1 else "ft/s"
        units = spellings.PRESSURES if self.is_pressure else spellings.LENGTHS
        return next(unit for unit, factor in units.items() if unit and factor == self.factor)


def velocity_column(table: Table, titles: Sequence[Title], findings: Findings) -> Column:
    titled = [_as_velocity(place, titles[place]) for place in _places_of(Holds.VELOCITY, titles, table)]
    filled = [column for column in titled if are_velocities(table.velocities(column.place) * column.factor)]
    if filled:
        if len(filled) > 1:
            findings.note(f"the sound velocity is taken from '{filled[0].title}', the first such column", Cost.LITTLE)
        return filled[0]

    untitled = _places_of(Holds.UNKNOWN, titles, table)
    place = _velocity_by_values(table, untitled, findings)
    if place is not None:
        return _as_velocity(place, titles[place])

    # No column has velocities. Where it is plain which should, its readings will tell what is wrong with them.
    for column in titled:
        if column.title.name.lower() != "c":  # That is also a CTD's conductivity.
            return column
    if len(untitled) == len(table.numbers) == 2:
        return _as_velocity(untitled[1], titles[untitled[1]])
    names = ", ".join(title.name for title in titles if title.name)
    if names and all(title.name for title in titles[: table.width]):
        raise FormatError(f"{findings.file} has no sound velocity: its columns are {names[:300]}. {_EXPORT_AGAIN}")
    raise FormatError(f"{findings.file} has no sound velocity: no column has numbers around 1500 m/s. {_EXPORT_AGAIN}")


def _places_of(holds: Holds, titles: Sequence[Title], table: Table) -> list[int]:
    return [place for place in table.numbers if titles[place].holds is holds]


def _as_velocity(place: int, title: Title) -> Column:
    """A unit that we do not know does no harm here, since the values must be those of m/s."""
    unit = unit_among(title.name, title.unit, spellings.VELOCITIES) or "ms"
    return Column(place, title, unit, spellings.VELOCITIES[unit])


def _velocity_by_values(table: Table, places: Sequence[int], findings: Findings) -> int | None:
    # Only if no column is plainly one may the point of `1.500` be a separator of thousands.
    for read in (table.column, table.velocities):
        likely = [place for place in places if are_velocities(read(place))]
        if not likely:
            continue
        usual = [np.nanmedian(read(place)) for place in likely]
        if len(places) > 2 and np.ptp(usual) > _SAME_VELOCITY:
            raise _undecided(findings, likely, "the sound velocity")
        return likely[-1]
    return None


def depth_column(
    table: Table, titles: Sequence[Title], velocity: Column, notes: str, maker: Maker, findings: Findings
) -> Column:
    """A depth if there is one, and else a pressure."""
    titled = _places_of(Holds.DEPTH, titles, table) + _places_of(Holds.PRESSURE, titles, table)
    if titled:
        # A column that never changes is the depth of the water, or comes from a sensor that is not fitted.
        changing = [place for place in titled if _changes(table, place)]
        place = (changing or titled)[0]
    else:
        place = _depth_by_values(table, titles, velocity, findings)
    unit = _vertical_unit(titles[place], notes, findings)
    if not unit and not titles[place].name:
        unit = maker.unit_of_untitled_depth
    if velocity.factor != 1 and not unit:
        findings.note("the velocity is in feet, but the depth has no unit, and is taken as metres", Cost.METRES)
    if not unit:
        unit = "dbar" if titles[place].holds is Holds.PRESSURE else "m"
    return Column(place, titles[place], unit, _VERTICAL_UNITS[unit])


def _changes(table: Table, place: int) -> bool:
    values = table.column(place)
    return len(np.unique(values[np.isfinite(values)])) > 1


def _depth_by_values(table: Table, titles: Sequence[Title], velocity: Column, findings: Findings) -> int:
    places = [place for place in _places_of(Holds.UNKNOWN, titles, table) if place != velocity.place]
    if len(places) == 1 and len(table.numbers) == 2:
        return places[0]
    if len(places) > _MOST_UNTITLED:
        raise FormatError(
            f"{findings.file} has over {_MOST_UNTITLED} columns that could be the depth."
            f" Name the columns in a header such as {_EXAMPLE}"
        )
    columns = {place: table.column(place) for place in places}
    likely = depth_columns(columns, table.velocities(velocity.place) * velocity.factor)
    if not likely:
        raise FormatError(
            f"{findings.file} has no depth: no column is named so, or goes down from near the surface."
            f" Name the columns in a header such as {_EXAMPLE}"
        )
    if len(likely) > 1:
        raise _undecided(findings, likely, "the depth")
    findings.note(
        f"of {table.width} columns, number {likely[0] + 1} is taken as the depth by its values."
        " A header can name another",
        Cost.DATA,
    )
    return likely[0]


def _undecided(findings: Findings, places: Sequence[int], what: str) -> FormatError:
    numbers = " or ".join(str(place + 1) for place in places)
    return FormatError(
        f"{findings.file}: column {numbers} could be {what}, and the values do not decide."
        f" Name the columns in a header such as {_EXAMPLE}"
    )


def _vertical_unit(title: Title, notes: str, findings: Findings) -> str:
    """By the title, or else by a note such as `Pressure units: dBar`. Empty if nothing names one."""
    unit = unit_among(title.name, title.unit, _VERTICAL_UNITS)
    if unit:
        return unit
    stated = title.unit
    if not stated and (note := _UNIT_IN_A_NOTE.search(notes)):
        stated = note["unit"]
    if stated:
        unit = unit_among("", stated, _VERTICAL_UNITS)
        if not unit:
            raise FormatError(f"{findings.file}: the unit {stated[:60]!r} is not one of m, cm, ft, dbar, bar, kPa, psi")
        return unit
    if title.holds is not Holds.PRESSURE and (other := OTHER_UNIT.search(notes)):
        raise FormatError(
            f"{findings.file} says {other[0]!r}: give it a header such as depth (ft), sound velocity (m/s),"
            " or convert it"
        )
    return ""


def time_columns(table: Table, titles: Sequence[Title]) -> list[int]:
    """The places of the cells that together give a row's date and time. Empty if the rows have no date."""
    # The first row may be the only one with a time, or the only one without.
    return _time_columns_in(table.rows[0], table, titles) or _time_columns_in(table.rows[-1], table, titles)


def _time_columns_in(row: Sequence[str], table: Table, titles: Sequence[Title]) -> list[int]:
    for holds in (Holds.TIME, Holds.UNKNOWN):
        places = [place for place in range(table.width) if titles[place].holds is holds]
        with_date = [place for place in places if dates.DATE.search(row[place])]
        with_clock = [place for place in places if dates.CLOCK.search(row[place])]
        if holds is Holds.TIME:  # Under such a title, a long number is a Unix time, or digits from year to second.
            counts = [place for place in places if re.match(r"\d{10}|\d{8}T", row[place])]
            if counts:
                return counts[:1]
            with_date += [place for place in places if re.fullmatch(r"\d{8}", row[place])]
        if set(with_date) & set(with_clock):
            return [min(set(with_date) & set(with_clock))]
        if with_date and with_clock:
            return [with_date[0], with_clock[0]]
    return []
