"""Where the head is at each ping: from the logged position, below the water, and above the datum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ...errors import Cost
from ...remarks import Fact, PingRemark, Remarks
from ...track import Poses
from ..options import BathymetryOptions
from ..water import Tide
from .gps_tide import GpsTide
from .lever_arms import lever_arms
from .motion import Attitude
from .rotations import DOWN, FORWARD, STARBOARD, pitched, rolled, turned

_HAS_HEAVE = Fact("pings have a heave")
_NO_HEAVE = PingRemark("have no heave where others do, and were taken to have none", Cost.METRES, only_with=_HAS_HEAVE)
_HEAVE_UNUSED = PingRemark(
    "have a heave, which the vehicle's depth took the place of. --source depth=none uses the heave", Cost.DATA
)
_NO_DEPTH = PingRemark(
    "have no depth of the vehicle, and were left out. --source depth=none takes it as afloat", Cost.DATA
)
_NO_TIDE = PingRemark("are not covered by the tide, and were left out", Cost.DATA)


class HeadPosition(NamedTuple):
    """Metres, for each ping."""

    ahead: Array
    """Of the logged position."""
    starboard: Array
    depth: Array
    """Below the water. NaN where it is unknown."""
    vehicle_depth: Array
    """The part of that by which a vehicle is submerged."""
    water_level: Array
    """Above the datum. NaN where it is unknown."""

    @property
    def is_known(self) -> Array:
        return ~np.isnan(self.depth + self.water_level)


def head_position(
    beams: Beams,
    poses: Poses,
    attitude: Attitude,
    vessel: BathymetryOptions,
    remarks: Remarks,
    *,
    tide: Tide | GpsTide | None,
    is_submerged: bool,
) -> HeadPosition:
    """The lever arms turn with the boat. So roll and pitch heave a head that is away from the motion sensor.

    With `is_submerged`, the poses' depth takes the place of their heave.
    """
    has_beams = np.asarray(beams.ticks.any(axis=1))
    zeros = np.zeros(len(beams.ticks))
    arms = lever_arms(beams, vessel, remarks, is_submerged=is_submerged)
    boat = pitched(attitude.pitch) @ rolled(attitude.roll)
    from_antenna = turned(boat, arms.from_antenna)
    depth_without_heave = arms.pivot_depth + turned(boat, arms.from_pivot)[:, DOWN]

    if is_submerged:
        vehicle_depth = poses["depth"]
        depth = depth_without_heave + vehicle_depth
        remarks.count(_NO_DEPTH, has_beams & np.isnan(depth))
    else:
        vehicle_depth = zeros
        depth = depth_without_heave - np.nan_to_num(poses["heave"])

    if isinstance(tide, GpsTide):
        # The level is whatever puts the head where the GPS has it. So the head's depth only starts the rays in a cast.
        head_height = tide.antenna_heights(poses["seconds"], arms, has_beams, remarks) - from_antenna[:, DOWN]
        water_level = head_height + depth
    else:
        water_level = tide.at(poses["utc"]) if tide else zeros
        remarks.count(_NO_TIDE, has_beams & np.isnan(water_level))
        _count_heave(poses["heave"], has_beams, remarks, is_submerged=is_submerged)
    return HeadPosition(
        ahead=from_antenna[:, FORWARD],
        starboard=from_antenna[:, STARBOARD],
        depth=depth,
        vehicle_depth=vehicle_depth,
        water_level=water_level,
    )


def _count_heave(heave: Array, has_beams: Array, remarks: Remarks, *, is_submerged: bool) -> None:
    remarks.count(_HAS_HEAVE, has_beams & ~np.isnan(heave))
    if is_submerged:
        remarks.count(_HEAVE_UNUSED, has_beams & (np.nan_to_num(heave) != 0))
    else:
        remarks.count(_NO_HEAVE, has_beams & np.isnan(heave))
