"""The side scan of one line, on a grid.

The line is read twice: for an overview, and then to be painted. It is painted leg by leg, so that the legs of one file
overlap just as those of several files do.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import POSITION

from ...arrays import Array, median_of
from ...errors import Cost, FormatError
from ...remarks import PingRemark, Remarks
from ...threads import overlapped
from ...track import Curve
from ..jobs import Input, Job
from ..maps import Extent, Grid, Placer, Plan
from ..options import FROM_FILE
from ..positions import HEADING_FROM_COURSE, has_projected_positions, ping_step, placed_pings, require_positions
from .compass import count_leg, turn
from .evening import Evening
from .overlap import LegGrids
from .overview import Overview, overview_of
from .painting import STEP, Strip
from .pairs import PORT, SIDES, SideScan
from .samples import middles
from .swath import on_the_ground
from .traces import in_chunks, nothing_usable

_QUANTITIES = (*POSITION, "heading", "course", "depth", "altitude", "sound_velocity")

# The default cell is no smaller than a sample, and than these.
_CELLS_A_PING = 2.5
_CELLS_A_SIDE = 500
_SMALLEST_CELL = 0.05
_POSITIONS_SHOWN = 4096
"""Of each line, from which the extent of the map is judged."""

_SHARPEST_TURN = 45
"""Degrees from one ping to the next. Beyond that, or across a gap in time, nothing is filled in."""
_NEXT_LEG = 90
"""Degrees that the fish has turned since a leg began."""
_SHORTEST_LEG = 20
"""Pings. Or a compass that spins would make a leg of each."""
_SHARE_OF_OVERVIEW = 0.3
"""Of a line's time, for the progress bar."""

_UNPLACED = PingRemark("have no position or no direction, and were left out. --nav can give them", Cost.DATA)


def check_mosaic(file: Input, job: Job) -> str:
    scan = _side_scan(file, job)
    if not len(scan):
        raise nothing_usable([file])
    if np.isnan(scan.route.positions[0]).all():
        if has_projected_positions(file, job):
            raise FormatError(
                f"{file.name}: its positions are in metres. Name their projected system with --crs,"
                " or give degrees with --nav"
            )
        require_positions(file, job, scan.route, scan.pings)
    return f"side scan of subsystem {scan.subsystem}"


def _side_scan(file: Input, job: Job) -> SideScan:
    layback = FROM_FILE if job.options["layback"] is None else job.options["layback"]
    return SideScan(file, job, "a mosaic", for_a_map=True, layback=layback)


def mosaic_extent(file: Input, job: Job) -> Extent:
    scan = _side_scan(file, job)
    sides = scan.read(scan.sampled(), Remarks(), _QUANTITIES).sides
    reach = median_of(np.concatenate([side.reach for side in sides]))
    sample = median_of(np.concatenate([side.metres for side in sides]))
    step = ping_step(scan.route, scan.pings)
    cell = max(step / _CELLS_A_PING, reach / _CELLS_A_SIDE, sample, _SMALLEST_CELL)
    latitude, longitude = scan.route.positions
    shown = placed_pings(scan.route, _POSITIONS_SHOWN)
    return Extent(cell=cell, width=2 * reach, latitude=latitude[shown], longitude=longitude[shown])


def mosaic_parts(file: Input, job: Job, plan: Plan) -> Iterator[Grid]:
    """A grid for each leg, in which every cell counts as one value."""
    scan = _side_scan(file, job)
    remarks = Remarks()
    remarks.note(*scan.notes)
    overview = overview_of(
        scan,
        remarks,
        _QUANTITIES,
        trust_altitude=job.options["trust_altitude"],
        advance=lambda share: file.advance(_SHARE_OF_OVERVIEW * share),
    )
    overview.count_altitudes(remarks)

    poses = overview.poses
    compass = poses["heading"] + job.options["heading_offset"]
    heading = np.where(np.isnan(compass), poses["course"] + job.options["heading_offset"], compass)
    remarks.count(HEADING_FROM_COURSE, np.isnan(compass) & ~np.isnan(heading))
    remarks.count(_UNPLACED, np.isnan(poses["latitude"] + heading))
    legs = _legs(heading, overview.pauses)
    for leg in legs:
        count_leg({name: poses[name][leg] for name in POSITION}, compass[leg], remarks)
    evening = None if job.options["even_gain"] is False else Evening(scan, overview, remarks)
    job.remarks.add(remarks, file=file.name)

    painter = _Painter(scan, overview, heading, evening, job, plan)
    lengths = scan.lengths
    chunks_by_leg = []
    for leg in legs:
        chunks_by_leg.append([leg[chunk] for chunk in in_chunks(lengths[leg])])
    parts = overlapped(painter.painted, list(chain.from_iterable(chunks_by_leg)))
    for chunks in chunks_by_leg:
        grids = LegGrids(plan.cell, job.options)
        for pings in chunks:
            grids.absorb(next(parts))
            file.advance((1 - _SHARE_OF_OVERVIEW) * len(pings) / len(scan))
        yield grids.finished()


