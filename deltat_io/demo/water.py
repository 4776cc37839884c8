"""The water of the demo's bay: warm over cold, and with a tide. Its rays are stepped, and share no code with ours."""

from __future__ import annotations

import numpy as np

from . import world
from .world import Array, Pose, Times, Vector, as_column

DRAFT = 0.6
WARM_VELOCITY = 1512.0
_COLD_VELOCITY = 1474.0
_THERMOCLINE_TOP = 3
_THERMOCLINE_BOTTOM = 10
_THERMOCLINE_LAYERS = 28

# The cast.
DEPTHS = np.array([0, _THERMOCLINE_TOP, _THERMOCLINE_BOTTOM, 40])
VELOCITIES = np.array([WARM_VELOCITY, WARM_VELOCITY, _COLD_VELOCITY, _COLD_VELOCITY])

_TIDAL_PERIOD = np.timedelta64(44_712_000, "ms")
"""That of the main lunar tide, 12.42 hours."""


def tide(times: Times) -> Array:
    """Metres above the datum, from which the seabed's depth counts."""
    cycles = (times - world.START) / _TIDAL_PERIOD
    return 1.0 - 0.8 * np.cos(2 * np.pi * cycles + 0.4)


def trace_beams(pose: Pose, angles: Array) -> tuple[Array, Array]:
    """One-way travel time to the seabed, and the echo's strength.

    The boat rolls on while an echo is on its way, and a beam looks where it points when the echo arrives. So the beams
    are traced once to learn when that is, and again with the roll of that instant.
    """
    assert pose.roll_rate is not None
    one_way, _ = _trace(pose, angles)
    return _trace(pose, angles - as_column(pose.roll_rate) * 2 * one_way)


def _trace(pose: Pose, angles: Array) -> tuple[Array, Array]:
    """For a boat that keeps its pose.

    Each ray is taken through thin layers by Snell's law, to the bottom of the thermocline. Below that it is straight.
    So it is followed straight back up to the head's depth, and from there `world.descend` finds the seabed.
    """
    beam = world.beam_directions(pose, angles)
    head_depth = as_column(DRAFT - pose.heave)
    seconds = np.zeros(beam.down.shape)
    reach = np.zeros(beam.down.shape)  # Times the beam's direction, this is how far it has gone sideways.
    for thickness, velocity in _layers(head_depth):
        bent = _refracted(beam, velocity)
        path = thickness / bent.down
        seconds = seconds + path / velocity
        reach = reach + path * (velocity / WARM_VELOCITY)

    east = as_column(pose.east) + beam.east * reach
    north = as_column(pose.north) + beam.north * reach
    below_datum = head_depth - as_column(tide(pose.time))
    start = Vector(east, north, below_datum)
    in_cold_water = _refracted(beam, _COLD_VELOCITY)
    drop, strength = world.descend(start, in_cold_water)
    return seconds + drop / in_cold_water.down / _COLD_VELOCITY, strength


def _layers(head_depth: Array) -> list[tuple[Array | float, float]]:
    """The thickness and the sound velocity of each. The last has a negative thickness: it is the way back up."""
    thickness = (_THERMOCLINE_BOTTOM - _THERMOCLINE_TOP) / _THERMOCLINE_LAYERS
    middles = _THERMOCLINE_TOP + thickness * (np.arange(_THERMOCLINE_LAYERS) + 0.5)
    layers: list[tuple[Array | float, float]] = [(_THERMOCLINE_TOP - head_depth, WARM_VELOCITY)]
    for velocity in np.interp(middles, DEPTHS, VELOCITIES):
        layers.append((thickness, velocity))
    layers.append((head_depth - _THERMOCLINE_BOTTOM, _COLD_VELOCITY))
    return layers


def _refracted(beam: Vector, velocity: float) -> Vector:
    """Snell's law: the sine of the angle from the vertical goes with the velocity."""
    ratio = velocity / WARM_VELOCITY
    sine_squared = (1 - beam.down**2) * ratio**2
    return Vector(east=beam.east * ratio, north=beam.north * ratio, down=np.sqrt(1 - sine_squared))
