"""Text that people bring: sensor logs, CSV tracks, casts and tide gauges."""

from .casts import read_casts
from .csv_track import LARGEST_CSV, csv_contents, has_track_header
from .recorded import Collector
from .sensor_log import seconds_of_day
from .sheet import read_text
from .spellings import is_number, number
from .tides import read_tide
from .timing import WRONG_CLOCK, correction

__all__ = [
    "LARGEST_CSV",
    "WRONG_CLOCK",
    "Collector",
    "correction",
    "csv_contents",
    "has_track_header",
    "is_number",
    "number",
    "read_casts",
    "read_text",
    "read_tide",
    "seconds_of_day",
]
