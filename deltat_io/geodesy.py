"""Short distances and steps on the Earth, with no need of PROJ."""

from __future__ import annotations

import numpy as np

from .arrays import Array

KNOT = 1852 / 3600
"""In metres a second."""
METRES_A_DEGREE = 111_195
"""Along a great circle of a sphere with the Earth's mean radius, 6371 km. On the ellipsoid it differs by up to 0.6%."""

# The ellipsoid of WGS 84.
_SEMI_MAJOR_AXIS = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_ROUNDS = 5
"""Of the search for a latitude. They give a micrometre at any height that an aircraft reaches."""


def shortest_turn(degrees: Array) -> Array:
    """The same angles, from -180 to 180. The step from 359 to 1 is 2 degrees."""
    return (degrees + 180) % 360 - 180


def metres_of_step(north: Array, east: Array, latitude: Array) -> Array:
    """The length of short steps at that latitude, which are given in degrees of latitude and of longitude."""
    east = shortest_turn(east) * np.cos(np.radians(latitude))
    return np.hypot(east, north) * METRES_A_DEGREE


def distances(latitude: Array, longitude: Array) -> Array:
    """Metres from each position to the next, which is near."""
    return metres_of_step(np.diff(latitude), np.diff(longitude), latitude[1:])


def moved(latitude: Array, longitude: Array, north: Array, east: Array) -> tuple[Array, Array]:
    """Latitude and longitude on WGS 84 after level steps in metres.

    The step is made in space and not in degrees, so it holds at the poles too. A point is given by how far it lies out
    from the Earth's axis in the plane of the starting meridian, how far above the equator, and how far east of that
    plane.
    """
    sine = np.sin(np.radians(latitude))
    cosine = np.cos(np.radians(latitude))
    radius = _SEMI_MAJOR_AXIS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)  # Of curvature, from east to west.
    outward = radius * cosine - north * sine
    up = radius * (1 - _ECCENTRICITY_SQUARED) * sine + north * cosine

    # A level step leaves the ellipsoid, and must come straight back down to it.
    rise = (north**2 + east**2) / (2 * radius)
    outward = outward - rise * cosine
    up = up - rise * sine

    from_the_axis = np.sqrt(outward**2 + east**2)
    new_latitude = np.degrees(np.arctan2(up, (1 - _ECCENTRICITY_SQUARED) * from_the_axis))
    new_longitude = longitude + np.degrees(np.arctan2(east, outward))
    return new_latitude, new_longitude


def from_earth_centred(x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
    """Latitude, longitude and height on WGS 84, of points in metres from the Earth's centre.

    The first latitude is exact on the ellipsoid itself, and each round shrinks its error some 150 times.
    """
    outward = np.hypot(x, y)
    latitude = np.arctan2(z, (1 - _ECCENTRICITY_SQUARED) * outward)
    for _ in range(_ROUNDS):
        sine = np.sin(latitude)
        radius = _SEMI_MAJOR_AXIS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
        above_the_normals_foot = z + _ECCENTRICITY_SQUARED * radius * sine
        latitude = np.arctan2(above_the_normals_foot, outward)
    height = np.hypot(outward, above_the_normals_foot) - radius
    return np.degrees(latitude), np.degrees(np.arctan2(y, x)), height


def moved_in_space(
    latitude: float, longitude: float, height: float, *, east: Array, north: Array, up: Array
) -> tuple[Array, Array, Array]:
    """Latitude, longitude and height on WGS 84 after straight steps of any length, along the axes at one point."""
    sine = np.sin(np.radians(latitude))
    cosine = np.cos(np.radians(latitude))
    radius = _SEMI_MAJOR_AXIS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    outward = (radius + height + up) * cosine - north * sine
    above_the_equator = (radius * (1 - _ECCENTRICITY_SQUARED) + height + up) * sine + north * cosine
    new_latitude, turn, new_height = from_earth_centred(outward, east, above_the_equator)
    return new_latitude, shortest_turn(longitude + turn), new_height
