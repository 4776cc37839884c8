"""The water that a survey was made in: casts of its sound velocity, the rays through them, and the tide."""

from .cast import Cast
from .cast_choice import far_from, nearest_casts, require_casts
from .cast_files import read_casts
from .in_memory import CastArrays, TideSeries
from .refraction import Bent, refract
from .tide import Tide
from .tide_files import read_tide

__all__ = [
    "Bent",
    "Cast",
    "CastArrays",
    "Tide",
    "TideSeries",
    "far_from",
    "nearest_casts",
    "read_casts",
    "read_tide",
    "refract",
    "require_casts",
]
