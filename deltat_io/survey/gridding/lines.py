"""Grids of depths and mosaics of side scan. Each line makes a grid of its own, so that lines can be shared out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from deltat_schemas.meaning import Echoes

from ...remarks import Remarks
from ..bathymetry import MultibeamLine, depth_parts, require_soundings, soundings_extent
from ..jobs import Input, Job, Positions, subsystems_of
from ..maps import Extent, Frame, Grid, Plan
from ..options import Options
from ..sidescan import SideScan, mosaic_extent, mosaic_parts
from .planning import plan


def is_mosaic(file: Input, options: Options) -> bool:
    """Depths, if the file has any and another subsystem was not asked for."""
    depths, traces = file.with_echoes(Echoes.BEAMS), file.with_echoes(Echoes.TRACE)
    asks_for_traces = options["subsystem"] is not None and not any(
        options["subsystem"] in subsystems_of(p) for p in depths
    )
    return bool(traces) and (not depths or asks_for_traces)


def positions_of(file: Input, job: Job, *, as_mosaic: bool) -> Positions:
    """Of the pings that make the mosaic, or else the soundings."""
    if as_mosaic:
        return SideScan(file, job, "a mosaic", for_a_map=True).route.positions
    return MultibeamLine.of(job, file).route.positions


def extent_of(file: Input, job: Job, as_mosaic: bool) -> Extent:
    return (mosaic_extent if as_mosaic else soundings_extent)(file, job)


def line_grid(file: Input, job: Job, plan: Plan) -> tuple[Grid, Remarks]:
    job, grid = job.afresh(), Grid(plan.cell)
    for part in (mosaic_parts if plan.is_mosaic else depth_parts)(file, job, plan):
        grid.absorb(part)
    return grid, job.remarks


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
    total = Grid(chosen.cell)
    for grid, counted in each(line_grid, inputs, job, chosen):
        total.absorb(grid)
        job.remarks.add(counted)
    if not chosen.is_mosaic:
        require_soundings(inputs, job)
    elif not total.tiles:
        reason = "no ping has a position, a direction and a bottom, so there is no mosaic"
        raise job.nothing_left(inputs, "a mosaic", reason)
    return total, chosen
