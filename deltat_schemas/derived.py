"""Quantities that follow from what is stored. Each function takes a record, or a table of records."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .engine import in_pieces
from .jsf import SAMPLE_TYPES
from .meaning import NOMINAL_SOUND_VELOCITY


def slant_ranges(x: Any) -> NDArray[np.float32]:
    """The range of each beam of 83P in metres, corrected for sound velocity.

    NaN where there is no detection, and in a table's padding. Single precision resolves 0.03 mm at 300 m.
    """
    _require(x, "slant_ranges", "83P pings", "range_samples")
    step = np.multiply(x["range_resolution"], _or(x["sound_velocity"], NOMINAL_SOUND_VELOCITY)) / NOMINAL_SOUND_VELOCITY
    samples, steps = (
        np.atleast_2d(x["range_samples"]),
        np.where(step > 0, step, np.nan).astype(np.float32).reshape(-1, 1),
    )
    ranges: NDArray[np.float32] = np.empty(samples.shape, np.float32)

    def fill(rows: slice) -> None:
        part = ranges[rows]
        part[:] = samples[rows]
        part *= steps[rows.start, 0] if np.ptp(steps[rows]) == 0 else steps[rows]  # One factor is quicker than many.
        np.copyto(part, np.nan, where=samples[rows] == 0)

    in_pieces(fill, len(ranges), ranges.shape[1] * 4)
    return ranges[0] if isinstance(x, Mapping) else _blank_padding(ranges, x["beams"])


def beam_angles(x: Any) -> NDArray[np.float64]:
    """The angle of each beam of 83P or 83B from the head's axis, in degrees. Port is negative; padding is NaN."""
    _require(x, "beam_angles", "83P or 83B pings", "start_angle")
    is_record = isinstance(x, Mapping)
    beams: Any = len(x["range_samples" if "range_samples" in x else "image"]) if is_record else x["beams"]
    start, step = (np.asarray(x[name])[..., np.newaxis] * 100 for name in ("start_angle", "angle_increment"))
    # In hundredths, as they are stored, so that the last beam is at 59.75 and not 59.750000000000014.
    angles = (start.round(6) + step.round(6) * np.arange(np.max(beams, initial=0))) / 100
    return angles if is_record else _blank_padding(angles, beams)


def center_ping_time(x: Any) -> Any:
    """When the middle one of the pings averaged into an 83P record was transmitted.

    That is the time, less the centre ping offset, plus the ping latency. What an older version lacks counts as 0.
    """
    _require(x, "center_ping_time", "83P pings", "center_ping_offset")
    shift = np.rint((_or(x["ping_latency"], 0) - _or(x["center_ping_offset"], 0)) * 1e6)
    if isinstance(x, Mapping):
        return None if x["time"] is None else x["time"] + timedelta(microseconds=int(shift))
    return x["time"] + shift.astype("timedelta64[us]")


def scaled_samples(x: Any) -> NDArray[np.float32 | np.complex64]:
    """The samples of JSF messages 80 or 82 times 2^-N: float32, or complex64 for pairs. A table's padding is NaN."""
    is_record = isinstance(x, Mapping)
    trace = x.get("body", x) if is_record else x
    _require(trace, "scaled_samples", "JSF messages 80 or 82", "weighting_factor")
    if isinstance(trace["samples"], bytes):
        raise ValueError(f"the samples are in data format {trace['data_format']}, which is not public")
    samples = np.asarray(trace["samples"])[np.newaxis] if is_record else trace["samples"]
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
    if is_record:
        return values[0]
    return _blank_padding(values, np.where(np.isin(x["data_format"], list(SAMPLE_TYPES)), x["sample_count"], 0))


def _require(x: Any, function: str, wanted: str, field: str) -> None:
    if isinstance(x, bytes) or field not in x:
        found = "a body of plain bytes" if isinstance(x, bytes) else getattr(x, "kind", type(x).__name__)
        raise ValueError(f"{function} takes {wanted}, not {found}")


def _or(values: Any, instead: float) -> Any:
    numbers = np.asarray(values, np.float64)
    return np.where(np.isnan(numbers), instead, numbers)


def _blank_padding(values: NDArray[Any], counts: NDArray[Any]) -> NDArray[Any]:
    for count in np.unique(counts[counts < values.shape[1]]):
        values[counts == count, int(count) :] = np.nan
    return values
