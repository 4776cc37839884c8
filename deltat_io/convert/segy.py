"""JSF sub-bottom as SEG-Y, with IEEE float samples."""

from __future__ import annotations

import struct
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas import scaled_samples
from deltat_schemas.jsf import SUB_BOTTOM

from ..errors import DataWarning, FormatError, require
from ..pipeline import (
    Input,
    Options,
    Trace,
    channels,
    choose_subsystem,
    coordinates,
    has_projected_positions,
    nothing_usable,
    place,
    traces,
    warn_of_missing,
)

_IEEE_FLOAT, _UTC = 5, 4
_LENGTH, _ARC_SECONDS = 1, 2
_LARGEST_SHORT = 32767
_EXACT_INTERVAL, _BYTE_ORDER, _REVISION = 3272, 3296, 3500
"""Offsets of revision 2's fields, which segyio has no names for."""


def check(source: Input, options: Options) -> str:
    source.expect("JSF", "SEG-Y")
    return f"subsystem {_channel(source, options)[0]} {coordinates(source)}"


def _channel(source: Input, options: Options) -> tuple[int, int]:
    subsystem = choose_subsystem(source, options.subsystem, SUB_BOTTOM, "sub-bottom pings")
    present = [channel for number, channel in channels(source) if number == subsystem]
    if options.channel not in present and (options.channel is not None or len(present) > 1):
        raise FormatError(
            f"{source.name}: choose one of the channels {present} of subsystem {subsystem} with --channel"
        )
    return subsystem, present[0] if options.channel is None else options.channel


def write(inputs: Sequence[Input], path: Path, options: Options) -> None:
    segyio = require("segyio", "segy")
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        every = (trace for source in inputs for trace in traces(source, *_channel(source, options), quiet=True))
        shapes = Counter((len(trace.samples), round(trace.sample_interval * 1e9)) for trace in every)
    if not (longest := max((length for length, _ in shapes), default=0)):
        raise nothing_usable(inputs)
    microseconds = _interval(shapes)

    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = _IEEE_FLOAT, np.arange(longest) * microseconds / 1000, shapes.total()
    is_projected, count = has_projected_positions(inputs[0]), 0
    with segyio.create(path, spec) as file:
        file.text[0] = segyio.tools.create_text_header(dict(enumerate(_text(microseconds, is_projected, options), 1)))
        file.bin.update(hdt=round(microseconds), dto=round(microseconds), ntrpr=1, nart=0, mfeet=1, trflag=1, tsort=1)
        for source in inputs:
            missing: Counter[str] = Counter()
            first = count
            for trace in traces(source, *_channel(source, options)):
                scaled = scaled_samples(trace)
                samples = np.abs(scaled) if np.iscomplexobj(scaled) and not options.real else scaled.real
                fields = _header(trace, count + 1, longest, is_projected)
                file.header[count] = {getattr(segyio.TraceField, name): value for name, value in fields.items()}
                file.trace[count] = np.pad(samples, (0, longest - len(samples)))
                missing.update({"position": place(trace, is_projected) is None, "time": trace.time is None})
                count += 1
            warn_of_missing(source, missing, count - first)
        file.flush()
    with path.open("r+b") as file:
        revision = 2 if microseconds % 1 or longest > 65535 else 1
        second = [(_EXACT_INTERVAL, struct.pack(">d", microseconds)), (_BYTE_ORDER, b"\1\2\3\4")]
        for offset, data in [(_REVISION, bytes([revision, 0])), *(second if revision == 2 else [])]:
            file.seek(offset)
            file.write(data)


