"""Where the head is at each ping: from the logged position, below the water, and above the datum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ...errors import Cost
from ...remarks import Fact, PingRemark, Remarks
from ...track import Poses
from ..options import VesselOptions
from ..water import Tide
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
    vessel: VesselOptions,
    remarks: Remarks,
    *,
    tide: Tide | None,
    is_submerged: bool,
) -> HeadPosition:
    """The file's offsets turn with the boat. With `is_submerged`, the poses' depth takes the place of their heave."""
    has_beams = beams.ticks.any(axis=1)
    zeros = np.zeros(len(beams.ticks))
    boat = pitched(attitude.pitch) @ rolled(attitude.roll)
    from_position = turned(boat, np.asarray(beams.lever))
    depth_at_rest = from_position[:, DOWN] + vessel["draft"]

    heave = np.nan_to_num(poses["heave"])
    if is_submerged:
        vehicle_depth = poses["depth"]
        depth = depth_at_rest + vehicle_depth
        remarks.count(_HEAVE_UNUSED, has_beams & (heave != 0))
    else:
        vehicle_depth = zeros
        depth = depth_at_rest - heave
        remarks.count(_NO_HEAVE, has_beams & np.isnan(poses["heave"]))
    remarks.count(_HAS_HEAVE, has_beams & ~np.isnan(poses["heave"]))
    remarks.count(_NO_DEPTH, has_beams & np.isnan(depth))

    water_level = tide.at(poses["utc"]) if tide else zeros
    remarks.count(_NO_TIDE, has_beams & np.isnan(water_level))
    return HeadPosition(
        ahead=from_position[:, FORWARD],
        starboard=from_position[:, STARBOARD],
        depth=depth,
        vehicle_depth=vehicle_depth,
        water_level=water_level,
    )
