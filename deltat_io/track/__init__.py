"""Where the sonar was and how it was turned: readers of logs, clocks, the choice of a source, and poses."""

from .coverage import Missed, NoPlace, Taken, report_track, require_values, was_asked
from .jumps import Jumps
from .options import LogOptions, TrackOptions
from .poses import Poses, PoseSources
from .reading import Navigation, read_track, readings_of
from .recorded import Collector
from .sensor_log import seconds_of_day
from .series import GROUPS, Curve, FileReadings, Series, between_fixes, group_of, slowness
from .source_choice import NONE, coarseness
from .timing import WRONG_CLOCK
from .track import Track

__all__ = [
    "GROUPS",
    "NONE",
    "WRONG_CLOCK",
    "Collector",
    "Curve",
    "FileReadings",
    "Jumps",
    "LogOptions",
    "Missed",
    "Navigation",
    "NoPlace",
    "PoseSources",
    "Poses",
    "Series",
    "Taken",
    "Track",
    "TrackOptions",
    "between_fixes",
    "coarseness",
    "group_of",
    "read_track",
    "readings_of",
    "report_track",
    "require_values",
    "seconds_of_day",
    "slowness",
    "was_asked",
]
