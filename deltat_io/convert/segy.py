"""JSF sub-bottom as SEG-Y, with IEEE float samples. It is revision 1 where that can hold the traces, and else 2."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deltat_schemas.jsf import SUB_BOTTOM
from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..errors import Cost, FormatError, warn
from ..remarks import Note, PingRemark, Remarks
from ..survey.jobs import Input, Job, Pings, history_of, subsystem_pings, subsystems_of
from ..survey.options import TRACKING
from ..survey.positions import PingPositions, Places, has_projected_positions, places
from ..survey.sidescan import Channel, in_chunks, nothing_usable
from ..tables import Table, channel_in
from ..threads import overlapped
from ..times import calendar
from ..track import Poses
from .padding import limit_padding, shown_as_zeros
from .segy_headers import BINARY_BYTES, BINARY_HEADER, SAMPLE, TEXT_BYTES, millisecond_bytes, trace_layout

# The standard's codes.
_IEEE_FLOAT = 5
_AS_RECORDED = 1
_METRES = 1
_SEISMIC_DATA = 1
_LINEAR_SWEEP = 1
_LENGTH = 1
_ARC_SECONDS = 2
_UTC = 4
_BYTE_ORDER_MARK = 0x01020304

_LARGEST_SHORT = 32767
_LARGEST_COUNT = 65535
_TEXT_LINES = 40
_TEXT_WIDTH = 76
"""After the number that starts each line."""
_EBCDIC = "cp037"

_QUANTITIES = (*POSITION, "heading", "course", "heave", "depth", "altitude")
_NO_FISH_DEPTH = PingRemark("have no depth of the towfish, so their water depth is just the altitude", Cost.METRES)


class _Line(NamedTuple):
    """What is converted of one input."""

    file: Input
    pings: Pings
    channel: Channel
    notes: list[Note]


class _Shape(NamedTuple):
    """What all the traces of an output share."""

    samples: int
    microseconds: float
    is_projected: bool

    @property
    def revision(self) -> int:
        return 1 if self.microseconds.is_integer() and self.samples <= _LARGEST_SHORT else 2

    @property
    def short_count(self) -> int:
        """For a field of 16 bits. With 0, readers take revision 2's longer one."""
        return self.samples if self.samples <= _LARGEST_COUNT else 0


def check(file: Input, job: Job) -> str:
    unit = "metres" if has_projected_positions(file, job) else "degrees"
    return f"subsystem {subsystems_of(_line(file, job).pings)[0]} in {unit}"


def _line(file: Input, job: Job) -> _Line:
    pings, notes = subsystem_pings(file, job.options["subsystem"], SUB_BOTTOM, "sub-bottom pings", "SEG-Y")
    present = np.unique(channel_in(pings["channel"])).tolist()
    number = job.options["channel"]
    if number is None and len(present) == 1:
        number = present[0]
    if number is None or number not in present:
        subsystem = subsystems_of(pings)[0]
        raise FormatError(f"{file.name}: choose one of the channels {present} of subsystem {subsystem} with --channel")
    channel = Channel(pings, number)
    return _Line(file, pings, channel, [*notes, *channel.notes(file.name)])


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    lines = [_line(file, job) for file in inputs]
    channels = [line.channel for line in lines]
    shape = _Shape(
        samples=_sample_count(inputs, channels),
        microseconds=_microseconds(channels),
        is_projected=has_projected_positions(inputs[0], job),
    )
    layback = job.options["layback"]
    if shape.is_projected and layback is not None:
        raise FormatError(f"{inputs[0].name}: its positions are in metres, and a layback needs degrees")

    with path.open("wb") as file:
        file.write(_text_header(shape, job.options["real"], history_of(job, inputs, (*TRACKING, "layback"))))
        file.write(_binary_header(shape, channels))
        written = 0
        for line in lines:
            job.remarks.note(*line.notes)
            route = PingPositions(job, line.file.sensors, line.pings, for_a_map=False, layback=layback)
            work = partial(_traces, line.channel, route, shape, real=job.options["real"], traces_before=written)
            for traces, remarks in overlapped(work, in_chunks(np.full(len(line.channel), shape.samples))):
                file.write(traces.view(np.uint8).data)
                job.remarks.add(remarks, file=line.file.name)
                line.file.advance(len(traces) / len(line.channel))
            written += len(line.channel)


def _sample_count(inputs: Sequence[Input], channels: Sequence[Channel]) -> int:
    """That of the longest trace, to which all are padded."""
    counts = np.concatenate([channel.counts for channel in channels])
    longest = int(counts.max(initial=0))
    if not longest:
        raise nothing_usable(inputs)
    limit_padding(
        inputs,
        padded=SAMPLE.itemsize * longest * len(counts),
        needed=SAMPLE.itemsize * int(counts.sum()),
        cause=f"with every trace padded to {longest}",
        advice="Convert traces of like length together: deltat copy with --start and --end makes the parts",
    )
    if longest > _LARGEST_COUNT:
        warn(
            f"the traces have {longest} samples. Over {_LARGEST_COUNT}, only SEG-Y revision 2 can count them",
            cost=Cost.DATA,
        )
    return longest


