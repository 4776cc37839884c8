"""The time of each line of a log: its own, its logger's, or that of the lines around it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..times import DAY

WRONG_CLOCK = 1.0
"""Seconds. A logger is always a little late, and is wrong only beyond this."""
_ROLLOVER = 1024 * 7 * DAY
_LONGEST_LAG = 5.0
"""Seconds by which the sentences of one log may lag each other, and over which lines with no time are spread."""
_ZONE_STEP = 900


class Timing(NamedTuple):
    times: Array
    """For each line, or NaN."""
    is_dated: bool
    spreads: Array
    """For a line with no time of its own: the seconds in which it came, and over which its like are spread."""
    clock_error: float | None = None
    rolled_over: int = 0


def timing(own: Array, own_is_dated: Array, stamps: Array, stamps_are_dated: bool) -> Timing:
    """`own` and `stamps` have seconds since 1970 or since midnight, or NaN. A fix's own time is better than a stamp."""
    if 2 * np.isfinite(stamps).sum() < len(stamps):
        return _borrowed(*with_dates(own, np.where(own_is_dated, own, np.nan)))
    if not stamps_are_dated:
        stamps, stamps_are_dated = with_dates(stamps, np.where(own_is_dated, own, np.nan))
    eras = np.nan_to_num(np.rint((stamps - own) / _ROLLOVER))
    is_early = own_is_dated & (eras > 0) & (np.abs(stamps - own - eras * _ROLLOVER) < DAY)
    own = own + is_early * eras * _ROLLOVER

    lateness = (stamps - own)[own_is_dated] if own_is_dated.any() else (stamps - own + DAY / 2) % DAY - DAY / 2
    lateness = lateness[np.isfinite(lateness)]
    error = float(np.quantile(lateness, 0.2)) if len(lateness) else None
    stamps = stamps - correction(error)
    own = np.where(own_is_dated, own, on_nearest_day(own, _filled(stamps)))
    is_coarse = not np.any(np.nan_to_num(stamps + correction(error)) % 1)
    times = np.where(np.isnan(own), stamps, own)
    return Timing(times, stamps_are_dated, np.isnan(own) * float(is_coarse), error, int(is_early.sum()))


def correction(error: float | None) -> float:
    """What to take off a logger's stamps. One on local time is off by its zone exactly."""
    if error is None or abs(error) <= WRONG_CLOCK:
        return 0.0
    zone = _ZONE_STEP * round(error / _ZONE_STEP)
    return zone if abs(error - zone) <= WRONG_CLOCK else error


def on_nearest_day(seconds: Array, near: Array) -> Array:
    return seconds + DAY * np.rint((near - seconds) / DAY)


def with_dates(times: Array, anchors: Array) -> tuple[Array, bool]:
    """Times of day on the day of the nearest of the `anchors`, which are full times or NaN; and whether there are any.

    With none, the days count from 0, and each step back in time begins a new one.
    """
    rows = np.flatnonzero(np.isfinite(times))
    result, anchors = np.full(len(times), np.nan), anchors[rows]
    clock = np.unwrap(times[rows] % DAY, period=DAY)
    if not (is_dated := bool(np.isfinite(anchors).any())):
        result[rows] = clock + DAY * np.cumsum(np.diff(clock, prepend=clock[:1]) < -_LONGEST_LAG)
        return result, False
    marks = np.where(np.isfinite(anchors), clock, np.nan)
    earlier, later = _filled(marks), _filled(marks[::-1])[::-1]
    shifts = DAY * np.rint((anchors - clock) / DAY)
    is_earlier = np.abs(clock - earlier) <= np.abs(clock - later)
    result[rows] = clock + np.where(is_earlier, _filled(shifts), _filled(shifts[::-1])[::-1])
    return result, is_dated


def _filled(values: Array) -> Array:
    """With each NaN replaced by the last number before it, or else by the first."""
    known = np.isfinite(values)
    first = int(known.argmax()) if len(values) else 0
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), first))]


def _borrowed(own: Array, is_dated: bool) -> Timing:
    """A line without a time takes that of the line before."""
    rows, now = np.flatnonzero(np.isfinite(own)), -np.inf
    moments = np.full(len(own), np.nan)
    for row, seconds in zip(rows.tolist(), own[rows].tolist(), strict=True):
        if not -_LONGEST_LAG < seconds - now < 1e-5:
            moments[row] = now = seconds
    is_new = np.isfinite(moments)
    steps = np.diff(moments[is_new])
    lengths = np.concatenate([[0], steps, steps[-1:] if len(steps) else [0]])[np.cumsum(is_new)]
    borrowed = np.where(np.cumsum(is_new) > 0, _filled(moments), np.nan)
    spreads = np.where((lengths > 0) & (lengths <= _LONGEST_LAG), lengths, -1) * np.isnan(own)
    return Timing(np.where(np.isnan(own), borrowed, own), is_dated, spreads)


def spread(times: Array, spreads: Array) -> Array:
    """Lines of one source that share a time go evenly over their spread. If that is unknown, the first counts."""
    firsts = np.flatnonzero(np.append(True, np.diff(times) != 0))
    counts = np.diff(firsts, append=len(times))
    share = (np.arange(len(times)) - np.repeat(firsts, counts)) / np.repeat(counts, counts)
    return np.where((spreads < 0) & (share > 0), np.nan, times + spreads * share)
