"""The soundings of one line, on a grid."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import median_of
from ...geodesy import KNOT
from ...remarks import Remarks
from ...tables import Table
from ..jobs import Input, Job
from ..maps import SAMPLED, Extent, Grid, Plan
from ..positions import ping_step, placed_pings
from .multibeam_line import MultibeamLine
from .points import Points, each_chunk
from .swath import Piece, Swath

_SMALLEST_CELL = 0.05
"""Metres."""
_CELL_IN_PING_STEPS = 1.3
"""The margin leaves no empty row of cells where the boat speeds up or pitches."""
_CELL_IN_BEAM_STEPS = 3
"""Beams lie further apart towards the edge of a flat swath: three times as far at 55 degrees as straight down."""
_NARROWEST_FOOTPRINT = 0.02
"""Radians, or about a degree. It also serves for samples that have no fixed angles."""
_POSITIONS_KEPT = 4096
"""Of each line, to judge the area that the map will cover."""


def soundings_extent(file: Input, job: Job) -> Extent:
    """The cell that suits a line, and the ground that it covers, judged from a sample of its pings."""
    line = MultibeamLine.of(job, file)
    rows = placed_pings(line.route, SAMPLED)
    table = line.pings.take(rows).read()
    swath = line.swath(table, rows, Remarks())
    piece = swath.piece(slice(None), Remarks())

    along_track = _CELL_IN_PING_STEPS * _step_between_pings(line, table, swath)
    across_track = _footprint(table, swath, piece)
    half_widths = np.fmax.reduce(np.abs(piece.across), axis=1, initial=0)
    latitude, longitude = line.route.positions
    kept = placed_pings(line.route, _POSITIONS_KEPT)
    return Extent(
        cell=max(along_track, across_track, _SMALLEST_CELL),
        width=2 * median_of(half_widths),
        latitude=latitude[kept],
        longitude=longitude[kept],
    )


def _step_between_pings(line: MultibeamLine, table: Table, swath: Swath) -> float:
    """Metres. A header's positions are coarse, so its speed and interval are used where it has them."""
    if "ping_interval" not in table:
        return ping_step(line.route, line.pings)
    knots = np.nan_to_num(swath.poses["speed_knots"])
    return median_of(knots * table["ping_interval"]) * KNOT


def _footprint(table: Table, swath: Swath, piece: Piece) -> float:
    """Metres between neighbouring beams, towards the edge of the swath."""
    angle = _NARROWEST_FOOTPRINT
    if "angle_increment" in table:
        beam_step = np.radians(table["angle_increment"].max())
        angle = max(angle, _CELL_IN_BEAM_STEPS * beam_step)
    vehicle_above_datum = swath.head.water_level - swath.head.vehicle_depth
    below_vehicle = piece.depth + vehicle_above_datum[:, np.newaxis]
    return median_of(np.abs(below_vehicle)) * angle


def depth_parts(file: Input, job: Job, plan: Plan) -> Iterator[Grid]:
    """A grid for each chunk of the line."""

    def of_chunk(chunk: Iterator[Points], remarks: Remarks) -> Grid:
        grid = Grid(plan.cell, plan.statistics)
        for points in chunk:
            grid.add(points.x, points.y, points.piece.depth)
        return grid

    return each_chunk(file, job, plan.frame, of_chunk)
