"""From traces to side scan on the ground."""

from .compass import check_compass
from .evening import Evening
from .mosaic import check_mosaic, mosaic_extent, mosaic_parts
from .overlap import empty_mosaic
from .overview import Overview, overview_of
from .pairs import PORT, SIDES, STARBOARD, Pair, SideScan
from .samples import Side, middles, resampled
from .swath import on_the_ground
from .traces import Channel, in_chunks, nothing_usable

__all__ = [
    "PORT",
    "SIDES",
    "STARBOARD",
    "Channel",
    "Evening",
    "Overview",
    "Pair",
    "Side",
    "SideScan",
    "check_compass",
    "check_mosaic",
    "empty_mosaic",
    "in_chunks",
    "middles",
    "mosaic_extent",
    "mosaic_parts",
    "nothing_usable",
    "on_the_ground",
    "overview_of",
    "resampled",
]
