"""How the lines of a log get their times.

A line can have two times. Its *own* is in the sentence: GGA states a time of day, and RMC a date too. Its *stamp* is
what a logger wrote beside it when it arrived. A line takes the first of these that it has:

1. Its own time, since a stamp is always a little late. A time of day gets its date from the stamps, or else from the
   nearest line that has one.
2. Its stamp. If the lines that have both show that the logger's clock is wrong, the stamps are corrected.
3. In a log with no stamps, the own time of the last line that had one. That is a *borrowed* time.

A borrowed time, or a stamp in whole seconds, only says in which *slot* of time a line came. Ten headings may share one
slot. `spread` then spaces the lines of each sensor evenly over it.

This is all that one file can tell. `job_clocks` may correct the stamps anew, by the other files and the pings.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..times import DAY, TIME_SLACK
from .clocks import Clock
from .days import LONGEST_LAG, carried_forward, on_nearest_day, with_dates

_GPS_ERA = 1024 * 7 * DAY
"""GPS counts its weeks in ten bits, so the count starts again every 19.6 years."""

_EXACT = 0.0
"""The slot of a line whose time is its very own."""
_UNKNOWN = -1.0
"""The slot of a line after which the next time is long in coming, or steps back."""


@dataclass(frozen=True)
class StatedTimes:
    """What the lines of a log say about time. Each array has a row for each line, with NaN where it says nothing."""

    own: Array
    """Seconds since 1970 where `own_is_dated`, and otherwise since midnight."""
    own_is_dated: Array
    stamps: Array
    """Seconds since 1970 if `stamps_are_dated`, and otherwise since midnight."""
    stamps_are_dated: bool

    @property
    def is_stamped(self) -> bool:
        """Whether a logger stamped the lines: at least half of them."""
        return bool(np.count_nonzero(np.isfinite(self.stamps)) >= len(self.stamps) / 2)

    @property
    def own_dates(self) -> Array:
        """Only those own times that have a date."""
        return np.where(self.own_is_dated, self.own, np.nan)


@dataclass(frozen=True)
class LineTimes:
    times: Array
    """For each line, in UTC; or NaN."""
    is_dated: bool
    """Whether they count from 1970. If not, they count from the midnight before the log began."""
    slots: Array
    """For each line, the length in seconds of the slot that starts at its time."""
    clock: Clock | None = None
    """Of the stamps, if any line has a time of its own too."""
    has_whole_seconds: bool = False
    """Whether the stamps have no fractions."""
    rolled_over: int = 0
    """How many dates were whole GPS eras early."""

    @classmethod
    def in_order(cls, count: int) -> LineTimes:
        """For a log with no time at all: its lines, a second apart."""
        return cls(times=np.arange(count, dtype=float), is_dated=False, slots=np.full(count, _EXACT))

    def is_inexact(self, lines: Array) -> Array:
        """Which of those lines are known only to have come in some slot."""
        return self.slots[lines] != _EXACT

    def spread(self, lines: Array) -> Array:
        """The times of the lines of one sensor, with those that share a slot spaced evenly over it.

        Where the slot's length is unknown, only the first of them can be placed. The others get NaN.
        """
        times = self.times[lines]
        slots = self.slots[lines]
        starts_a_slot = np.append(True, np.diff(times) != 0)
        firsts = np.flatnonzero(starts_a_slot)
        counts = np.diff(firsts, append=len(times))
        place_in_slot = np.arange(len(times)) - np.repeat(firsts, counts)
        share_of_slot = place_in_slot / np.repeat(counts, counts)
        cannot_be_placed = (slots == _UNKNOWN) & (place_in_slot > 0)
        return np.where(cannot_be_placed, np.nan, times + slots * share_of_slot)


def line_times(stated: StatedTimes) -> LineTimes:
    if stated.is_stamped:
        return _of_a_stamped_log(stated)
    return _of_a_bare_log(stated)


# A log with stamps


def _of_a_stamped_log(stated: StatedTimes) -> LineTimes:
    stamps = stated.stamps
    is_dated = stated.stamps_are_dated
    if not is_dated:
        stamps, is_dated = with_dates(stamps, stated.own_dates)

    eras = _eras_early(stated.own_dates, stamps)
    own = stated.own + eras * _GPS_ERA
    clock = _clock_of(stamps, own, stated.own_is_dated)
    if clock and not is_dated:  # The pings' times have a date, so a drift could not be laid beside them.
        clock = replace(clock, errors=(clock.offset,) * len(clock.errors))
    corrected = clock.less_delay().to_utc(stamps) if clock else stamps
    own = np.where(stated.own_is_dated, own, on_nearest_day(own, carried_forward(corrected)))

    goes_by_stamp = np.isnan(own)
    slots = np.full(len(own), _EXACT)
    has_fractions = np.any(np.nan_to_num(stamps) % 1)
    if not has_fractions:
        slots[goes_by_stamp] = 1.0
    return LineTimes(
        times=np.where(goes_by_stamp, corrected, own),
        is_dated=is_dated,
        slots=slots,
        clock=clock,
        has_whole_seconds=not has_fractions,
        rolled_over=int(np.count_nonzero(eras)),
    )


def _eras_early(own_dates: Array, stamps: Array) -> Array:
    """For each line, by how many GPS eras its date is early; mostly 0.

    An old receiver takes the week's number to be of the era in which it was built. Where the logger's date is later
    by whole eras, to within a day, the logger is right.
    """
    seconds_early = stamps - own_dates
    eras = np.rint(seconds_early / _GPS_ERA)
    is_rolled_over = (eras > 0) & (np.abs(seconds_early - eras * _GPS_ERA) < DAY)
    return np.where(is_rolled_over, eras, 0)


def _clock_of(stamps: Array, own: Array, own_is_dated: Array) -> Clock | None:
    """By the lines' own times. With no date, its error is known only to within a day."""
    if own_is_dated.any():
        return Clock.measured(stamps[own_is_dated], (stamps - own)[own_is_dated])
    return Clock.measured(stamps, on_nearest_day(stamps - own, near=0))


