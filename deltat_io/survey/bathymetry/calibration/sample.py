"""The pings that a patch test compares, and their soundings for any trial values of the unknowns.

They go through the same steps as in `convert`, so the values that fit here are the ones to give there. A patch test of
a few minutes is used whole. Of a longer survey only some places are, so that time and memory have a bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import Cost, require
from ....geodesy import METRES_A_DEGREE, shortest_turn
from ....remarks import Note, Remarks
from ...jobs import Input, Job
from ...maps import Frame
from ..flyer_masks import unpacked
from ..multibeam_line import MultibeamLine
from .unknowns import HEADING, LATE_QUANTITY, LATENCY, PITCH, ROLL, UNKNOWNS

_MOST_ROWS = 6000
"""Of pings, or in JSF of their sides. That is five minutes at 20 pings a second."""
_MOST_BEAMS = 240
"""Of a row. More would lower only the noise, which is not what limits a patch test."""
_MOST_PLACES_TRIED = 2000
_TRIAL_PINGS = 64

# A file may hold several passes over one place. A new one begins after a turn or a pause.
_TURN = 45
_PAUSE = 10
_MOST_PASSES = 100
"""The longest are kept. Only a vehicle that turns on the spot has more."""


class Cloud(NamedTuple):
    """A row for each sounding."""

    places: Array
    """Metres east, north and down."""
    motions: Array
    """By unknown, and then by those axes: how far the sounding moves for a degree or a second more."""
    outward: Array
    """Metres east and north of the head."""
    below: Array
    """Metres below it."""
    seconds: Array
    """From the middle of its pass."""
    passes: Array
    """The number of its pass."""


class _Placed(NamedTuple):
    """The members of a `Cloud` that change with the unknowns. Beams without a sounding have NaN."""

    places: Array
    outward: Array
    below: Array


class _Line:
    """Some rows of one file, which are read once."""

    def __init__(self, line: MultibeamLine, file: Input, rows: Array, remarks: Remarks) -> None:
        self._sensors = file.sensors
        self._pings = line.pings
        self._rows = rows
        self._table = line.read(rows)
        swath = line.swath(self._table, rows, remarks)
        swath.piece(slice(None), remarks)
        self.seconds = swath.poses["seconds"]
        self.headings = swath.attitude.heading
        beams = swath.shape[1]
        self._beams = slice(None, None, max(1, math.ceil(beams / _MOST_BEAMS)))
        assert line.flyers is not None
        self._is_flyer = unpacked(line.flyers[rows], beams)[:, self._beams]
        self.width = self._is_flyer.shape[1]

    def placed(self, job: Job, origin: tuple[float, float]) -> _Placed:
        swath = MultibeamLine(job, self._sensors, self._pings).swath(self._table, self._rows, Remarks())
        piece = swath.piece(slice(None), Remarks())
        along = piece.along[:, self._beams]
        across = piece.across[:, self._beams]
        depth = np.where(self._is_flyer, np.nan, piece.depth[:, self._beams])
        longitude, latitude = swath.placer(Frame()).place(piece.rows, along, across)
        east, north = _metres_from(origin, latitude, longitude)
        head = swath.head
        from_the_head = across - head.starboard[:, np.newaxis]
        heading = np.radians(swath.attitude.heading)[:, np.newaxis]
        outward = np.stack([from_the_head * np.cos(heading), -from_the_head * np.sin(heading)], axis=-1)
        return _Placed(
            places=np.column_stack([east.ravel(), north.ravel(), depth.ravel()]),
            outward=outward.reshape(-1, 2),
            below=(depth - (head.depth - head.water_level)[:, np.newaxis]).ravel(),
        )


class Sample:
    def __init__(self, inputs: Sequence[Input], job: Job) -> None:
        """The inputs know their flyers, and each has a position. What is assumed of the pings is counted in the job."""
        self._job = job
        lines = [MultibeamLine.of(job, file) for file in inputs]
        latitude, longitude = lines[0].route.positions
        first = np.flatnonzero(np.isfinite(latitude + longitude))[0]
        self._origin = (float(latitude[first]), float(longitude[first]))
        self.has_motion_log = all(line.route.pose_sources.gives("roll") for line in lines)
        self.has_repeated_fixes = any(line.route.has_repeated_fixes for line in lines)

        self._lines = []
        for line, file, rows in zip(lines, inputs, _chosen_rows(lines, self._origin, job.remarks), strict=True):
            if len(rows):
                remarks = Remarks()
                self._lines.append(_Line(line, file, rows, remarks))
                job.remarks.add(remarks, file=file.name)

        passes = _pass_numbers(self._lines)
        seconds = np.concatenate([line.seconds for line in self._lines])
        headings = np.concatenate([line.headings for line in self._lines])
        widths = np.concatenate([np.full(len(line.seconds), line.width) for line in self._lines])
        self._passes = np.repeat(passes, widths)
        self._seconds = np.repeat(_from_the_middle(seconds, passes), widths)
        self.heading = float(np.nan_to_num(headings[np.argmax(passes == 0)]))
        """Of the longest pass."""

    def cloud(self, values: Array, motions: Array | None = None) -> Cloud:
        """With those values of the unknowns. The `motions` of an earlier cloud save time, if its values were near."""
        placed = self._placed(values)
        if motions is None:
            motions = np.empty((len(placed.places), len(UNKNOWNS), 3), np.float32)
            for number, unknown in enumerate(UNKNOWNS):
                step = 10 * unknown.resolution
                nudged = values.copy()
                nudged[number] += step
                motions[:, number] = (self._placed(nudged).places - placed.places) / step
        return Cloud(**placed._asdict(), motions=motions, seconds=self._seconds, passes=self._passes)

    def _placed(self, values: Array) -> _Placed:
        named = dict(zip(UNKNOWNS, values.tolist(), strict=True))
        angles = {unknown.name: named[unknown] for unknown in (ROLL, PITCH, HEADING)}
        job = replace(self._job, request=self._job.request.with_options(angles))
        job = job.with_latency({LATE_QUANTITY: named[LATENCY]})
        parts = [line.placed(job, self._origin) for line in self._lines]
        return _Placed(*(np.concatenate(members) for members in zip(*parts, strict=True)))


def _metres_from(origin: tuple[float, float], latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """East and north. The map is a little out of scale, but all lines are on the same one."""
    east = shortest_turn(longitude - origin[1]) * (METRES_A_DEGREE * math.cos(math.radians(origin[0])))
    return east, (latitude - origin[0]) * METRES_A_DEGREE


def _chosen_rows(lines: Sequence[MultibeamLine], origin: tuple[float, float], remarks: Remarks) -> list[Array]:
    """Of each line. If there are too many, those around some places to which the boat came more than once."""
    ends = np.cumsum([len(line.pings) for line in lines])
    if ends[-1] <= _MOST_ROWS:
        return [np.arange(len(line.pings)) for line in lines]

    track = np.concatenate([np.column_stack(_metres_from(origin, *line.route.positions)) for line in lines])
    chosen = _around_meetings(track, ends, radius=max(map(_swath_width, lines)))
    chosen = chosen[:: math.ceil(len(chosen) / _MOST_ROWS)]
    text = f"the lines are long, so {len(chosen) / ends[-1]:.0%} of their pings were compared, at scattered places"
    remarks.note(Note(text, Cost.LITTLE))
    starts = np.append(0, ends[:-1])
    return [chosen[(chosen >= start) & (chosen < end)] - start for start, end in zip(starts, ends, strict=True)]


def _around_meetings(track: Array, ends: Array, *, radius: float) -> Array:
    """Rows of the `track`, in which the files follow each other and have those `ends`."""
    placed = np.flatnonzero(np.isfinite(track).all(axis=1))
    tree = require("scipy.spatial", "calibrate").KDTree(track[placed])
    is_chosen = np.zeros(len(placed), bool)
    for middle in np.random.default_rng(0).permutation(placed)[:_MOST_PLACES_TRIED]:
        near = np.array(tree.query_ball_point(track[middle], radius, return_sorted=True))
        first_file, last_file = ends.searchsorted(placed[near[[0, -1]]], "right")
        came_back = near[-1] - near[0] >= 2 * len(near)
        if first_file == last_file and not came_back:
            continue
        if is_chosen.any() and np.count_nonzero(is_chosen) + np.count_nonzero(~is_chosen[near]) > _MOST_ROWS:
            break
        is_chosen[near] = True
    if not is_chosen.any():  # They overlap nowhere, and any rows will show that.
        return placed[:_MOST_ROWS]
    return placed[is_chosen]


def _swath_width(line: MultibeamLine) -> float:
    """Metres, from some pings all along the line."""
    rows = np.unique(np.linspace(0, len(line.pings) - 1, _TRIAL_PINGS).astype(int))
    across = line.swath(line.read(rows), rows, Remarks()).piece(slice(None), Remarks()).across
    if np.isnan(across).all():
        return 0
    port, starboard = np.nanpercentile(across, [2, 98])
    return float(starboard - port)


def _pass_numbers(lines: Sequence[_Line]) -> Array:
    """For the rows of all those lines. The longest pass is 0, and a row that belongs to none has -1."""
    numbers = []
    number = -1
    for line in lines:
        first_heading = last_time = math.nan
        for heading, time in zip(line.headings.tolist(), line.seconds.tolist(), strict=True):
            if math.isnan(heading + time):
                numbers.append(-1)
                continue
            goes_on = abs(time - last_time) < _PAUSE and abs((heading - first_heading + 180) % 360 - 180) < _TURN
            if not goes_on:
                number += 1
                first_heading = heading
            last_time = time
            numbers.append(number)

    in_order = np.array(numbers)
    lengths = np.bincount(in_order[in_order >= 0])
    longest = np.argsort(-lengths, kind="stable")[:_MOST_PASSES]
    ranks = np.full(len(lengths) + 1, -1)  # The last is for the rows that have -1 already.
    ranks[longest] = np.arange(len(longest))
    return ranks[in_order]


def _from_the_middle(seconds: Array, passes: Array) -> Array:
    centred = np.zeros(len(seconds))
    for number in range(passes.max(initial=-1) + 1):
        own = passes == number
        centred[own] = seconds[own] - seconds[own].mean()
    return centred
