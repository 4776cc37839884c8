"""Where the sonar was and how it was turned: readers of logs, clocks, the choice of a source, and poses."""

from .jumps import Jumps
from .poses import Navigator, Poses, Tally, report_track, require_values
from .reading import Navigation, contents_of, read_track
from .recorded import Collector
from .sensor_log import seconds_of_day
from .series import GROUPS, Contents, Curve, Series, between_fixes, group_of, lasting
from .source_choice import NONE, coarseness
from .timing import WRONG_CLOCK
from .track import Track

__all__ = [
    "GROUPS",
    "NONE",
    "WRONG_CLOCK",
    "Collector",
    "Contents",
    "Curve",
    "Jumps",
    "Navigation",
    "Navigator",
    "Poses",
    "Series",
    "Tally",
    "Track",
    "between_fixes",
    "coarseness",
    "contents_of",
    "group_of",
    "lasting",
    "read_track",
    "report_track",
    "require_values",
    "seconds_of_day",
]
