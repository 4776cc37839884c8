"""Projections, and grids of cells."""

from .frame import Frame, unwrapped, utm_zone
from .grid import MOST_CELLS, TILE, Grid, round_up
from .placer import Placer
from .plan import SAMPLED, Extent, Plan
from .projection import CrsLike, Operation, as_crs, choose_operation, has_another_datum, roughly_in_degrees
from .statistics import MEAN, STATISTICS, Statistic

__all__ = [
    "MEAN",
    "MOST_CELLS",
    "SAMPLED",
    "STATISTICS",
    "TILE",
    "CrsLike",
    "Extent",
    "Frame",
    "Grid",
    "Operation",
    "Placer",
    "Plan",
    "Statistic",
    "as_crs",
    "choose_operation",
    "has_another_datum",
    "roughly_in_degrees",
    "round_up",
    "unwrapped",
    "utm_zone",
]
