"""Bends millions of beams through a cast, to a millimetre.

To trace each beam layer by layer (`rays`) is slow, so most are looked up in a table (`ray_table`). A table is for one
starting depth, but the head heaves. So tables start at whole metres, and a beam is taken as the lower part of a ray
that left the whole metre above the head. The few beams for which no table holds are traced after all.

Arrays have a value for each ping, or a row for each ping and a column for each beam.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .cast import Cast
from .ray_table import LEAST_COSINE, TOLERANCE, ray_table
from .rays import LEAST_SINE, trace

_LEAST_REACH = 64
"""Metres."""
_RANGE_MARGIN = 1.1
"""A table's range is by the cast's velocity, which may be this much above the ping's."""
_LONGEST_LEAD_IN = 22
"""Metres of ray above the head: 2 m of depth at the flattest angle of a table, with the same margin."""


class Bent(NamedTuple):
    """Where beams end, from the head."""

    length: Array
    """Times the level part of a beam's direction, this is how far it went sideways. A straight ray's is its range."""
    down: Array
    """A straight ray's is its range times its cosine."""


class _Pings(NamedTuple):
    depth: Array
    velocity: Array
    cosine: Array
    ranges: Array

    def only(self, rows: Array) -> _Pings:
        return _Pings(*(values[rows] for values in self))


def refract(cast: Cast, depth: Array, velocity: Array, cosine: Array, ranges: Array) -> Bent:
    """Bend the beams of pings whose head is at `depth`, and which were formed at the sound velocity `velocity`.

    `cosine` is of each beam's angle from straight down. `ranges` are one-way times by `velocity`, or NaN.
    """
    pings = _Pings(depth, velocity, cosine, ranges)
    with np.errstate(all="ignore"):  # NaN stands for a beam that has no answer yet.
        bent = _looked_up(cast, pings)
        is_upward = cosine < -LEAST_COSINE
        if is_upward.any():
            bent = _with_upward_beams(bent, cast, pings, is_upward)
    _trace_the_rest(bent, cast, pings)
    return bent


def _with_upward_beams(bent: Bent, cast: Cast, pings: _Pings, is_upward: Array) -> Bent:
    """Tables hold only rays that go down, so the others are looked up in a mirror."""
    upward_ranges = np.where(is_upward, pings.ranges, np.nan)
    in_mirror = _Pings(depth=-pings.depth, velocity=pings.velocity, cosine=-pings.cosine, ranges=upward_ranges)
    mirrored = _looked_up(cast.upside_down, in_mirror)
    return Bent(
        length=np.where(is_upward, mirrored.length, bent.length),
        down=np.where(is_upward, -mirrored.down, bent.down),
    )


def _trace_the_rest(bent: Bent, cast: Cast, pings: _Pings) -> None:
    """Fill in the beams for which no table held."""
    is_missing = np.isnan(bent.down) & ~np.isnan(pings.ranges)
    rows, beams = np.divmod(np.flatnonzero(is_missing), is_missing.shape[1])  # Faster than np.nonzero.
    if not len(rows):
        return
    head = pings.depth[rows]
    velocity = pings.velocity[rows]
    cosine = pings.cosine[rows, beams].astype(float).clip(-1, 1)
    sine = np.sqrt(1 - cosine**2).clip(LEAST_SINE)
    seconds = pings.ranges[rows, beams] / velocity
    sideways, depth = trace(cast, head, snell=sine / velocity, is_upward=cosine < 0, seconds=seconds)
    bent.length[rows, beams] = sideways / sine
    bent.down[rows, beams] = depth - head


def _looked_up(cast: Cast, pings: _Pings) -> Bent:
    """Each ping from the table for the whole metre above its head. NaN where that does not hold."""
    farthest = np.fmax.reduce(pings.ranges, axis=1, initial=0)
    if np.ptp(pings.depth) < 1:  # One table serves, even if the head heaves across a whole metre.
        top = math.floor(pings.depth.min())
        return _from_table(cast, top, _reach(farthest), pings)

    tops = np.floor(pings.depth)
    length = np.full(pings.ranges.shape, np.nan, np.float32)
    down = length.copy()
    for top in np.unique(tops[farthest > 0]).tolist():
        rows = tops == top
        length[rows], down[rows] = _from_table(cast, int(top), _reach(farthest[rows]), pings.only(rows))
    return Bent(length, down)


def _reach(ranges: Array) -> float:
    """The range that a table needs for these. It is a power of two, so that the next pings can share the table."""
    needed = _RANGE_MARGIN * ranges.max() + _LONGEST_LEAD_IN
    return 2.0 ** math.ceil(math.log2(max(needed, _LEAST_REACH)))


def _from_table(cast: Cast, top: int, reach: float, pings: _Pings) -> Bent:
    """Extend each beam back up to the depth `top`, look that whole ray up, and take the extension off again.

    The extension, or lead-in, is short. It is taken as straight, at the mean velocity between the top and the head.
    """
    # By Snell's law a beam's sine grows with the velocity. So does its range, which is its time by the velocity.
    top_ratio = _column(cast.velocity_at(top) / pings.velocity)
    lead_in_ratio = _column(cast.mean_velocity(top, pings.depth) / pings.velocity)
    lead_in_height = _column(pings.depth - top)

    sine_squared = 1 - pings.cosine * pings.cosine
    is_too_flat = pings.cosine < _column(_least_cosine(cast, top, pings.depth))
    np.copyto(sine_squared, np.nan, where=is_too_flat)
    top_cosine = np.sqrt(1 - sine_squared * top_ratio**2)
    lead_in_length = lead_in_height / np.sqrt(1 - sine_squared * lead_in_ratio**2)
    whole_range = pings.ranges * top_ratio + lead_in_length * (top_ratio / lead_in_ratio)

    stretch, shift = ray_table(cast, top, reach).at(top_cosine, whole_range)

    # The rest is done in place, for speed. Sideways distances are divided by the beam's own sine throughout.
    length = stretch
    length *= whole_range
    length *= top_ratio
    length -= lead_in_length * lead_in_ratio
    down = shift
    down += whole_range * top_cosine
    down -= lead_in_height
    return Bent(length, down)


def _least_cosine(cast: Cast, top: int, head: Array) -> Array:
    """For each ping, the cosine of the flattest beam whose lead-in may be taken as straight.

    If the velocity varies by the fraction `spread` over a lead-in, a straight line is wrong by less than
    `spread**2 * height / cosine**5`: that is the second-order term of the ray's sideways distance. Here it is set equal
    to the tolerance, and solved for the cosine.
    """
    deepest = head.max()
    depths = np.append(cast.depths, [top, deepest]).clip(top, deepest)
    spread = np.ptp(cast.velocity_at(depths)) / cast.velocity_at(top)
    height = head - top
    return np.maximum((spread**2 * height / TOLERANCE) ** (1 / 5), LEAST_COSINE)


def _column(of_pings: Array) -> Array:
    """In the shape and the precision to go with arrays of pings by beams."""
    return of_pings.astype(np.float32)[:, np.newaxis]
