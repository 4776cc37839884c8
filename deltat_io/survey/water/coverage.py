"""The water that a survey was made in: its casts and its tide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import FormatError
from ...times import DAY, time_text
from ...track import Curve
from .rays import Cast

_LONGEST_TIDE_GAP, _LONGEST_USUAL_GAP = 1800.0, 3 * 3600.0
_SAME_WATER = 1.0 * DAY
"""A cast says nothing of pings that are further from it than this."""


@dataclass(frozen=True)
class Tide:
    """The water level above the datum: one number, or a gauge's readings."""

    name: str
    levels: Curve | float

    def at(self, seconds: Array) -> Array:
        """NaN outside the readings, and in a gap of over three intervals, held to between half an hour and three."""
        if not isinstance(self.levels, Curve):
            return np.full(len(seconds), self.levels)
        return self.levels.at(seconds, min(max(3 * self.levels.interval, _LONGEST_TIDE_GAP), _LONGEST_USUAL_GAP))

    def require(self, seconds: Array) -> None:
        if isinstance(self.levels, Curve) and len(seconds) and np.isnan(self.at(seconds)).all():
            own = " to ".join(map(time_text, self.levels.times[[0, -1]]))
            raise FormatError(
                f"{self.name} covers no ping: it is for {own}, and {_span(seconds)}. Is it for another day?"
            )


def nearest_casts(casts: Sequence[Cast], seconds: Array) -> Array:
    """For each ping, the place of its cast; or -1 if it has no time to choose by."""
    if len(casts) == 1:
        return np.zeros(len(seconds), int)
    distances = np.abs(seconds[:, np.newaxis] - [cast.seconds for cast in casts])
    return np.where(np.isnan(seconds), -1, distances.argmin(axis=1))


def far_from(casts: Sequence[Cast], seconds: Array) -> Array:
    times = np.array([cast.seconds for cast in casts])
    return np.abs(seconds - times[nearest_casts(casts, seconds)]) > _SAME_WATER


def require_casts(casts: Sequence[Cast], seconds: Array) -> None:
    if len(seconds) and far_from(casts, seconds).all():
        nearest = casts[nearest_casts(casts, seconds[:1])[0]]
        raise FormatError(
            f"{nearest.name} is for another day: it was taken at {time_text(nearest.seconds)}, and {_span(seconds)}."
            " To use it all the same, add --any-day"
        )


def _span(seconds: Array) -> str:
    if np.isnan(seconds).all():
        return "the pings have no time"
    return f"the pings span {time_text(np.nanmin(seconds))} to {time_text(np.nanmax(seconds))} UTC"