def _legs(heading: Array, pauses: list[int]) -> list[Offsets]:
    """The pings of each. A leg ends at a pause, or where the fish has turned away."""
    starts = []
    for start, stop in pairwise([0, *pauses, len(heading)]):
        starts.append(start)
        first_heading = math.nan
        for ping, now in enumerate(heading[start:stop].tolist(), start):
            if math.isnan(first_heading):
                first_heading = now
            turned = abs(math.remainder(now - first_heading, 360))
            if turned > _NEXT_LEG and ping - starts[-1] >= _SHORTEST_LEG:
                starts.append(ping)
                first_heading = now
    return np.split(np.arange(len(heading)), starts[1:])


class _Painter:
    """Paints any run of a line's pings, each up to the next, whether that is in the run or not."""

    def __init__(
        self, scan: SideScan, overview: Overview, heading: Array, evening: Evening | None, job: Job, plan: Plan
    ) -> None:
        self._scan = scan
        self._overview = overview
        self._heading = heading
        self._plan = plan
        self._options = job.options
        self._evening = evening

        seconds = overview.poses["seconds"]
        times = Curve.of("pings", seconds, seconds)
        self._longest_gap = min(times.longest_gap(job.navigation.max_gap), max(10 * times.interval, 1))
        placed = np.flatnonzero(~np.isnan(overview.poses["latitude"] + heading))
        some = placed[:: len(placed) // _POSITIONS_SHOWN + 1]
        self._step = STEP * plan.cell / self._placer(some).units_a_metre
        """Metres of ground range between points."""

    def _placer(self, pings: Offsets) -> Placer:
        poses = self._overview.poses
        reach = self._overview.reach[pings]
        return Placer(
            self._plan.frame, poses["latitude"][pings], poses["longitude"][pings], self._heading[pings], reach
        )

    def painted(self, pings: Offsets) -> LegGrids:
        grids = LegGrids(self._plan.cell, self._options)
        for side in SIDES:
            having = self._scan.pings_with(side)
            first, stop = having.searchsorted([pings[0], pings[-1] + 1])
            if first == stop:
                continue
            # The line's last ping stands in for its own next.
            with_next = having[np.minimum(np.arange(first, stop + 1), len(having) - 1)]
            grids.paint(self._strip(side, with_next), self._is_joined(with_next))
        return grids

    def _strip(self, side: int, pings: Offsets) -> Strip:
        overview = self._overview
        _, traces = self._scan.read_side(side, pings, overview.poses["sound_velocity"][pings])
        point_counts = np.ceil(np.nan_to_num(overview.reach[pings]) / self._step).astype(int) + 1
        edges = np.arange(point_counts.max() + 1) * self._step
        values = on_the_ground(traces, edges, side=side, pings=pings, bottom=overview.bottom, evening=self._evening)

        ranges = middles(edges).astype(np.float32)
        is_to_port = (side == PORT) != self._options["mirror"]
        across = -ranges if is_to_port else ranges
        x, y = self._placer(pings).place(slice(None), np.zeros(1, np.float32), across)
        return Strip(x, y, values, ranges, point_counts)

    def _is_joined(self, pings: Offsets) -> Array:
        """For all but the last: whether the ground up to the next is filled in."""
        seconds = self._overview.poses["seconds"][pings]
        heading = self._heading[pings]
        is_soon = np.abs(np.diff(seconds)) <= self._longest_gap
        return is_soon & (np.abs(turn(heading[:-1], heading[1:])) <= _SHARPEST_TURN)
