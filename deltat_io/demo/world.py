"""The seabed and the boat, in metres east and north of `ORIGIN` and seconds after `START`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
Times = NDArray[np.datetime64]

ORIGIN = (44.55, -63.45)
"""Latitude and longitude."""
CRS = f"+proj=tmerc +lat_0={ORIGIN[0]} +lon_0={ORIGIN[1]} +datum=WGS84"
"""Its coordinates are these metres, to 2 mm at 100 m from the origin."""
START = np.datetime64("2024-05-17T09:30:00", "us")
SOUND_VELOCITY = 1487.6
WRECK = (-13.0, 62.0)
"""East and north. It lies to port of the first leg."""

SPEED = 2.0
"""Metres a second."""
LEG = 120.0
"""Metres."""
_TURN_RADIUS = 17.0
LAP = 2 * (LEG + np.pi * _TURN_RADIUS) / SPEED
"""Seconds: north along one leg, round to port, south along the other, and round again."""

# At the origin, on WGS 84.
_METRES_A_DEGREE_NORTH = 111_123.0
_METRES_A_DEGREE_EAST = 79_462.0
_NAUTICAL_MILE = 1852

# The wreck's bow points 20 degrees east of north.
_WRECK_SINE = 0.34
_WRECK_COSINE = 0.94

_FLATTEST_BEAM = 0.05
"""The least that a beam points down, as a cosine. Even one that is tilted up then has a finite range."""

# A beam is walked down from above the shoalest point to below the deepest, and then the step is halved.
_FIRST_DROP = 12
_STEP = 0.7
_WHOLE_STEPS = 15
_HALVINGS = 8


def degrees(east: Array, north: Array) -> tuple[Array, Array]:
    """The latitude and longitude of a place."""
    return ORIGIN[0] + north / _METRES_A_DEGREE_NORTH, ORIGIN[1] + east / _METRES_A_DEGREE_EAST


def metres(latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """East and north."""
    return (longitude - ORIGIN[1]) * _METRES_A_DEGREE_EAST, (latitude - ORIGIN[0]) * _METRES_A_DEGREE_NORTH


def knots(speed: float) -> float:
    return speed * 3600 / _NAUTICAL_MILE


class Vector(NamedTuple):
    """A place in metres, or a direction."""

    east: Array
    north: Array
    down: Array


class Pose(NamedTuple):
    """The boat at several times. Angles are in degrees: bow up and port up are positive. Heave is positive up."""

    time: Times
    east: Array
    north: Array
    latitude: Array
    longitude: Array
    course: Array
    heading: Array
    pitch: Array
    roll: Array
    heave: Array
    speed_knots: float = knots(SPEED)
    roll_rate: Array | None = None
    """Degrees a second."""

    def values_at(self, row: int, *names: str) -> dict[str, object]:
        """Some of its values at one time, as plain Python objects."""
        return {name: getattr(self, name)[row].item() for name in names}


def as_column(values: Array) -> Array:
    """One value for each ping, shaped to meet an array of pings by beams."""
    return values[:, np.newaxis]


def wreck_height(east: Array, north: Array) -> Array:
    """A hull with a deckhouse aft of its middle."""
    from_wreck_east = east - WRECK[0]
    from_wreck_north = north - WRECK[1]
    along = from_wreck_east * _WRECK_SINE + from_wreck_north * _WRECK_COSINE
    across = from_wreck_east * _WRECK_COSINE - from_wreck_north * _WRECK_SINE
    hull = _mound(along, across, half_length=13, half_width=3.6, steepness=4)
    deckhouse = _mound(along + 3, across, half_length=3, half_width=1.8, steepness=3)
    return 2.6 * hull + 1.2 * deckhouse


def _mound(along: Array, across: Array, *, half_length: float, half_width: float, steepness: int) -> Array:
    """An ellipse with a flat top, 1 high."""
    radius_squared = (along / half_length) ** 2 + (across / half_width) ** 2
    return np.clip(steepness - steepness * radius_squared, 0, 1)


def seabed_depth(east: Array, north: Array) -> Array:
    """A slope with sand waves, and the wreck."""
    slope = 17 + 0.02 * north - 0.012 * east
    meander = 1.2 * np.sin(0.09 * east)
    sand_waves = 0.22 * np.sin(0.55 * north + 0.25 * east + meander)
    return slope + sand_waves - wreck_height(east, north)


def reflectivity(east: Array, north: Array) -> Array:
    """From 0 to 1: bands of finer and coarser sand, and a bright wreck."""
    sand = 0.35 + 0.08 * np.sin(0.08 * north - 0.11 * east)
    steel = np.where(wreck_height(east, north) > 0, 0.5, 0.0)
    return sand + steel


def boat(seconds: Array, start: np.datetime64 = START) -> Pose:
    """Where the boat is on its laps. Each motion is a sine with a period of its own, so that none hides another."""
    east, north, course = _track(seconds)
    milliseconds = np.rint(seconds * 1000).astype("timedelta64[ms]")
    yaw = 1.5 * np.sin(seconds / 1.7)
    heading = course + yaw
    pitch = 1.8 * np.sin(seconds / 0.83 + 1)
    roll = 4.0 * np.sin(seconds / 1.05 + 0.3)
    roll_rate = 4.0 / 1.05 * np.cos(seconds / 1.05 + 0.3)
    heave = 0.25 * np.sin(seconds / 1.2 + 2)
    latitude, longitude = degrees(east, north)
    return Pose(
        time=start + milliseconds,
        east=east,
        north=north,
        latitude=latitude,
        longitude=longitude,
        course=course.round(1) % 360,
        heading=heading.round(2) % 360,
        pitch=pitch,
        roll=roll,
        heave=heave,
        roll_rate=roll_rate,
    )


def _track(seconds: Array) -> tuple[Array, Array, Array]:
    """East, north and course. Half a lap is a leg north and a turn to port; the other half is that, turned round."""
    half_lap = LAP * SPEED / 2
    halves_done, run = np.divmod(seconds % LAP * SPEED, half_lap)
    turned = np.maximum(run - LEG, 0) / _TURN_RADIUS
    east = _TURN_RADIUS * (np.cos(turned) - 1)
    north = np.minimum(run, LEG) + _TURN_RADIUS * np.sin(turned)
    is_homeward = halves_done > 0
    east = np.where(is_homeward, -2 * _TURN_RADIUS - east, east)
    north = np.where(is_homeward, LEG - north, north)
    course = -np.degrees(turned) - 180 * halves_done
    return east, north, course


def beam_directions(pose: Pose, angles: Array) -> Vector:
    """For each pose, and each angle to starboard of the head's axis."""
    pitch = as_column(np.radians(pose.pitch))
    heading = as_column(np.radians(pose.heading))
    rolled = np.radians(angles - as_column(pose.roll))
    forward = np.cos(rolled) * np.sin(pitch)
    starboard = np.sin(rolled)
    down = np.cos(rolled) * np.cos(pitch)
    east = forward * np.sin(heading) + starboard * np.cos(heading)
    north = forward * np.cos(heading) - starboard * np.sin(heading)
    return Vector(east, north, np.maximum(down, _FLATTEST_BEAM))


