"""How far the boat rolls between a ping and the arrival of each echo.

A beam's angle is the angle at which its echo arrived, so it takes the roll of that instant. A boat that rolls at 7
degrees a second turns by 0.4 degrees while an echo comes back from 45 m. At the edge of a swath that is 0.3 m of depth.

To look up the roll for every beam would be slow. But the echoes of a ping arrive within a fraction of a second, over
which the roll is smooth. So it is looked up at four instants, and each beam takes it from the cubic through those.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from .columns import as_column

_INSTANTS = np.array([1, 2, 3]) / 3
"""After the ping itself, as shares of the time until its last echo."""
_POWERS = np.array([1, 2, 3])
_TO_COEFFICIENTS = np.linalg.inv(_INSTANTS[:, np.newaxis] ** _POWERS).T
"""From the changes of roll at those instants, to the coefficients of those powers of the share."""


class EchoRoll:
    def __init__(self, beams: Beams, seconds: Array, roll_at: Callable[[Array], Array]) -> None:
        """For pings with those times. `roll_at` gives degrees at any times, and NaN where nothing was logged.

        A ping keeps one roll for all its beams if none was logged at its time, or if the sonar has taken the roll
        out already.
        """
        self._ticks = beams.ticks
        last_tick = beams.ticks.max(axis=1, initial=0).astype(float)
        last_echo = 2 * last_tick * beams.tick
        delays = last_echo[:, np.newaxis] * _INSTANTS
        changes = _roll_after(roll_at, seconds, delays)
        # Where the log ends before the last echo, the boat is taken to roll on as it did just before the ping.
        is_at_the_end = np.isnan(changes).any(axis=1)
        changes[is_at_the_end] = -_roll_after(roll_at, seconds[is_at_the_end], -delays[is_at_the_end])

        is_applied = np.isfinite(changes).all(axis=1) & np.logical_not(beams.is_roll_corrected)
        changes[~is_applied] = 0
        self._coefficients = changes @ _TO_COEFFICIENTS
        self._share_of_a_tick = 1 / np.where(last_tick > 0, last_tick, np.inf)

    def changes(self, rows: slice) -> Array:
        """Radians, port up, for each beam of those pings."""
        share = self._ticks[rows].astype(np.float32)
        share *= as_column(self._share_of_a_tick[rows])
        linear, square, cube = self._coefficients[rows].T
        changes = share * as_column(cube)
        changes += as_column(square)
        changes *= share
        changes += as_column(linear)
        changes *= share
        return changes


def _roll_after(roll_at: Callable[[Array], Array], seconds: Array, delays: Array) -> Array:
    """Radians by which the roll has changed after those delays, of which each ping has a row."""
    instants = seconds[:, np.newaxis] + delays
    later = roll_at(instants.ravel()).reshape(instants.shape)
    return np.radians(later - roll_at(seconds)[:, np.newaxis])
