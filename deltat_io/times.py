"""Times as arrays of seconds since 1970, which is how the track and the survey steps hold them."""

from __future__ import annotations

import numpy as np

from deltat_schemas.fields import Clock, clock

from .arrays import Array

DAY = 86_400
TIME_SLACK = 1e-5
"""Seconds within which two times are the same. A double resolves today's seconds to a quarter of a microsecond."""
_MICROSECONDS_A_SECOND = 1e6
_LATEST = 2.5e11
"""In seconds since 1970: shortly before the year 9999, after which a year has five digits."""


def as_seconds(times: Array) -> Array:
    """Seconds since 1970 for an array of `datetime64`, with NaN for NaT."""
    return (times - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def as_times(seconds: Array) -> Array:
    """The reverse of `as_seconds`, to the microsecond."""
    microseconds = np.round(seconds * _MICROSECONDS_A_SECOND)
    return microseconds.astype("datetime64[us]")


def calendar(seconds: Array) -> Clock:
    """The year, month, day and so on of each time. All are 0 for an absent time."""
    is_absent = np.isnan(seconds)
    microseconds = np.rint(np.nan_to_num(seconds) * _MICROSECONDS_A_SECOND)
    pieces = clock(microseconds.astype(np.int64))
    return Clock(*(np.where(is_absent, 0, piece) for piece in pieces))


def time_text(seconds: float, is_dated: bool = True) -> str:
    """For a message: `2024-05-17T09:30:00`, or `09:30:00` where the date means nothing."""
    if not abs(seconds) < _LATEST:  # That goes for NaN too.
        return "no time"
    whole_seconds = int((seconds + TIME_SLACK) // 1)
    text = str(np.datetime64(whole_seconds, "s"))
    if is_dated:
        return text
    return text.partition("T")[2]


def day_text(seconds: float) -> str:
    """For a message: `2024-05-17`."""
    return time_text(seconds).partition("T")[0]
