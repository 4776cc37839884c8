"""A pandas DataFrame in the place of a CSV file.

It is written out as one and read back, so that titles, units and void fixes mean exactly what they do in a file.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from ..errors import FormatError
from .csv_columns import UNITS
from .csv_files import csv_contents, has_track_header
from .series import FileReadings

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBER_FORMAT = "%.12f"
"""With no exponent, which a coordinate cannot have."""


def is_a_frame(thing: object) -> bool:
    pandas = sys.modules.get("pandas")  # Whoever has a frame has imported it.
    return pandas is not None and isinstance(thing, pandas.DataFrame)


def frame_contents(frame: DataFrame, name: str, date_order: str | None) -> FileReadings:
    """Its times may be a column or its index."""
    has_a_column_of_times = "time" in frame.columns
    if frame.index.dtype.kind == "M" and not has_a_column_of_times:
        frame = frame.rename_axis("time")
    is_index_a_column = frame.index.name is not None and frame.index.name not in frame.columns
    text = frame.to_csv(index=is_index_a_column, float_format=_NUMBER_FORMAT)
    if not has_track_header(text.partition("\n")[0]):
        raise FormatError(f"{name} needs a column or an index named time, and one of {', '.join(UNITS)}")
    return csv_contents(text, name, date_order)
