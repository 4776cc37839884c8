"""Takes some pings through the steps from travel times and angles to places on the seabed.

What holds for a whole ping is worked out once, when the `Swath` is made. The beams follow a `Piece` at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ...errors import Cost
from ...remarks import Remark, Remarks
from ...times import as_times
from ...track import Poses
from ..maps import Frame, Placer
from ..options import BathymetryOptions
from ..water import Cast, Tide
from .columns import as_column
from .echo_roll import EchoRoll
from .gates import gate_angles, gate_depths
from .gps_tide import GpsTide
from .head_position import head_position
from .motion import Attitude, Shortfalls
from .orientation import Fans
from .ray_tracing import Rays

_SOUNDINGS_IN_A_PIECE = 1 << 18
"""So few that their arrays stay in the processor's cache, and so many that the threads seldom wait for each other."""

_REJECTED = Remark("samples are empty or were rejected by the sonar, and were left out", Cost.LITTLE)
_ABOVE_WATER = Remark(
    "soundings lie above the water. If the heave holds a vehicle's depth, give --depth-from heave", Cost.METRES
)


class Piece(NamedTuple):
    """Arrays of pings by beams, in metres, with NaN where there is no sounding."""

    rows: slice
    """Which pings of the swath these are."""
    along: Array
    """Ahead of the logged position."""
    across: Array
    """To starboard of it."""
    depth: Array
    """Below the water, or with a tide below the datum."""


class Swath:
    """The soundings of some pings. With `is_submerged`, the poses' depth takes the place of their heave."""

    def __init__(
        self,
        beams: Beams,
        poses: Poses,
        options: BathymetryOptions,
        remarks: Remarks,
        *,
        casts: Sequence[Cast],
        tide: Tide | GpsTide | None,
        echo_roll: EchoRoll | None = None,
        is_submerged: bool = False,
    ) -> None:
        self._options = options
        self.poses = poses
        self.shape: tuple[int, ...] = beams.ticks.shape
        """Pings, and beams."""
        self.shortfalls = Shortfalls.of(poses, beams)
        self.shortfalls.count_into(remarks)
        remarks.count(_REJECTED, beams.left_out)

        self.attitude = Attitude.of(poses)
        self.head = head_position(beams, poses, self.attitude, options, remarks, tide=tide, is_submerged=is_submerged)
        self._fans = Fans(beams, self.attitude, options, echo_roll)
        self._rays = Rays(beams, poses, self.head, casts, remarks)

    @cached_property
    def times(self) -> Array:
        """Of the pings, in UTC."""
        return as_times(self.poses["utc"])

    def slices(self) -> list[slice]:
        """The rows of each piece."""
        pings, beams = self.shape
        step = max(1, _SOUNDINGS_IN_A_PIECE // max(beams, 1))
        return [slice(start, min(start + step, pings)) for start in range(0, pings, step)]

    def piece(self, rows: slice, remarks: Remarks) -> Piece:
        """The soundings of those pings. Arrays are changed in place where that saves a copy."""
        ranges = self._rays.ranges(rows)
        directions = self._fans.directions(rows)
        gate_angles(ranges, directions.down, self._options, remarks)
        length, depth = self._rays.ends(rows, ranges, directions.down, remarks)

        depth += as_column(self.head.depth[rows])
        remarks.count(_ABOVE_WATER, np.count_nonzero(depth < 0))
        depth -= as_column(self.head.water_level[rows])
        gate_depths(depth, length, self._options, remarks)

        along = directions.ahead
        along *= length
        along += as_column(self.head.ahead[rows])
        across = directions.starboard
        across *= length
        across += as_column(self.head.starboard[rows])
        return Piece(rows=rows, along=along, across=across, depth=depth)

    def placer(self, frame: Frame) -> Placer:
        """What turns the pieces' metres along and across into the coordinates of that frame."""
        to_the_head = np.abs(self.head.ahead) + np.abs(self.head.starboard)
        reach = self._rays.longest_ranges() + to_the_head
        return Placer(frame, self.poses["latitude"], self.poses["longitude"], self.attitude.heading, reach)