def descend(start: Vector, direction: Vector) -> tuple[Array, Array]:
    """How far down straight rays go until they meet the seabed, and the echo's strength from 0 to 1.

    Each ray takes every step that leaves it in the water. Single precision is good to a millimetre here, and faster.
    """
    east_a_metre = (direction.east / direction.down).astype(np.float32)
    north_a_metre = (direction.north / direction.down).astype(np.float32)
    east = start.east.astype(np.float32)
    north = start.north.astype(np.float32)
    depth = start.down.astype(np.float32)

    def place_after(drop: Array) -> tuple[Array, Array]:
        return east + drop * east_a_metre, north + drop * north_a_metre

    steps = [_STEP] * _WHOLE_STEPS
    for halvings in range(1, _HALVINGS + 1):
        steps.append(_STEP / 2**halvings)
    drop: Array = np.full(direction.down.shape, _FIRST_DROP, np.float32)
    for step in steps:
        deeper = drop + np.float32(step)
        is_in_water = deeper + depth < seabed_depth(*place_after(deeper))
        drop = np.where(is_in_water, deeper, drop)
    by_incidence = 0.45 + 0.55 * direction.down
    return drop, reflectivity(*place_after(drop)) * by_incidence


def trace_beams(pose: Pose, angles: Array) -> tuple[Array, Array]:
    """Range to the seabed and the echo's strength, in water that has one sound velocity and no tide."""
    head = Vector(east=as_column(pose.east), north=as_column(pose.north), down=as_column(-pose.heave))
    direction = beam_directions(pose, angles)
    drop, strength = descend(head, direction)
    return drop / direction.down, strength
