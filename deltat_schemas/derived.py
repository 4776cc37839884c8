"""Quantities that follow from what is stored.

Each function takes a record, or many: a table, an xarray Dataset or a dict of columns.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .engine import in_pieces
from .imagenex import center_shift
from .jsf import SAMPLE_TYPES
from .meaning import NOMINAL_SOUND_VELOCITY


def slant_ranges(x: Any) -> NDArray[np.float32]:
    """The range of each beam of 83P in metres, corrected for sound velocity.

    NaN where there is no detection, and in a table's padding. Single precision resolves 0.03 mm at 300 m.
    """
    _require(x, "slant_ranges", "83P pings", "range_samples")
    velocity = np.nan_to_num(np.asarray(x["sound_velocity"], np.float64), nan=NOMINAL_SOUND_VELOCITY)
    step = np.asarray(x["range_resolution"]) * velocity / NOMINAL_SOUND_VELOCITY
    stored = np.asarray(x["range_samples"])
    samples = np.atleast_2d(stored)
    steps = np.broadcast_to(np.where(step > 0, step, np.nan).astype(np.float32).reshape(-1, 1), (len(samples), 1))
    ranges: NDArray[np.float32] = np.empty(samples.shape, np.float32)

    def fill(rows: slice) -> None:
        part = ranges[rows]
        part[:] = samples[rows]
        part *= steps[rows.start, 0] if np.ptp(steps[rows]) == 0 else steps[rows]  # One factor is quicker than many.
        np.copyto(part, np.nan, where=samples[rows] == 0)

    in_pieces(fill, len(ranges), ranges.shape[1] * 4)
    return ranges[0] if stored.ndim == 1 else _blank_padding(ranges, _counts(x, "beams", ranges))


def beam_angles(x: Any) -> NDArray[np.float64]:
    """The angle of each beam of 83P or 83B from the head's axis, in degrees. Port is negative; padding is NaN."""
    _require(x, "beam_angles", "83P or 83B pings", "start_angle")
    start, step = (np.asarray(x[name])[..., np.newaxis] * 100 for name in ("start_angle", "angle_increment"))
    array = next((name for name in ("range_samples", "image") if name in x), None)
    if isinstance(x, Mapping) and array:  # The array may have been edited, and its count not yet.
        *rows, width = np.shape(x[array])[: -1 if array == "image" else None]
    else:
        rows, width = list(np.shape(x["beams"])), np.max(np.asarray(x["beams"]), initial=0)
    # In hundredths, as they are stored, so that the last beam is at 59.75 and not 59.750000000000014.
    angles = (start.round(6) + step.round(6) * np.arange(width) + np.zeros((*rows, 1))) / 100
    return angles if angles.ndim == 1 else _blank_padding(angles, _counts(x, "beams", angles))


def center_ping_time(x: Any) -> Any:
    """When the middle one of the pings averaged into an 83P record was transmitted.

    That is the time, less the centre ping offset, plus the ping latency. What an older version lacks counts as 0.
    """
    _require(x, "center_ping_time", "83P pings", "center_ping_offset")
    time, shift = x["time"], center_shift(x)
    if time is None or isinstance(time, datetime):
        return time and time + timedelta(microseconds=int(shift))
    return np.asarray(time) + np.asarray(shift).astype("timedelta64[us]")


def scaled_samples(x: Any) -> NDArray[np.float32 | np.complex64]:
    """The samples of JSF messages 80 or 82 times 2^-N: float32, or complex64 for pairs. A table's padding is NaN."""
    trace = x.get("body", x) if isinstance(x, Mapping) else x
    _require(trace, "scaled_samples", "JSF messages 80 or 82", "weighting_factor")
    if isinstance(trace["samples"], bytes):
        raise ValueError(f"the samples are in data format {trace['data_format']}, which is not public")
    is_one = np.ndim(trace["weighting_factor"]) == 0
    samples = np.asarray(trace["samples"])[np.newaxis] if is_one else np.asarray(trace["samples"])
    if samples.dtype.kind == "c":
        samples = np.stack([samples.real, samples.imag], axis=-1)
    if samples.ndim > 3 or samples.shape[2:] not in ((), (2,)):
        raise ValueError("scaled_samples takes a weighting_factor for each row of samples")
    shifts = -np.asarray(trace["weighting_factor"], np.int32).reshape(-1, *[1] * (samples.ndim - 1))
    scaled = np.empty(samples.shape, np.float32)

    def fill(rows: slice) -> None:
        part = scaled[rows]
        part[:] = samples[rows]
        with np.errstate(over="ignore"):
            if np.abs(shifts[rows]).max() < 127:  # Multiplying is much quicker, but the factor must be a float32.
                part *= np.ldexp(np.float32(1), shifts[rows])
            else:
                np.ldexp(part, shifts[rows], out=part)

    in_pieces(fill, len(scaled), scaled[:1].nbytes)
    values = scaled.view(np.complex64)[..., 0] if samples.ndim == 3 else scaled
    if is_one and isinstance(trace, dict):
        return values[0]
    is_public = np.isin(trace["data_format"], list(SAMPLE_TYPES)) if "data_format" in trace else True
    values = _blank_padding(values, np.where(is_public, _counts(trace, "sample_count", values), 0))
    return values[0] if is_one else values


def _require(x: Any, function: str, wanted: str, field: str) -> None:
    if isinstance(x, bytes) or field not in x:
        found = "a body of plain bytes" if isinstance(x, bytes) else getattr(x, "kind", type(x).__name__)
        raise ValueError(f"{function} takes {wanted}, not {found}")


def _counts(x: Any, name: str, values: NDArray[Any]) -> NDArray[Any]:
    return np.broadcast_to(np.asarray(x[name]) if name in x else values.shape[1], len(values))


def _blank_padding(values: NDArray[Any], counts: NDArray[Any]) -> NDArray[Any]:
    for count in np.unique(counts[counts < values.shape[1]]):
        values[counts == count, int(count) :] = np.nan
    return values
