"""What one sensor said, against time."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from deltat_schemas.meaning import ATTITUDE, POSITION

from ..arrays import Array
from ..times import TIME_SLACK

GROUPS = {
    "position": POSITION,
    "heading": ("heading",),
    "attitude": ATTITUDE,
    "heave": ("heave",),
    "course": ("course",),
    "speed": ("speed_knots",),
    "depth": ("depth",),
    "altitude": ("altitude",),
    "sound_velocity": ("sound_velocity",),
}
"""The quantities as `--source` names them, and the arrays of each."""
_TURNING = {"longitude": -180, "heading": 0, "course": 0}
"""Angles that wrap, with the least value of each."""
_SHORTEST_LONG_GAP, _LONGEST_SHORT_GAP, _INTERVALS_IN_A_GAP = 5.0, 30.0, 5
_SLOW = {"sound_velocity": 10}
"""Probes report seldom and water changes slowly, so their readings last this many times as long."""


def slowness(name: str) -> int:
    return _SLOW.get(name, 1)


def group_of(name: str) -> str:
    return next(group for group, names in GROUPS.items() if name in names)


@dataclass(frozen=True)
class Curve:
    """One quantity at rising times, in seconds."""

    name: str
    times: Array
    values: Array

    @classmethod
    def of(cls, name: str, times: Array, values: Array) -> Curve:
        """From readings in any order. Of two values for one moment, the first counts."""
        rows = np.flatnonzero(np.isfinite(values) & np.isfinite(times))
        rising, firsts = np.unique(times[rows].round(6), return_index=True)
        return cls(name, rising, values[rows[firsts]])

    @cached_property
    def interval(self) -> float:
        """The usual one."""
        return float(np.median(np.diff(self.times))) if len(self.times) > 1 else 0.0

    def longest_gap(self, max_gap: float | None = None) -> float:
        """By default five usual intervals, but 5 to 30 seconds."""
        usual = max(_INTERVALS_IN_A_GAP * self.interval, _SHORTEST_LONG_GAP)
        return min(usual, _LONGEST_SHORT_GAP * slowness(self.name)) if max_gap is None else max_gap

    def gaps(self, max_gap: float | None = None) -> Array:
        """The place of the reading before each."""
        return np.flatnonzero(np.diff(self.times) > self.longest_gap(max_gap) + TIME_SLACK)

    def at(self, seconds: Array, max_gap: float | None = None, reach: float = 0) -> Array:
        """NaN within a gap, and more than `reach` seconds beyond the ends."""
        times, values = self.times, self.values
        if reach:
            is_near = (seconds >= times[0] - reach) & (seconds <= times[-1] + reach)
            seconds = np.where(is_near, seconds.clip(times[0], times[-1]), np.nan)
        before, after = times.searchsorted(seconds + TIME_SLACK, "right") - 1, times.searchsorted(seconds - TIME_SLACK)
        is_inside = (before >= 0) & (after < len(times))
        before, after = before.clip(0, len(times) - 1), after.clip(0, len(times) - 1)
        gap, change = times[after] - times[before], values[after] - values[before]
        change = (change + 180) % 360 - 180 if self.name in _TURNING else change
        result = values[before] + change * (seconds - times[before]) / np.where(gap > 0, gap, np.inf)
        if self.name in _TURNING:
            result = (result - _TURNING[self.name]) % 360 + _TURNING[self.name]
        return np.where(is_inside & (gap <= self.longest_gap(max_gap) + TIME_SLACK), result, np.nan)


@dataclass(eq=False)
class Series:
    """The readings of one source, such as a sentence or a JSF message, in the order of its file.

    `values` has arrays under the names and in the signs of `QUANTITIES`, with NaN where the sensor gave none.
    """

    name: str
    files: tuple[str, ...]
    times: Array
    """Seconds since 1970 in UTC; or, without `is_dated`, since the midnight before the file began."""
    values: dict[str, Array]
    steps: dict[str, float] = field(default_factory=dict)
    """The resolution of each quantity."""
    is_dated: bool = True
    label: str = ""
    """What tells it from another source of the same name."""
    sender: str = ""
    """Sources with the same file, label and sender are one device."""
    stamps: Array | None = None
    """In a sonar's file: the times by the sonar's own clock."""
    is_of_pings: bool = False
    has_borrowed_times: bool = False
    remarks: list[str] = field(default_factory=list)
    """What was assumed or dropped. It is said if the source is used."""
    places: Array | None = None
    """Of positions: the offset, length and number of each one's record."""
    fix_times: Array | None = None
    """Of a receiver's sentence: the time that each fix itself states, or NaN, whatever clock `times` is on."""
    instrument: str = ""
    """What its logger calls it, or its port in a sonar's file, even where no label is needed."""
    parts: tuple[Series, ...] = ()
    """Of a receiver that takes turns between sentences: those sentences."""
    at_the_head: tuple[str, ...] = ()
    """The quantities that the sonar measured at its own head."""

    def __post_init__(self) -> None:
        is_timed = np.isfinite(self.times)
        self.values = {name: values for name, values in self.values.items() if np.isfinite(values[is_timed]).any()}
        self._curves: dict[str, Curve] = {}

    @property
    def title(self) -> str:
        return f"{self.label}:{self.name}" if self.label else self.name

    def is_called(self, title: str) -> bool:
        """Whether `--source` means this one by that: a sentence with or without its talker, a label, or a file."""
        files = [spelling for file in self.files for spelling in (file, Path(file).name, Path(file).stem)]
        names = [self.name, self.title, self.name.removeprefix(self.sender), self.label]
        names += files + [f"{file}:{self.name}" for file in files]
        return title.strip().lower() in {name.lower() for name in names}

    @property
    def span(self) -> tuple[float, float]:
        curves = list(map(self.curve, self.values))
        return min(curve.times[0] for curve in curves), max(curve.times[-1] for curve in curves)

    def curve(self, name: str) -> Curve:
        if name not in self._curves:
            values = self.values[name]
            if name in POSITION and self.is_of_pings:
                values = between_fixes(self.times, *(self.values[axis] for axis in POSITION))[POSITION.index(name)]
            self._curves[name] = Curve.of(name, self.times, values)
        return self._curves[name]

    def conflicts(self, name: str) -> int:
        """How many readings lose to another value for the same moment."""
        curve, rows = self.curve(name), np.isfinite(self.values[name]) & np.isfinite(self.times)
        if self.is_of_pings or rows.sum() == len(curve.times):
            return 0
        return int((curve.values[curve.times.searchsorted(self.times[rows].round(6))] != self.values[name][rows]).sum())

    def on(self, times: Array) -> Series:
        return replace(self, times=times)