def _interval(shapes: Counter[tuple[int, int]]) -> float:
    """In microseconds."""
    intervals = sorted({nanoseconds / 1000 for _, nanoseconds in shapes})
    if len(intervals) > 1:
        raise FormatError(
            f"the sample interval changes ({', '.join(f'{n:g}' for n in intervals[:5])} microseconds), and SEG-Y"
            " readers assume one. Convert each part alone: deltat copy with --start and --end makes the parts"
        )
    if not 1 <= round(exact := intervals[0]) <= _LARGEST_SHORT:
        raise FormatError(f"a sample interval of {exact:g} microseconds does not fit SEG-Y (1 to {_LARGEST_SHORT})")
    if exact % 1:
        warnings.warn(
            f"the sample interval is {exact:g} microseconds. SEG-Y revision 2 keeps it exactly, but older readers and"
            f" segyio will take {round(exact)}, and be {abs(round(exact) / exact - 1):.2%} off in depth",
            DataWarning,
            stacklevel=2,
        )
    return exact


def _text(microseconds: float, is_projected: bool, options: Options) -> list[str]:
    return [
        "Sub-bottom profile, converted from EdgeTech JSF by deltat-toolkit",
        f"Samples: IEEE floats, weighted; of analytic data, the {'real part' if options.real else 'envelope'}",
        f"Sample interval: exactly {microseconds} microseconds",
        f"Position: bytes 73-80, in {'metres' if is_projected else 'seconds of arc'}, with the scalar in bytes 71-72",
        "Delay: bytes 109-110 in milliseconds, with the scalar in bytes 215-216",
        "Time: bytes 157-166 in UTC, with its milliseconds in bytes 233-236",
        "Ping number: bytes 9-12",
    ]


def _delay(trace: Trace) -> tuple[int, int]:
    """In milliseconds, with the coarsest scalar that is exact, or else the finest that fits."""
    milliseconds = trace.start_sample * trace.sample_interval * 1000
    fitting = [factor for factor in (1, 10, 100, 1000) if round(milliseconds * factor) <= _LARGEST_SHORT]
    if not fitting:
        raise FormatError(f"ping {trace.ping_number}: a delay of {milliseconds:.0f} ms does not fit SEG-Y")
    factor = next((f for f in fitting if abs(milliseconds * f - round(milliseconds * f)) < 1e-6), fitting[-1])
    return round(milliseconds * factor), 1 if factor == 1 else -factor


def _header(trace: Trace, number: int, samples: int, is_projected: bool) -> dict[str, Any]:
    position = place(trace, is_projected) or (0, 0)
    steps = 1000 if not is_projected else 100 if max(map(abs, position)) < 2**31 / 100 else 10
    x, y = (round(value * steps * (1 if is_projected else 3600)) for value in position)
    depth, altitude = trace.get("depth"), trace.altitude
    fields = dict.fromkeys(["TRACE_SEQUENCE_LINE", "TRACE_SEQUENCE_FILE", "CDP"], number)
    fields |= {"FieldRecord": trace.ping_number % 2**31, "TraceNumber": 1, "TraceIdentificationCode": 1}
    fields |= {"SourceX": x, "SourceY": y, "GroupX": x, "GroupY": y, "CDP_X": x, "CDP_Y": y}
    fields |= {
        "SourceGroupScalar": -steps,
        "CoordinateUnits": _LENGTH if is_projected else _ARC_SECONDS,
    }
    fields |= {"ElevationScalar": -100, "SourceDepth": round(100 * (depth or 0))}
    fields["SourceWaterDepth"] = 0 if depth is None or altitude is None else round(100 * (depth + altitude))
    fields["DelayRecordingTime"], fields["ScalarTraceHeader"] = _delay(trace)
    fields |= {
        "TRACE_SAMPLE_COUNT": samples * (samples <= 65535),
        "TRACE_SAMPLE_INTERVAL": round(trace.sample_interval * 1e6),
    }
    if time := trace.time:
        fields |= {"YearDataRecorded": time.year, "DayOfYear": time.timetuple().tm_yday, "HourOfDay": time.hour}
        fields |= {"MinuteOfHour": time.minute, "SecondOfMinute": time.second, "TimeBaseCode": _UTC}
        fields["UnassignedInt1"] = time.microsecond // 1000
    return fields
