"""A cast: the sound velocity against depth, at one time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array

SLOWEST = 1300
FASTEST = 1750
"""Metres a second. Fresh water at 0 °C has 1,402, and the bottom of the deepest trench about 1,680."""
DEEPEST = 12_000
"""Metres."""
_THINNEST = 1e-6
"""Metres. Over less, a mean would be all rounding error."""


@dataclass(frozen=True, eq=False)
class Cast:
    """The depths rise. The velocity is linear between them, and the first and the last hold beyond the ends."""

    depths: Array
    velocities: Array
    name: str = ""
    seconds: float = math.nan
    """When it was taken, in seconds since 1970."""

    def velocity_at(self, depths: Array | float) -> Array:
        return np.asarray(np.interp(depths, self.depths, self.velocities))

    def mean_velocity(self, upper: float, lower: Array) -> Array:
        """From one depth down to each of the others."""
        is_thin = lower - upper < _THINNEST
        thickness = np.where(is_thin, 1, lower - upper)
        mean = (self._integral(lower) - self._integral(upper)) / thickness
        return np.where(is_thin, self.velocity_at(upper), mean)

    def _integral(self, depth: Array | float) -> Array:
        """Of the velocity, from the cast's first depth to that one: whole layers, a part of one, and what is below."""
        layer_means = (self.velocities[1:] + self.velocities[:-1]) / 2
        down_to_layer = np.append(0, np.cumsum(np.diff(self.depths) * layer_means))
        layer = (self.depths.searchsorted(depth) - 1).clip(0)
        within_cast = np.minimum(depth, self.depths[-1])
        mean_in_layer = (self.velocities[layer] + self.velocity_at(within_cast)) / 2
        in_layer = (within_cast - self.depths[layer]) * mean_in_layer
        below_cast = (depth - within_cast) * self.velocities[-1]
        return down_to_layer[layer] + in_layer + below_cast

    @cached_property
    def upside_down(self) -> Cast:
        """Mirrored in the surface, so that what is written for rays that go down serves those that go up."""
        return Cast(-self.depths[::-1], self.velocities[::-1])
