"""From traces to side scan on the ground."""

from .mosaic import altitudes, check_mosaic, mosaic_extent, mosaic_parts
from .pairs import PORT, SIDES, STARBOARD, Pair, SideScan
from .samples import Side, resampled, usual_strength
from .traces import Channel, in_chunks, nothing_usable

__all__ = [
    "PORT",
    "SIDES",
    "STARBOARD",
    "Channel",
    "Pair",
    "Side",
    "SideScan",
    "altitudes",
    "check_mosaic",
    "in_chunks",
    "mosaic_extent",
    "mosaic_parts",
    "nothing_usable",
    "resampled",
    "usual_strength",
]
