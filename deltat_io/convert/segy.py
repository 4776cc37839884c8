"""JSF sub-bottom as SEG-Y, with IEEE float samples. It is revision 1 where that can hold the traces, and else 2."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas.jsf import SUB_BOTTOM
from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..errors import Cost, FormatError, warn
from ..remarks import Note, PingRemark, Remarks
from ..survey.jobs import Input, Job, Pings, subsystem_pings, subsystems_of
from ..survey.options import TRACKING
from ..survey.positions import PingPositions, has_projected_positions, places
from ..survey.sidescan import Channel, in_chunks, nothing_usable
from ..tables import Table, channel_in
from ..threads import overlapped
from ..times import calendar
from ..track import Poses
from .padding import limit_padding, shown_as_zeros

_IEEE_FLOAT, _UTC = 5, 4
_LENGTH, _ARC_SECONDS = 1, 2
_LARGEST_SHORT, _LARGEST_COUNT = 32767, 65535
_TEXT, _BINARY, _TRACE, _SAMPLE = 3200, 400, 240, 4
_MILLISECONDS_AT = {1: (233, "i4"), 2: (173, "i2")}
"""SEG-Y has no place for them. Revision 2 reserves the free bytes of revision 1, so a field for work on land serves."""
_QUANTITIES = (*POSITION, "heading", "course", "heave", "depth", "altitude")

Fields = dict[tuple[int, str], Any]
"""Values by their type and their first byte, which the standard counts from 1."""


def check(file: Input, job: Job) -> str:
    pings, _ = _pings(file, job)
    _channel(file, pings, job)
    return f"subsystem {subsystems_of(pings)[0]} in {'metres' if has_projected_positions(file, job) else 'degrees'}"


def _pings(file: Input, job: Job) -> tuple[Pings, list[Note]]:
    return subsystem_pings(file, job.options["subsystem"], SUB_BOTTOM, "sub-bottom pings", "SEG-Y")


def _channel(file: Input, pings: Pings, job: Job) -> Channel:
    present, asked = np.unique(channel_in(pings["channel"])).tolist(), job.options["channel"]
    if asked not in present and (asked is not None or len(present) > 1):
        subsystem = subsystems_of(pings)[0]
        raise FormatError(f"{file.name}: choose one of the channels {present} of subsystem {subsystem} with --channel")
    return Channel(pings, present[0] if asked is None else asked)


_NO_FISH_DEPTH = PingRemark("have no depth of the towfish, so their water depth is just the altitude", Cost.METRES)


class _Shape(NamedTuple):
    samples: int
    microseconds: float
    is_projected: bool

    @property
    def revision(self) -> int:
        return 2 if self.microseconds % 1 or self.samples > _LARGEST_SHORT else 1


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    chosen = [_pings(file, job) for file in inputs]
    channels = [_channel(file, pings, job) for file, (pings, _) in zip(inputs, chosen, strict=True)]
    shape, written = _shape(inputs, channels, job), 0
    if shape.is_projected and job.options["layback"] is not None:
        raise FormatError(f"{inputs[0].name}: its positions are in metres, and a layback needs degrees")
    with path.open("wb") as file:
        file.write(_text(shape, job, job.history(inputs, (*TRACKING, "layback"))))
        first = next(filter(len, channels)).read(np.zeros(1, int)).table
        file.write(_binary_header(shape, sum(map(len, channels)), _sweep(first)).data)
        for source, (pings, notes), channel in zip(inputs, chosen, channels, strict=True):
            job.remarks.note(*notes, *channel.notes(source.name))
            route = PingPositions(job, source.sensors, pings, for_a_map=False, layback=job.options["layback"])
            work = partial(_traces, channel, route, shape, job.options["real"], written)
            for traces, remarks in overlapped(work, in_chunks(np.full(len(channel), shape.samples))):
                file.write(traces.view(np.uint8).data)
                job.remarks.add(remarks, file=source.name)
                source.advance(len(traces) / len(channel))
            written += len(channel)


def _shape(inputs: Sequence[Input], channels: Sequence[Channel], job: Job) -> _Shape:
    if not (longest := int(max(channel.counts.max(initial=0) for channel in channels))):
        raise nothing_usable(inputs)
    limit_padding(
        inputs,
        padded=_SAMPLE * longest * sum(map(len, channels)),
        needed=_SAMPLE * sum(int(channel.counts.sum()) for channel in channels),
        cause=f"with every trace padded to {longest}",
        advice="Convert traces of like length together: deltat copy with --start and --end makes the parts",
    )
    nanoseconds = np.unique(np.rint(np.concatenate([channel["sample_interval"] for channel in channels]) * 1e9))
    if len(nanoseconds) > 1:
        listed = ", ".join(f"{n / 1000:g}" for n in nanoseconds[:5])
        raise FormatError(
            f"the sample interval changes ({listed} microseconds), and SEG-Y readers assume one."
            " Convert each part alone: deltat copy with --start and --end makes the parts"
        )
    if not 1 <= round(exact := float(nanoseconds[0]) / 1000) <= _LARGEST_SHORT:
        raise FormatError(f"a sample interval of {exact:g} microseconds does not fit SEG-Y (1 to {_LARGEST_SHORT})")
    if exact % 1:
        warn(
            f"the sample interval is {exact:g} microseconds. SEG-Y revision 2 keeps it exactly, but older readers and"
            f" segyio will take {round(exact)}, and be {abs(round(exact) / exact - 1):.2%} off in depth"
        )
    if longest > _LARGEST_COUNT:
        warn(f"the traces have {longest} samples. Over {_LARGEST_COUNT}, only SEG-Y revision 2 can count them")
    return _Shape(longest, exact, has_projected_positions(inputs[0], job))


def _text(shape: _Shape, job: Job, history: Mapping[str, str]) -> bytes:
    place, size = _MILLISECONDS_AT[shape.revision]
    lines = [
        "Sub-bottom profile, converted from EdgeTech JSF by deltat-toolkit",
        f"Samples: IEEE floats, weighted; of analytic data, the {'real part' if job.options['real'] else 'envelope'}",
        f"Sample interval: exactly {shape.microseconds} microseconds",
        f"Position: bytes 73-80, in {'metres' if shape.is_projected else 'seconds of arc'}, with the scalar in 71-72",
        "Delay: bytes 109-110 in milliseconds, with the scalar in bytes 215-216",
        f"Time: bytes 157-166 in UTC, with its milliseconds in bytes {place}-{place + int(size[1]) - 1}",
        "Ping number: bytes 9-12",
        "Heave, up positive and not applied: bytes 45-48, with the scalar in 69-70",
    ]
    lines += [line for name, value in history.items() for line in textwrap.wrap(f"{name}: {value}", 76, max_lines=8)]
    lines = [*lines, *[""] * 38][:38]
    lines += ["SEG Y REV1" if shape.revision == 1 else "SEG-Y_REV2.0", "END TEXTUAL HEADER"]
    return "".join(f"C{number:2} {line:76}" for number, line in enumerate(lines, 1)).encode("cp037", "replace")


def _packed(fields: Fields, count: int, size: int, first: int = 1) -> Array:
    layout: Any = {"names": [str(place) for place, _ in fields], "formats": [f">{kind}" for _, kind in fields]}
    records: Any = np.zeros(count, layout | {"offsets": [place - first for place, _ in fields], "itemsize": size})
    for (place, _), values in fields.items():
        records[str(place)] = values
    return records


def _sweep(table: Table) -> list[Array]:
    """The chirp's first and last frequency in hertz, its milliseconds and its type. What does not fit is 0."""
    if "start_frequency" not in table:
        return [np.zeros(len(table))] * 4
    fits = np.maximum(table["start_frequency"], table["end_frequency"]) <= _LARGEST_SHORT
    length = np.rint(table["pulse_length"] * 1000).clip(0, _LARGEST_SHORT)
    return [
        table["start_frequency"] * fits,
        table["end_frequency"] * fits,
        length,
        table["start_frequency"] != table["end_frequency"],
    ]


