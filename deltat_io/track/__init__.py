"""Where the sonar was and how it was turned: readers of logs, clocks, the choice of a source, and poses."""

from .clocks import WRONG_CLOCK, Clock
from .corrections import Corrections
from .coverage import Missed, NoPlace, Taken, report_track, require_values, was_asked
from .curve import Curve, slowness
from .header_fixes import HeaderFixes
from .headers import Headers
from .heights import AntennaHeights, antenna_heights
from .jumps import Jumps
from .options import LogOptions, TrackOptions
from .poses import Poses, PoseSources
from .readers import readings_of
from .reading import Navigation, read_track
from .recorded import Collector
from .sentence_lines import seconds_of_day
from .series import GROUPS, FileReadings, Series, Surface, group_of
from .source_choice import NONE, coarseness
from .track import Track

__all__ = [
    "GROUPS",
    "NONE",
    "WRONG_CLOCK",
    "AntennaHeights",
    "Clock",
    "Collector",
    "Corrections",
    "Curve",
    "FileReadings",
    "HeaderFixes",
    "Headers",
    "Jumps",
    "LogOptions",
    "Missed",
    "Navigation",
    "NoPlace",
    "PoseSources",
    "Poses",
    "Series",
    "Surface",
    "Taken",
    "Track",
    "TrackOptions",
    "antenna_heights",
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
