"""JSF side scan as XTF.

A file is one header and then a packet for each ping: the ping's header, and for each side a header and its samples.
pyxtf gives the layouts of the headers. We fill them as NumPy records, many pings at a time.
"""

from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deltat_schemas.jsf import SIDE_SCAN
from deltat_schemas.meaning import QUANTITIES

from ..arrays import Array
from ..errors import require
from ..remarks import Remarks
from ..survey.jobs import Input, Job, history_of, subsystem_pings, subsystems_of
from ..survey.positions import has_projected_positions, places
from ..survey.sidescan import PORT, SIDES, STARBOARD, Pair, SideScan, nothing_usable
from ..threads import overlapped
from ..times import calendar
from .padding import limit_padding, shown_as_zeros

# XTF's codes for the format of samples, the unit of positions and the kind of range.
_IEEE_FLOAT = 5
_METRES = 0
_DEGREES = 3
_SLANT_RANGE = 1

_ALIGNMENT = 64
"""The size of a packet is a multiple of this."""
_LONGEST_NOTE = 63
_SAMPLE = np.dtype("<f4")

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
"""The quantities of a pose, and the fields of XTF that take each."""
_COPIED = {
    "water_temperature": "WaterTemperature",
    "pressure_psi": "Pressure",
    "pipe_km": "KP",
    "yaw": "Yaw",
    "mark_number": "EventNumber",
    "ping_number": "PingNumber",
}
"""Fields of JSF, and their names in XTF."""


def check(file: Input, job: Job) -> str:
    pings, _ = subsystem_pings(file, job.options["subsystem"], SIDE_SCAN, "side scan", "XTF")
    unit = "metres" if has_projected_positions(file, job) else "degrees"
    return f"subsystem {subsystems_of(pings)[0]} in {unit}"


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    require("pyxtf", "xtf")
    is_projected = has_projected_positions(inputs[0], job)
    padded_bytes = 0
    needed_bytes = 0
    with path.open("wb") as file:
        for source in inputs:
            scan = SideScan(source, job, "XTF")
            for channel in scan.channels:
                padded_bytes += _SAMPLE.itemsize * int(channel.lengths.sum())
                needed_bytes += _SAMPLE.itemsize * int(channel.counts.sum())
            limit_padding(
                [source],
                padded=padded_bytes,
                needed=needed_bytes,
                cause="with the window offset of each ping filled with zeros, as XTF needs",
                advice="A .nc keeps the offset as a number",
            )
            job.remarks.note(*scan.notes)
            for chunk in overlapped(partial(_chunk, scan, is_projected), scan.chunks()):
                if not file.tell():
                    file.write(_file_header(chunk.kilohertz, is_projected, history_of(job, inputs)))
                file.writelines(packets.data for packets in chunk.packets)
                job.remarks.add(chunk.remarks, file=source.name)
                source.advance(chunk.ping_count / len(scan))
        if not file.tell():
            raise nothing_usable(inputs)


def _file_header(kilohertz: float, is_projected: bool, history: Mapping[str, str]) -> bytes:
    pyxtf = require("pyxtf", "xtf")
    note = f"{history['software']}: {history['inputs']}"
    header = pyxtf.XTFFileHeader()
    header.RecordingProgramName = b"deltat"
    header.SonarName = b"EdgeTech"
    header.NoteString = note.encode("ascii", "replace")[:_LONGEST_NOTE]
    header.NavUnits = _METRES if is_projected else _DEGREES
    header.NumberOfSonarChannels = len(SIDES)
    for side, kind in ((PORT, pyxtf.XTFChannelType.port), (STARBOARD, pyxtf.XTFChannelType.stbd)):
        channel = header.ChanInfo[side]
        channel.TypeOfChannel = kind.value
        channel.SubChannelNumber = side
        channel.ChannelName = kind.name.encode()
        channel.BytesPerSample = _SAMPLE.itemsize
        channel.SampleFormat = _IEEE_FLOAT
        channel.UniPolar = 1
        channel.CorrectionFlags = _SLANT_RANGE
        channel.Frequency = kilohertz
    return header.to_bytes()


def _blank(structure: type[ctypes.Structure], count: int) -> Array:
    """That many of one of pyxtf's headers, with its defaults."""
    return np.frombuffer(bytearray(bytes(structure()) * count), _layout(structure))


@cache
def _layout(structure: type) -> np.dtype[np.void]:
    """NumPy's own reading of a ctypes structure leaves out the fields that it inherits."""
    fields = []
    for base in reversed(structure.__mro__):
        for name, kind in vars(base).get("_fields_", ()):
            fields.append((name, np.dtype(kind)))
    return np.dtype(fields)


class _Chunk(NamedTuple):
    packets: list[Array]
    """Bytes, for each run of pings of one shape."""
    ping_count: int
    kilohertz: float
    """Of the first ping."""
    remarks: Remarks


