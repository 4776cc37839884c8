"""The soundings of one line, on a grid."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import median_of
from ...geodesy import KNOT
from ...remarks import Remarks
from ..jobs import Input, Job
from ..maps import SAMPLED, Extent, Grid, Plan
from ..positions import ping_step, placed_pings
from .points import MultibeamLine, Points, each_chunk


def soundings_extent(file: Input, job: Job) -> Extent:
    multibeam = MultibeamLine.of(job, file)
    rows = placed_pings(multibeam.route, SAMPLED)
    table = multibeam.pings.take(rows).read()
    swath = multibeam.swath(table, rows, Remarks())
    piece = swath.piece(slice(None), Remarks())
    if "ping_interval" in table:
        step = median_of(np.nan_to_num(swath.poses["speed_knots"]) * table["ping_interval"]) * KNOT
    else:
        step = ping_step(multibeam.route, multibeam.pings)
    angle = max(0.02, 3 * np.radians(table["angle_increment"].max())) if "angle_increment" in table else 0.02
    footprint = median_of(np.abs(piece.depth + (swath.level - swath.sunk)[:, np.newaxis])) * angle
    width = 2 * median_of(np.fmax.reduce(np.abs(piece.across), axis=1, initial=0))
    return Extent(
        max(1.3 * step, footprint, 0.05),
        width,
        *(axis[placed_pings(multibeam.route, 4096)] for axis in multibeam.route.positions),
    )


def depth_parts(file: Input, job: Job, plan: Plan) -> Iterator[Grid]:
    def of_chunk(chunk: Iterator[Points], remarks: Remarks) -> Grid:
        grid = Grid(plan.cell)
        for points in chunk:
            grid.add(points.x, points.y, points.piece.depth)
        return grid

    return each_chunk(file, job, plan.frame, of_chunk)
