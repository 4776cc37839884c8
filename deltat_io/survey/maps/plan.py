"""What a line shows before it is gridded, and what is decided from that for the whole map."""

from __future__ import annotations

from typing import NamedTuple

from ...arrays import Array
from .frame import Frame
from .statistics import Statistic

SAMPLED = 128
"""Pings of each line from which the cell size and the gain are judged."""


class Extent(NamedTuple):
    """What one line shows before it is gridded, in metres."""

    cell: float
    """Wider than a footprint, and than the step between pings."""
    width: float
    latitude: Array
    longitude: Array
    """Some positions along it."""


class Plan(NamedTuple):
    frame: Frame
    cell: float
    is_mosaic: bool
    statistics: tuple[Statistic, ...]
    """Those that were asked for. A mosaic has none."""
