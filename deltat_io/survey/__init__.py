"""Arithmetic on arrays, with no I/O: one step of processing a module."""

from .choosing import NONE, coarseness
from .detection import FILTERS, Detector
from .georeference import Frame, Placer, moved, utm_zone
from .grid import MOST_CELLS, TILE, Grid, round_up
from .jumps import Jumps
from .layback import Wake
from .mosaic import STEP, paint
from .orientation import Installation, require_finite
from .poses import Navigator, Poses, Tally, report_track, require_values
from .projection import Operation, as_crs, choose_operation, has_another_datum
from .rays import Cast
from .series import (
    DAY,
    GROUPS,
    KNOT,
    Array,
    Contents,
    Curve,
    Series,
    as_seconds,
    as_times,
    between_fixes,
    calendar,
    distances,
    group_of,
    lasting,
    time_text,
)
from .sidescan import Side, first_echo, resampled, usual_strength
from .swath import SOUNDING_QUANTITIES, Piece, Processing, Swath
from .track import Track
from .water import Tide, require_casts

__all__ = [
    "DAY",
    "FILTERS",
    "GROUPS",
    "KNOT",
    "MOST_CELLS",
    "NONE",
    "SOUNDING_QUANTITIES",
    "STEP",
    "TILE",
    "Array",
    "Cast",
    "Contents",
    "Curve",
    "Detector",
    "Frame",
    "Grid",
    "Installation",
    "Jumps",
    "Navigator",
    "Operation",
    "Piece",
    "Placer",
    "Poses",
    "Processing",
    "Series",
    "Side",
    "Swath",
    "Tally",
    "Tide",
    "Track",
    "Wake",
    "as_crs",
    "as_seconds",
    "as_times",
    "between_fixes",
    "calendar",
    "choose_operation",
    "coarseness",
    "distances",
    "first_echo",
    "group_of",
    "has_another_datum",
    "lasting",
    "moved",
    "paint",
    "report_track",
    "require_casts",
    "require_finite",
    "require_values",
    "resampled",
    "round_up",
    "time_text",
    "usual_strength",
    "utm_zone",
]
