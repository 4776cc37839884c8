"""Soundings as the head sees them: each has a direction, and a reach in that direction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....arrays import Array

SECTORS = 368
"""Directions are counted in whole degrees round the boat's keel, with a few to spare at each end."""
_STRAIGHT_DOWN = SECTORS // 2
_SIDEWAYS = 0.25
"""Beyond 76 degrees, whose tangent is one over this, a beam is likelier to meet a wall than the bed."""
_LEAST_REACH = 0.01


class Stretch(NamedTuple):
    """Pings that follow each other. Arrays are of rows by beams, in metres, with NaN where there is no sounding."""

    across: Array
    """To starboard of the head."""
    down: Array
    """Below the head."""
    head_depth: Array
    """For each row."""
    pings: Array
    """For each row, the number of its ping, from 0 and in order. JSF has a row for each side of a ping."""

    @property
    def ping_count(self) -> int:
        return int(self.pings[-1]) + 1

    def part(self, is_wanted: Array) -> Stretch:
        """Of those rows, which follow each other."""
        pings = self.pings[is_wanted]
        return Stretch(
            across=self.across[is_wanted],
            down=self.down[is_wanted],
            head_depth=self.head_depth[is_wanted],
            pings=pings - pings[0],
        )

    def sectors(self) -> Array:
        """The direction of each sounding. It counts from the vertical, so a roll does not change what lies in it.

        Sector 0 takes the beams that have no sounding.
        """
        degrees = np.arctan2(self.across, self.down)
        degrees *= np.float32(180 / np.pi)
        degrees += _STRAIGHT_DOWN
        return np.fmax(degrees, 0, out=degrees).astype(np.intp)

    def reaches(self) -> Array:
        """How far off each sounding is, by a measure that is the same all across a flat bed.

        That is its depth below the head. A beam that is nearly level has none, so it takes a share of its way sideways.
        """
        sideways = np.abs(self.across)
        sideways *= _SIDEWAYS
        np.maximum(sideways, _LEAST_REACH, out=sideways)
        return np.maximum(np.abs(self.down), sideways, out=sideways)


def angles_of(sectors: Array) -> Array:
    """Their middles, in radians to starboard of straight down."""
    return np.radians(sectors + 0.5 - _STRAIGHT_DOWN)


def ranges_of(reaches: Array, angles: Array) -> Array:
    """How far from the head those reaches are, in those directions."""
    reach_a_metre = np.maximum(np.abs(np.cos(angles)), _SIDEWAYS * np.abs(np.sin(angles)))
    return reaches / reach_a_metre.astype(np.float32)
