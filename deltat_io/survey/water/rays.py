"""Exact rays through a cast, layer by layer.

Between two depths of a cast the velocity is linear, so a ray is an arc of a circle. Along the whole ray, the sine of
its angle over the velocity stays the same (Snell's constant). That gives the angle at which it leaves each layer, and
so the time that it spends there. A ray that would need a sine above 1 turns back within the layer.

Angles are from straight down, up to pi. The formulas use the tangent of half the angle, because within a layer it
simply grows as `exp(gradient * seconds)`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .cast import Cast

_LEAST_GRADIENT = 1e-7
"""Per second. The formulas divide by the gradient, so a uniform layer is given this one, which hardly bends a ray."""
LEAST_SINE = 1e-9
_GREATEST_SINE = 1 - 1e-12
"""The formulas have no value for a ray that is exactly vertical or exactly level."""
_MOST_TURNS = 1000
"""A ray that is caught in a sound channel turns without end, and is not followed beyond this."""


class Arcs(NamedTuple):
    """Rays as they enter a layer, with one value for each ray."""

    seconds: Array
    """Since the ray began."""
    sideways: Array
    depth: Array
    velocity: Array
    half_tangent: Array
    gradient: Array
    """Of the layer's velocity with depth, per second."""

    def after(self, seconds: Array) -> tuple[Array, Array]:
        """How far sideways and how deep each ray is at that time, if it is still in this layer.

        These are the usual formulas of the arc, arranged to keep their precision for a vertical ray and for a layer
        with next to no gradient.
        """
        tangent = self.half_tangent
        growth = np.expm1(self.gradient * (seconds - self.seconds))
        later_tangent = tangent * (1 + growth)
        scale = self.velocity * growth / self.gradient / (1 + later_tangent**2)
        sideways = scale * tangent * (2 + growth)
        down = scale * (1 - tangent * later_tangent)
        return self.sideways + sideways, self.depth + down


class _Layers:
    """Those between a cast's depths, with an endless one above and another below."""

    def __init__(self, cast: Cast) -> None:
        self._cast = cast
        self._tops = np.append(-np.inf, cast.depths)
        self._bottoms = np.append(cast.depths, np.inf)
        within_cast = np.diff(cast.velocities) / np.diff(cast.depths)
        gradients = np.concatenate([[0], within_cast, [0]])
        self.gradients = np.where(np.abs(gradients) < _LEAST_GRADIENT, _LEAST_GRADIENT, gradients)

    def entered(self, depth: Array, is_upward: Array) -> Array:
        """The number of the layer that each ray starts in. On a boundary, that is the one which it heads into."""
        above = self._cast.depths.searchsorted(depth, "left")
        below = self._cast.depths.searchsorted(depth, "right")
        return np.where(is_upward, above, below)

    def boundary_ahead(self, layer: Array, is_upward: Array) -> Array:
        return np.where(is_upward, self._tops[layer], self._bottoms[layer])


class _Rays(NamedTuple):
    """The rays that are still on their way, each at the start of a layer."""

    numbers: Array
    """Their places among all the rays."""
    snell: Array
    is_upward: Array
    layer: Array
    seconds: Array
    sideways: Array
    depth: Array
    velocity: Array

    def arcs(self, half_tangent: Array, gradient: Array) -> Arcs:
        return Arcs(self.seconds, self.sideways, self.depth, self.velocity, half_tangent, gradient)

    def only(self, is_kept: Array) -> _Rays:
        return _Rays(*(values[is_kept] for values in self))


def trace(cast: Cast, depth: Array, snell: Array, is_upward: Array, seconds: Array) -> tuple[Array, Array]:
    """How far sideways, and how deep, rays from `depth` are after their one-way times."""
    last_arcs = np.empty((len(Arcs._fields), len(depth)))
    sine = snell * cast.velocity_at(depth)
    for numbers, arcs in walk(cast, depth, sine, is_upward, until=seconds):
        last_arcs[:, numbers] = arcs
    return Arcs(*last_arcs).after(seconds)


def walk(cast: Cast, depth: Array, sine: Array, is_upward: Array, until: Array) -> Iterator[tuple[Array, Arcs]]:
    """Take all rays on by one layer at a time, each until its own time is up.

    Each step gives the numbers of the rays that enter another layer, and their arcs in it.
    """
    layers = _Layers(cast)
    velocity = cast.velocity_at(depth)
    rays = _Rays(
        numbers=np.arange(len(depth)),
        snell=sine.clip(LEAST_SINE, _GREATEST_SINE) / velocity,
        is_upward=is_upward,
        layer=layers.entered(depth, is_upward),
        seconds=np.zeros(len(depth)),
        sideways=np.zeros(len(depth)),
        depth=depth,
        velocity=velocity,
    )
    for _ in range(len(layers.gradients) + _MOST_TURNS):
        half_tangent = _half_tangent(rays.snell * rays.velocity, rays.is_upward)
        arcs = rays.arcs(half_tangent, layers.gradients[rays.layer])
        yield rays.numbers, arcs

        with np.errstate(all="ignore"):  # A ray in one of the endless layers leaves it at infinity.
            rays = _in_next_layer(cast, layers, rays, arcs)
            goes_on = np.isfinite(rays.depth) & (rays.seconds < until[rays.numbers])
        if not goes_on.any():
            return
        rays = rays.only(goes_on)

    # What is left keeps so close to the axis of a channel that it can be taken to run level.
    count = len(rays.numbers)
    yield rays.numbers, rays.arcs(half_tangent=np.ones(count), gradient=np.full(count, _LEAST_GRADIENT))


def _in_next_layer(cast: Cast, layers: _Layers, rays: _Rays, arcs: Arcs) -> _Rays:
    """The rays at the end of their arcs: at the boundary ahead or, if they turn, back at the other one."""
    ahead = layers.boundary_ahead(rays.layer, rays.is_upward)
    turns = (rays.snell * cast.velocity_at(ahead) >= 1) & np.isfinite(ahead)
    is_upward = np.where(turns, ~rays.is_upward, rays.is_upward)
    depth = layers.boundary_ahead(rays.layer, is_upward)
    velocity = cast.velocity_at(depth)

    half_tangent = _half_tangent(rays.snell * velocity, is_upward)
    seconds_on_arc = np.log(half_tangent / arcs.half_tangent) / arcs.gradient
    # In a uniform layer the angle stays the same, and cannot tell the time.
    cosine = (1 - arcs.half_tangent**2) / (1 + arcs.half_tangent**2)
    seconds_on_line = np.abs((depth - arcs.depth) / cosine) / velocity
    seconds = rays.seconds + np.where(arcs.gradient == _LEAST_GRADIENT, seconds_on_line, seconds_on_arc)

    sideways, _ = arcs.after(seconds)
    return rays._replace(
        is_upward=is_upward,
        layer=rays.layer + np.where(is_upward, -1, 1),
        seconds=seconds,
        sideways=sideways,
        depth=depth,
        velocity=velocity,
    )


def _half_tangent(sine: Array, is_upward: Array) -> Array:
    """The tangent of half the angle that has this sine."""
    sine = np.minimum(sine, 1)
    downward = sine / (1 + np.sqrt(1 - sine * sine))
    return np.where(is_upward, 1 / downward, downward)
