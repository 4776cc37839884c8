"""The CRS and the cell size of a map, from what its lines show before they are gridded."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import DeltaTError, warn
from ...geodesy import distances
from ..jobs import Job, map_frame
from ..maps import MOST_CELLS, STATISTICS, Extent, Frame, Plan, as_crs, round_up

_MOST_BOX_CELLS = 1 << 38
"""In the rectangle around the lines, most of which may be empty and take no memory."""
_SMALLEST_CELL = 1e-6
_LARGEST_CELL = 1e6
"""Metres. Both are far from any survey's, and keep the arithmetic on cells in range."""
_HALF_THE_EQUATOR = 2e7
"""Metres."""
_USUAL_WASTE = 3
_WORST_WASTE = 10
"""Cells in memory for each that is covered. Tiles at a line's edges are partly empty."""
_MARGIN = 1.1
"""By which a cell size that is sure to fit is larger than the one that just fits."""


class _Ground(NamedTuple):
    """What the lines cover, in the units of the CRS."""

    width: float
    height: float
    """Of the rectangle around them."""
    area: float
    """Of their swaths, which for a long diagonal line is far less than the rectangle's."""

    def fits(self, cell: float) -> bool:
        return self.area / cell**2 <= MOST_CELLS and self.width * self.height / cell**2 <= _MOST_BOX_CELLS

    def roomy_cell(self) -> float:
        """A size that is sure to fit."""
        by_area = math.sqrt(_WORST_WASTE * self.area / MOST_CELLS)
        by_rectangle = math.sqrt(self.width * self.height / _MOST_BOX_CELLS)
        return round_up(_MARGIN * max(by_area, by_rectangle))


def plan_map(extents: Sequence[Extent], job: Job, *, is_mosaic: bool, most_across: float) -> Plan:
    """A map that would not fit in memory is refused here, before any line is gridded."""
    frame = map_frame(job, extents[0].latitude, extents[0].longitude)
    cell = job.options["cell_size"]
    if cell is not None:
        _check_cell_size(cell, frame)
    ground = _ground_of(extents, frame)
    if cell is None:
        cell = _default_cell(extents, ground, frame, most_across)
    if not ground.fits(cell):
        raise DeltaTError(
            f"the pings span {ground.width:.6g} by {ground.height:.6g}, and a grid may cover {MOST_CELLS:,} cells:"
            f" use a cell size of {ground.roomy_cell():g} or more, not {cell:g}. If the span is wrong, see deltat info"
        )
    if is_mosaic:  # A settings file may name statistics for the depths of the same survey.
        return Plan(frame, cell, is_mosaic=True, statistics=())
    statistics = tuple(STATISTICS[name] for name in job.options["statistic"] or ())
    return Plan(frame, cell, is_mosaic=False, statistics=statistics)


def _check_cell_size(cell: float, frame: Frame) -> None:
    least = _SMALLEST_CELL / frame.metres
    most = _LARGEST_CELL / frame.metres
    if not least <= cell <= most:
        unit = as_crs(frame.wkt).axis_info[0].unit_name
        raise DeltaTError(f"use a cell size from {least:.3g} to {most:.3g} in the CRS's unit ({unit}), not {cell:g}")


def _ground_of(extents: Sequence[Extent], frame: Frame) -> _Ground:
    latitude = np.concatenate([extent.latitude for extent in extents])
    longitude = np.concatenate([extent.longitude for extent in extents])
    x, y = frame.coordinates(latitude, longitude)
    if not np.isfinite(x + y).all():
        raise ValueError(f"some pings lie outside what the CRS {as_crs(frame.wkt).name} can hold")

    widest_swath = max(extent.width for extent in extents) / frame.metres
    width = np.ptp(x) + widest_swath
    height = np.ptp(y) + widest_swath
    crosses_the_date_line = np.ptp((longitude + 180) % 360) > 180
    if crosses_the_date_line and width * frame.metres > _HALF_THE_EQUATOR:
        raise DeltaTError(
            "the pings lie across the 180th meridian, where this CRS is cut: use another, such as their UTM zone"
        )

    square_metres = 0.0
    for extent in extents:
        length = distances(extent.latitude, extent.longitude).sum()
        square_metres += (length + extent.width) * extent.width
    return _Ground(width, height, area=min(width * height, square_metres / frame.metres**2))


def _default_cell(extents: Sequence[Extent], ground: _Ground, frame: Frame, most_across: float) -> float:
    """A round size that suits the sonar, unless the area is too large for that."""
    by_the_sonar = float(np.median([extent.cell for extent in extents]))
    by_the_picture = max(ground.width, ground.height) * frame.metres / most_across
    metres = max(by_the_sonar, by_the_picture)
    if frame.is_geographic:
        cell = round_up(metres / frame.metres)
    else:  # It is round in metres, even in a CRS of feet.
        cell = round_up(metres) / frame.metres
    if _USUAL_WASTE * ground.area / cell**2 <= MOST_CELLS:
        return cell
    roomy = ground.roomy_cell()
    warn(f"for so large an area the cell size is {roomy:g}, where {cell:g} suits the sonar. See --cell-size")
    return roomy
