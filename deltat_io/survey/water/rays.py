"""Rays through a sound velocity cast. Between two of its depths the velocity is linear, and a ray is an arc."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas.engine import Offsets

from ...arrays import Array

_FLAT = 1e-7
"""Per second. A layer whose velocity changes by less is given this gradient, which hardly bends a ray."""
_MOST_TURNS = 1000


@dataclass(frozen=True, eq=False)
class Cast:
    """The first and the last velocity hold beyond the ends."""

    depths: Array
    velocities: Array
    name: str = ""
    seconds: float = math.nan
    """When it was taken."""

    def velocity_at(self, depths: Any) -> Array:
        return np.interp(depths, self.depths, self.velocities)

    def mean_velocity(self, upper: Any, lower: Array) -> Array:
        sums = np.append(0, np.cumsum(np.diff(self.depths) * (self.velocities[1:] + self.velocities[:-1]) / 2))

        def integral(depth: Any) -> Array:
            n = (self.depths.searchsorted(depth) - 1).clip(0)
            within = np.minimum(depth, self.depths[-1])
            inside = sums[n] + (within - self.depths[n]) * (self.velocities[n] + self.velocity_at(within)) / 2
            return inside + (depth - within) * self.velocities[-1]

        is_thin = lower - upper < 1e-6
        return np.where(
            is_thin, self.velocity_at(upper), (integral(lower) - integral(upper)) / (lower - upper + is_thin)
        )

    @cached_property
    def upside_down(self) -> Cast:
        return Cast(-self.depths[::-1], self.velocities[::-1])


class Arcs(NamedTuple):
    """Where rays enter a layer. Angles are from straight down, up to pi."""

    seconds: Array
    sideways: Array
    depth: Array
    velocity: Array
    half_tangent: Array
    """The tangent of half the angle, which grows as `exp(gradient * seconds)`."""
    gradient: Array

    def after(self, seconds: Array) -> tuple[Array, Array]:
        """Sideways and down, in forms that hold for a vertical ray and for a layer with next to no gradient."""
        grown, u = np.expm1(self.gradient * (seconds - self.seconds)), self.half_tangent
        length = self.velocity * grown / self.gradient / (1 + (u * (1 + grown)) ** 2)
        return self.sideways + length * u * (2 + grown), self.depth + length * (1 - u * u * (1 + grown))


def walk(cast: Cast, depth: Array, sine: Array, is_upward: Array, until: Array) -> Iterator[tuple[Offsets, Arcs]]:
    """For each layer that rays enter before their time `until`: which rays, and how. They may turn back."""
    tops, bottoms = np.append(-np.inf, cast.depths), np.append(cast.depths, np.inf)
    gradients = np.concatenate([[0], np.diff(cast.velocities) / np.diff(cast.depths), [0]])
    gradients = np.where(np.abs(gradients) < _FLAT, _FLAT, gradients)
    rays, velocity = np.arange(len(depth)), cast.velocity_at(depth)
    sine = sine.clip(1e-9, 1 - 1e-12)
    snell, seconds, sideways = sine / velocity, np.zeros(len(depth)), np.zeros(len(depth))
    layer = np.where(is_upward, cast.depths.searchsorted(depth, "left"), cast.depths.searchsorted(depth, "right"))
    for _ in range(len(gradients) + _MOST_TURNS):
        arcs = Arcs(seconds, sideways, depth, velocity, _half_tangent(snell * velocity, is_upward), gradients[layer])
        yield rays, arcs
        ahead = np.where(is_upward, tops[layer], bottoms[layer])
        turns = (snell * cast.velocity_at(ahead) >= 1) & np.isfinite(ahead)
        is_upward = is_upward ^ turns
        depth = np.where(is_upward, tops[layer], bottoms[layer])
        velocity = cast.velocity_at(depth)
        with np.errstate(all="ignore"):
            bent = np.log(_half_tangent(snell * velocity, is_upward) / arcs.half_tangent) / arcs.gradient
            cosine = (1 - arcs.half_tangent**2) / (1 + arcs.half_tangent**2)
            seconds = seconds + np.where(arcs.gradient == _FLAT, np.abs((depth - arcs.depth) / cosine) / velocity, bent)
            goes_on = np.isfinite(depth) & (seconds < until[rays])
            sideways = arcs.after(seconds)[0]
        if not goes_on.any():
            return
        layer = layer + np.where(is_upward, -1, 1)
        state: Any = rays, seconds, sideways, depth, velocity, snell, is_upward, layer
        rays, seconds, sideways, depth, velocity, snell, is_upward, layer = (values[goes_on] for values in state)
    # What is left runs level in a channel, and crosses its axis without end.
    yield rays, Arcs(seconds, sideways, depth, velocity, np.ones(len(rays)), np.full(len(rays), _FLAT))


def _half_tangent(sine: Array, is_upward: Array) -> Array:
    sine = np.minimum(sine, 1)
    downward = sine / (1 + np.sqrt(1 - sine * sine))
    return np.where(is_upward, 1 / downward, downward)


def trace(cast: Cast, depth: Array, snell: Array, is_upward: Array, seconds: Array) -> tuple[Array, Array]:
    """How far sideways, and how deep, rays are after their one-way times. `snell` is sine over velocity."""
    last = np.empty((len(Arcs._fields), len(depth)))
    for rays, arcs in walk(cast, depth, snell * cast.velocity_at(depth), is_upward, seconds):
        last[:, rays] = arcs
    return Arcs(*last).after(seconds)
