"""Jumps in position that the speed cannot explain, for `check`.

A step from one fix to the next is a jump if the boat cannot have come so far in that time. The speed is the one that
the fixes state. Where they state none, it is the usual speed of the whole file, which is known only at its end. So
while the file is read, every step that is too long for a boat at rest is kept as a suspect.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geodesy import KNOT, distances
from .reach import FIX_INTERVAL, farthest_step
from .repeated_fixes import shows_a_new_fix
from .series import Series

_FALLBACK_SPEED = 5.0
"""In metres a second, where none is stated and the fixes are too few to show one."""
_FEWEST_STEPS = 3
"""To show a speed, although one of them may be a jump."""


class Jump(NamedTuple):
    place: list[int]
    """The offset, length and number of the record whose fix lies too far from the one before."""
    metres: float
    seconds: float


class _Steps(NamedTuple):
    """From each fix to the next."""

    places: Array
    metres: Array
    seconds: Array
    stated_speeds: Array
    """In metres a second, or NaN."""

    def take(self, rows: Array) -> _Steps:
        return _Steps(*(column[rows] for column in self))


class Jumps:
    """Is given one source in pieces, and then gives each `Jump`."""

    def __init__(self) -> None:
        self._last_fix = np.empty((4, 0))
        """The latitude, longitude, time and speed with which the piece before ended."""
        self._speeds = [np.empty(0)]
        self._suspects: list[_Steps] = []
        self._resolution = 0.0
        self._spare_seconds = 0.0

    def add(self, series: Series) -> None:
        if series.places is None or "latitude" not in series.values:
            return
        self._resolution = series.steps.get("latitude", 0)
        if series.is_of_pings:
            self._spare_seconds = FIX_INTERVAL

        steps = self._steps_of(series, series.places)
        goes_forward = steps.seconds > 0
        self._speeds.append(steps.metres[goes_forward] / steps.seconds[goes_forward])
        is_suspect = self._is_jump(steps, usual_speed=0)
        if is_suspect.any():
            self._suspects.append(steps.take(is_suspect))

    def _steps_of(self, series: Series, places: Array) -> _Steps:
        """Those that end in this piece. A fix that repeats the one before is none."""
        values = series.values
        knots = values.get("speed_knots", np.full(len(series.times), np.nan))
        has_fix = np.isfinite(values["latitude"] + series.times)
        fixes = np.stack([values["latitude"], values["longitude"], series.times, knots * KNOT])[:, has_fix]
        places = places[has_fix]
        if not self._last_fix.size:  # No step ends at the very first fix.
            places = places[1:]

        fixes = np.hstack([self._last_fix, fixes])
        is_new = shows_a_new_fix(latitude=fixes[0], longitude=fixes[1])
        fixes = fixes[:, is_new]
        self._last_fix = fixes[:, -1:].copy()

        latitude, longitude, times, speeds = fixes
        return _Steps(
            places=places[is_new[1:]],
            metres=distances(latitude, longitude),
            seconds=np.diff(times),
            stated_speeds=np.fmax(speeds[1:], speeds[:-1]),
        )

    def _is_jump(self, steps: _Steps, usual_speed: float) -> Array:
        speeds = np.where(np.isnan(steps.stated_speeds), usual_speed, steps.stated_speeds)
        farthest = farthest_step(speeds, steps.seconds + self._spare_seconds, self._resolution)
        return (steps.seconds >= 0) & (steps.metres > farthest)

    def __iter__(self) -> Iterator[Jump]:
        speeds = np.concatenate(self._speeds)
        usual_speed = _FALLBACK_SPEED
        if len(speeds) >= _FEWEST_STEPS:
            usual_speed = float(np.median(speeds, overwrite_input=True))
        for suspects in self._suspects:
            jumps = suspects.take(self._is_jump(suspects, usual_speed))
            yield from map(Jump, jumps.places.tolist(), jumps.metres, jumps.seconds)
