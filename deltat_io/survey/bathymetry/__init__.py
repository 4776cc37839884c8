"""From travel times and angles to soundings."""

from .depth_grids import depth_parts, soundings_extent
from .detection import Detector
from .points import Points, Sounder, check_soundings, each_chunk, require_soundings
from .sounding_arrays import as_arrays, soundings

__all__ = [
    "Detector",
    "Points",
    "Sounder",
    "as_arrays",
    "check_soundings",
    "depth_parts",
    "each_chunk",
    "require_soundings",
    "soundings",
    "soundings_extent",
]
