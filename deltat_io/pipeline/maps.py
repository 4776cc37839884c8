"""Grids of depths and mosaics of side scan. Each line makes a grid of its own, so that lines can be shared out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import POSITION, Echoes

from ..errors import DeltaTError, FormatError, warn
from ..survey import (
    MOST_CELLS,
    STEP,
    Array,
    Curve,
    Frame,
    Grid,
    Placer,
    Tally,
    as_crs,
    first_echo,
    paint,
    resampled,
    round_up,
    usual_strength,
)
from ..threads import overlapped
from .channels import Pair, SideScan, has_projected_positions, nothing_usable, subsystems_of
from .inputs import Input, Pings
from .job import Job
from .options import FROM_FILE, Options
from .route import Route
from .swaths import Points, Sounder, each_chunk, map_frame, require_positions, require_soundings

_SAMPLED = 128
"""Pings of each line from which the cell size and the gain are judged."""
_GAIN_STEPS = 256
_KNOT, _METRES_A_DEGREE = 1852 / 3600, 111_195
_MOSAIC_QUANTITIES = (*POSITION, "heading", "course", "altitude", "sound_velocity")
_SHARPEST_TURN = 45
"""Degrees from one ping to the next. Beyond that, or across a gap in time, nothing is filled in."""
MOST_BOX_CELLS = 1 << 38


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


def is_mosaic(file: Input, options: Options) -> bool:
    """Depths, if the file has any and another subsystem was not asked for."""
    depths, traces = file.with_echoes(Echoes.BEAMS), file.with_echoes(Echoes.TRACE)
    asks_for_traces = options.subsystem is not None and not any(options.subsystem in subsystems_of(p) for p in depths)
    return bool(traces) and (not depths or asks_for_traces)


def check_mosaic(file: Input, job: Job) -> str:
    scan = _side_scan(file, job)
    if not len(scan):
        raise nothing_usable([file])
    if np.isnan(scan.route.positions[0]).all():
        if has_projected_positions(file, job):
            raise FormatError(
                f"{file.name}: its positions are in metres, of no known CRS. --nav can give them in degrees"
            )
        require_positions(file, job, scan.route, scan.pings)
    return f"side scan of subsystem {scan.subsystem}"


def _side_scan(file: Input, job: Job) -> SideScan:
    layback = FROM_FILE if job.options.layback is None else job.options.layback
    return SideScan(file, job, "a mosaic", for_a_map=True, layback=layback)


def extent_of(file: Input, job: Job, as_mosaic: bool) -> Extent:
    return (_of_side_scan if as_mosaic else _of_soundings)(file, job)


def _spread(route: Route, most: int) -> Offsets:
    placed = np.flatnonzero(~np.isnan(route.positions[0]))
    return placed[np.unique(np.linspace(0, len(placed) - 1, most).astype(int))]


def _steps(latitude: Array, longitude: Array) -> Array:
    east = ((np.diff(longitude) + 180) % 360 - 180) * np.cos(np.radians(latitude[1:]))
    return np.hypot(np.diff(latitude), east) * _METRES_A_DEGREE


def _ping_step(route: Route, pings: Pings) -> float:
    own = (pings["channel"] == pings["channel"][0]) & (pings.columns.get("packet_number", 1) <= 1)
    return _median(_steps(*(axis[own] for axis in route.positions)))


def _median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else 0.0


def _of_soundings(file: Input, job: Job) -> Extent:
    sounder = Sounder.of(job, file)
    rows = _spread(sounder.route, _SAMPLED)
    table = sounder.pings.take(rows).read()
    swath = sounder.swath(table, rows, Tally())
    piece = swath.piece(slice(None), Tally())
    if "ping_interval" in table:
        step = _median(np.nan_to_num(swath.poses["speed_knots"]) * table["ping_interval"]) * _KNOT
    else:
        step = _ping_step(sounder.route, sounder.pings)
    angle = max(0.02, 3 * np.radians(table["angle_increment"].max())) if "angle_increment" in table else 0.02
    footprint = _median(np.abs(piece.depth + (swath.level - swath.sunk)[:, np.newaxis])) * angle
    width = 2 * _median(np.fmax.reduce(np.abs(piece.across), axis=1, initial=0))
    return Extent(
        max(1.3 * step, footprint, 0.05),
        width,
        *(axis[_spread(sounder.route, 4096)] for axis in sounder.route.positions),
    )


def _sample(scan: SideScan) -> Pair:
    longest = max(1, *(channel.lengths.max(initial=0) for channel in scan.channels))
    rows = np.unique(np.linspace(0, len(scan) - 1, min(_SAMPLED, 1 + (1 << 22) // longest)).astype(int))
    return scan.read(rows, Tally(), _MOSAIC_QUANTITIES)


def _of_side_scan(file: Input, job: Job) -> Extent:
    scan = _side_scan(file, job)
    sides = _sample(scan).sides
    reach, sample = (_median(np.concatenate([getattr(side, name) for side in sides])) for name in ("reach", "metres"))
    cell = max(_ping_step(scan.route, scan.pings) / 2.5, reach / 500, sample, 0.05)
    return Extent(cell, 2 * reach, *(axis[_spread(scan.route, 4096)] for axis in scan.route.positions))


def plan(extents: Sequence[Extent], job: Job, is_mosaic: bool, most_across: float) -> Plan:
    frame = map_frame(job, extents[0].latitude, extents[0].longitude)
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
    swept = sum((_steps(e.latitude, e.longitude).sum() + e.width) * e.width for e in extents) / frame.metres**2
    area = min(spans[0] * spans[1], swept)
    # Tiles at a line's edges are partly empty, so a size that is sure to fit leaves room to spare.
    roomy = round_up(1.1 * max(math.sqrt(10 * area / MOST_CELLS), math.sqrt(spans[0] * spans[1] / MOST_BOX_CELLS)))
    metres = max(float(np.median([extent.cell for extent in extents])), max(spans) * frame.metres / most_across)
    cell = job.options.cell_size or (
        round_up(metres / frame.metres) if frame.is_geographic else round_up(metres) / frame.metres
    )
    if job.options.cell_size is None and 3 * area / cell**2 > MOST_CELLS:
        warn(f"for so large an area the cell size is {roomy:g}, where {cell:g} suits the sonar. See --cell-size")
        cell = roomy
    if not cell > 0 or area / cell**2 > MOST_CELLS or spans[0] * spans[1] / cell**2 > MOST_BOX_CELLS:
        raise DeltaTError(
            f"the pings span {spans[0]:.6g} by {spans[1]:.6g}, and a grid may cover {MOST_CELLS:,} cells:"
            f" use a cell size of {roomy:g} or more, not {cell:g}. If the span is wrong, see deltat info"
        )
    return Plan(frame, cell, is_mosaic)


def line_grid(file: Input, job: Job, plan: Plan) -> tuple[Grid, Tally]:
    job, grid = job.afresh(), Grid(plan.cell)
    for part in (_mosaic_parts if plan.is_mosaic else _depth_parts)(file, job, plan):
        grid.absorb(part)
    return grid, job.tally


def _depth_parts(file: Input, job: Job, plan: Plan) -> Iterator[Grid]:
    def of_chunk(chunk: Iterator[Points], tally: Tally) -> Grid:
        grid = Grid(plan.cell)
        for points in chunk:
            grid.add(points.x, points.y, points.piece.depth)
        return grid

    return each_chunk(file, job, plan.frame, of_chunk)


def altitudes(pair: Pair, tally: Tally) -> Array:
    """Those of the headers or the track, or else the nearer of the two sides' first echoes."""
    altitude = np.where(pair.poses["altitude"] > 0, pair.poses["altitude"], np.nan)
    if (is_absent := np.isnan(altitude)).any():
        found = np.full(len(altitude), np.nan)
        for has, side in zip(pair.has, pair.sides, strict=True):
            found[has] = np.fmin(found[has], first_echo(side)) if has.any() else []
        altitude = np.where(is_absent, found, altitude)
        tally.add("bottom_found", is_absent & ~np.isnan(found))
        tally.add("without_bottom", np.isnan(altitude))
    return altitude


