"""Times as arrays of seconds since 1970, which is how the track and the survey steps hold them."""

from __future__ import annotations

import numpy as np

from deltat_schemas.fields import Clock, clock

from .arrays import Array

DAY = 86_400
TIME_SLACK = 1e-5
"""Seconds within which two times are the same. A double resolves today's seconds to a quarter of a microsecond."""


def as_seconds(times: Array) -> Array:
    """Since 1970, with NaN for NaT."""
    return (times - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def as_times(seconds: Array) -> Array:
    return (seconds * 1e6).round().astype("datetime64[us]")


def calendar(seconds: Array) -> Clock:
    """With zeros for an absent time."""
    pieces = clock(np.rint(np.nan_to_num(seconds) * 1e6).astype(np.int64))
    return Clock(*(piece * ~np.isnan(seconds) for piece in pieces))


def time_text(seconds: float, is_dated: bool = True) -> str:
    text = str(np.datetime64(int((seconds + TIME_SLACK) // 1), "s")) if abs(seconds) < 2.5e11 else "no time"
    return text if is_dated else text[11:]
