"""The pings of a side scan, each with its port and its starboard trace."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.jsf import PORT_SIDE, SIDE_SCAN, STARBOARD_SIDE
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ...arrays import Array
from ...remarks import Remarks
from ...tables import Table
from ...track import Poses
from ..jobs import Input, Job, subsystem_pings, subsystems_of
from ..maps import SAMPLED
from ..positions import NO_SOUND_VELOCITY, PingPositions
from .samples import Side
from .traces import Channel, Traces, in_chunks

PORT = 0
STARBOARD = 1
SIDES = (PORT, STARBOARD)
"""Whatever there is one of for each side is listed in this order."""

_SAME_PING = 1.0
"""Seconds. Ping numbers restart, so the two sides of a ping must agree in time too."""
_MISSING = -1
_MOST_SAMPLED = 1 << 22
"""Samples of one side, in the pings that stand for a line."""


class Pair(NamedTuple):
    """Some pings of side scan. A side has a row only where `has` says so."""

    poses: Poses
    has: list[Array]
    traces: list[Traces]
    sides: list[Side]

    @property
    def ping_count(self) -> int:
        return len(self.has[PORT])

    def column(self, name: str, side: int = PORT) -> Array:
        """Of that side's header, or else the other one's."""
        return self.of_side([traces.column(name) for traces in self.traces], side)

    def of_side(self, values: Sequence[Array], side: int) -> Array:
        """From values for the rows of each side, one for each ping. Where that side is missing, it is the other's."""
        merged = np.full(self.ping_count, np.nan)
        other = STARBOARD if side == PORT else PORT
        merged[self.has[other]] = values[other]
        merged[self.has[side]] = values[side]
        return merged


class SideScan:
    """Port and starboard of one subsystem, paired by ping: where they lie in the file does not matter."""

    def __init__(
        self, file: Input, job: Job, output: str, *, for_a_map: bool = False, layback: float | str | None = None
    ) -> None:
        self.pings, self.notes = subsystem_pings(file, job.options["subsystem"], SIDE_SCAN, "side scan", output)
        self.subsystem = subsystems_of(self.pings)[0]
        self.channels = [Channel(self.pings, PORT_SIDE), Channel(self.pings, STARBOARD_SIDE)]
        for channel in self.channels:
            self.notes += channel.notes(file.name)
        self._places = _paired(*self.channels)
        """For each ping and side, its place in that channel, or `_MISSING`."""
        self._pings_with = [np.flatnonzero(self._places[:, side] != _MISSING) for side in SIDES]
        self.route = PingPositions(job, file.sensors, self.pings, for_a_map=for_a_map, layback=layback)
        self._is_for_a_map = for_a_map

    def __len__(self) -> int:
        return len(self._places)

    @property
    def lengths(self) -> Array:
        """The samples in the longer side of each ping."""
        lengths = np.zeros(len(self), np.int64)
        for side in SIDES:
            pings = self.pings_with(side)
            lengths[pings] = np.maximum(lengths[pings], self.channels[side].lengths)
        return lengths

    def pings_with(self, side: int) -> Offsets:
        return self._pings_with[side]

    def chunks(self) -> list[slice]:
        return in_chunks(self.lengths)

    def sampled(self) -> Offsets:
        """A few pings, evenly spread, which stand for the line."""
        count = min(SAMPLED, 1 + _MOST_SAMPLED // self.lengths.max(initial=1))
        return np.unique(np.linspace(0, len(self) - 1, count).astype(int))

    def read_side(self, side: int, rows: Offsets, sound_velocity: Array) -> tuple[Array, Side]:
        """Which of those pings have that side, and its samples in them. This spares the work on their poses."""
        places = self._places[rows, side]
        has = places != _MISSING
        traces = self.channels[side].read(places[has])
        return has, self._as_side(side, traces, places[has], sound_velocity[has])

    def _as_side(self, side: int, traces: Traces, places: Offsets, sound_velocity: Array) -> Side:
        return Side(
            amplitudes=np.abs(traces.samples),
            starts=traces.table["start_sample"],
            metres=traces.table["sample_interval"] * sound_velocity / 2,
            counts=self.channels[side].counts[places],
        )

    def read(self, rows: slice | Offsets, remarks: Remarks, names: Sequence[str]) -> Pair:
        """Those pings, with those quantities in their poses. The sound velocity must be one of them."""
        places = self._places[rows]
        has = [places[:, side] != _MISSING for side in SIDES]
        chosen = [places[has[side], side] for side in SIDES]
        traces = [self.channels[side].read(chosen[side]) for side in SIDES]

        poses: Poses = {}
        # A ping's pose comes from its port header, if it has one.
        for side, gives_pose in ((PORT, has[PORT]), (STARBOARD, ~has[PORT])):
            if not gives_pose.any():
                continue
            headers = _headers_of(traces[side].table, gives_pose[has[side]])
            firsts = self.channels[side].firsts[places[gives_pose, side]]
            own_poses = self.route.poses(headers, firsts, remarks, names, needs_course=self._is_for_a_map)
            for name, values in own_poses.items():
                column = poses.setdefault(name, np.zeros(len(places), values.dtype))
                column[gives_pose] = values
        remarks.count(NO_SOUND_VELOCITY, np.isnan(poses["sound_velocity"]))
        poses["sound_velocity"] = np.nan_to_num(poses["sound_velocity"], nan=NOMINAL_SOUND_VELOCITY)

        sides = [self._as_side(side, traces[side], chosen[side], poses["sound_velocity"][has[side]]) for side in SIDES]
        return Pair(poses, has, traces, sides)


def _headers_of(table: Table, is_wanted: Array) -> Table:
    if is_wanted.all():
        return table
    return Table(table.stored.take(is_wanted))


def _paired(port: Channel, starboard: Channel) -> Offsets:
    """Walk along both channels as in a merge: the earlier trace goes first, and two of one ping go together."""
    port_pings = _times_and_numbers(port)
    starboard_pings = _times_and_numbers(starboard)
    pairs = []
    next_port = 0
    next_starboard = 0
    while next_port < len(port_pings) and next_starboard < len(starboard_pings):
        order = _order(port_pings[next_port], starboard_pings[next_starboard])
        if order < 0:
            pairs.append((next_port, _MISSING))
            next_port += 1
        elif order > 0:
            pairs.append((_MISSING, next_starboard))
            next_starboard += 1
        else:
            pairs.append((next_port, next_starboard))
            next_port += 1
            next_starboard += 1
    pairs += [(place, _MISSING) for place in range(next_port, len(port))]
    pairs += [(_MISSING, place) for place in range(next_starboard, len(starboard))]
    return np.array(pairs, np.int64).reshape(-1, len(SIDES))


def _times_and_numbers(channel: Channel) -> list[tuple[float, int]]:
    return list(zip(channel["seconds"].tolist(), channel["ping_number"].tolist(), strict=True))


def _order(port: tuple[float, int], starboard: tuple[float, int]) -> float:
    """Negative if the port trace is of an earlier ping, and 0 if it is of the same."""
    seconds = port[0] - starboard[0]
    numbers = port[1] - starboard[1]
    if math.isnan(seconds) or seconds == 0:
        return numbers
    if numbers == 0 and abs(seconds) <= _SAME_PING:
        return 0
    return seconds
