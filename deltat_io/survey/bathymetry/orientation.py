"""Which way each beam points.

The beams of a ping lie in one plane, its fan. In the head's own axes, the beam at angle `a` goes sin(a) to starboard
and cos(a) down. The head is turned by the file's tilt, then by its mounting angles, and then with the boat by roll and
pitch. So only the fan's two axes are turned, once a ping, and each beam is a mix of the two.

The heading is left for later: directions are in level axes that turn with the boat.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ..options import VesselOptions
from .columns import as_column
from .motion import Attitude
from .rotations import DOWN, FORWARD, STARBOARD, pitched, rolled, yawed


class Directions(NamedTuple):
    """The parts of unit vectors, as arrays of pings by beams."""

    ahead: Array
    starboard: Array
    down: Array


class Fans:
    """The fan of each of some pings."""

    def __init__(self, beams: Beams, attitude: Attitude, vessel: VesselOptions) -> None:
        # A head that is mounted the other way round has port and starboard swapped, and its tilt reversed.
        side = -1 if vessel["mirror"] else 1
        tilt = side * np.broadcast_to(beams.tilt, attitude.pitch.shape)
        pitch = attitude.pitch
        head = yawed(vessel["heading_offset"]) @ pitched(vessel["pitch_offset"]) @ rolled(vessel["roll_offset"])
        if vessel["tilt_axis"] == "pitch":
            pitch = pitch + tilt
        else:
            head = head @ rolled(-tilt)  # A positive tilt swings the beams to starboard, as port down does.

        roll = np.where(beams.is_roll_corrected, 0, attitude.roll)
        turns = pitched(pitch) @ rolled(roll) @ head
        self._sideways = side * turns[:, :, STARBOARD]
        self._middle = turns[:, :, DOWN]
        """The fan's axes: where the beams at 90 and at 0 degrees point."""
        self._angles = np.radians(beams.angles)

    def directions(self, rows: slice) -> Directions:
        angles = self._angles
        is_one_fan_for_all = len(angles) == 1
        if not is_one_fan_for_all:
            angles = angles[rows]
        sine = np.sin(angles).astype(np.float32)
        cosine = np.cos(angles).astype(np.float32)

        def part(axis: int) -> Array:
            return sine * as_column(self._sideways[rows, axis]) + cosine * as_column(self._middle[rows, axis])

        return Directions(ahead=part(FORWARD), starboard=part(STARBOARD), down=part(DOWN))
