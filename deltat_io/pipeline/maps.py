"""Grids of depths and mosaics of side scan. Each line makes a grid of its own, so that lines can be shared out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from deltat_schemas.meaning import Echoes

from ..errors import FormatError
from ..survey import KNOT, Frame, Grid, Tally
from .channels import SideScan, subsystems_of
from .frames import Positions
from .inputs import Input
from .job import Job
from .map_plan import SAMPLED, Extent, Plan, median_of, ping_step, placed_pings, plan
from .mosaics import mosaic_extent, mosaic_parts
from .options import Options
from .swaths import Points, Sounder, each_chunk, require_soundings


def is_mosaic(file: Input, options: Options) -> bool:
    """Depths, if the file has any and another subsystem was not asked for."""
    depths, traces = file.with_echoes(Echoes.BEAMS), file.with_echoes(Echoes.TRACE)
    asks_for_traces = options.subsystem is not None and not any(options.subsystem in subsystems_of(p) for p in depths)
    return bool(traces) and (not depths or asks_for_traces)


def positions_of(file: Input, job: Job, *, as_mosaic: bool) -> Positions:
    """Of the pings that make the mosaic, or else the soundings."""
    if as_mosaic:
        return SideScan(file, job, "a mosaic", for_a_map=True).route.positions
    return Sounder.of(job, file).route.positions


def extent_of(file: Input, job: Job, as_mosaic: bool) -> Extent:
    return (mosaic_extent if as_mosaic else _of_soundings)(file, job)


def _of_soundings(file: Input, job: Job) -> Extent:
    sounder = Sounder.of(job, file)
    rows = placed_pings(sounder.route, SAMPLED)
    table = sounder.pings.take(rows).read()
    swath = sounder.swath(table, rows, Tally())
    piece = swath.piece(slice(None), Tally())
    if "ping_interval" in table:
        step = median_of(np.nan_to_num(swath.poses["speed_knots"]) * table["ping_interval"]) * KNOT
    else:
        step = ping_step(sounder.route, sounder.pings)
    angle = max(0.02, 3 * np.radians(table["angle_increment"].max())) if "angle_increment" in table else 0.02
    footprint = median_of(np.abs(piece.depth + (swath.level - swath.sunk)[:, np.newaxis])) * angle
    width = 2 * median_of(np.fmax.reduce(np.abs(piece.across), axis=1, initial=0))
    return Extent(
        max(1.3 * step, footprint, 0.05),
        width,
        *(axis[placed_pings(sounder.route, 4096)] for axis in sounder.route.positions),
    )


def line_grid(file: Input, job: Job, plan: Plan) -> tuple[Grid, Tally]:
    job, grid = job.afresh(), Grid(plan.cell)
    for part in (mosaic_parts if plan.is_mosaic else _depth_parts)(file, job, plan):
        grid.absorb(part)
    return grid, job.tally


def _depth_parts(file: Input, job: Job, plan: Plan) -> Iterator[Grid]:
    def of_chunk(chunk: Iterator[Points], tally: Tally) -> Grid:
        grid = Grid(plan.cell)
        for points in chunk:
            grid.add(points.x, points.y, points.piece.depth)
        return grid

    return each_chunk(file, job, plan.frame, of_chunk)


def one_by_one(work: Callable[..., Any], inputs: Iterable[Any], *shared: Any) -> Iterator[Any]:
    return (work(file, *shared) for file in inputs)


def gridded(
    inputs: Sequence[Input],
    job: Job,
    each: Callable[..., Iterable[Any]] = one_by_one,
    *,
    as_mosaic: bool,
    most_across: float = math.inf,
    check_frame: Callable[[Frame], None] | None = None,
) -> tuple[Grid, Plan]:
    """`each(work, inputs, *shared)` gives the result of `work` for each input in order, wherever it is done.

    `most_across` bounds the cells of a side, where the caller has not chosen their size. `check_frame` can refuse the
    CRS before the long work starts.
    """
    chosen = plan(list(each(extent_of, inputs, job, as_mosaic)), job, as_mosaic, most_across)
    if check_frame:
        check_frame(chosen.frame)
    total, tally = Grid(chosen.cell), Tally()
    for grid, counted in each(line_grid, inputs, job, chosen):
        total.absorb(grid)
        tally += counted
    job.tally += tally
    if not chosen.is_mosaic:
        require_soundings(inputs, job)
    elif not total.tiles:
        job.report(names := [file.name for file in inputs], "a mosaic")
        raise FormatError(
            f"{', '.join(names)}: no ping has a position, a direction and a bottom, so there is no mosaic"
        )
    return total, chosen