def _binary_header(shape: _Shape, traces: int, sweep: Sequence[Array]) -> Array:
    count, interval = shape.samples * (shape.samples <= _LARGEST_COUNT), round(shape.microseconds)
    fields: Fields = {
        (3213, "i2"): 1,
        (3217, "i2"): interval,
        (3219, "i2"): interval,
        (3221, "u2"): count,
        (3223, "u2"): count,
    }
    fields |= {
        (3225, "i2"): _IEEE_FLOAT,
        (3229, "i2"): 1,
        (3255, "i2"): 1,
        (3501, "u1"): shape.revision,
        (3503, "i2"): 1,
    }
    fields |= {(3233 + 2 * n, "i2"): values[0] for n, values in enumerate(sweep)}
    if shape.revision == 2:
        fields |= {(3269, "i4"): shape.samples, (3273, "f8"): shape.microseconds, (3297, "i4"): 0x01020304}
        fields |= {(3513, "u8"): traces, (3521, "u8"): _TEXT + _BINARY}
    return _packed(fields, 1, _BINARY, _TEXT + 1).view(np.uint8)


def _delays(table: Table) -> tuple[Array, Array]:
    """In milliseconds, with the coarsest scalar that is exact, or else the finest that fits."""
    milliseconds, factors = table["start_sample"] * table["sample_interval"] * 1000, np.array([1, 10, 100, 1000])
    scaled = milliseconds[:, np.newaxis] * factors
    fits = np.rint(scaled) <= _LARGEST_SHORT
    if not fits[:, 0].all():
        n = fits[:, 0].argmin()
        raise FormatError(f"ping {table['ping_number'][n]}: a delay of {milliseconds[n]:.0f} ms does not fit SEG-Y")
    is_exact = fits & (np.abs(scaled - np.rint(scaled)) < 1e-6)
    factor = factors[np.where(is_exact.any(axis=1), is_exact.argmax(axis=1), fits.sum(axis=1) - 1)]
    return np.rint(milliseconds * factor), np.where(factor == 1, 1, -factor)


