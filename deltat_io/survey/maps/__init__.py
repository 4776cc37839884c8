"""Projections, and grids of cells."""

from .georeference import Frame, Placer, utm_zone
from .grid import MOST_CELLS, TILE, Grid, round_up
from .plan import SAMPLED, Extent, Plan
from .projection import Operation, as_crs, choose_operation, has_another_datum

__all__ = [
    "MOST_CELLS",
    "SAMPLED",
    "TILE",
    "Extent",
    "Frame",
    "Grid",
    "Operation",
    "Placer",
    "Plan",
    "as_crs",
    "choose_operation",
    "has_another_datum",
    "round_up",
    "utm_zone",
]
