"""The water that a survey was made in: casts of its sound velocity, the rays through them, and the tide."""

from .cast import Cast
from .cast_choice import far_from, nearest_casts, require_casts
from .cast_files import CastFile, read_casts
from .cleaning import CleanedCast
from .findings import LeftOut, reasons_in
from .in_memory import CastArrays, TideSeries
from .recognition import require_no_water, water_file
from .refraction import Bent, refract
from .summary import summary_of
from .tide import Tide, longest_bridged
from .tide_files import TideFile, read_tide

__all__ = [
    "Bent",
    "Cast",
    "CastArrays",
    "CastFile",
    "CleanedCast",
    "LeftOut",
    "Tide",
    "TideFile",
    "TideSeries",
    "far_from",
    "longest_bridged",
    "nearest_casts",
    "read_casts",
    "read_tide",
    "reasons_in",
    "refract",
    "require_casts",
    "require_no_water",
    "summary_of",
    "water_file",
]
