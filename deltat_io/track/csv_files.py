"""The source in a CSV file: one that people made, or one that `deltat convert` wrote."""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from deltat_schemas.catalog import KINDS
from deltat_schemas.meaning import OVER_GROUND, POSITION, QUANTITIES, FullMeaning, Role
from deltat_schemas.structs import NamedStruct

from ..arrays import Array
from ..errors import Cost, FormatError
from ..remarks import Note
from ..sheets import Header, Sheet, name_and_unit, spellings, squeezed
from ..times import as_seconds, as_times
from .csv_columns import UNITS, Column, columns_by_role, is_header
from .days import with_counted_days
from .series import FileReadings, Series

LARGEST_CSV = 1 << 28
"""Bytes. The whole text is held in memory."""

_LARGEST = {
    "latitude": 90,
    "longitude": 360,
    "heading": 360,
    "course": 360,
    "speed_knots": 500,
    "pitch": 90,
    "roll": 180,
    "heave": 100,
    "depth": 12_000,
    "altitude": 12_000,
    "sound_velocity": 2000,
}
"""A value beyond this is in another unit than its title says."""
_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}
_HEMISPHERE_COLUMNS = {"latitude": "north_south", "longitude": "east_west"}
_NO_FIX = ("v", "n", "no", "0", "0.0", "0,0", "void", "invalid", "no fix", "nofix", "false")
_OF_A_FIX = (*POSITION, *OVER_GROUND)
"""The quantities that are void where the status says that there is no fix."""
_MEANT_AS = {"depth": "the vehicle's own depth below the surface", "altitude": "the height above the seabed"}
"""Columns whose names often mean something else."""
_TELLING_COLUMNS = 8
"""So many columns with the names of one schema's fields, quantities apart, show that `convert` wrote a file."""
_SAMPLED = 1000
"""How many values of a column are looked at for their number of decimals."""
_MOST_DECIMALS = 8
_FLOAT_ERROR = 1e-11


def has_track_header(head: str) -> bool:
    try:
        return Sheet(head, "").first_row(is_header) is not None
    except FormatError:
        return False


def csv_contents(text: str, name: str, date_order: str | None = None) -> FileReadings:
    sheet = Sheet(text, name)
    header = sheet.first_row(is_header)
    if not header:
        raise FormatError(
            f"{name} is neither a sensor log nor a CSV file with a header that names a time column and one of"
            f" {', '.join(UNITS)}. A workbook must be saved as CSV first"
        )
    header = sheet.with_units(header)
    _, first_cells = next(sheet.rows(header), (0, []))
    schema = _schema_that_was_converted(dict(zip(header.titles, first_cells, strict=False)))
    if schema:
        series = _of_converted_records(sheet, header, schema, date_order)
    else:
        series = _of_a_plain_table(sheet, header, date_order)
    return FileReadings(name, [series] if series.values else [])


def _series(sheet: Sheet, time_texts: Mapping[int, str], values: dict[str, Array], date_order: str | None) -> Series:
    seconds, is_dated = sheet.times(time_texts, date_order)
    if not is_dated:
        seconds = with_counted_days(seconds)
    steps = {name: resolution_of(column) for name, column in values.items()}
    return Series(name="CSV", files=(sheet.name,), times=seconds, values=values, steps=steps, is_dated=is_dated)


def resolution_of(values: Array) -> float:
    """The step of the last decimal that the values use; or 0, if they have many."""
    sample = values[np.isfinite(values)][:_SAMPLED]
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(sample.round(decimals), sample, rtol=0, atol=_FLOAT_ERROR):
            return 10.0**-decimals
    return 0.0


# A table that people made


def _of_a_plain_table(sheet: Sheet, header: Header, date_order: str | None) -> Series:
    columns = columns_by_role(header.titles, sheet.name)
    time_places = [columns[role].place for role in ("date", "time") if role in columns]
    status = columns.get("status")
    time_texts = {}
    numbers = {role: array("d") for role in columns if role in UNITS}
    for line, cells in sheet.rows(header):
        time_texts[line] = " ".join(cells[place] for place in time_places)
        has_no_fix = status is not None and cells[status.place].lower() in _NO_FIX
        for role, column in numbers.items():
            try:
                value = _value(role, cells, columns)
            except ValueError as error:
                cell = cells[columns[role].place]
                raise FormatError(f"{sheet.name}: line {line}: {columns[role].title} {cell[:60]!r} {error}") from None
            if has_no_fix and role in _OF_A_FIX:
                value = math.nan
            column.append(value)

    values = FullMeaning(quantities=tuple(numbers)).navigation(lambda role: np.array(numbers[role]))
    series = _series(sheet, time_texts, values, date_order)
    series.notes += _notes_on_vague_titles(series, columns)
    return series


