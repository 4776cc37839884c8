"""Grids of depths and mosaics of side scan. Each line makes a grid of its own, so that lines can be shared out."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from deltat_schemas.meaning import Echoes

from ...remarks import Remarks
from ..bathymetry import MultibeamLine, depth_parts, require_soundings, soundings_extent
from ..jobs import Each, Input, Job, Positions, one_by_one, subsystems_of
from ..maps import Frame, Grid, Plan
from ..options import Options
from ..sidescan import SideScan, check_compass, empty_mosaic, mosaic_extent, mosaic_parts
from .planning import plan_map


def is_mosaic(file: Input, options: Options) -> bool:
    """Depths, if the file has any and another subsystem was not asked for."""
    depths = file.with_echoes(Echoes.BEAMS)
    if not file.with_echoes(Echoes.TRACE):
        return False
    if not depths:
        return True
    if options["subsystem"] is None:
        return False
    return all(options["subsystem"] not in subsystems_of(pings) for pings in depths)


def positions_of(file: Input, job: Job, *, as_mosaic: bool) -> Positions:
    """Of the pings that make the mosaic, or else the soundings."""
    if as_mosaic:
        return SideScan(file, job, "a mosaic", for_a_map=True).route.positions
    return MultibeamLine.of(job, file).route.positions


def _empty_grid(job: Job, plan: Plan) -> Grid:
    return empty_mosaic(plan.cell, job.options) if plan.is_mosaic else Grid(plan.cell, plan.statistics)


def line_grid(file: Input, job: Job, plan: Plan) -> tuple[Grid, Remarks]:
    """The work of one worker on one line."""
    job = job.afresh()
    parts_of = mosaic_parts if plan.is_mosaic else depth_parts
    grid = _empty_grid(job, plan)
    for part in parts_of(file, job, plan):
        grid.absorb(part)
    return grid, job.remarks


def gridded(
    inputs: Sequence[Input],
    job: Job,
    each: Each = one_by_one,
    *,
    as_mosaic: bool,
    most_across: float = math.inf,
    check_frame: Callable[[Frame], None] | None = None,
) -> tuple[Grid, Plan]:
    """One map of all lines. A sample of each decides the CRS and the cell size, and then their grids are added up.

    `most_across` bounds the cells of a side, where the caller has not chosen their size. `check_frame` can refuse the
    CRS before the long work starts.
    """
    extent_of = mosaic_extent if as_mosaic else soundings_extent
    extents = list(each(extent_of, inputs, job))
    plan = plan_map(extents, job, is_mosaic=as_mosaic, most_across=most_across)
    if check_frame:
        check_frame(plan.frame)

    total = _empty_grid(job, plan)
    for grid, remarks in each(line_grid, inputs, job, plan):
        total.absorb(grid)
        job.remarks.add(remarks)

    if not plan.is_mosaic:
        require_soundings(inputs, job)
    elif not total.tiles:
        reason = "no ping has a position, a direction and a bottom, so there is no mosaic"
        raise job.nothing_left(inputs, "a mosaic", reason)
    else:
        check_compass(job.remarks)
    return total, plan
