"""The track: the one answer to where the sonar was, how it was turned and how fast sound was, at any instant."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from deltat_schemas.meaning import QUANTITIES

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note
from ..tables import as_datetime64
from ..times import as_seconds, day_text
from .clocks import UTC, Clock
from .compasses import made_true, notes_on_declination
from .corrections import NO_CORRECTIONS, Corrections
from .curve import Curve, slowness
from .days import FirstDays
from .joining import joined_up
from .series import GROUPS, Series, group_of
from .source_choice import Choice, choose

_NEARLY_THE_SAME = 2.0
"""Seconds by which the spans of two sources may differ without the pings being asked which covers more."""
_LONGEST_HOLD = 1.0
"""The most seconds for which the last reading of a fast sensor stands in for the next."""

PingTimes = Callable[[], Array]
"""Gives the times of all the pings of a job. That takes a pass over their files, so it is called only at need."""


class Track:
    """Where the sonar was and how it was turned, as `read_track` returns it.

    `at(times)` gives arrays by name, and `sources` says where each quantity is from. Bow up, port up and heave up are
    positive. Depth is the vehicle's, and positive down.
    """

    def __init__(
        self,
        series: Sequence[Series],
        named: Mapping[str, str] | None = None,
        *,
        clock: Clock = UTC,
        max_gap: float | None = None,
        corrections: Corrections = NO_CORRECTIONS,
        ping_times: PingTimes | None = None,
    ) -> None:
        """`named` is what `--source` says. The series are in UTC, and the pings on that `clock`."""
        if not corrections.keeps_wild_fixes:
            series = [one.without_wild_fixes() for one in series]
        self.series = joined_up(made_true(one, corrections.declination) for one in series)
        self.clock = clock
        self.max_gap = max_gap
        self.corrections = corrections
        self.notes_on_lag: list[Note] = []
        """On how far its roll or its positions, with these corrections, are out of step with the pings."""
        self._first_days = FirstDays(max_gap)
        self._notes: dict[tuple[str, ...], list[Note]] = {}

        pings_in_utc = None
        if ping_times:
            pings_in_utc = cache(lambda: clock.to_utc(ping_times()))
        self.chosen: dict[str, Choice] = choose(self.series, named or {}, partial(self._coverage, pings_in_utc))
        for name, choice in self.chosen.items():
            if pings_in_utc and not choice.series.is_dated:
                self._first_days.find(choice.series, name, pings_in_utc())

    def __repr__(self) -> str:
        sources = ", ".join(f"{quantity} from {title}" for quantity, title in self.sources.items())
        return f"<Track of {sources}>"

    @property
    def name(self) -> str:
        """The files that are used."""
        files = [file for choice in self.chosen.values() for file in choice.series.files]
        return ", ".join(dict.fromkeys(files))

    @property
    def sources(self) -> dict[str, str]:
        """For each quantity, the name that `--source` takes. Pitch and roll are `attitude` if they share a source."""
        sources: dict[str, str] = {}
        for group, names in GROUPS.items():
            titles = {name: self.chosen[name].series.title for name in names if name in self.chosen}
            different_titles = set(titles.values())
            if len(different_titles) == 1:
                sources[group] = different_titles.pop()
            else:
                sources |= titles
        return sources

    def at(self, times: ArrayLike | datetime | Sequence[datetime]) -> dict[str, Array]:
        """The values at times of the pings' clock: datetimes, ISO 8601 texts or seconds since 1970.

        The arrays are `latitude`, `longitude`, `heading`, `course`, `speed_knots`, `pitch`, `roll`, `heave`, `depth`,
        `altitude` and `sound_velocity`. Each is NaN beyond the track's ends, and in its gaps.
        """
        seconds = _seconds_of(np.asarray(times))
        return {name: self.values(name, seconds.ravel()).reshape(seconds.shape) for name in QUANTITIES}

    def values(self, name: str, seconds: Array, *, to_the_next_reading: bool = False) -> Array:
        """One quantity at seconds of the pings' clock.

        With `to_the_next_reading`, the first and last readings hold for as long as the sensor takes for another.
        """
        if name not in self.chosen:
            return np.full(len(seconds), np.nan)
        series = self.chosen[name].series
        seconds = self.clock.to_utc(seconds) + self.corrections.latency_of(name)
        if not series.is_dated:
            seconds = seconds - self._first_days.find(series, name, seconds)
        curve = series.curve(name)
        reach = self._reach(curve) if to_the_next_reading else 0
        return curve.at(seconds, self.max_gap, reach)

    def _reach(self, curve: Curve) -> float:
        """The seconds for which the first and the last reading may hold beyond the ends."""
        if slowness(curve.name) > 1:
            return curve.longest_gap(self.max_gap) * slowness(curve.name)
        return min(curve.interval, _LONGEST_HOLD)

    def curve(self, name: str) -> Curve:
        """On the pings' clock, and without its latency."""
        curve = self.on_the_pings_clock(self.chosen[name].series).curve(name)
        return replace(curve, times=curve.times - self.corrections.latency_of(name))

    def with_latency(self, latency: Mapping[str, float]) -> Track:
        """The same readings, with those latencies in place of its own."""
        track = copy.copy(self)
        track.corrections = replace(self.corrections, latency=latency)
        if latency != self.corrections.latency:
            track.notes_on_lag = []
        return track

    def on_the_pings_clock(self, series: Series) -> Series:
        midnight = self._first_days.of_its_file(series)
        return series.on(self.clock.from_utc(series.times + midnight))

    def span(self) -> tuple[float, float]:
        """The times of the first and the last reading that are used, in UTC."""
        ends = []
        for choice in self.chosen.values():
            midnight = self._first_days.midnights.get(choice.series, 0)
            ends += [midnight + end for end in choice.series.span]
        return min(ends), max(ends)

    def _coverage(self, pings_in_utc: PingTimes | None, candidates: Sequence[Series], name: str) -> Sequence[float]:
        """How many pings each source covers with that quantity; or how many seconds, if there are no pings."""
        curves = [series.curve(name) for series in candidates]
        if self._cover_the_same(curves):
            return [1] * len(curves)
        if pings_in_utc is None:
            return [curve.seconds_covered(self.max_gap) for curve in curves]
        return [self._pings_covered(series, name, pings_in_utc()) for series in candidates]

    def _cover_the_same(self, curves: Sequence[Curve]) -> bool:
        starts = [curve.times[0] for curve in curves]
        ends = [curve.times[-1] for curve in curves]
        if np.ptp(starts) > _NEARLY_THE_SAME or np.ptp(ends) > _NEARLY_THE_SAME:
            return False
        return not any(len(curve.gaps(self.max_gap)) for curve in curves)

    def _pings_covered(self, series: Series, name: str, pings: Array) -> int:
        if not series.is_dated:
            by_first_day = self._first_days.pings_covered(series, name, pings)
            return max(by_first_day.values(), default=0)
        values = series.curve(name).at(pings, self.max_gap)
        return int(np.count_nonzero(np.isfinite(values)))

    def notes(self, names: Iterable[str] = QUANTITIES) -> list[Note]:
        """What was chosen, assumed or dropped on the way to those quantities."""
        names = tuple(names)
        if names not in self._notes:
            notes = []
            for name in names:
                if name in self.chosen:
                    notes += self._notes_on(name)
            self._notes[names] = notes + self.contests(names)
        if "roll" in names or "latitude" in names:
            return self._notes[names] + self.notes_on_lag
        return self._notes[names]

    def _notes_on(self, name: str) -> list[Note]:
        series = self.chosen[name].series
        notes = list(series.notes)
        if name == "heading":
            notes += notes_on_declination(series, self.corrections.declination)
        group = group_of(name)
        conflicts = series.conflicts(name) if name == GROUPS[group][0] else 0
        if conflicts:
            text = (
                f"readings of {series.title} have the time of another and a different {group},"
                " as when two devices share a name. The first of each counts"
            )
            notes.append(Note(text, Cost.METRES, series.files[0], conflicts))
        if series in self._first_days.midnights:
            day = day_text(self._first_days.midnights[series])
            text = f"has no date: it fits the pings on {day}. --nav-date sets another"
            notes.append(Note(text, Cost.DATA, series.files[0]))
        return notes

    def contests(self, names: Iterable[str]) -> list[Note]:
        """Where other sources were passed over: which was taken, and how to change that."""
        contested: dict[str, Choice] = {}
        for name in names:
            if name in self.chosen and self.chosen[name].passed_over:
                contested[group_of(name)] = self.chosen[name]
        if not contested:
            return []

        taken = []
        for group, choice in contested.items():
            others = " or ".join(series.title for series in choice.passed_over)
            taken.append(f"the {group} from {choice.series.title}, not {others}")
        group, choice = next(iter(contested.items()))
        example = f"--source {group}={choice.passed_over[0].title}"
        return [Note(f"took {'; '.join(taken)}. To change that, give the like of {example}", Cost.DATA, self.name)]


def _seconds_of(times: Array) -> Array:
    """Since 1970, in the same shape."""
    is_texts_or_objects = times.dtype.kind in "OU"
    if is_texts_or_objects:
        moments = [as_datetime64(time) for time in times.ravel().tolist()]
        times = np.array(moments, "datetime64[us]").reshape(times.shape)
    if np.issubdtype(times.dtype, np.datetime64):
        return as_seconds(times)
    return times.astype(float)