def _value(role: str, cells: Sequence[str], columns: Mapping[str, Column]) -> float:
    """Of one quantity in one row, in the track's unit. A ValueError says what is wrong with the cell."""
    cell = cells[columns[role].place]
    if cell.lower() in spellings.ABSENT:
        return math.nan
    if role in POSITION:
        beside = columns.get(_HEMISPHERE_COLUMNS[role])
        letter = cells[beside.place] if beside else ""
        value = spellings.coordinate(f"{cell} {letter}", _HEMISPHERES[role])
    elif role == "sound_velocity":
        value = spellings.velocity(cell)
    else:
        value = spellings.number(cell)

    value *= columns[role].factor
    if abs(value) <= _LARGEST[role]:
        return value
    if role in POSITION:
        raise ValueError(f"is beyond {_LARGEST[role]}; write degrees and minutes apart, as in 44 33.0 N")
    raise ValueError(f"is beyond {_LARGEST[role]}")


def _notes_on_vague_titles(series: Series, columns: Mapping[str, Column]) -> list[Note]:
    """A column that is called just `depth` may be an echo sounder's, and one called `altitude` a GPS height."""
    notes = []
    for role, meant_as in _MEANT_AS.items():
        if role not in series.values:
            continue
        title = columns[role].title
        name, _ = name_and_unit(title)
        if squeezed(name) == role:
            text = f"the column {title!r} is taken as {meant_as}. If it is not, give --source {role}=none"
            notes.append(Note(text, Cost.METRES, series.files[0]))
    return notes


# A table that `deltat convert` wrote. Its columns are a schema's fields, and have that format's signs.


def _schema_that_was_converted(first_row: Mapping[str, str]) -> NamedStruct | None:
    titles = first_row.keys()
    for schema in KINDS.values():
        if schema.bodies:
            message_type = first_row.get(schema.selector, "").strip("'")
            for code, body in schema.bodies.items():
                if str(code) == message_type:
                    return body
            continue
        fields = schema.layout.visible
        scalar_fields = {name for name, field in fields.items() if field.kind != "samples"}
        telling = (titles & fields.keys()) - set(QUANTITIES)
        if titles - {"arrival"} == scalar_fields or len(telling) >= _TELLING_COLUMNS:
            return schema
    return None


class _ConvertedColumns:
    """The columns of such a table by their fields' names, as a `FullMeaning` asks for them. Rows need a time."""

    def __init__(self, sheet: Sheet, header: Header, error_flag: str | None) -> None:
        self._name = sheet.name
        self._error_flag = error_flag
        self._places = {title: place for place, title in enumerate(header.titles)}
        self._rows: list[list[str]] = []
        self.time_texts: dict[int, str] = {}
        self.times = np.empty(0, "datetime64[us]")
        """For the caller to set, once it has read the texts."""

        time_places = [self._places[title] for title in ("time", "time_of_day", "arrival") if title in self._places]
        for line, cells in sheet.rows(header):
            if time_places and cells[time_places[0]]:
                self.time_texts[line] = cells[time_places[0]]
                self._rows.append(cells)

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __getitem__(self, name: str) -> Array:
        if name == "time":
            return self.times
        if name not in self._places:
            return np.full(len(self._rows), np.nan)
        cells = [row[self._places[name]] for row in self._rows]
        if name == self._error_flag:
            return np.array([cell.lower() in ("1", "true") for cell in cells])
        try:
            return np.array([spellings.number(cell) if cell else np.nan for cell in cells])
        except ValueError as error:
            raise FormatError(f"{self._name}: a cell of {name} {error}") from None


def _of_converted_records(sheet: Sheet, header: Header, schema: NamedStruct, date_order: str | None) -> Series:
    meaning = schema.meaning
    columns = _ConvertedColumns(sheet, header, meaning.error_flag)
    values = meaning.navigation(columns.__getitem__)
    if "sound_velocity" in values:
        stands_for_no_reading = getattr(schema.layout.fields["sound_velocity"], "fallback", None)
        velocities = values["sound_velocity"]
        velocities[velocities == stands_for_no_reading] = np.nan

    series = _series(sheet, columns.time_texts, values, date_order)
    if meaning.error_flag:
        error_count = int(np.count_nonzero(columns[meaning.error_flag] == 1))
        if error_count:
            series.notes.append(
                Note("readings are flagged as errors, and not used", Cost.DATA, sheet.name, error_count)
            )

    columns.times = as_times(series.times)
    return replace(
        series,
        times=as_seconds(meaning.instants(columns)),
        is_of_pings=meaning.role is Role.PING,
        at_the_head=meaning.at_the_head,
        is_magnetic=meaning.is_magnetic(columns.__getitem__),
    )
