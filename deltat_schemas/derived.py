"""Quantities that follow from what is stored.

Each function takes a record, or many: a table, an xarray Dataset or a dict of columns.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .engine import in_pieces
from .imagenex import center_shift
from .jsf import SAMPLE_TYPES
from .meaning import NOMINAL_SOUND_VELOCITY

Records: TypeAlias = Any
"""One record or many: anything that gives a field's value, or its column, by name."""

_FLOAT32_EXPONENTS = 126
"""A float32 holds the powers of two from 2^-126 to 2^127 in full."""


def slant_ranges(x: Records) -> NDArray[np.float32]:
    """The range of each beam of 83P in metres, corrected for sound velocity.

    NaN where there is no detection, and in a table's padding. Single precision resolves 0.03 mm at 300 m.
    """
    _require_field(x, "range_samples", function="slant_ranges", takes="83P pings")
    stored = np.asarray(x["range_samples"])
    samples = np.atleast_2d(stored)
    steps = np.broadcast_to(_metres_a_sample(x), (len(samples), 1))
    ranges: NDArray[np.float32] = np.empty(samples.shape, np.float32)

    def fill(rows: slice) -> None:
        part = ranges[rows]
        part[:] = samples[rows]
        if np.ptp(steps[rows]) == 0:  # One factor is quicker than many.
            part *= steps[rows.start, 0]
        else:
            part *= steps[rows]
        np.copyto(part, np.nan, where=samples[rows] == 0)

    in_pieces(fill, len(ranges), ranges.shape[1] * ranges.itemsize)
    if stored.ndim == 1:
        return ranges[0]
    return _blank_padding(ranges, _row_lengths(x, "beams", ranges))


def _metres_a_sample(pings: Records) -> NDArray[np.float32]:
    """A row for each ping. The sonar states its resolution for the nominal velocity."""
    velocity = np.asarray(pings["sound_velocity"], np.float64)
    velocity = np.nan_to_num(velocity, nan=NOMINAL_SOUND_VELOCITY)
    step = np.asarray(pings["range_resolution"]) * velocity / NOMINAL_SOUND_VELOCITY
    step = np.where(step > 0, step, np.nan)
    return step.astype(np.float32).reshape(-1, 1)


def beam_angles(x: Records) -> NDArray[np.float64]:
    """The angle of each beam of 83P or 83B from the head's axis, in degrees. Port is negative; padding is NaN."""
    _require_field(x, "start_angle", function="beam_angles", takes="83P or 83B pings")
    *rows, width = _fan_shape(x)
    # In hundredths, as they are stored, so that the last beam is at 59.75 and not 59.750000000000014.
    start = _hundredths(x["start_angle"])
    step = _hundredths(x["angle_increment"])
    hundredths = start + step * np.arange(width)
    angles = (hundredths + np.zeros((*rows, 1))) / 100  # A row for each ping, even where one fan was given for all.
    if angles.ndim == 1:
        return angles
    return _blank_padding(angles, _row_lengths(x, "beams", angles))


def _hundredths(degrees: ArrayLike) -> NDArray[np.float64]:
    column = np.asarray(degrees)[..., np.newaxis]
    return (column * 100).round(6)


def _fan_shape(pings: Records) -> tuple[int, ...]:
    """(beams,) for one ping, and (pings, beams) for many."""
    if isinstance(pings, Mapping):  # Its array may have been edited, and its count not yet.
        if "range_samples" in pings:
            return np.shape(pings["range_samples"])
        if "image" in pings:
            return np.shape(pings["image"])[:-1]
    beams = np.asarray(pings["beams"])
    return *beams.shape, beams.max(initial=0)


def center_ping_time(x: Records) -> Any:
    """When the middle one of the pings averaged into an 83P record was transmitted.

    That is the time, less the centre ping offset, plus the ping latency. What an older version lacks counts as 0.
    """
    _require_field(x, "center_ping_offset", function="center_ping_time", takes="83P pings")
    time = x["time"]
    shift = center_shift(x)
    if time is None:
        return None
    if isinstance(time, datetime):
        return time + timedelta(microseconds=int(shift))
    return np.asarray(time) + np.asarray(shift).astype("timedelta64[us]")


def scaled_samples(x: Records) -> NDArray[np.float32 | np.complex64]:
    """The samples of JSF messages 80 or 82 times 2^-N: float32, or complex64 for pairs. A table's padding is NaN."""
    trace = x.get("body", x) if isinstance(x, Mapping) else x
    _require_field(trace, "weighting_factor", function="scaled_samples", takes="JSF messages 80 or 82")
    if isinstance(trace["samples"], bytes):
        raise ValueError(f"the samples are in data format {trace['data_format']}, which is not public")

    factors = np.asarray(trace["weighting_factor"], np.int32)
    is_one_trace = factors.ndim == 0
    samples = np.asarray(trace["samples"])
    if is_one_trace:
        samples = samples[np.newaxis]
    if samples.dtype.kind == "c":
        samples = np.stack([samples.real, samples.imag], axis=-1)
    if samples.shape[2:] not in ((), (2,)):
        raise ValueError("scaled_samples takes a weighting_factor for each row of samples")

    values: NDArray[Any] = _times_powers_of_two(samples, -factors)
    if samples.ndim == 3:
        values = values.view(np.complex64)[..., 0]
    is_a_record = is_one_trace and isinstance(trace, dict)
    if not is_a_record:  # Only a record is sure to have no padding.
        values = _blank_padding(values, _trace_lengths(trace, values))
    return values[0] if is_one_trace else values


def _times_powers_of_two(samples: NDArray[Any], exponents: NDArray[np.int32]) -> NDArray[np.float32]:
    """With an exponent for each row."""
    other_axes = [1] * (samples.ndim - 1)
    exponents = exponents.reshape(-1, *other_axes)
    scaled = np.empty(samples.shape, np.float32)

    def fill(rows: slice) -> None:
        part = scaled[rows]
        part[:] = samples[rows]
        with np.errstate(over="ignore"):
            if np.abs(exponents[rows]).max() <= _FLOAT32_EXPONENTS:  # Multiplying is much quicker.
                part *= np.ldexp(np.float32(1), exponents[rows])
            else:
                np.ldexp(part, exponents[rows], out=part)

    in_pieces(fill, len(scaled), scaled[:1].nbytes)
    return scaled


def _trace_lengths(traces: Records, values: NDArray[Any]) -> NDArray[np.int64]:
    """A trace in a format that is not public has no samples in a table."""
    lengths = _row_lengths(traces, "sample_count", values)
    if "data_format" not in traces:
        return lengths
    is_public = np.isin(traces["data_format"], list(SAMPLE_TYPES))
    return np.where(is_public, lengths, 0)


def _require_field(records: Records, field: str, *, function: str, takes: str) -> None:
    if isinstance(records, bytes):
        raise ValueError(f"{function} takes {takes}, not a body of plain bytes")
    if field not in records:
        found = getattr(records, "kind", type(records).__name__)
        raise ValueError(f"{function} takes {takes}, not {found}")


def _row_lengths(records: Records, count_field: str, values: NDArray[Any]) -> NDArray[np.int64]:
    """Without the field that counts them, the rows are taken as full."""
    rows, width = values.shape[:2]
    if count_field not in records:
        return np.full(rows, width)
    return np.broadcast_to(np.asarray(records[count_field]), rows)


def _blank_padding(values: NDArray[Any], lengths: NDArray[np.int64]) -> NDArray[Any]:
    is_padded = lengths < values.shape[1]
    for length in np.unique(lengths[is_padded]):
        values[lengths == length, int(length) :] = np.nan
    return values
