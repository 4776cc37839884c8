"""Arithmetic on arrays, with no I/O: one step of processing a module."""

from .choosing import NONE, coarseness
from .detection import FILTERS, Detector
from .georeference import Frame, Placer, utm_zone
from .grid import MOST_CELLS, TILE, Grid, round_up
from .installation import Installation, require_finite
from .jumps import Jumps
from .layback import Wake
from .mosaic import STEP, paint
from .plan import SAMPLED, Extent, Plan
from .poses import Navigator, Poses, Tally, report_track, require_values
from .processing import Processing
from .projection import Operation, as_crs, choose_operation, has_another_datum
from .rays import Cast
from .series import GROUPS, Contents, Curve, Series, between_fixes, group_of, lasting
from .sidescan import Side, first_echo, resampled, usual_strength
from .swath import SOUNDING_QUANTITIES, Piece, Swath
from .track import Track
from .water import Tide, require_casts

__all__ = [
    "FILTERS",
    "GROUPS",
    "MOST_CELLS",
    "NONE",
    "SAMPLED",
    "SOUNDING_QUANTITIES",
    "STEP",
    "TILE",
    "Cast",
    "Contents",
    "Curve",
    "Detector",
    "Extent",
    "Frame",
    "Grid",
    "Installation",
    "Jumps",
    "Navigator",
    "Operation",
    "Piece",
    "Placer",
    "Plan",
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
    "between_fixes",
    "choose_operation",
    "coarseness",
    "first_echo",
    "group_of",
    "has_another_datum",
    "lasting",
    "paint",
    "report_track",
    "require_casts",
    "require_finite",
    "require_values",
    "resampled",
    "round_up",
    "usual_strength",
    "utm_zone",
]
