"""JSF side scan as XTF."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas.jsf import SIDE_SCAN
from deltat_schemas.meaning import QUANTITIES

from ..arrays import Array
from ..errors import require
from ..remarks import Remarks
from ..survey.jobs import Input, Job, subsystem_pings, subsystems_of
from ..survey.positions import has_projected_positions, places
from ..survey.sidescan import Pair, SideScan, nothing_usable
from ..threads import overlapped
from ..times import calendar
from .padding import limit_padding, shown_as_zeros

_IEEE_FLOAT, _METRES, _DEGREES = 5, 0, 3
_ALIGNMENT = 64
_SAMPLE_BYTES = 4
_OF_THE_TRACK = {
    "heading": ("SensorHeading",),
    "pitch": ("SensorPitch",),
    "roll": ("SensorRoll",),
    "heave": ("Heave",),
    "depth": ("SensorDepth",),
    "altitude": ("SensorPrimaryAltitude",),
    "speed_knots": ("SensorSpeed", "ShipSpeed"),
    "course": ("ShipGyro",),
    "sound_velocity": ("SoundVelocity",),
}
_COPIED = {
    "water_temperature": "WaterTemperature",
    "pressure_psi": "Pressure",
    "pipe_km": "KP",
    "yaw": "Yaw",
    "mark_number": "EventNumber",
    "ping_number": "PingNumber",
}


def check(file: Input, job: Job) -> str:
    pings, _ = subsystem_pings(file, job.options["subsystem"], SIDE_SCAN, "side scan", "XTF")
    return f"subsystem {subsystems_of(pings)[0]} in {'metres' if has_projected_positions(file, job) else 'degrees'}"


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    pyxtf = require("pyxtf", "xtf")
    is_projected = has_projected_positions(inputs[0], job)
    padded = needed = 0
    with path.open("wb") as file:
        for source in inputs:
            scan = SideScan(source, job, "XTF")
            padded += _SAMPLE_BYTES * sum(int(channel.lengths.sum()) for channel in scan.channels)
            needed += _SAMPLE_BYTES * sum(int(channel.counts.sum()) for channel in scan.channels)
            limit_padding(
                [source],
                padded=padded,
                needed=needed,
                cause="with the window offset of each ping filled with zeros, as XTF needs",
                advice="A .nc keeps the offset as a number",
            )
            job.remarks.note(*scan.notes)
            for packets, kilohertz, remarks, count in overlapped(
                partial(_chunk, pyxtf, scan, is_projected), scan.chunks()
            ):
                if not file.tell():
                    file.write(_file_header(pyxtf, kilohertz, is_projected, job.history(inputs)))
                file.writelines(packet.data for packet in packets)
                job.remarks.add(remarks, file=source.name)
                source.advance(count / len(scan))
        if not file.tell():
            raise nothing_usable(inputs)


def _file_header(pyxtf: Any, kilohertz: float, is_projected: bool, history: Mapping[str, str]) -> bytes:
    header = pyxtf.XTFFileHeader()
    header.RecordingProgramName, header.SonarName = b"deltat", b"EdgeTech"
    header.NoteString = f"{history['software']}: {history['inputs']}".encode("ascii", "replace")[:63]
    header.NavUnits, header.NumberOfSonarChannels = _METRES if is_projected else _DEGREES, 2
    for number, side in enumerate((pyxtf.XTFChannelType.port, pyxtf.XTFChannelType.stbd)):
        channel = header.ChanInfo[number]
        channel.TypeOfChannel, channel.SubChannelNumber, channel.ChannelName = side.value, number, side.name.encode()
        channel.BytesPerSample, channel.SampleFormat, channel.UniPolar = _SAMPLE_BYTES, _IEEE_FLOAT, 1
        channel.CorrectionFlags, channel.Frequency = 1, kilohertz  # 1 is slant range.
    return header.to_bytes()


def _blank(structure: Any, count: int) -> Array:
    """That many of one of pyxtf's headers, with its defaults."""
    return np.frombuffer(bytearray(bytes(structure()) * count), _layout(structure))


@cache
def _layout(structure: Any) -> np.dtype[Any]:
    """NumPy's own reading of a ctypes structure leaves out the fields that it inherits."""
    declared = (field for base in reversed(structure.__mro__) for field in vars(base).get("_fields_", ()))
    return np.dtype([(name, np.dtype(kind)) for name, kind in declared])