def between_fixes(seconds: Array, latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """The positions of consecutive pings, with those that merely repeat the last fix moved on towards the next.

    A fix that stands for longer than a gap is a boat at rest, and stays.
    """
    rows = np.flatnonzero(np.isfinite(seconds + latitude))
    times, north, east = seconds[rows], latitude[rows], np.unwrap(longitude[rows], period=360)
    is_new = np.append(True, (np.diff(north) != 0) | (np.diff(east) != 0))[: len(rows)]
    firsts = np.flatnonzero(is_new)
    if len(firsts) in (1, len(rows)):
        return latitude, longitude
    starts = times[firsts]
    longest, lengths = Curve("latitude", starts, starts).longest_gap(), np.diff(starts)
    moves = [np.diff(axis[firsts]) for axis in (north, east)]
    goes_on = False
    if len(firsts) > 2:  # The first fix came before the file began, and the boat went on after the last.
        usual = np.median(lengths[1:])
        if firsts[1] > 1 and 0 < lengths[0] < usual:
            starts[0], lengths[0] = starts[1] - usual, usual
        goes_on = times[-1] - starts[-1] < usual
    lengths = np.append(lengths, lengths[-1] if goes_on else np.inf)
    run = np.cumsum(is_new) - 1
    share = (times - starts[run]) / np.where((lengths > 0) & (lengths <= longest), lengths, np.inf)[run]
    share[(share < 0) | (share >= 1)] = 0
    moved = latitude.copy(), longitude.copy()
    for axis, move in zip(moved, moves, strict=True):
        axis[rows] += share * np.append(move, move[-1])[run]
    return moved


@dataclass
class FileReadings:
    """What a file holds for the track."""

    name: str
    series: list[Series] = field(default_factory=list)
    unused: Counter[str] = field(default_factory=Counter)
    clock_error: float | None = None
    """Seconds by which the recording clock is ahead of the file's GPS sentences, if it has both."""
    clock_place: tuple[int, int, int] = (0, 0, 0)
    """The offset, length and number of the first record that shows it."""
    span: tuple[float, float] | None = None
    """Of a log's lines, if they have a date."""
    stamp_span: tuple[float, float] | None = None
    """Of a log whose stamps nothing in it confirms."""
    needs_date_order: bool = False
    has_times: bool = True
    """If not, the times of its series are only the order of its lines."""
