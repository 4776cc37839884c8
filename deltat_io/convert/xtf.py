"""JSF side scan as XTF."""

from __future__ import annotations

import ctypes
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas.jsf import SIDE_SCAN
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..errors import require
from ..pipeline import (
    Input,
    Options,
    Trace,
    amplitudes,
    choose_subsystem,
    coordinates,
    has_projected_positions,
    metres_a_sample,
    nothing_usable,
    pairs,
    place,
    warn_of_missing,
    warn_of_others,
)

_IEEE_FLOAT, _METRES, _DEGREES = 5, 0, 3
_ALIGNMENT = 64
_COPIED = {
    "heading": ("SensorHeading",),
    "pitch": ("SensorPitch",),
    "roll": ("SensorRoll",),
    "depth": ("SensorDepth",),
    "altitude": ("SensorPrimaryAltitude",),
    "speed_knots": ("SensorSpeed", "ShipSpeed"),
    "course": ("ShipGyro",),
    "water_temperature": ("WaterTemperature",),
    "pressure_psi": ("Pressure",),
    "pipe_km": ("KP",),
    "yaw": ("Yaw",),
    "mark_number": ("EventNumber",),
    "ping_number": ("PingNumber",),
}


def check(source: Input, options: Options) -> str:
    source.expect("JSF", "XTF")
    return f"subsystem {_subsystem(source, options)} {coordinates(source)}"


def _subsystem(source: Input, options: Options) -> int:
    return choose_subsystem(source, options.subsystem, SIDE_SCAN, "side scan")


def write(inputs: Sequence[Input], path: Path, options: Options) -> None:
    pyxtf = require("pyxtf", "xtf")
    is_projected = has_projected_positions(inputs[0])
    with path.open("wb") as file:
        for source in inputs:
            subsystem, total = _subsystem(source, options), 0
            missing: Counter[str] = Counter()
            if options.subsystem is None:
                warn_of_others(source, subsystem, SIDE_SCAN)
            for port, starboard in pairs(source, subsystem):
                either: Trace = port or starboard
                if not file.tell():
                    file.write(_file_header(pyxtf, either, is_projected))
                file.write(_ping(pyxtf, port, starboard, is_projected))
                values = {
                    "port side": port,
                    "starboard side": starboard,
                    "position": place(either, is_projected),
                }
                missing.update(
                    name for name, v in (values | {n: either[n] for n in ("time", "heading")}).items() if v is None
                )
                total += 1
            warn_of_missing(source, missing, total)
        if not file.tell():
            raise nothing_usable(inputs)


def _kilohertz(trace: Trace) -> float:
    return (trace.get("start_frequency", 0) + trace.get("end_frequency", 0)) / 2000


def _file_header(pyxtf: Any, trace: Trace, is_projected: bool) -> bytes:
    header = pyxtf.XTFFileHeader()
    header.RecordingProgramName, header.SonarName = b"deltat", b"EdgeTech"
    header.NavUnits, header.NumberOfSonarChannels = _METRES if is_projected else _DEGREES, 2
    for number, side in enumerate((pyxtf.XTFChannelType.port, pyxtf.XTFChannelType.stbd)):
        channel = header.ChanInfo[number]
        channel.TypeOfChannel, channel.SubChannelNumber, channel.ChannelName = side.value, number, side.name.encode()
        channel.BytesPerSample, channel.SampleFormat, channel.UniPolar = 4, _IEEE_FLOAT, 1
        channel.CorrectionFlags, channel.Frequency = 1, _kilohertz(trace)  # 1 is slant range.
    return header.to_bytes()


def _ping(pyxtf: Any, port: Trace | None, starboard: Trace | None, is_projected: bool) -> bytes:
    trace: Trace = port or starboard
    ping = pyxtf.XTFPingHeader()
    if time := trace.time:
        ping.Year, ping.Month, ping.Day, ping.Hour, ping.Minute, ping.Second, _, ping.JulianDay, _ = time.timetuple()
        ping.HSeconds = time.microsecond // 10_000
    for name, fields in _COPIED.items():
        for field in fields if trace.get(name) is not None else ():
            setattr(ping, field, trace[name])
    ping.Heave = -(trace.heave or 0)  # XTF has up as positive.
    ping.SoundVelocity = trace.get("sound_velocity") or NOMINAL_SOUND_VELOCITY
    ping.CableOut, ping.CableOutHundredths = divmod(round(100 * (trace.get("cable_out") or 0)), 100)
    # Viewers move the fish back by the layback, which a position that is already the fish's must not have again.
    ping.Layback = 0 if trace.get("position_interpolated") else trace.get("layback") or 0
    ping.SensorXcoordinate, ping.SensorYcoordinate = place(trace, is_projected) or (0, 0)
    ping.ShipXcoordinate, ping.ShipYcoordinate = ping.SensorXcoordinate, ping.SensorYcoordinate

    parts = []
    for number, side in enumerate((port, starboard)):
        known = side or trace
        samples = amplitudes(known) * (side is not None)
        samples = samples if len(samples) else np.zeros(1)  # A count of 0 means "see the file header".
        channel = pyxtf.XTFPingChanHeader()
        channel.ChannelNumber, channel.NumSamples, channel.Frequency = number, len(samples), round(_kilohertz(known))
        channel.SlantRange = len(samples) * metres_a_sample(known)
        channel.TimeDuration = len(samples) * known.sample_interval
        parts += [channel.to_bytes(), samples[:: 1 if number else -1].astype("<f4").tobytes()]
    size = ctypes.sizeof(ping) + sum(map(len, parts))
    ping.NumChansToFollow, ping.NumBytesThisRecord = 2, size + -size % _ALIGNMENT
    return b"".join([bytes(ping), *parts, bytes(-size % _ALIGNMENT)])
