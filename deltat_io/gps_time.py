"""GPS time, which has no leap seconds and so runs ahead of UTC. Each is held as seconds since 1970 on its clock."""

from __future__ import annotations

import numpy as np

from .arrays import Array
from .times import DAY, as_seconds

WEEK = 7 * DAY
GPS_EPOCH = float(as_seconds(np.array("1980-01-06", "datetime64[s]")))
"""The Sunday on which week 0 began."""

_MONTHS_AFTER_A_LEAP_SECOND = np.array(
    ["1981-07", "1982-07", "1983-07", "1985-07", "1988-01", "1990-01", "1991-01", "1992-07", "1993-07",
     "1994-07", "1996-01", "1997-07", "1999-01", "2006-01", "2009-01", "2012-07", "2015-07", "2017-01"],
    "datetime64[s]",
)  # fmt: skip
_LEAPS_IN_UTC = as_seconds(_MONTHS_AFTER_A_LEAP_SECOND)
_LEAPS_IN_GPS_TIME = _LEAPS_IN_UTC + np.arange(1, len(_LEAPS_IN_UTC) + 1)


def leap_seconds(utc: Array) -> Array:
    """How far GPS time was ahead at those times."""
    return _LEAPS_IN_UTC.searchsorted(utc, "right")


def utc_of(gps_time: Array) -> Array:
    """A time within a leap second has no such count in UTC, and becomes NaN."""
    ahead = _LEAPS_IN_GPS_TIME.searchsorted(gps_time, "right")
    utc = gps_time - ahead
    return np.where(leap_seconds(utc) == ahead, utc, np.nan)
