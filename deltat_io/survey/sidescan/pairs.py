"""The whole pings of a sonar's channels, and side-scan pings in pairs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.jsf import PORT_SIDE, SIDE_SCAN, STARBOARD_SIDE
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ...arrays import Array
from ...remarks import Remarks
from ...tables import Table
from ...track import Poses
from ..jobs import Input, Job, subsystem_pings, subsystems_of
from ..positions import NO_SOUND_VELOCITY, PingPositions
from .samples import Side
from .traces import Channel, Traces, in_chunks

_SAME_PING = 1.0
"""Seconds. Ping numbers restart, so the two sides of a ping must agree in time too."""


class Pair(NamedTuple):
    """Some pings of side scan. A side has a row only where `has` says so."""

    poses: Poses
    has: list[Array]
    traces: list[Traces]
    sides: list[Side]

    def column(self, name: str) -> Array:
        """Of the port header, or else the starboard one."""
        values = np.full(len(self.has[0]), np.nan)
        for has, traces in reversed(list(zip(self.has, self.traces, strict=True))):
            values[has] = traces.column(name)
        return values


class SideScan:
    """Port and starboard of one subsystem, paired by ping: where they lie in the file does not matter."""

    def __init__(
        self, file: Input, job: Job, output: str, *, for_a_map: bool = False, layback: float | str | None = None
    ) -> None:
        self.pings, self.notes = subsystem_pings(file, job.options["subsystem"], SIDE_SCAN, "side scan", output)
        self.subsystem = subsystems_of(self.pings)[0]
        self.channels = [Channel(self.pings, number) for number in (PORT_SIDE, STARBOARD_SIDE)]
        self.notes += [note for channel in self.channels for note in channel.notes(file.name)]
        self.pairs = _paired(*self.channels)
        """For each ping and side, its place in that channel, or -1."""
        self.route, self._is_for_a_map = (
            PingPositions(job, file.sensors, self.pings, for_a_map=for_a_map, layback=layback),
            for_a_map,
        )

    def __len__(self) -> int:
        return len(self.pairs)

    def by_side(self, name: str, absent: float) -> list[Array]:
        """One of the pings' columns, for each ping."""
        return [np.append(channel[name], absent)[self.pairs[:, n]] for n, channel in enumerate(self.channels)]

    def chunks(self) -> list[slice]:
        lengths = [np.append(channel.lengths, 0)[self.pairs[:, n]] for n, channel in enumerate(self.channels)]
        return in_chunks(np.maximum(*lengths))

    def read(self, rows: Any, remarks: Remarks, names: Sequence[str]) -> Pair:
        pairs = self.pairs[rows]
        has = [pairs[:, n] >= 0 for n in range(2)]
        traces = [channel.read(pairs[has[n], n]) for n, channel in enumerate(self.channels)]
        poses: Poses = {}
        for n, leads in enumerate((has[0], ~has[0])):
            if leads.any():
                table = traces[n].table if leads.sum() == has[n].sum() else _headers_of(traces[n].table, leads[has[n]])
                counted, firsts = (
                    Remarks(own_rows=int(leads[: remarks.own_rows].sum())),
                    self.channels[n].firsts[pairs[leads, n]],
                )
                own = self.route.poses(table, firsts, counted, names, needs_course=self._is_for_a_map)
                remarks.add(counted)
                for name, values in own.items():
                    poses.setdefault(name, np.zeros(len(pairs), values.dtype))[leads] = values
        remarks.count(NO_SOUND_VELOCITY, np.isnan(poses["sound_velocity"]))
        poses["sound_velocity"] = np.nan_to_num(poses["sound_velocity"], nan=NOMINAL_SOUND_VELOCITY)
        sides = [
            Side(
                np.abs(samples),
                table["start_sample"],
                table["sample_interval"] * poses["sound_velocity"][rows] / 2,
                channel.counts[pairs[rows, n]],
            )
            for n, (rows, (table, samples), channel) in enumerate(zip(has, traces, self.channels, strict=True))
        ]
        return Pair(poses, has, traces, sides)


def _headers_of(table: Table, rows: Array) -> Table:
    return Table(table.stored.take(rows))


def _paired(port: Channel, starboard: Channel) -> Offsets:
    sides = [
        list(zip(side["seconds"].tolist(), side["ping_number"].tolist(), strict=True)) for side in (port, starboard)
    ]
    pairs, a, b = [], 0, 0
    while a < len(port) or b < len(starboard):
        lead = 1 if a == len(port) else -1 if b == len(starboard) else _lead(sides[0][a], sides[1][b])
        pairs.append((a if lead <= 0 else -1, b if lead >= 0 else -1))
        a, b = a + (lead <= 0), b + (lead >= 0)
    return np.array(pairs, np.int64).reshape(-1, 2)


def _lead(port: tuple[float, int], starboard: tuple[float, int]) -> float:
    """Negative if the port trace is of an earlier ping, and 0 if it is of the same."""
    seconds = 0 if math.isnan(port[0] - starboard[0]) else port[0] - starboard[0]
    return 0 if port[1] == starboard[1] and abs(seconds) <= _SAME_PING else seconds or port[1] - starboard[1]
