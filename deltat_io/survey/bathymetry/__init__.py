"""From travel times and angles to soundings."""

from .depth_grids import depth_parts, soundings_extent
from .detection import Detector
from .points import MultibeamLine, Points, check_soundings, each_chunk, require_soundings
from .sounding_arrays import as_arrays, soundings

__all__ = [
    "Detector",
    "MultibeamLine",
    "Points",
    "as_arrays",
    "check_soundings",
    "depth_parts",
    "each_chunk",
    "require_soundings",
    "soundings",
    "soundings_extent",
]
