"""The seabed and the boat, in metres east and north of `ORIGIN` and seconds after `START`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

ORIGIN = (44.55, -63.45)
"""Latitude and longitude."""
START = np.datetime64("2024-05-17T09:30:00", "us")
SOUND_VELOCITY = 1487.6
WRECK = (-13.0, 62.0)
"""East and north. It lies to port of the first leg."""

SPEED = 2.0
LEG = 120.0
_TURN_RADIUS = 17.0
LAP = 2 * (LEG + np.pi * _TURN_RADIUS) / SPEED
"""Seconds: north along one leg, round to port, south along the other, and round again."""
_METRES_A_DEGREE = (111_123.0, 79_462.0)
"""Of latitude and of longitude, at the origin on WGS 84."""


def wreck_height(east: Array, north: Array) -> Array:
    along = (east - WRECK[0]) * 0.34 + (north - WRECK[1]) * 0.94
    across = (east - WRECK[0]) * 0.94 - (north - WRECK[1]) * 0.34
    hull = (along / 13) ** 2 + (across / 3.6) ** 2
    deckhouse = ((along + 3) / 3) ** 2 + (across / 1.8) ** 2
    return 2.6 * np.clip(4 - 4 * hull, 0, 1) + 1.2 * np.clip(3 - 3 * deckhouse, 0, 1)


def seabed_depth(east: Array, north: Array) -> Array:
    """A slope with sand waves, and the wreck."""
    waves = 0.22 * np.sin(0.55 * north + 0.25 * east + 1.2 * np.sin(0.09 * east))
    return 17 + 0.02 * north - 0.012 * east + waves - wreck_height(east, north)


def reflectivity(east: Array, north: Array) -> Array:
    return 0.35 + 0.08 * np.sin(0.08 * north - 0.11 * east) + 0.5 * (wreck_height(east, north) > 0)


class Pose(NamedTuple):
    """Angles are in degrees: bow up and port up are positive. Heave is positive up."""

    time: Array
    east: Array
    north: Array
    latitude: Array
    longitude: Array
    course: Array
    heading: Array
    pitch: Array
    roll: Array
    heave: Array
    speed_knots: float = SPEED * 3600 / 1852


def boat(seconds: Array, start: np.datetime64 = START) -> Pose:
    half = LAP * SPEED / 2
    homeward, run = np.divmod(seconds % LAP * SPEED, half)
    turn = np.maximum(run - LEG, 0) / _TURN_RADIUS
    east, north = _TURN_RADIUS * (np.cos(turn) - 1), np.minimum(run, LEG) + _TURN_RADIUS * np.sin(turn)
    east, north = np.where(homeward, -2 * _TURN_RADIUS - east, east), np.where(homeward, LEG - north, north)
    course = -np.degrees(turn) - 180 * homeward
    return Pose(
        time=start + np.rint(seconds * 1000).astype("timedelta64[ms]"),
        east=east,
        north=north,
        latitude=ORIGIN[0] + north / _METRES_A_DEGREE[0],
        longitude=ORIGIN[1] + east / _METRES_A_DEGREE[1],
        course=course.round(1) % 360,
        heading=(course + 1.5 * np.sin(seconds / 1.7)).round(2) % 360,
        pitch=1.8 * np.sin(seconds / 0.83 + 1),
        roll=4.0 * np.sin(seconds / 1.05 + 0.3),
        heave=0.25 * np.sin(seconds / 1.2 + 2),
    )


def directions(pose: Pose, angles: Array) -> tuple[Array, Array, Array]:
    """East, north and down, for each pose and each angle from the head's axis."""
    pitch, heading = (np.radians(angle)[:, np.newaxis] for angle in (pose.pitch, pose.heading))
    swung = np.radians(angles - pose.roll[:, np.newaxis])
    forward, starboard, down = np.cos(swung) * np.sin(pitch), np.sin(swung), np.cos(swung) * np.cos(pitch)
    sine, cosine = np.sin(heading), np.cos(heading)
    return forward * sine + starboard * cosine, forward * cosine - starboard * sine, np.maximum(down, 0.05)


def descend(start: Sequence[Array], direction: Sequence[Array]) -> tuple[Array, Array]:
    """How far down straight rays meet the seabed, and the echo's strength from 0 to 1. They start east, north, up."""
    steps = [(level / direction[2]).astype(np.float32) for level in direction[:2]]
    east, north, height = (array.astype(np.float32) for array in start)

    def place(drop: Array) -> tuple[Array, Array]:
        return east + drop * steps[0], north + drop * steps[1]

    # Walk down each beam until it meets the seabed, and then halve the step.
    drop = np.full(direction[2].shape, 12, np.float32)
    for step in [0.7] * 15 + [0.7 / 2**n for n in range(1, 9)]:
        deeper = drop + np.float32(step)
        drop = np.where(deeper - height < seabed_depth(*place(deeper)), deeper, drop)
    return drop, reflectivity(*place(drop)) * (0.45 + 0.55 * direction[2])


def trace_beams(pose: Pose, angles: Array) -> tuple[Array, Array]:
    """Range to the seabed and the echo's strength, in water that has one sound velocity and no tide."""
    direction = directions(pose, angles)
    drop, strength = descend([array[:, np.newaxis] for array in (pose.east, pose.north, pose.heave)], direction)
    return drop / direction[2], strength
