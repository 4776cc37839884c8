"""The side scan of one line, on a grid."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import POSITION

from ...arrays import Array, median_of
from ...errors import Cost, FormatError
from ...remarks import PingRemark, Remarks
from ...threads import overlapped
from ...track import Curve
from ..jobs import Input, Job
from ..maps import SAMPLED, Extent, Grid, Placer, Plan
from ..options import FROM_FILE
from ..positions import HEADING_FROM_COURSE, has_projected_positions, ping_step, placed_pings, require_positions
from .painting import STEP, paint
from .pairs import Pair, SideScan
from .samples import first_echo, resampled, usual_strength
from .traces import nothing_usable

_GAIN_STEPS = 256
_NEXT_PASS = 30
"""Seconds without a ping."""
_MOSAIC_QUANTITIES = (*POSITION, "heading", "course", "altitude", "sound_velocity")
_SHARPEST_TURN = 45
"""Degrees from one ping to the next. Beyond that, or across a gap in time, nothing is filled in."""


_UNPLACED = PingRemark("have no position or no direction, and were left out. --nav can give them", Cost.DATA)
_BOTTOM_FOUND = PingRemark("have no altitude, and took that of their first strong echo", Cost.METRES)
_NO_BOTTOM = PingRemark("have no altitude and no clear first echo, and were left out", Cost.DATA)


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
    layback = FROM_FILE if job.options["layback"] is None else job.options["layback"]
    return SideScan(file, job, "a mosaic", for_a_map=True, layback=layback)


def _sample(scan: SideScan) -> Pair:
    longest = max(1, *(channel.lengths.max(initial=0) for channel in scan.channels))
    rows = np.unique(np.linspace(0, len(scan) - 1, min(SAMPLED, 1 + (1 << 22) // longest)).astype(int))
    return scan.read(rows, Remarks(), _MOSAIC_QUANTITIES)


def mosaic_extent(file: Input, job: Job) -> Extent:
    scan = _side_scan(file, job)
    sides = _sample(scan).sides
    reach, sample = (median_of(np.concatenate([getattr(side, name) for side in sides])) for name in ("reach", "metres"))
    cell = max(ping_step(scan.route, scan.pings) / 2.5, reach / 500, sample, 0.05)
    return Extent(cell, 2 * reach, *(axis[placed_pings(scan.route, 4096)] for axis in scan.route.positions))


def altitudes(pair: Pair, remarks: Remarks) -> Array:
    """Those of the headers or the track, or else the nearer of the two sides' first echoes."""
    altitude = np.where(pair.poses["altitude"] > 0, pair.poses["altitude"], np.nan)
    if (is_absent := np.isnan(altitude)).any():
        found = np.full(len(altitude), np.nan)
        for has, side in zip(pair.has, pair.sides, strict=True):
            found[has] = np.fmin(found[has], first_echo(side)) if has.any() else []
        altitude = np.where(is_absent, found, altitude)
        remarks.count(_BOTTOM_FOUND, is_absent & ~np.isnan(found))
        remarks.count(_NO_BOTTOM, np.isnan(altitude))
    return altitude


def _gains(scan: SideScan) -> list[tuple[Array, Array]]:
    """For each side: ground ranges, and the usual strength at each."""
    pair, gains = _sample(scan), []
    altitude = altitudes(pair, Remarks())
    for has, side in zip(pair.has, pair.sides, strict=True):
        edges = np.linspace(0, max(side.reach.max(initial=0), 1), _GAIN_STEPS + 1)
        gains.append(((edges[1:] + edges[:-1]) / 2, usual_strength(resampled(side, edges, altitude[has]))))
    return gains


def mosaic_parts(file: Input, job: Job, plan: Plan) -> Iterator[Grid]:
    scan = _side_scan(file, job)
    job.remarks.note(*scan.notes)
    gains = _gains(scan) if job.options["even_gain"] is not False else None
    pings = Curve.of("pings", *[max(scan.channels, key=len)["seconds"]] * 2)
    longest = min(pings.longest_gap(job.navigation.max_gap), max(10 * pings.interval, 1))

    def painted(rows: slice) -> tuple[Grid, Remarks, float]:
        grid, remarks = Grid(plan.cell), Remarks(own_rows=rows.stop - rows.start)
        pair = scan.read(
            slice(rows.start, rows.stop + 1), remarks, _MOSAIC_QUANTITIES
        )  # With the next, to fill up to it.
        for n, strip in enumerate(_strips(pair, plan, remarks)):
            x, y, values = strip.x, strip.y, strip.values / (np.interp(strip.ranges, *gains[n]) if gains else 1)
            if rows.stop == len(scan) or not pair.has[n][-1]:  # Its last ping has no next.
                x, y, values = (np.concatenate([array, array[-1:]]) for array in (x, y, values))
            turns = np.abs((np.diff(strip.heading, append=np.nan) + 180) % 360 - 180)
            is_joined = (np.abs(np.diff(strip.seconds, append=np.nan)) <= longest) & (turns <= _SHARPEST_TURN)
            if len(values):
                paint(grid, x, y, values, is_joined[: len(values) - 1])
        grid.weigh_alike()  # Or the number of points that chance put in a cell would show where passes overlap.
        return grid, remarks, (rows.stop - rows.start) / len(scan)

    pauses = np.flatnonzero(np.diff(scan.seconds) > _NEXT_PASS) + 1
    bounds = sorted({*pauses.tolist(), *(rows.start for rows in scan.chunks()), len(scan)})
    for grid, remarks, share in overlapped(painted, [slice(*ends) for ends in pairwise(bounds)]):
        job.remarks.add(remarks, file=file.name)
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


def _strips(pair: Pair, plan: Plan, remarks: Remarks) -> Iterator[_Strip]:
    poses, altitude = pair.poses, altitudes(pair, remarks)
    heading = np.where(np.isnan(poses["heading"]), poses["course"], poses["heading"])
    remarks.count(HEADING_FROM_COURSE, np.isnan(poses["heading"]) & ~np.isnan(heading))
    remarks.count(_UNPLACED, np.isnan(poses["latitude"] + heading))
    for sign, has, side in zip((-1, 1), pair.has, pair.sides, strict=True):
        placer = Placer(plan.frame, poses["latitude"][has], poses["longitude"][has], heading[has], side.reach)
        step = STEP * plan.cell / placer.units_a_metre
        edges = np.arange(math.ceil(side.reach.max(initial=0) / step) + 2) * step
        ranges = (edges[1:] + edges[:-1]) / 2
        x, y = placer.place(slice(None), np.zeros(1, np.float32), (sign * ranges).astype(np.float32))
        yield _Strip(x, y, resampled(side, edges, altitude[has]), ranges, poses["seconds"][has], heading[has])
