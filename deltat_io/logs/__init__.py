"""Text that people bring: sensor logs, CSV tracks, casts and tide gauges."""

from .csv_track import track_of_csv
from .sensor_log import DAY, seconds_of_day, track_of_log
from .sensors import quantities, sensor_records

__all__ = ["DAY", "quantities", "seconds_of_day", "sensor_records", "track_of_csv", "track_of_log"]
