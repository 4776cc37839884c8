"""Short distances and steps on the Earth, with no need of PROJ."""

from __future__ import annotations

import numpy as np

from .arrays import Array

KNOT, METRES_A_DEGREE = 1852 / 3600, 111_195


def distances(latitude: Array, longitude: Array) -> Array:
    """Metres from each position to the next, which is near."""
    east = ((np.diff(longitude) + 180) % 360 - 180) * np.cos(np.radians(latitude[1:]))
    return np.hypot(east, np.diff(latitude)) * METRES_A_DEGREE


_SEMI_MAJOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3


def moved(latitude: Array, longitude: Array, north: Array, east: Array) -> tuple[Array, Array]:
    """Latitude and longitude on WGS 84 after level steps in metres. It holds at the poles too."""
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    normal = _SEMI_MAJOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    outward, up = normal * cosine - north * sine, normal * (1 - _ECCENTRICITY_SQUARED) * sine + north * cosine
    # A level step leaves the ellipsoid, and must come straight back down to it.
    rise = (north**2 + east**2) / (2 * normal)
    outward, up = outward - rise * cosine, up - rise * sine
    turned = np.degrees(np.arctan2(east, outward))
    return np.degrees(np.arctan2(up, (1 - _ECCENTRICITY_SQUARED) * np.sqrt(outward**2 + east**2))), longitude + turned
