"""Dates for times of day. GGA, many loggers and some CSV files give only the time since midnight."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..arrays import Array
from ..errors import FormatError
from ..times import DAY, day_text
from .series import Series

LONGEST_LAG = 5.0
"""Seconds by which one sentence of a log may lag another. A longer step back in time is taken for another day."""
_MOST_DAYS = 400
"""A log with no date that seems longer than a year is out of order."""


def on_nearest_day(times_of_day: Array, near: Array | float) -> Array:
    """Each time, moved by whole days to within half a day of another."""
    return times_of_day + DAY * np.rint((near - times_of_day) / DAY)


def carried_forward(values: Array) -> Array:
    """With each NaN replaced by the last number before it. Those at the start take the first number."""
    if not len(values):
        return values
    is_known = np.isfinite(values)
    first_known = is_known.argmax()
    own_rows = np.where(is_known, np.arange(len(values)), first_known)
    return values[np.maximum.accumulate(own_rows)]


def _carried_back(values: Array) -> Array:
    return carried_forward(values[::-1])[::-1]


def _through_midnights(times: Array) -> Array:
    """Times of day that go on rising past midnight: 23:59:59 is followed by 24:00:00."""
    return np.unwrap(times % DAY, period=DAY)


def with_counted_days(times_of_day: Array) -> Array:
    """For a file with no date at all: the seconds since its first midnight. A step back in time begins a new day."""
    is_known = np.isfinite(times_of_day)
    running = _through_midnights(times_of_day[is_known])
    steps = np.diff(running, prepend=running[:1])
    later_days = np.cumsum(steps < -LONGEST_LAG)

    seconds = np.full(len(times_of_day), np.nan)
    seconds[is_known] = running + DAY * later_days
    return seconds


def with_dates(times_of_day: Array, dated: Array) -> tuple[Array, bool]:
    """The times of a file's lines in seconds since 1970, and true; or if no line has a date, counted days and false.

    `dated` has the full time of each line that states one, and NaN for the others. These take their day from the dated
    line before or after them, whichever is nearer in time.
    """
    is_known = np.isfinite(times_of_day)
    dated = dated[is_known]
    has_date = np.isfinite(dated)
    if not has_date.any():
        return with_counted_days(times_of_day), False

    running = _through_midnights(times_of_day[is_known])
    of_dated_lines = np.where(has_date, running, np.nan)
    since_earlier = np.abs(running - carried_forward(of_dated_lines))
    until_later = np.abs(running - _carried_back(of_dated_lines))
    midnights = DAY * np.rint((dated - running) / DAY)
    midnights = np.where(since_earlier <= until_later, carried_forward(midnights), _carried_back(midnights))

    seconds = np.full(len(times_of_day), np.nan)
    seconds[is_known] = running + midnights
    return seconds, True


class FirstDays:
    """The day on which each source with no date began: the one day that makes it cover some pings."""

    def __init__(self, max_gap: float | None) -> None:
        self._max_gap = max_gap
        self.midnights: dict[Series, float] = {}
        """Of the sources that have met a ping: the start of that day, in seconds since 1970."""

    def pings_covered(self, series: Series, name: str, pings: Array) -> Counter[float]:
        """For each midnight that its times could count from, how many of these pings its quantity then covers."""
        curve = series.curve(name)
        pings = pings[np.isfinite(pings)]
        first_day = int(curve.times[0] // DAY)
        last_day = int(curve.times[-1] // DAY)
        if last_day - first_day > _MOST_DAYS:
            raise FormatError(f"{series.files[0]} has no date, and its time steps back again and again: sort it")

        counts: Counter[float] = Counter()
        for day in range(first_day, last_day + 1):
            values = curve.at(pings % DAY + day * DAY, self._max_gap)
            covered = pings[np.isfinite(values)]
            midnights, numbers = np.unique((covered // DAY - day) * DAY, return_counts=True)
            counts.update(dict(zip(midnights.tolist(), numbers.tolist(), strict=True)))
        return counts

    def find(self, series: Series, name: str, pings: Array) -> float:
        """The midnight that fits these pings and all earlier ones, or NaN if none does. Several are an error."""
        fitting = set(self.pings_covered(series, name, pings))
        if series in self.midnights:
            fitting.add(self.midnights[series])
        if not fitting:
            return np.nan
        if len(fitting) > 1:
            days = " or ".join(day_text(midnight) for midnight in sorted(fitting)[:3])
            raise FormatError(
                f"{series.files[0]} has no date, and fits the pings whether it began on {days}."
                " Say which with --nav-date, or use a log with RMC, ZDA or a logger's dates"
            )
        self.midnights[series] = fitting.pop()
        return self.midnights[series]

    def of_its_file(self, series: Series) -> float:
        """The midnight that was found for any source of the same file, or else 0."""
        for other, midnight in self.midnights.items():
            if other.files == series.files:
                return midnight
        return 0.0
