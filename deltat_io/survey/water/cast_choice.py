"""Which cast a ping takes: the nearest in time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...errors import FormatError
from ...times import DAY, time_text
from .cast import Cast
from .ping_times import span_of_pings

_SAME_WATER = DAY
"""Seconds. A cast says nothing of pings that are further from it than this."""


def nearest_casts(casts: Sequence[Cast], seconds: Array) -> Array:
    """For each ping, the place of its cast; or -1 if it has no time to choose by."""
    if len(casts) == 1:
        return np.zeros(len(seconds), int)
    cast_times = np.array([cast.seconds for cast in casts])
    distances = np.abs(seconds[:, np.newaxis] - cast_times)
    return np.where(np.isnan(seconds), -1, distances.argmin(axis=1))


def far_from(casts: Sequence[Cast], seconds: Array) -> Array:
    """Which pings are over a day from their cast. A ping or a cast with no time is never far."""
    cast_times = np.array([cast.seconds for cast in casts])
    own_times = cast_times[nearest_casts(casts, seconds)]
    return np.abs(seconds - own_times) > _SAME_WATER


def require_casts(casts: Sequence[Cast], seconds: Array) -> None:
    """Refuse casts that are far from every ping."""
    if not len(seconds) or not far_from(casts, seconds).all():
        return
    nearest = casts[nearest_casts(casts, seconds[:1])[0]]
    raise FormatError(
        f"{nearest.name} is for another day: it was taken at {time_text(nearest.seconds)},"
        f" and {span_of_pings(seconds)}. To use it all the same, add --any-day"
    )