def _chunk(scan: SideScan, is_projected: bool, rows: slice) -> _Chunk:
    remarks = Remarks()
    pair = scan.read(rows, remarks, QUANTITIES)
    pings = _ping_headers(pair, is_projected, remarks)
    channels = [_channel_headers(pair, side) for side in SIDES]

    changes_shape = np.zeros(len(pings) - 1, bool)
    for side in SIDES:
        changes_shape |= np.diff(channels[side]["NumSamples"]) != 0
        changes_shape |= np.diff(pair.column("start_sample", side)) != 0
    breaks = [0, *(np.flatnonzero(changes_shape) + 1).tolist(), len(pings)]
    packets = [_packets(pair, pings, channels, slice(start, stop)) for start, stop in pairwise(breaks)]
    return _Chunk(packets, ping_count=len(pings), kilohertz=float(_kilohertz(pair, PORT)[0]), remarks=remarks)


def _kilohertz(pair: Pair, side: int) -> Array:
    """The middle of the chirp."""
    hertz = (pair.column("start_frequency", side) + pair.column("end_frequency", side)) / 2
    return np.nan_to_num(hertz) / 1000


def _ping_headers(pair: Pair, is_projected: bool, remarks: Remarks) -> Array:
    poses = pair.poses
    pings = _blank(require("pyxtf", "xtf").XTFPingHeader, pair.ping_count)
    pings["NumChansToFollow"] = len(SIDES)
    _set_times(pings, poses["utc"])
    for name, fields in _OF_THE_TRACK.items():
        for field in fields:
            pings[field] = np.nan_to_num(poses[name])
    for name, field in _COPIED.items():
        pings[field] = np.nan_to_num(pair.column(name))

    centimetres = np.rint(100 * np.nan_to_num(pair.column("cable_out")))
    pings["CableOut"], pings["CableOutHundredths"] = np.divmod(centimetres, 100)
    # Viewers move the fish back by the layback, which a position that is already the fish's must not have again.
    is_ships = (pair.column("position_interpolated") != 1) | poses["from_log"]
    pings["Layback"] = np.where(is_ships, np.nan_to_num(pair.column("layback")), 0)
    where = places(poses, pair.column, is_projected)
    pings["SensorXcoordinate"] = pings["ShipXcoordinate"] = where.east
    pings["SensorYcoordinate"] = pings["ShipYcoordinate"] = where.north

    remarks.count(shown_as_zeros("port side"), ~pair.has[PORT])
    remarks.count(shown_as_zeros("starboard side"), ~pair.has[STARBOARD])
    remarks.count(shown_as_zeros("position"), where.is_unplaced)
    remarks.count(shown_as_zeros("time"), np.isnan(poses["seconds"]))
    remarks.count(shown_as_zeros("heading"), np.isnan(poses["heading"]))
    return pings


def _set_times(pings: Array, utc: Array) -> None:
    time = calendar(utc)
    pings["Year"] = time.year
    pings["Month"] = time.month
    pings["Day"] = time.day
    pings["JulianDay"] = time.day_of_year
    pings["Hour"] = time.hour
    pings["Minute"] = time.minute
    pings["Second"] = time.second
    pings["HSeconds"] = time.microsecond // 10_000


def _channel_headers(pair: Pair, side: int) -> Array:
    """A side that is missing gets the shape of the other."""
    stored = pair.of_side([each.counts for each in pair.sides], side)
    counts = (pair.column("start_sample", side) + stored).clip(1)  # A count of 0 means "see the file header".
    seconds = counts * pair.column("sample_interval", side)

    channels = _blank(require("pyxtf", "xtf").XTFPingChanHeader, pair.ping_count)
    channels["ChannelNumber"] = side
    channels["NumSamples"] = counts
    channels["Frequency"] = np.rint(_kilohertz(pair, side))
    channels["SlantRange"] = seconds * pair.poses["sound_velocity"] / 2
    channels["TimeDuration"] = seconds
    # Readers work out the range from this, so it is the length of the trace and not the time between pings.
    channels["SecondsPerPing"] = seconds
    return channels


def _packets(pair: Pair, pings: Array, channels: Sequence[Array], rows: slice) -> Array:
    """The bytes of pings in which each side keeps one length and one window offset."""
    layout = [("ping", pings.dtype)]
    for side in SIDES:
        sample_count = int(channels[side]["NumSamples"][rows.start])
        layout.append((f"channel{side}", channels[side].dtype))
        layout.append((f"samples{side}", np.dtype((_SAMPLE, (sample_count,)))))
    padding = -np.dtype(layout).itemsize % _ALIGNMENT
    layout.append(("padding", np.dtype((np.uint8, (padding,)))))

    packets = np.zeros(rows.stop - rows.start, layout)
    packets["ping"] = pings[rows]
    packets["ping"]["NumBytesThisRecord"] = packets.itemsize
    for side in SIDES:
        packets[f"channel{side}"] = channels[side][rows]
        _set_samples(packets[f"samples{side}"], pair, side, rows)
    return packets.view(np.uint8)


def _set_samples(samples: Array, pair: Pair, side: int, rows: slice) -> None:
    """The window offset stays zeros, and so does a side that is missing."""
    has = pair.has[side][rows]
    if not has.any():
        return
    traces = pair.sides[side]
    first = np.count_nonzero(pair.has[side][: rows.start])
    start = traces.starts[first]
    count = traces.counts[first]
    amplitudes = traces.amplitudes[first : first + np.count_nonzero(has), :count]

    near_to_far = samples[:, ::-1] if side == PORT else samples  # XTF has port from far to near, as on a screen.
    filled = slice(None) if has.all() else has  # A slice is much faster than a mask.
    near_to_far[filled, start : start + count] = amplitudes