# A log without stamps


def _of_a_bare_log(stated: StatedTimes) -> LineTimes:
    """Each line that states a new time starts a slot, which lasts until the next such line."""
    own, is_dated = with_dates(stated.own, stated.own_dates)
    starts_a_slot = _states_a_new_time(own)
    starts = own[starts_a_slot]

    # Slot 0 is for the lines before the first time, which get none.
    slot_numbers = np.cumsum(starts_a_slot)
    borrowed = np.append(np.nan, starts)[slot_numbers]
    lengths = np.append(_UNKNOWN, _slot_lengths(starts))[slot_numbers]

    borrows = np.isnan(own)
    return LineTimes(
        times=np.where(borrows, borrowed, own),
        is_dated=is_dated,
        slots=np.where(borrows, lengths, _EXACT),
    )


def _states_a_new_time(own: Array) -> Array:
    """Which lines move the log's time on. One that repeats the latest time, or lags a little behind it, does not."""
    is_new = np.zeros(len(own), bool)
    timed_lines = np.flatnonzero(np.isfinite(own))
    latest = -np.inf
    for line, seconds in zip(timed_lines.tolist(), own[timed_lines].tolist(), strict=True):
        is_old_news = -LONGEST_LAG < seconds - latest < TIME_SLACK
        if not is_old_news:
            is_new[line] = True
            latest = seconds
    return is_new


def _slot_lengths(starts: Array) -> Array:
    """The last slot is taken to be as long as the one before it."""
    if len(starts) < 2:
        return np.full(len(starts), _UNKNOWN)
    lengths = np.diff(starts)
    lengths = np.append(lengths, lengths[-1])
    is_known = (lengths > 0) & (lengths <= LONGEST_LAG)
    return np.where(is_known, lengths, _UNKNOWN)
