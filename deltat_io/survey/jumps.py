"""Jumps in position that the speed cannot explain."""

from __future__ import annotations

import numpy as np

from deltat_schemas.meaning import POSITION

from .series import KNOT, METRES_A_DEGREE, Array, Series

_LEEWAY, _MARGIN = 2.0, 3.0
"""A boat may go this many times as fast as it says, and a fix may be this many metres off."""


def jumps(series: Series) -> tuple[Array, Array, Array]:
    """The place of each fix that lies too far from the one before, with the metres and the seconds between them."""
    latitude, longitude = (series.values[name] for name in POSITION)
    rows = np.flatnonzero(np.isfinite(latitude + series.times))
    rows = rows[np.append(True, (np.diff(latitude[rows]) != 0) | (np.diff(longitude[rows]) != 0))]
    east = ((np.diff(longitude[rows]) + 180) % 360 - 180) * np.cos(np.radians(latitude[rows][1:]))
    metres, seconds = np.hypot(east, np.diff(latitude[rows])) * METRES_A_DEGREE, np.diff(series.times[rows])
    is_onward = seconds >= 0
    speed = np.full(len(metres), np.nan)
    if "speed_knots" in series.values:
        stated = series.values["speed_knots"][rows] * KNOT
        speed = np.fmax(stated[1:], stated[:-1])
    usual = np.median(metres[seconds > 0] / seconds[seconds > 0]) if (seconds > 0).sum() > 2 else 5.0
    # Pings show a new fix late, by up to the second between fixes.
    allowed = (_LEEWAY * np.where(np.isnan(speed), usual, speed) + 1) * (seconds + series.is_of_pings) + _MARGIN
    odd = np.flatnonzero(is_onward & (metres > allowed + 2 * series.steps.get("latitude", 0) * METRES_A_DEGREE))
    return rows[odd + 1], metres[odd], seconds[odd]
