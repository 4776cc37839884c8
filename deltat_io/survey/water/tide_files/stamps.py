"""The time of each row of a tide file, in UTC."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ....arrays import Array
from ....errors import FormatError
from ....sheets import dates, zones
from ..findings import Findings
from .layout import Layout

_WEEKDAY = re.compile(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?")
_DIGITS_TO_THE_HOUR = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])")


def seconds_of_rows(
    rows: Mapping[int, list[str]], has_level: Array, layout: Layout, date_order: str | None, findings: Findings
) -> tuple[Array, list[zones.Zone]]:
    """And the zones that were applied. Only a row that has no level may lack a time, which is then NaN."""
    stamps = [_stamp(cells, layout) for cells in rows.values()]
    if all(map(_DIGITS_TO_THE_HOUR.fullmatch, stamps)):  # One alone could be a Unix time, but not a whole file.
        stamps = [f"{stamp}00" for stamp in stamps]
    in_titles = dates.order_in_layout(" ".join(layout.header.titles))
    date_order = in_titles or date_order or dates.date_order(stamps)

    seconds = np.full(len(rows), np.nan)
    applied: dict[zones.Zone, None] = {}
    for row, ((line, cells), stamp) in enumerate(zip(rows.items(), stamps, strict=True)):
        zone = layout.zone
        if layout.zone_column is not None and cells[layout.zone_column]:
            zone = zones.zone_named(cells[layout.zone_column])
        try:
            seconds[row], zone = zones.in_utc(stamp, date_order, zone)
        except ValueError as error:
            if not has_level[row]:
                continue
            raise FormatError(f"{findings.file}: line {line}: the time {stamp[:60]!r} {error}") from None
        applied[zone] = None
    findings.note_zones(applied)
    return seconds, list(applied)


def _stamp(cells: Sequence[str], layout: Layout) -> str:
    parts = [cells[place] for place in layout.when]
    if not layout.has_calendar_columns:
        if len(parts) > 1 and dates.DATE.fullmatch(parts[-1]):  # The time of day stands before the date.
            parts.insert(0, parts.pop())
        return _WEEKDAY.sub("", " ".join(parts)).strip(" ,")
    year, month, day, hour, minute, second = [*parts, "0", "0"][:6]
    if len(year) == 2 and year.isdecimal():
        year = str(dates.full_year(year))
    whole_seconds, point, fraction = second.partition(".")
    return f"{year}-{month:0>2}-{day:0>2} {hour:0>2}:{minute:0>2}:{whole_seconds:0>2}{point}{fraction}"
