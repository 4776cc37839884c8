"""The CRS and the cell size of a map, from what its lines show before they are gridded."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from deltat_schemas.meaning import POSITION

from ...errors import DeltaTError, warn
from ...geodesy import distances
from ..jobs import Job, map_frame
from ..maps import MOST_CELLS, Extent, Frame, Plan, as_crs, round_up

MOST_BOX_CELLS = 1 << 38
_SMALLEST_CELL, _LARGEST_CELL = 1e-6, 1e6
"""Metres. Both are far from any survey's, and keep the arithmetic on cells in range."""


def _check_cell_size(cell: float | None, frame: Frame) -> None:
    least, most = _SMALLEST_CELL / frame.metres, _LARGEST_CELL / frame.metres
    if cell is not None and not least <= cell <= most:
        unit = as_crs(frame.wkt).axis_info[0].unit_name
        raise DeltaTError(f"use a cell size from {least:.3g} to {most:.3g} in the CRS's unit ({unit}), not {cell:g}")


def plan(extents: Sequence[Extent], job: Job, is_mosaic: bool, most_across: float) -> Plan:
    frame = map_frame(job, extents[0].latitude, extents[0].longitude)
    _check_cell_size(job.options["cell_size"], frame)
    latitude, longitude = (np.concatenate([getattr(extent, name) for extent in extents]) for name in POSITION)
    x, y = frame.coordinates(latitude, longitude)
    if not np.isfinite(x + y).all():
        raise ValueError(f"some pings lie outside what the CRS {as_crs(frame.wkt).name} can hold")
    margin = max(extent.width for extent in extents) / frame.metres
    spans = np.ptp(x) + margin, np.ptp(y) + margin
    if np.ptp((longitude + 180) % 360) > 180 and spans[0] * frame.metres > 2e7:
        raise DeltaTError(
            "the pings lie across the 180th meridian, where this CRS is cut: use another, such as their UTM zone"
        )
    swept = sum((distances(e.latitude, e.longitude).sum() + e.width) * e.width for e in extents) / frame.metres**2
    area = min(spans[0] * spans[1], swept)
    # Tiles at a line's edges are partly empty, so a size that is sure to fit leaves room to spare.
    roomy = round_up(1.1 * max(math.sqrt(10 * area / MOST_CELLS), math.sqrt(spans[0] * spans[1] / MOST_BOX_CELLS)))
    metres = max(float(np.median([extent.cell for extent in extents])), max(spans) * frame.metres / most_across)
    cell = job.options["cell_size"] or (
        round_up(metres / frame.metres) if frame.is_geographic else round_up(metres) / frame.metres
    )
    if job.options["cell_size"] is None and 3 * area / cell**2 > MOST_CELLS:
        warn(f"for so large an area the cell size is {roomy:g}, where {cell:g} suits the sonar. See --cell-size")
        cell = roomy
    if area / cell**2 > MOST_CELLS or spans[0] * spans[1] / cell**2 > MOST_BOX_CELLS:
        raise DeltaTError(
            f"the pings span {spans[0]:.6g} by {spans[1]:.6g}, and a grid may cover {MOST_CELLS:,} cells:"
            f" use a cell size of {roomy:g} or more, not {cell:g}. If the span is wrong, see deltat info"
        )
    return Plan(frame, cell, is_mosaic)