def _gains(scan: SideScan) -> list[tuple[Array, Array]]:
    """For each side: ground ranges, and the usual strength at each."""
    pair, gains = _sample(scan), []
    altitude = altitudes(pair, Tally())
    for has, side in zip(pair.has, pair.sides, strict=True):
        edges = np.linspace(0, max(side.reach.max(initial=0), 1), _GAIN_STEPS + 1)
        gains.append(((edges[1:] + edges[:-1]) / 2, usual_strength(resampled(side, edges, altitude[has]))))
    return gains


def _mosaic_parts(file: Input, job: Job, plan: Plan) -> Iterator[Grid]:
    scan = _side_scan(file, job)
    job.tally.counts.update(("remark", remark) for remark in scan.remarks)
    gains = _gains(scan) if job.options.even_gain is not False else None
    pings = Curve.of("pings", *[max(scan.channels, key=len)["seconds"]] * 2)
    longest = min(pings.longest_gap(job.options.navigation.max_gap), max(10 * pings.interval, 1))

    def painted(rows: slice) -> tuple[Grid, Tally, float]:
        grid, tally = Grid(plan.cell), Tally(rows=rows.stop - rows.start)
        pair = scan.read(
            slice(rows.start, rows.stop + 1), tally, _MOSAIC_QUANTITIES
        )  # With the next, to fill up to it.
        for n, strip in enumerate(_strips(pair, plan, tally)):
            x, y, values = strip.x, strip.y, strip.values / (np.interp(strip.ranges, *gains[n]) if gains else 1)
            if rows.stop == len(scan) or not pair.has[n][-1]:  # Its last ping has no next.
                x, y, values = (np.concatenate([array, array[-1:]]) for array in (x, y, values))
            turns = np.abs((np.diff(strip.heading, append=np.nan) + 180) % 360 - 180)
            is_joined = (np.abs(np.diff(strip.seconds, append=np.nan)) <= longest) & (turns <= _SHARPEST_TURN)
            if len(values):
                paint(grid, x, y, values, is_joined[: len(values) - 1])
        return grid, tally, (rows.stop - rows.start) / len(scan)

    for grid, tally, share in overlapped(painted, scan.chunks()):
        job.tally += tally
        file.advance(share)
        yield grid


