"""Which way each beam points, and from where.

The boat's axes are x forward, y starboard and z down. Beam angle `a` points along (0, sin a, cos a), and is turned by
the head's mounting, then by roll and pitch. The result is in level axes that turn with the heading.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ..options import VesselOptions


def _turn(axis: int, degrees: Any) -> Array:
    """Right-handed rotations about x, y or z: port up, bow up, or to starboard."""
    angle = np.radians(np.atleast_1d(degrees))
    a, b = (axis + 1) % 3, (axis + 2) % 3
    matrices = np.zeros((len(angle), 3, 3))
    matrices[:, axis, axis] = 1
    matrices[:, a, a] = matrices[:, b, b] = np.cos(angle)
    matrices[:, a, b], matrices[:, b, a] = -np.sin(angle), np.sin(angle)
    return matrices


class Fan:
    def __init__(self, beams: Beams, vessel: VesselOptions, pitch: Array, roll: Array) -> None:
        side, tilt = -1 if vessel["mirror"] else 1, np.broadcast_to(beams.tilt, pitch.shape)
        sideways, forward = (tilt, 0) if vessel["tilt_axis"] == "roll" else (0, side * tilt)
        mounting = (
            _turn(2, vessel["heading_offset"]) @ _turn(1, vessel["pitch_offset"]) @ _turn(0, vessel["roll_offset"])
        )
        boat = _turn(1, pitch + forward) @ _turn(0, np.where(beams.is_roll_corrected, 0, roll))
        self._axes = (boat @ mounting @ _turn(0, -side * sideways) * [1, side, 1]).astype(np.float32)
        lever = np.broadcast_to(beams.lever, (len(pitch), 3))
        self.origin = (_turn(1, pitch) @ _turn(0, roll) @ lever[..., np.newaxis])[..., 0]
        """Metres ahead of, to starboard of and below the position, less any heave."""
        self.origin[:, 2] += vessel["draft"]
        self._angles = np.radians(beams.angles)

    def directions(self, rows: slice) -> list[Array]:
        """Unit vectors: ahead, to starboard and down."""
        angles = self._angles if len(self._angles) == 1 else self._angles[rows]
        sine, cosine = np.sin(angles).astype(np.float32), np.cos(angles).astype(np.float32)
        return [sine * self._axes[rows, axis, 1:2] + cosine * self._axes[rows, axis, 2:] for axis in range(3)]
