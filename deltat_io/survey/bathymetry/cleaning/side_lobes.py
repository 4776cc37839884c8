"""Side lobes: the outer beams of a ping hear the strong echo from the nearest part of the bed, and take its range.

They are the one kind of flyer that comes at the same place again and again. So they must be known by their shape, or
they would vouch for each other.
"""

from __future__ import annotations

import numpy as np

from ....arrays import Array
from .stretch import ranges_of

_SAME_RANGE = 0.03
"""As a share. It allows for noise, and for a sounding that is not in the middle of its sector."""
_FACING = np.radians(20)
"""Within this angle of its nearest point, the bed itself has about that range."""
_FAVOUR = 0.05
"""The share that each radian from the vertical adds to a range, in finding the nearest point.
Without it a side lobe, which is just as near, could be chosen."""


def side_lobes(image: Array, angles: Array, *, is_bed: Array) -> Array:
    """Which cells of an image of reaches lie on an arc at the ping's least range, which runs to the edge of the fan."""
    ranges = ranges_of(image, angles)
    bed_ranges = np.where(is_bed, ranges, np.inf)
    nearest = np.argmin(bed_ranges * (1 + _FAVOUR * np.abs(angles)).astype(np.float32), axis=1)
    from_nearest = angles - angles[nearest, np.newaxis]
    least = bed_ranges.min(axis=1, keepdims=True)
    is_on_arc = np.abs(ranges / least - 1) < _SAME_RANGE

    # From the edge inward, each cell on the arc counts for it and each other sounding against. So a fish is no break.
    votes = np.where(is_on_arc, np.int8(2), np.int8(-1))
    votes[np.isnan(ranges)] = 0
    from_port = np.cumsum(votes, axis=1, dtype=np.int16)
    from_starboard = from_port[:, -1:] - from_port + votes
    runs_to_edge = np.where(angles < 0, from_port, from_starboard) > 0
    faces_the_head = is_bed & (np.abs(from_nearest) < _FACING)
    return is_on_arc & runs_to_edge & ~faces_the_head
