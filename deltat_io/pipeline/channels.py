"""The whole pings of a sonar's channels, and side-scan pings in pairs."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas import scaled_samples
from deltat_schemas.engine import Offsets
from deltat_schemas.jsf import PORT_SIDE, SAMPLE_TYPES, SIDE_SCAN, STARBOARD_SIDE
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY, Echoes

from ..errors import FormatError
from ..survey import Array, Poses, Side, Tally
from ..tables import Table
from .inputs import Input, Pings
from .job import Job
from .route import Route

LONGEST_TRACE = 1 << 22
"""Samples, with the window offset."""
_AT_ONCE = 1 << 20
"""Padded samples of one channel."""
_SAME_PING = 1.0
"""Seconds. Ping numbers restart, so the two sides of a ping must agree in time too."""


def subsystems_of(pings: Pings) -> list[int]:
    return np.unique(pings["channel"] // 256).tolist()


def choose_subsystem(name: str, pings: Pings, asked: int | None, usual: Collection[int] | None, what: str) -> int:
    present = subsystems_of(pings)
    if not (fitting := [n for n in present if n == asked or (asked is None and (usual is None or n in usual))]):
        wanted = what if asked is None else f"{what} of subsystem {asked}"
        raise FormatError(f"{name} has no {wanted}; its subsystems with such pings are {present or 'none'}")
    return fitting[0]


def others_remark(name: str, every: Pings, chosen: Pings, usual: Collection[int] | None) -> str:
    taken = subsystems_of(chosen)[0]
    others = [str(n) for n in subsystems_of(every) if n != taken and (usual is None or n in usual)]
    return f"{name}: this is subsystem {taken}; choose {' or '.join(others)} with --subsystem" * bool(others)


def subsystem_pings(
    file: Input, asked: int | None, usual: Collection[int], what: str, output: str
) -> tuple[Pings, list[str]]:
    """The traces of one subsystem, in the message type that most of them have; and remarks on the others."""
    file.expect(Echoes.TRACE, output)
    types = file.with_echoes(Echoes.TRACE)
    every = Pings(types[0].rows, {"channel": np.concatenate([pings["channel"] for pings in types])})
    subsystem = choose_subsystem(file.name, every, asked, usual, what)
    chosen, *rest = sorted((pings.take(pings["channel"] // 256 == subsystem) for pings in types), key=len, reverse=True)
    remarks = [others_remark(file.name, every, chosen, usual) if asked is None else ""]
    for other in filter(len, rest):
        reason = (
            f"were left out for those of type {chosen.rows.message_type}. deltat copy --to 80 makes them all one type"
        )
        remarks.append(f"{file.name}: {len(other)} messages of type {other.rows.message_type} {reason}")
    return chosen, list(filter(None, remarks))


class Traces(NamedTuple):
    table: Table
    """Of each ping's first packet."""
    samples: Array
    """Weighted, and perhaps complex, with NaN for padding."""

    def column(self, name: str) -> Any:
        """NaN if the message type lacks the field."""
        return np.nan if name not in self.table.fields else self.table[name]


class Channel:
    """The pings of one channel that can be used: not one in a proprietary format, or without its first packet."""

    def __init__(self, pings: Pings, number: int) -> None:
        self._pings, self.number = pings, number
        rows = np.flatnonzero(pings["channel"] % 256 == number)
        packet, ping, form = (pings[name][rows] for name in ("packet_number", "ping_number", "data_format"))
        goes_on = np.append(
            False, (np.diff(ping) == 0) & (np.diff(form) == 0) & (np.diff(packet) == 1) & (packet[:-1] > 0)
        )
        starts = np.flatnonzero(~goes_on[: len(rows)])
        is_usable = (packet[starts] <= 1) & np.isin(form[starts], list(SAMPLE_TYPES))
        self.left_out = int((~is_usable).sum())
        self._rows, self._starts, self._ends = (
            rows,
            starts[is_usable],
            np.append(starts[1:], len(rows))[: len(starts)][is_usable],
        )
        self.firsts = rows[self._starts]
        """The place of each one's first packet among the pings."""
        before = np.append(0, np.cumsum(pings["sample_count"][rows]))
        self.counts = before[self._ends] - before[self._starts]
        self.lengths = self.counts + self["start_sample"]
        if len(self) and self.lengths.max() > LONGEST_TRACE:
            n = self.lengths.argmax()
            raise FormatError(
                f"ping {self['ping_number'][n]} spans {self.lengths[n]} samples; {LONGEST_TRACE} is the most"
            )

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, name: str) -> Array:
        return self._pings[name][self.firsts]

    def remarks(self, name: str) -> list[str]:
        reason = "are in a proprietary format or lack their first packet, and were left out"
        return [f"{name}: {self.left_out} messages of channel {self.number} {reason}"] * bool(self.left_out)

    def read(self, chosen: Offsets) -> Traces:
        """Those pings, with their packets joined."""
        starts, packets = self._starts[chosen], (self._ends - self._starts)[chosen]
        owners = np.repeat(np.arange(len(chosen)), packets)
        firsts = np.cumsum(packets) - packets
        table = self._pings.take(self._rows[starts[owners] + np.arange(len(owners)) - firsts[owners]]).read()
        scaled = scaled_samples(table)
        if len(owners) == len(chosen):
            return Traces(table, scaled)
        joined, filled = (
            np.full((len(chosen), self.counts[chosen].max()), np.nan, scaled.dtype),
            np.zeros(len(chosen), int),
        )
        for owner, count, samples in zip(owners.tolist(), table["sample_count"].tolist(), scaled, strict=True):
            joined[owner, filled[owner] : filled[owner] + count] = samples[:count]
            filled[owner] += count
        return Traces(table[firsts], joined)