def _microseconds(channels: Sequence[Channel]) -> float:
    """The sample interval, which must be the same in every trace."""
    seconds = np.concatenate([channel["sample_interval"] for channel in channels])
    intervals = np.unique(np.rint(seconds * 1e9)) / 1000  # JSF has whole nanoseconds.
    if len(intervals) > 1:
        listed = ", ".join(f"{interval:g}" for interval in intervals[:5])
        raise FormatError(
            f"the sample interval changes ({listed} microseconds), and SEG-Y readers assume one."
            " Convert each part alone: deltat copy with --start and --end makes the parts"
        )
    exact = float(intervals[0])
    rounded = round(exact)
    if not 1 <= rounded <= _LARGEST_SHORT:
        raise FormatError(f"a sample interval of {exact:g} microseconds does not fit SEG-Y (1 to {_LARGEST_SHORT})")
    if rounded != exact:
        warn(
            f"the sample interval is {exact:g} microseconds. SEG-Y revision 2 keeps it exactly, but older readers and"
            f" segyio will take {rounded}, and be {abs(rounded / exact - 1):.2%} off in depth",
            cost=Cost.METRES,
        )
    return exact


def _text_header(shape: _Shape, real: bool, history: Mapping[str, str]) -> bytes:
    part = "real part" if real else "envelope"
    unit = "metres" if shape.is_projected else "seconds of arc"
    lines = [
        "Sub-bottom profile, converted from EdgeTech JSF by deltat-toolkit",
        f"Samples: IEEE floats, weighted; of analytic data, the {part}",
        f"Sample interval: exactly {shape.microseconds} microseconds",
        f"Position: bytes 73-80, in {unit}, with the scalar in 71-72",
        "Delay: bytes 109-110 in milliseconds, with the scalar in bytes 215-216",
        f"Time: bytes 157-166 in UTC, with its milliseconds in bytes {millisecond_bytes(shape.revision)}",
        "Ping number: bytes 9-12",
        "Heave, up positive and not applied: bytes 45-48, with the scalar in 69-70",
    ]
    for name, value in history.items():
        lines += textwrap.wrap(f"{name}: {value}", _TEXT_WIDTH, max_lines=8)

    last_lines = ["SEG Y REV1" if shape.revision == 1 else "SEG-Y_REV2.0", "END TEXTUAL HEADER"]
    room = _TEXT_LINES - len(last_lines)
    blank_lines = [""] * (room - len(lines))
    lines = lines[:room] + blank_lines + last_lines
    text = "".join(f"C{number:2} {line:{_TEXT_WIDTH}}" for number, line in enumerate(lines, 1))
    return text.encode(_EBCDIC, "replace")


def _binary_header(shape: _Shape, channels: Sequence[Channel]) -> bytes:
    header = np.zeros(1, BINARY_HEADER)
    header["traces_in_ensemble"] = 1
    header["microseconds"] = header["recorded_microseconds"] = round(shape.microseconds)
    header["sample_count"] = header["recorded_sample_count"] = shape.short_count
    header["sample_format"] = _IEEE_FLOAT
    header["sorting"] = _AS_RECORDED
    header["length_unit"] = _METRES
    header["revision"] = shape.revision
    header["has_fixed_length"] = 1
    first_channel = next(channel for channel in channels if len(channel))
    _set_sweep(header, first_channel.read(np.array([0])).table)
    if shape.revision == 2:
        header["extended_sample_count"] = shape.samples
        header["extended_microseconds"] = shape.microseconds
        header["byte_order"] = _BYTE_ORDER_MARK
        header["trace_count"] = sum(len(channel) for channel in channels)
        header["first_trace_offset"] = TEXT_BYTES + BINARY_BYTES
    return header.view(np.uint8).tobytes()


def _set_sweep(headers: Array, table: Table) -> None:
    """The chirp. Frequencies that do not fit stay 0."""
    if "start_frequency" not in table:
        return
    start = table["start_frequency"]
    end = table["end_frequency"]
    fits = np.maximum(start, end) <= _LARGEST_SHORT
    headers["sweep_start_hertz"] = np.where(fits, start, 0)
    headers["sweep_end_hertz"] = np.where(fits, end, 0)
    headers["sweep_milliseconds"] = np.rint(table["pulse_length"] * 1000).clip(0, _LARGEST_SHORT)
    headers["sweep_type"] = np.where(start != end, _LINEAR_SWEEP, 0)