class _Strip(NamedTuple):
    """One side of some pings, on the ground."""

    x: Array
    y: Array
    values: Array
    ranges: Array
    seconds: Array
    heading: Array


def _strips(pair: Pair, plan: Plan, tally: Tally) -> Iterator[_Strip]:
    poses, altitude = pair.poses, altitudes(pair, tally)
    heading = np.where(np.isnan(poses["heading"]), poses["course"], poses["heading"])
    tally.add("heading_from_course", np.isnan(poses["heading"]) & ~np.isnan(heading))
    tally.add("unplaced", np.isnan(poses["latitude"] + heading))
    for sign, has, side in zip((-1, 1), pair.has, pair.sides, strict=True):
        placer = Placer(plan.frame, poses["latitude"][has], poses["longitude"][has], heading[has], side.reach)
        step = STEP * plan.cell / placer.units_a_metre
        edges = np.arange(math.ceil(side.reach.max(initial=0) / step) + 2) * step
        ranges = (edges[1:] + edges[:-1]) / 2
        x, y = placer.place(slice(None), np.zeros(1, np.float32), (sign * ranges).astype(np.float32))
        yield _Strip(x, y, resampled(side, edges, altitude[has]), ranges, poses["seconds"][has], heading[has])


def one_by_one(work: Callable[..., Any], inputs: Iterable[Any], *shared: Any) -> Iterator[Any]:
    return (work(file, *shared) for file in inputs)


def gridded(
    inputs: Sequence[Input],
    job: Job,
    each: Callable[..., Iterable[Any]] = one_by_one,
    *,
    as_mosaic: bool,
    most_across: float = math.inf,
) -> tuple[Grid, Plan]:
    """`each(work, inputs, *shared)` gives the result of `work` for each input in order, wherever it is done.

    `most_across` bounds the cells of a side, where the caller has not chosen their size.
    """
    chosen = plan(list(each(extent_of, inputs, job, as_mosaic)), job, as_mosaic, most_across)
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