def in_chunks(lengths: Array) -> list[slice]:
    """Stretches of pings with those lengths that are small when padded."""
    chunks, start, longest = [], 0, 0
    for n, length in enumerate(lengths.tolist()):
        longest = max(longest, length, 256)
        if (n + 1 - start) * longest > _AT_ONCE and n > start:
            chunks.append(slice(start, n))
            start, longest = n, length
    return chunks + [slice(start, len(lengths))] * (start < len(lengths))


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
        self.pings, self.remarks = subsystem_pings(file, job.options.subsystem, SIDE_SCAN, "side scan", output)
        self.subsystem = subsystems_of(self.pings)[0]
        self.channels = [Channel(self.pings, number) for number in (PORT_SIDE, STARBOARD_SIDE)]
        self.remarks += [remark for channel in self.channels for remark in channel.remarks(file.name)]
        self.pairs = _paired(*self.channels)
        """For each ping and side, its place in that channel, or -1."""
        self.route, self._is_for_a_map = (
            Route(job, file.sensors, self.pings, for_a_map=for_a_map, layback=layback),
            for_a_map,
        )

    def __len__(self) -> int:
        return len(self.pairs)

    def by_side(self, name: str, absent: float) -> list[Array]:
        """A noted column, for each ping."""
        return [np.append(channel[name], absent)[self.pairs[:, n]] for n, channel in enumerate(self.channels)]

    def chunks(self) -> list[slice]:
        lengths = [np.append(channel.lengths, 0)[self.pairs[:, n]] for n, channel in enumerate(self.channels)]
        return in_chunks(np.maximum(*lengths))

    def read(self, rows: Any, tally: Tally, names: Sequence[str]) -> Pair:
        pairs = self.pairs[rows]
        has = [pairs[:, n] >= 0 for n in range(2)]
        traces = [channel.read(pairs[has[n], n]) for n, channel in enumerate(self.channels)]
        poses: Poses = {}
        for n, leads in enumerate((has[0], ~has[0])):
            if leads.any():
                table = traces[n].table if leads.sum() == has[n].sum() else _headers_of(traces[n].table, leads[has[n]])
                counted, firsts = Tally(rows=int(leads[: tally.rows].sum())), self.channels[n].firsts[pairs[leads, n]]
                own = self.route.poses(table, firsts, counted, names, needs_course=self._is_for_a_map)
                tally += counted
                for name, values in own.items():
                    poses.setdefault(name, np.zeros(len(pairs), values.dtype))[leads] = values
        tally.add("nominal_velocity", np.isnan(poses["sound_velocity"]))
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


def has_projected_positions(file: Input, job: Job) -> bool:
    """Whether metres are all that the file has. Then no layback can be applied."""
    is_logged = job.track is not None and "latitude" in job.track.chosen
    return "projected_box" in file.summary and not file.summary["bounding_box"] and not is_logged


def places(poses: Poses, column: Callable[[str], Array], is_projected: bool) -> tuple[Array, Array, Array]:
    """East and north, with 0 for none; and which pings have none. With no validity bits, a true 0 reads as absent."""
    east, north = (
        np.nan_to_num(v) for v in (map(column, "xy") if is_projected else (poses["longitude"], poses["latitude"]))
    )
    return east, north, (east == 0) & (north == 0)


def nothing_usable(inputs: Sequence[Input]) -> FormatError:
    return FormatError(f"{', '.join(file.name for file in inputs)}: no ping has samples that can be read")
