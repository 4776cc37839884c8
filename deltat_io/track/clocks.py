"""How far a recording clock is off UTC, and when it is corrected."""

from __future__ import annotations

WRONG_CLOCK = 1.0
"""Seconds. A logger is always a little late, and is wrong only beyond this."""
_ZONE_STEP = 900
"""Every time zone is a whole number of quarter hours from UTC."""


def correction(error: float | None) -> float:
    """What to take off a logger's stamps. One on local time is off by its zone exactly."""
    if error is None:
        return 0.0
    zone = _ZONE_STEP * round(error / _ZONE_STEP)
    if abs(error - zone) <= WRONG_CLOCK:
        return zone
    return error