def _traces(
    channel: Channel, route: PingPositions, shape: _Shape, rows: slice, *, real: bool, traces_before: int
) -> tuple[Array, Remarks]:
    chosen = np.arange(rows.start, rows.stop)
    remarks = Remarks()
    pings = channel.read(chosen)
    poses = route.poses(pings.table, channel.firsts[chosen], remarks, _QUANTITIES)

    traces = np.zeros(len(chosen), trace_layout(shape.revision, shape.samples))
    traces["number_in_line"] = traces["number_in_file"] = traces["ensemble"] = traces_before + chosen + 1
    traces["field_record"] = pings.table["ping_number"] % 2**31  # The field is signed.
    traces["number_in_field_record"] = 1
    traces["trace_type"] = _SEISMIC_DATA
    traces["sample_count"] = shape.short_count
    traces["microseconds"] = round(shape.microseconds)
    _set_delays(traces, pings.table)
    _set_sweep(traces, pings.table)
    where = places(poses, pings.column, shape.is_projected)
    _set_positions(traces, where, shape.is_projected)
    _set_depths(traces, poses)
    _set_times(traces, poses["utc"])
    _set_samples(traces, pings.samples, channel.counts[chosen], real)

    remarks.count(shown_as_zeros("position"), where.is_unplaced)
    remarks.count(shown_as_zeros("time"), np.isnan(poses["seconds"]))
    remarks.count(_NO_FISH_DEPTH, np.isnan(poses["depth"]) & ~np.isnan(poses["altitude"]))
    return traces, remarks


def _set_samples(traces: Array, samples: Array, counts: Array, real: bool) -> None:
    width = samples.shape[1]
    is_envelope = np.iscomplexobj(samples) and not real
    traces["samples"][:, :width] = np.abs(samples) if is_envelope else samples.real
    for row in np.flatnonzero(counts < width).tolist():
        traces["samples"][row, counts[row] :] = 0  # In place of the padding's NaN.


def _set_delays(traces: Array, table: Table) -> None:
    """In milliseconds, with the coarsest scalar that is exact, or else the finest that fits."""
    milliseconds = table["start_sample"] * table["sample_interval"] * 1000
    factors = np.array([1, 10, 100, 1000])
    scaled = milliseconds[:, np.newaxis] * factors
    fits = np.rint(scaled) <= _LARGEST_SHORT
    if not fits[:, 0].all():
        row = fits[:, 0].argmin()
        raise FormatError(f"ping {table['ping_number'][row]}: a delay of {milliseconds[row]:.0f} ms does not fit SEG-Y")
    is_exact = fits & (np.abs(scaled - np.rint(scaled)) < 1e-6)
    coarsest_exact = is_exact.argmax(axis=1)
    finest_that_fits = fits.sum(axis=1) - 1
    factor = factors[np.where(is_exact.any(axis=1), coarsest_exact, finest_that_fits)]
    traces["delay"] = np.rint(milliseconds * factor)
    traces["time_scalar"] = np.where(factor == 1, 1, -factor)  # A negative scalar divides.


def _set_positions(traces: Array, where: Places, is_projected: bool) -> None:
    """In centimetres, or decimetres where those do not fit; or in thousandths of a second of arc."""
    if is_projected:
        fits_as_centimetres = np.maximum(np.abs(where.east), np.abs(where.north)) < 2**31 / 100
        factor = np.where(fits_as_centimetres, 100, 10)
        x = where.east * factor
        y = where.north * factor
    else:
        factor = np.array(1000)
        x = where.east * factor * 3600
        y = where.north * factor * 3600
    traces["source_x"] = traces["receiver_x"] = traces["ensemble_x"] = np.rint(x)
    traces["source_y"] = traces["receiver_y"] = traces["ensemble_y"] = np.rint(y)
    traces["coordinate_scalar"] = -factor
    traces["coordinate_unit"] = _LENGTH if is_projected else _ARC_SECONDS


def _set_depths(traces: Array, poses: Poses) -> None:
    """In centimetres."""
    depth = np.nan_to_num(poses["depth"])
    water_depth = np.nan_to_num(depth + poses["altitude"])
    traces["elevation_scalar"] = -100
    traces["source_depth"] = np.rint(100 * depth)
    traces["receiver_elevation"] = np.rint(-100 * depth)
    traces["surface_elevation"] = np.rint(100 * np.nan_to_num(poses["heave"]))
    traces["water_depth_at_source"] = traces["water_depth_at_receiver"] = np.rint(100 * water_depth)


def _set_times(traces: Array, utc: Array) -> None:
    time = calendar(utc)
    traces["year"] = time.year
    traces["day_of_year"] = time.day_of_year
    traces["hour"] = time.hour
    traces["minute"] = time.minute
    traces["second"] = time.second
    traces["millisecond"] = time.microsecond // 1000
    traces["time_basis"] = np.where(time.year > 0, _UTC, 0)