def _traces(
    channel: Channel, route: PingPositions, shape: _Shape, real: bool, before: int, rows: slice
) -> tuple[Array, Remarks]:
    chosen, remarks = np.arange(rows.start, rows.stop), Remarks()
    table, scaled = channel.read(chosen)
    poses = route.poses(table, channel.firsts[chosen], remarks, _QUANTITIES)
    fields = _navigation(poses, table, shape, remarks)
    fields |= dict.fromkeys([(1, "i4"), (5, "i4"), (21, "i4")], before + chosen + 1)
    fields |= {(9, "i4"): table["ping_number"] % 2**31, (13, "i4"): 1, (29, "i2"): 1}
    fields |= zip([(109, "i2"), (215, "i2")], _delays(table), strict=True)
    fields |= {(115, "u2"): shape.samples * (shape.samples <= _LARGEST_COUNT), (117, "i2"): round(shape.microseconds)}
    fields |= {(127 + 2 * n, "i2"): values for n, values in enumerate(_sweep(table))}
    traces = _packed(fields, len(chosen), _TRACE + _SAMPLE * shape.samples)
    samples = traces.view(np.uint8).reshape(len(chosen), -1)[:, _TRACE:].view(">f4")
    samples[:, : scaled.shape[1]] = np.abs(scaled) if np.iscomplexobj(scaled) and not real else scaled.real
    for row in np.flatnonzero(channel.counts[chosen] < scaled.shape[1]).tolist():
        samples[row, channel.counts[chosen[row]] :] = 0
    return traces, remarks


def _navigation(poses: Poses, table: Table, shape: _Shape, remarks: Remarks) -> Fields:
    east, north, is_unplaced = places(
        poses, lambda name: table[name] if name in table else poses["latitude"], shape.is_projected
    )
    steps = np.where(np.maximum(np.abs(east), np.abs(north)) < 2**31 / 100, 100, 10) if shape.is_projected else 1000
    x, y = (np.rint(axis * steps * (1 if shape.is_projected else 3600)) for axis in (east, north))
    fields: Fields = {(place, "i4"): axis for first in (73, 81, 181) for place, axis in ((first, x), (first + 4, y))}
    fields |= {(71, "i2"): -steps, (89, "i2"): _LENGTH if shape.is_projected else _ARC_SECONDS, (69, "i2"): -100}
    depth, heave = np.nan_to_num(poses["depth"]), np.nan_to_num(poses["heave"])
    water = np.nan_to_num(depth + poses["altitude"])
    for place, metres in {41: -depth, 45: heave, 49: depth, 61: water, 65: water}.items():
        fields[place, "i4"] = np.rint(100 * metres)
    time = calendar(poses["utc"])
    pieces = (time.year, time.day_of_year, time.hour, time.minute, time.second, _UTC * (time.year > 0))
    fields |= {(157 + 2 * n, "i2"): piece for n, piece in enumerate(pieces)}
    remarks.count(shown_as_zeros("position"), is_unplaced)
    remarks.count(shown_as_zeros("time"), np.isnan(poses["seconds"]))
    remarks.count(_NO_FISH_DEPTH, np.isnan(poses["depth"]) & ~np.isnan(poses["altitude"]))
    return fields | {_MILLISECONDS_AT[shape.revision]: time.microsecond // 1000}
