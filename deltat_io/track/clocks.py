"""A clock, and how far it is off UTC.

Every time belongs to a clock. The time in a GPS sentence is UTC. A stamp is by the logger's clock, and a ping's time by
the sonar's. A `Clock` turns its own readings into UTC and back; `job_clocks` says which clock is which.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..times import DAY, TIME_SLACK

WRONG_CLOCK = 1.0
"""Seconds. A logger is always a little late, and is wrong only beyond this."""
_ZONE_STEP = 900
"""Every time zone is a whole number of quarter hours from UTC."""

_PROMPT_SHARE = 0.2
"""A clock is judged by the promptest fifth of the lines. The others waited behind them on the serial line."""
_PARTS = 9
"""Into which a log is cut, to see its clock drift."""
_FEWEST_IN_A_PART = 5
_CLEAR_DRIFT = 10
"""A drift counts if it adds up to this many times the usual scatter of the parts about it."""
_FASTEST_DRIFT = 0.01
"""Seconds a second. A PC's crystal is off by 0.0001 at worst, so a faster change is a clock that was set."""

_LEAST_SETTING = 0.5
"""Seconds. A smaller change may be one of the sentences' delay."""
_LINES_BESIDE_A_SETTING = (5, 40)
"""The fewest and the most by which a clock is judged before and after it was set."""

Times = TypeVar("Times", float, Array)


@dataclass(frozen=True)
class Clock:
    """It has an offset and a drift, and may have been set. Its error changes evenly between the known ones."""

    errors: tuple[float, ...] = (0.0,)
    """Seconds by which it is ahead of UTC. Before the first and after the last, that one holds."""
    readings: tuple[float, ...] = (0.0,)
    """What it showed at those times."""
    times_set: int = field(default=0, compare=False)
    """How often it jumped while it was measured, as when a PC fetches the time from a network."""

    @classmethod
    def ahead_by(cls, seconds: float) -> Clock:
        return cls(errors=(seconds,))

    @classmethod
    def measured(cls, stamps: Array, lateness: Array) -> Clock | None:
        """From its stamps on some lines, and how far each is ahead of the time that the line states, or NaN."""
        is_known = np.isfinite(lateness)
        if not is_known.any():
            return None
        stamps = stamps[is_known]
        lateness = lateness[is_known]
        errors: list[float] = []
        readings: list[float] = []
        settings = _settings(stamps, lateness)
        for rows in np.split(np.arange(len(stamps)), settings):
            first = float(stamps[rows].min())
            last = float(stamps[rows].max())
            # A clock that is set back shows some times twice. They are all taken to be of the second time round.
            while readings and readings[-2] >= first - TIME_SLACK:
                del readings[-2:], errors[-2:]
            if readings:
                readings[-1] = min(readings[-1], first - TIME_SLACK)
            drift = _drift(stamps[rows], lateness[rows])
            offset = float(np.quantile(lateness[rows] - drift * (stamps[rows] - first), _PROMPT_SHARE))
            readings += [first, last]
            errors += [offset, offset + drift * (last - first)]
        times_set = sum(_is_sudden(stamps[line - 1 : line + 1], lateness[line - 1 : line + 1]) for line in settings)
        return cls(errors=tuple(errors), readings=tuple(readings), times_set=times_set)

    @classmethod
    def joined(cls, clocks: Iterable[Clock]) -> Clock:
        """One clock from what several files show of it. Of those that show the same time, the first counts."""
        kept: list[Clock] = []
        for clock in clocks:
            middle = float(np.mean(clock.readings))
            if not any(earlier.was_measured_in(middle, middle) for earlier in kept):
                kept.append(clock)
        readings, firsts = np.unique(np.concatenate([clock.readings for clock in kept]), return_index=True)
        errors = np.concatenate([clock.errors for clock in kept])[firsts]
        return cls(errors=tuple(errors.tolist()), readings=tuple(readings.tolist()))

    def was_measured_in(self, first: float, last: float) -> bool:
        """Whether it was at some time between those two readings."""
        return self.readings[0] <= last and self.readings[-1] >= first

    def on_day_of(self, reading: float) -> Clock:
        """Moved by whole days, for times that have no date."""
        days = round((reading - self.readings[0]) / DAY)
        return Clock(errors=self.errors, readings=tuple(own + days * DAY for own in self.readings))

    @property
    def offset(self) -> float:
        """Its usual error."""
        return float(np.median(self.errors))

    def to_utc(self, readings: Times) -> Times:
        return readings - _between(readings, self.readings, self.errors)

    def from_utc(self, times: Times) -> Times:
        known_at = np.subtract(self.readings, self.errors)
        return times + _between(times, tuple(known_at), self.errors)

    def ahead_of(self, other: Clock) -> Array:
        """The seconds, at each time at which its own error is known."""
        return np.subtract(self.errors, np.interp(self.readings, other.readings, other.errors))

    def less_delay(self) -> Clock:
        """A clock within a second of UTC, or of a time zone, is taken to be just on it. Any other stays as it is.

        So small an error may be only the delay of the sentences by which it was measured.
        """
        zone = Clock.ahead_by(_ZONE_STEP * round(self.offset / _ZONE_STEP))
        if np.abs(self.ahead_of(zone)).max() <= WRONG_CLOCK:
            return Clock(errors=zone.errors * len(self.errors), readings=self.readings)
        return self

    @property
    def is_utc(self) -> bool:
        return not any(self.errors)

    def __str__(self) -> str:
        least = f"{min(self.errors):+.1f}"
        most = f"{max(self.errors):+.1f}"
        return f"{least} s" if least == most else f"{least} to {most} s"


