"""What the pings themselves show of the boat's motion. Beside a log, that tells whether the two are in step.

The seabed in a raw swath tilts as the boat rolls, with no delay. The headers of pings may repeat a roll, a heading or a
position too, but late by as much as a second.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from deltat_schemas.meaning import Beams

from ..arrays import Array
from ..geodesy import metres_of_step, shortest_turn
from ..tables import Table, channel_numbers
from ..times import as_seconds
from .curve import usual_interval
from .repeated_fixes import shows_a_new_fix

_MOST_PINGS = 400
"""Of one file. So many show several rolls at any ping rate."""
_FEWEST_PINGS = 20
_FEWEST_FIXES = 4
_FEWEST_PAIRS = 4
_STEP = 0.5
"""Seconds over which changes are compared. The seabed's own slope changes little in that time, and the roll much."""
_LEAST_CHANGE = 0.1
"""Degrees in such a step. A boat that moves less than this shows nothing."""
_LEAST_WAY = 2.0
"""Metres. A boat that has come less far is at rest."""


@dataclass(frozen=True)
class Angles:
    """An angle that some consecutive pings show."""

    file: str
    title: str
    """In words, for a warning."""
    name: str
    """The quantity that it follows."""
    seconds: Array
    """By the pings' clock."""
    degrees: Array
    echo_time: float | None = None
    """Of a swath: how long after its ping it was heard."""

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def changes(self, degrees: Array) -> Array:
        return shortest_turn(degrees[self._pings_in_a_step :] - degrees[: -self._pings_in_a_step])

    @cached_property
    def _pings_in_a_step(self) -> int:
        interval = max(usual_interval(self.seconds), _STEP / _FEWEST_PINGS)
        return max(1, round(_STEP / interval))

    def misfit(self, logged: Array, *, signs: tuple[int, ...] = (1, -1)) -> float:
        """Against the log's values for these pings: 0 if they move alike, and about 1 if not. NaN if it cannot tell.

        A head may be mounted the other way round, so either sign will do unless it is known.
        """
        ours = self.changes(self.degrees)
        theirs = self.changes(logged)
        is_known = np.isfinite(ours + theirs)
        if np.count_nonzero(is_known) < _FEWEST_PINGS:
            return np.nan
        ours = ours[is_known]
        theirs = theirs[is_known]
        motion = min(np.median(np.abs(ours)), np.median(np.abs(theirs)))
        if motion < _LEAST_CHANGE:
            return np.nan
        return float(min(np.median(np.abs(ours - sign * theirs)) for sign in signs) / motion)


@dataclass(frozen=True)
class Fixes:
    """The pings that first show each fix."""

    file: str
    seconds: Array
    latitude: Array
    longitude: Array
    title = "the positions in the pings"
    names = ("latitude", "longitude")
    echo_time = None

    def misfit(self, latitude: Array, longitude: Array) -> float:
        """The metres from the log's positions, as a share of the way that these fixes cover."""
        apart = metres_of_step(latitude - self.latitude, longitude - self.longitude, self.latitude)
        from_the_start = metres_of_step(
            self.latitude - self.latitude[0], self.longitude - self.longitude[0], self.latitude
        )
        way = 2 * float(np.median(from_the_start))
        if np.count_nonzero(np.isfinite(apart)) < _FEWEST_FIXES or way < _LEAST_WAY:
            return np.nan
        return float(np.nanmedian(apart)) / way


Witness = Angles | Fixes


def witnesses_in(pings: Table, file: str) -> Iterator[Witness]:
    """In the first pings of a table, the most exact first."""
    if not len(pings):
        return
    channels = channel_numbers(pings)
    pings = pings[np.flatnonzero(channels == channels[0])[:_MOST_PINGS]]
    if len(pings) < _FEWEST_PINGS:
        return
    meaning = pings.meaning
    seconds = as_seconds(meaning.instants(pings))
    if not np.isfinite(seconds).all():
        return

    if meaning.beams:
        slopes, echo_time = _slopes(meaning.beams(pings))
        yield Angles(file, "the tilt of the swath", "roll", seconds, slopes, echo_time)
    stated = meaning.navigation(pings.stated)
    for name in ("roll", "heading"):
        if name in stated:
            yield Angles(file, f"the {name} in the pings", name, seconds, stated[name])
    if "latitude" in stated:
        rows = np.flatnonzero(np.isfinite(stated["latitude"]))
        rows = rows[shows_a_new_fix(stated["latitude"][rows], stated["longitude"][rows])][1:]
        if len(rows) >= _FEWEST_FIXES:
            yield Fixes(file, seconds[rows], stated["latitude"][rows], stated["longitude"][rows])


def _slopes(beams: Beams) -> tuple[Array, float]:
    """The seabed's slope across each ping in degrees, as the head sees it; and the usual time of the echoes.

    It is positive where the bed seems deeper to port, as a level one does when the port side is up.
    Each beam is paired with the one half a fan further on. The median of the pairs' slopes is not moved by flyers.
    """
    one_way = np.where(beams.ticks > 0, beams.ticks * beams.tick[:, np.newaxis], np.nan)
    angles = np.radians(beams.angles)
    across = one_way * np.sin(angles)
    down = one_way * np.cos(angles)
    half = one_way.shape[1] // 2
    first = slice(0, half)
    second = slice(half, 2 * half)
    apart = across[:, second] - across[:, first]
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.degrees(np.arctan((down[:, first] - down[:, second]) / apart))

    has_a_slope = np.count_nonzero(np.isfinite(slopes), axis=1) >= _FEWEST_PAIRS
    has_a_slope &= np.logical_not(beams.is_roll_corrected)
    medians = np.full(len(slopes), np.nan)
    if not has_a_slope.any():
        return medians, 0.0
    medians[has_a_slope] = np.nanmedian(slopes[has_a_slope], axis=1)

    # A roll lifts each sounding by its distance to the side, so the outer beams count for more.
    weights = np.abs(across)
    return medians, float(np.nansum(weights * 2 * one_way) / np.nansum(weights))
