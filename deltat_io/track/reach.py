"""How far a boat can have gone from one fix to the next. `check` and the track judge a jump by this same rule."""

from __future__ import annotations

from ..arrays import Array
from ..geodesy import METRES_A_DEGREE

FIX_INTERVAL = 1.0
"""Seconds. The header of a ping shows a new fix late, by up to this."""

_LEEWAY = 2.0
"""A boat may go this many times as fast as it is thought to."""
_SPARE_SPEED = 1.0
"""Metres a second on top of that, so that a boat at rest can get under way."""
_FIX_ERROR = 3.0
"""Metres by which a good fix of a plain GPS receiver may differ from the one before."""


def farthest_step(speed: Array | float, seconds: Array, resolution: float) -> Array:
    """The most metres between two good fixes, at that speed and that time apart. `resolution` is in degrees."""
    rounding = 2 * resolution * METRES_A_DEGREE
    return (_LEEWAY * speed + _SPARE_SPEED) * seconds + _FIX_ERROR + rounding
