"""The water of the demo's bay: warm over cold, and with a tide. Its rays are stepped, and share no code with ours."""

from __future__ import annotations

import numpy as np

from . import world
from .world import Array, Pose

DRAFT = 0.6
DEPTHS, VELOCITIES = np.array([0, 3, 10, 40]), np.array([1512.0, 1512.0, 1474.0, 1474.0])
"""The thermocline lies between the second and the third."""
_LAYERS = 28
_TIDAL_PERIOD = 44_712


def tide(times: Array) -> Array:
    """Metres above the datum, from which the seabed's depth counts."""
    return 1.0 - 0.8 * np.cos(2 * np.pi * ((times - world.START) / np.timedelta64(_TIDAL_PERIOD * 1000, "ms")) + 0.4)


def trace_beams(pose: Pose, angles: Array) -> tuple[Array, Array]:
    """One-way travel time to the seabed, and the echo's strength."""
    east, north, down = world.directions(pose, angles)
    head = (DRAFT - pose.heave)[:, np.newaxis]
    step = (DEPTHS[2] - DEPTHS[1]) / _LAYERS
    middles = DEPTHS[1] + step * (np.arange(_LAYERS) + 0.5)
    layers = [(DEPTHS[1] - head, VELOCITIES[0]), *((step, v) for v in np.interp(middles, DEPTHS, VELOCITIES))]
    # Last, straight back up as in cold water, to where a ray that never bent would have started.
    layers.append((head - DEPTHS[2], VELOCITIES[2]))
    seconds = reach = np.zeros(down.shape)
    for thickness, velocity in layers:
        ratio = velocity / VELOCITIES[0]
        cosine = np.sqrt(1 - (1 - down**2) * ratio**2)
        seconds, reach = seconds + thickness / cosine / velocity, reach + thickness / cosine * ratio
    start = [pose.east[:, np.newaxis] + east * reach, pose.north[:, np.newaxis] + north * reach]
    drop, strength = world.descend(
        [*start, tide(pose.time)[:, np.newaxis] - head], [east * ratio, north * ratio, cosine]
    )
    return seconds + drop / cosine / VELOCITIES[2], strength