def _chunk(pyxtf: Any, scan: SideScan, is_projected: bool, rows: slice) -> tuple[list[Array], float, Remarks, int]:
    pair = scan.read(rows, remarks := Remarks(), QUANTITIES)
    pings = _ping_headers(pyxtf, pair, is_projected, remarks)
    channels = [_channel_headers(pyxtf, pair, number) for number in range(2)]
    shapes = np.stack(
        [*(channel["NumSamples"] for channel in channels), *(_of_side(pair, n, "start_sample") for n in range(2))]
    )
    breaks = [0, *(np.flatnonzero(np.diff(shapes.astype(int)).any(axis=0)) + 1).tolist(), len(pings)]
    packets = [_packets(pair, pings, channels, slice(*ends)) for ends in itertools.pairwise(breaks)]
    return packets, float(_kilohertz(pair.column)[0]), remarks, len(pings)


def _kilohertz(column: Callable[[str], Array]) -> Array:
    return np.nan_to_num(column("start_frequency") + column("end_frequency")) / 2000


def _ping_headers(pyxtf: Any, pair: Pair, is_projected: bool, remarks: Remarks) -> Array:
    poses, pings = pair.poses, _blank(pyxtf.XTFPingHeader, len(pair.has[0]))
    moments = calendar(poses["utc"])
    for field, values in zip(("Year", "Month", "Day", "JulianDay", "Hour", "Minute", "Second"), moments, strict=False):
        pings[field] = values
    pings["HSeconds"] = moments.microsecond // 10_000
    for name, fields in _OF_THE_TRACK.items():
        for field in fields:
            pings[field] = np.nan_to_num(poses[name])
    for name, field in _COPIED.items():
        pings[field] = np.nan_to_num(pair.column(name))
    pings["CableOut"], pings["CableOutHundredths"] = np.divmod(
        np.rint(100 * np.nan_to_num(pair.column("cable_out"))), 100
    )
    # Viewers move the fish back by the layback, which a position that is already the fish's must not have again.
    is_ships = (pair.column("position_interpolated") != 1) | poses["from_log"]
    pings["Layback"] = np.nan_to_num(pair.column("layback")) * is_ships
    east, north, is_unplaced = places(poses, pair.column, is_projected)
    pings["SensorXcoordinate"] = pings["ShipXcoordinate"] = east
    pings["SensorYcoordinate"] = pings["ShipYcoordinate"] = north
    pings["NumChansToFollow"] = 2
    lacking = {"port side": ~pair.has[0], "starboard side": ~pair.has[1], "position": is_unplaced}
    for what, rows in (lacking | {"time": np.isnan(poses["seconds"]), "heading": np.isnan(poses["heading"])}).items():
        remarks.count(shown_as_zeros(what), rows)
    return pings


def _of_side(pair: Pair, number: int, name: str) -> Array:
    """A side that is missing takes the other's."""
    values = np.full(len(pair.has[0]), np.nan)
    for n in (1 - number, number):
        counts = pair.sides[n].counts
        values[pair.has[n]] = counts if name == "sample_count" else pair.traces[n].column(name)
    return values


def _channel_headers(pyxtf: Any, pair: Pair, number: int) -> Array:
    channels, column = _blank(pyxtf.XTFPingChanHeader, len(pair.has[0])), partial(_of_side, pair, number)
    counts = (column("start_sample") + column("sample_count")).clip(1)  # A count of 0 means "see the file header".
    channels["ChannelNumber"], channels["NumSamples"], channels["Frequency"] = (
        number,
        counts,
        np.rint(_kilohertz(column)),
    )
    # Readers work out the range from SecondsPerPing, so it is the length of the trace and not the time between pings.
    channels["TimeDuration"] = channels["SecondsPerPing"] = seconds = counts * column("sample_interval")
    channels["SlantRange"] = seconds * pair.poses["sound_velocity"] / 2
    return channels


def _packets(pair: Pair, pings: Array, channels: Sequence[Array], rows: slice) -> Array:
    """Of pings whose sides all have one length and one window offset, which is filled with zeros."""
    layout: list[Any] = [("ping", pings.dtype)]
    for n, channel in enumerate(channels):
        layout += [(f"channel{n}", channel.dtype), (f"samples{n}", "<f4", (int(channel["NumSamples"][rows.start]),))]
    packets = np.zeros(rows.stop - rows.start, [*layout, ("padding", "u1", (-np.dtype(layout).itemsize % _ALIGNMENT,))])
    packets["ping"] = pings[rows]
    packets["ping"]["NumBytesThisRecord"] = packets.itemsize
    for n, (has, side) in enumerate(zip(pair.has, pair.sides, strict=True)):
        packets[f"channel{n}"], first = channels[n][rows], int(has[: rows.start].sum())
        if count := int(has[rows].sum()):
            start, near_to_far = side.starts[first], packets[f"samples{n}"][:, :: 1 if n else -1]
            own = slice(None) if count == len(packets) else has[rows]
            near_to_far[own, start : start + side.counts[first]] = side.amplitudes[
                first : first + count, : side.counts[first]
            ]
    return packets.view(np.uint8)
