"""MB-System's `.fnv`, and the `.nve` of its navigation editor, which has the same columns.

A row has the date and time in six columns, and again as Unix time; then the quantities below, of which older files have
only the first four or five; and perhaps the ends of the swath. A quantity that the sonar did not log is written as 0.
"""

from __future__ import annotations

import math
import re
from datetime import UTC, datetime

import numpy as np

from deltat_schemas.meaning import FullMeaning

from ...arrays import Array
from ...errors import Cost
from ...geodesy import KNOT
from ...remarks import Note
from ...sheets import read_text
from ...stream import Source
from ..csv_files import has_track_header, resolution_of
from ..options import LogOptions
from ..series import FileReadings, Series
from .number_rows import LARGEST_TEXT, cells_of, finite, number_rows

_TIME_COLUMNS = 7
_COLUMNS = ("longitude", "latitude", "heading", "speed_knots", "depth", "roll", "pitch", "heave")
_FEWEST_COLUMNS = 4
_KNOTS_A_KM_AN_HOUR = 1000 / 3600 / KNOT
_ZERO_IS_ABSENT = (("heading",), ("speed_knots",), ("pitch", "roll"), ("heave",))
_LARGEST = 12_000
"""Of any quantity: no sea is deeper."""
_SAME_TIME = 0.002
"""Seconds by which a row's two times may differ, if both were rounded to milliseconds."""
_ROW = re.compile(r"\d{4}( \d\d?){4} \d\d?(\.\d*)? \d{8,10}(\.\d*)?( -?\d+(\.\d*)?){4}")
_LINES_TRIED = 50


def is_fnv(head: str) -> bool:
    """A CSV file can have such rows too, but then its header says what they hold."""
    lines = [line for line in head.splitlines()[:_LINES_TRIED] if not line.lstrip('" ').startswith("#")]
    has_a_row = any(_ROW.match(" ".join(cells_of(line))) for line in lines)
    return has_a_row and not has_track_header("\n".join(lines))


def read_fnv(source: Source, options: LogOptions) -> FileReadings:
    text = read_text(source, LARGEST_TEXT, "an .fnv file")
    rows = number_rows(text, source.name, _numbers_of, "a row of an .fnv file")
    times, *others = rows.numbers.T
    columns = dict(zip(_COLUMNS, others, strict=True))
    meaning = FullMeaning(quantities=_COLUMNS, factors={"speed_knots": _KNOTS_A_KM_AN_HOUR})
    values = meaning.navigation(columns.__getitem__)

    unused = rows.unused
    unused["rows with no position"] = int(np.count_nonzero(np.isnan(values["latitude"])))
    notes = _drop_what_was_not_logged(values, source.name) + _settle_the_depth(values, source.name)
    steps = {name: resolution_of(columns[name]) for name in values}
    series = Series("FNV", (source.name,), times, values, steps, notes=notes)
    if "heave" in series.values:
        text = "its heave is taken as positive up, which MB-System does not hold to for every sonar. See --source heave"
        notes.append(Note(text, Cost.METRES, source.name))
    return FileReadings(source.name, [series] if series.values else [], +unused)


def _numbers_of(cells: list[str]) -> list[float]:
    """Unix time, and then the `_COLUMNS`."""
    count = min(len(cells) - _TIME_COLUMNS, len(_COLUMNS))
    numbers = finite(cells, _TIME_COLUMNS + max(count, _FEWEST_COLUMNS))
    year, month, day, hour, minute = map(int, numbers[:5])
    second, unix_time = numbers[5:_TIME_COLUMNS]
    by_the_calendar = datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + second
    if abs(by_the_calendar - unix_time) > _SAME_TIME:
        raise ValueError("its date and time disagree with its Unix time")
    quantities = numbers[_TIME_COLUMNS:]
    if max(map(abs, quantities)) > _LARGEST:
        raise ValueError(f"it has a value beyond {_LARGEST}; its positions must be in degrees")
    return [unix_time, *quantities, *[math.nan] * (len(_COLUMNS) - count)]


def _drop_what_was_not_logged(values: dict[str, Array], file: str) -> list[Note]:
    """Zeros would take the place of real readings in the pings or in another log."""
    dropped: list[str] = []
    for names in _ZERO_IS_ABSENT:
        if all((values[name] == 0).all() for name in names):
            dropped += names
    for name in dropped:
        del values[name]
    if not dropped:
        return []
    listed = ", ".join(dropped).replace("_knots", "")
    return [Note(f"has 0 in every row for the {listed}, which was taken as not logged", Cost.DATA, file)]


def _settle_the_depth(values: dict[str, Array], file: str) -> list[Note]:
    """A depth in the track takes the place of the heave. One that never changes is a draft, and must not."""
    depths = values["depth"]
    if np.ptp(depths) > 0:
        text = (
            "its depths are taken as the sonar's own, in place of any heave, and --draft is added to them."
            " To use the heave, give --source depth=none"
        )
        return [Note(text, Cost.METRES, file)]
    del values["depth"]
    if not np.nan_to_num(depths[0]):
        return []
    return [Note(f"its draft is not used: to apply it, give --draft {depths[0]:g}", Cost.METRES, file)]