UTC = Clock()


def _between(times: Times, known_at: tuple[float, ...], errors: tuple[float, ...]) -> Times | float:
    if len(set(errors)) == 1:
        return errors[0]
    return np.interp(times, known_at, errors)


def _settings(stamps: Array, lateness: Array) -> list[int]:
    """The lines before which the clock was set: their lateness jumps from one steady level to another.

    A logger that stalls makes a jump too, but the lines that waited are then less late one by one.
    """
    fewest, most = _LINES_BESIDE_A_SETTING
    beside = min(len(stamps) // 4, most)
    if beside < fewest:
        return []
    rounding = 0 if np.any(stamps % 1) else 1  # Some loggers stamp whole seconds.
    least = _LEAST_SETTING + rounding
    lines = 1 + np.flatnonzero(np.abs(np.diff(lateness)) > least)
    lines = lines[(lines >= beside) & (lines <= len(stamps) - beside)]

    windows = sliding_window_view(lateness, beside)
    shares = [_PROMPT_SHARE, 0.5]
    before, usual_before = np.quantile(windows[lines - beside], shares, axis=1)
    after, usual_after = np.quantile(windows[lines], shares, axis=1)
    is_steady = np.maximum(usual_before - before, usual_after - after) < least / 2
    is_the_jump = np.abs(lateness[lines] - lateness[lines - 1] - (after - before)) < least
    is_large = np.abs(after - before) > least

    settings: list[int] = []
    for line in lines[is_steady & is_the_jump & is_large].tolist():
        if not settings or line - settings[-1] >= beside:
            settings.append(line)
    return settings


def _is_sudden(stamps: Array, lateness: Array) -> bool:
    """From one line to the next. A change during a long pause of the log puts no time in doubt."""
    return bool(np.ptp(lateness) > _FASTEST_DRIFT * np.ptp(stamps - lateness))


def _drift(stamps: Array, lateness: Array) -> float:
    """Seconds a second: the median slope between any two parts of the log, so that one odd part does no harm."""
    if len(stamps) < _PARTS * _FEWEST_IN_A_PART:
        return 0.0
    times = np.array([np.median(part) for part in np.array_split(stamps, _PARTS)])
    errors = np.array([np.quantile(part, _PROMPT_SHARE) for part in np.array_split(lateness, _PARTS)])
    earlier, later = np.triu_indices(_PARTS, k=1)
    pauses = times[later] - times[earlier]
    if not pauses.all():
        return 0.0
    drift = float(np.median((errors[later] - errors[earlier]) / pauses))

    residuals = errors - drift * (times - times[0])
    scatter = np.median(np.abs(residuals - np.median(residuals)))
    is_clear = abs(drift) * np.ptp(times) > _CLEAR_DRIFT * scatter
    return drift if is_clear and abs(drift) <= _FASTEST_DRIFT else 0.0
