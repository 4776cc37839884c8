"""Which way each beam points.

The beams of a ping lie in one plane, its fan. In the head's own axes, the beam at angle `a` goes sin(a) to starboard
and cos(a) down. The head is turned by the file's tilt, then by its mounting angles, and then with the boat by roll and
pitch. The heading is left for later: directions are in level axes that turn with the boat.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ..options import VesselOptions
from .columns import as_column
from .echo_roll import EchoRoll
from .motion import Attitude
from .rotations import DOWN, FORWARD, STARBOARD, pitched, rolled, yawed


class Directions(NamedTuple):
    """The parts of unit vectors, as arrays of pings by beams."""

    ahead: Array
    starboard: Array
    down: Array


class Fans:
    """The fan of each of some pings. With an `echo_roll`, each beam has a roll of its own."""

    def __init__(self, beams: Beams, attitude: Attitude, vessel: VesselOptions, echo_roll: EchoRoll | None) -> None:
        self._angles = beams.angles
        self._echo_roll = echo_roll
        self._pitch = attitude.pitch
        self._roll = np.where(beams.is_roll_corrected, 0, attitude.roll)

        # A head that is mounted the other way round has port and starboard swapped, and its tilt reversed.
        self._side = -1 if vessel["mirror"] else 1
        tilt = self._side * np.broadcast_to(beams.tilt, attitude.pitch.shape)
        head = yawed(vessel["heading_offset"]) @ pitched(vessel["pitch_offset"]) @ rolled(vessel["roll_offset"])
        if vessel["tilt_axis"] == "pitch":
            self._pitch = self._pitch + tilt
        elif tilt.any():
            head = head @ rolled(-tilt)  # A positive tilt swings the beams to starboard, as port down does.
        self._head_on_boat = head
        """One matrix, or one for each ping."""

    def directions(self, rows: slice) -> Directions:
        head_on_boat = _of_pings(self._head_on_boat, rows)
        if self._echo_roll is None:  # The whole fan turns as one, which is quicker.
            return self._turned_fan(rows, pitched(self._pitch[rows]) @ rolled(self._roll[rows]) @ head_on_boat)

        ahead, starboard, down = self._turned_fan(rows, head_on_boat)
        roll = self._echo_roll.changes(rows)
        roll += as_column(np.radians(self._roll[rows]))
        starboard, down = _turned_in_plane(starboard, down, roll)
        down, ahead = _turned_in_plane(down, ahead, as_column(np.radians(self._pitch[rows])))
        return Directions(ahead=ahead, starboard=starboard, down=down)

    def _turned_fan(self, rows: slice, turns: Array) -> Directions:
        """Only the fan's two axes are turned: the beams at 90 and at 0 degrees. Each beam is a mix of those."""
        angles = np.radians(_of_pings(self._angles, rows))
        sine = np.sin(angles).astype(np.float32)
        cosine = np.cos(angles).astype(np.float32)

        def part(axis: int) -> Array:
            sideways = as_column(self._side * turns[:, axis, STARBOARD])
            middle = as_column(turns[:, axis, DOWN])
            return sine * sideways + cosine * middle

        return Directions(ahead=part(FORWARD), starboard=part(STARBOARD), down=part(DOWN))


def _of_pings(values: Array, rows: slice) -> Array:
    """A single row holds for every ping."""
    if len(values) == 1:
        return values
    return values[rows]


def _turned_in_plane(first: Array, second: Array, radians: Array) -> tuple[Array, Array]:
    """Two parts of vectors, after a turn from the first axis towards the second."""
    sine = np.sin(radians)
    cosine = np.cos(radians)
    new_first = first * cosine
    new_first -= second * sine
    new_second = second * cosine
    new_second += first * sine
    return new_first, new_second
