"""`info`, for any file: one of records, a cast or a tide."""

from __future__ import annotations

from typing import Any

from .errors import OptionError
from .files import info_of_records
from .stream import FloatOrders, Readable, Source
from .survey.water import summary_of, water_file

_ADDED_TO_A_LOG = ("columns", "casts", "notes")


def info(source: Readable, *, float_order: FloatOrders = None, date_order: str | None = None) -> dict[str, Any]:
    """What `deltat info --json` prints: time, place, ping rate, settings, channels and damage.

    Of a cast or a tide file: its columns, units, time and span, and the readings that are left out. `date_order` is
    `"dmy"` or `"mdy"`, for one whose dates do not show it.
    """
    if date_order not in (None, "dmy", "mdy"):
        raise OptionError(f"--date-order takes dmy or mdy, not {date_order!r}")
    source = Source.of(source, float_order=float_order)
    water = water_file(source, date_order)
    if water is None:
        return info_of_records(source)
    summary = summary_of(water)
    if not water.is_also_a_log:
        return summary
    return info_of_records(source) | {key: summary[key] for key in _ADDED_TO_A_LOG if key in summary}
