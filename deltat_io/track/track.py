"""The track: the one answer to where the sonar was, how it was turned and how fast sound was, at any instant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from deltat_schemas.meaning import QUANTITIES

from ..arrays import Array
from ..errors import FormatError
from ..tables import as_datetime64
from ..times import DAY, as_seconds, time_text
from .series import GROUPS, Curve, Series, group_of, slowness
from .source_choice import Choice, choose, joined_up

_MOST_DAYS = 400
_NEARLY_THE_SAME = 2.0
"""Seconds by which the spans of two sources may differ without the pings being asked which covers more."""


class Track:
    """`at(times)` gives arrays by name, and `sources` says where each quantity is from.

    Bow up, port up and heave up are positive. Depth is the vehicle's, and positive down.
    """

    def __init__(
        self,
        series: Sequence[Series],
        named: Mapping[str, str] | None = None,
        *,
        clock_offset: float = 0.0,
        max_gap: float | None = None,
        ping_times: Callable[[], Array] | None = None,
    ) -> None:
        """`ping_times` gives those of the whole job. It is called only if they decide something."""
        self.series, self.clock_offset, self.max_gap = joined_up(series), clock_offset, max_gap
        self._midnights: dict[Series, float] = {}
        self._remarks: dict[tuple[str, ...], list[str]] = {}
        pings = cache(lambda: ping_times() - clock_offset) if ping_times else None
        self.chosen: dict[str, Choice] = choose(self.series, named or {}, partial(self._cover, pings))
        for name, choice in self.chosen.items():
            if pings and not choice.series.is_dated:
                self._midnight(choice.series, name, pings())

    def __repr__(self) -> str:
        return f"<Track of {', '.join(f'{quantity} from {name}' for quantity, name in self.sources.items())}>"

    @property
    def name(self) -> str:
        return ", ".join(dict.fromkeys(file for choice in self.chosen.values() for file in choice.series.files))

    @property
    def sources(self) -> dict[str, str]:
        """For each quantity, the name that `--source` takes."""
        titles = {name: choice.series.title for name, choice in self.chosen.items()}
        found: dict[str, str] = {}
        for group, names in GROUPS.items():
            own = {name: titles[name] for name in names if name in titles}
            found |= {group: next(iter(own.values()))} if len(set(own.values())) == 1 else own
        return found

    def at(self, times: Any) -> dict[str, Array]:
        """`latitude`, `longitude`, `heading`, `course`, `speed_knots`, `pitch`, `roll`, `heave`, `depth`, `altitude`
        and `sound_velocity` at times of the pings' clock. Each is NaN beyond the track's ends, and in its gaps."""
        moments = np.asarray(times)
        if moments.dtype.kind in "OU":
            moments = np.array([as_datetime64(time) for time in moments.ravel().tolist()], "M8[us]").reshape(
                moments.shape
            )
        seconds = as_seconds(moments) if moments.dtype.kind == "M" else moments.astype(float)
        return {name: self.values(name, seconds.ravel()).reshape(seconds.shape) for name in QUANTITIES}

    def values(self, name: str, seconds: Array, *, to_the_next_reading: bool = False) -> Array:
        """With `to_the_next_reading`, the first and last readings hold for as long as the sensor takes for another."""
        if name not in self.chosen:
            return np.full(len(seconds), np.nan)
        series, seconds = self.chosen[name].series, seconds - self.clock_offset
        curve, midnight = series.curve(name), 0 if series.is_dated else self._midnight(series, name, seconds)
        is_slow = slowness(name) > 1
        reach = (
            curve.longest_gap(self.max_gap) * slowness(name)
            if is_slow
            else min(curve.interval, 1) * to_the_next_reading
        )
        return curve.at(seconds - midnight, self.max_gap, reach if to_the_next_reading else 0)

    def curve(self, name: str) -> Curve:
        """On the pings' clock."""
        return self.on_the_pings_clock(self.chosen[name].series).curve(name)

    def on_the_pings_clock(self, series: Series) -> Series:
        """A source with no date takes that of its file's others."""
        midnight = next((day for other, day in self._midnights.items() if other.files == series.files), 0)
        return series.on(series.times + midnight + self.clock_offset)

    def span(self) -> tuple[float, float]:
        spans = [np.add(c.series.span, self._midnights.get(c.series, 0)) for c in self.chosen.values()]
        return min(span[0] for span in spans), max(span[1] for span in spans)

    def _fits(self, series: Series, name: str, seconds: Array) -> dict[float, int]:
        """For each midnight that the times of a log with no date could count from, how many pings it then covers."""
        curve, seconds = series.curve(name), seconds[np.isfinite(seconds)]
        first, last = (int(end // DAY) for end in curve.times[[0, -1]])
        if last - first > _MOST_DAYS:
            raise FormatError(f"{series.files[0]} has no date, and its time steps back again and again: sort it")
        counts: Counter[float] = Counter()
        for day in range(first, last + 1):
            covered = seconds[np.isfinite(curve.at(seconds % DAY + day * DAY, self.max_gap))]
            counts.update(dict(zip(*np.unique((covered // DAY - day) * DAY, return_counts=True), strict=True)))
        return counts

    def _midnight(self, series: Series, name: str, seconds: Array) -> float:
        known = [self._midnights[series]] if series in self._midnights else []
        fitting = sorted({*known, *self._fits(series, name, seconds)})
        if len(fitting) > 1:
            days = " or ".join(time_text(midnight)[:10] for midnight in fitting[:3])
            raise FormatError(
                f"{series.files[0]} has no date, and fits the pings whether it began on {days}."
                " Say which with --nav-date, or use a log with RMC, ZDA or a logger's dates"
            )
        return self._midnights.setdefault(series, fitting[0]) if fitting else np.nan

    def _cover(self, pings: Callable[[], Array] | None, able: Sequence[Series], name: str) -> list[float]:
        curves = [series.curve(name) for series in able]
        ends = np.array([curve.times[[0, -1]] for curve in curves])
        if np.ptp(ends, axis=0).max() <= _NEARLY_THE_SAME and not any(len(c.gaps(self.max_gap)) for c in curves):
            return [1] * len(able)
        if pings is None:
            return [np.ptp(c.times) + c.interval - np.diff(c.times)[c.gaps(self.max_gap)].sum() for c in curves]
        return [
            int(np.isfinite(curve.at(pings(), self.max_gap)).sum())
            if series.is_dated
            else max(self._fits(series, name, pings()).values(), default=0)
            for series, curve in zip(able, curves, strict=True)
        ]

    def remarks(self, names: Iterable[str] = QUANTITIES) -> list[str]:
        """What was chosen, assumed or dropped on the way to those quantities."""
        if (key := tuple(names)) not in self._remarks:
            self._remarks[key] = self._remarks_on(key)
        return self._remarks[key]

    def _remarks_on(self, names: Iterable[str]) -> list[str]:
        used = {name: self.chosen[name] for name in names if name in self.chosen}
        remarks = [remark for choice in used.values() for remark in choice.series.remarks]
        for name, choice in used.items():
            if conflicts := name not in ("longitude", "roll") and choice.series.conflicts(name):
                remarks.append(
                    f"{choice.series.files[0]}: {conflicts} readings of {choice.series.title} have the time of another"
                    f" and a different {group_of(name)}, as when two devices share a name. The first of each counts"
                )
            if choice.series in self._midnights:
                day = time_text(self._midnights[choice.series])[:10]
                remarks.append(
                    f"{choice.series.files[0]} has no date: it fits the pings on {day}. --nav-date sets another"
                )
        return list(dict.fromkeys([*remarks, *self.contests(names)]))

    def contests(self, names: Iterable[str]) -> list[str]:
        """Where other sources were passed over: which was taken, and how to change that."""
        contested = {
            group_of(name): self.chosen[name] for name in names if name in self.chosen and self.chosen[name].passed_over
        }
        taken = [
            f"the {group} from {choice.series.title}, not {' or '.join(s.title for s in choice.passed_over)}"
            for group, choice in contested.items()
        ]
        examples = [f"--source {group}={choice.passed_over[0].title}" for group, choice in contested.items()]
        return [
            f"{self.name}: took {'; '.join(taken)}. To change that, give the like of {text}" for text in examples[:1]
        ]
