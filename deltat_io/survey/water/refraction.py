"""Ray tracing for millions of beams: tables of how far true rays lie from straight ones.

A table holds the rays that leave a whole metre of depth downwards, by cosine and range. A ray that starts a little
lower is the same ray, joined later. Each cell is checked against the arcs when it is made, and a beam for which a table
does not hold to a millimetre is traced layer by layer.
"""

from __future__ import annotations

import itertools
import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from .rays import Arcs, Cast, trace, walk

_TOLERANCE = 0.001
_COSINES, _LEAST_COSINE = 400, 0.1
_FINEST_STEP, _MOST_STEPS = 0.5, 1024
"""Of the range, in metres."""


@lru_cache(maxsize=16)
def _table(cast: Cast, depth: int, reach: float) -> tuple[Array, float]:
    """For each cell, a plane for the stretch sideways and one for the shift down; and the step of the range."""
    step, velocity = max(_FINEST_STEP, reach / _MOST_STEPS), float(cast.velocity_at(depth))
    cosines = (np.arange(2 * _COSINES + 1) / (2 * _COSINES)).clip(_LEAST_COSINE / 2, 1 - 1e-12)[:, np.newaxis]
    sines, ranges = np.sqrt(1 - cosines**2), (np.arange(2 * round(reach / step) + 1) * step / 2).clip(1e-6)
    sideways, down = _traced(cast, depth, sines[:, 0], ranges / velocity)
    planes, errors = [], np.zeros((_COSINES, len(ranges) // 2))
    for values, weight in ((sideways / (ranges * sines), ranges[1::2]), (down - depth - ranges * cosines, 1)):
        centre = values[1::2, 1::2]
        by_cosine, by_range = values[2::2, 1::2] - values[:-1:2, 1::2], values[1::2, 2::2] - values[1::2, :-1:2]
        corner = centre - (by_cosine + by_range) / 2
        for a, b in itertools.product((0, 1), repeat=2):
            true = values[2 * a :: 2, 2 * b :: 2][:_COSINES, : centre.shape[1]]
            errors = np.maximum(errors, np.abs(corner + a * by_cosine + b * by_range - true) * weight)
        planes += [corner, by_cosine, by_range]
    table = np.stack(planes).astype(np.float32)
    table[:, ~(errors <= _TOLERANCE)] = np.nan
    return table, step


def _traced(cast: Cast, depth: float, sines: Array, seconds: Array) -> tuple[Array, Array]:
    """Each of those rays at each of those times."""
    count, entered, every = len(sines), 0, []
    latest = np.zeros((count, len(seconds)), np.int64)
    for rays, arcs in walk(
        cast, np.full(count, float(depth)), sines, np.zeros(count, bool), np.full(count, seconds[-1])
    ):
        latest[rays, seconds.searchsorted(arcs.seconds)] = entered + np.arange(len(rays))
        entered += len(rays)
        every.append(np.array(arcs))
    return Arcs(*np.concatenate(every, axis=1)[:, np.maximum.accumulate(latest, axis=1)]).after(seconds)


def refract(
    cast: Cast, depth: Array, velocity: Array, cosine: Array, ranges: Array
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """For pings with a head at `depth` and beams formed at `velocity`: the length by which each beam's level
    direction is to be multiplied, and how far down it went. Straight rays give `ranges` and `ranges * cosine`."""
    with np.errstate(all="ignore"):
        length, down = _looked_up(cast, depth, velocity, cosine, ranges)
        if (is_upward := cosine < -_LEAST_COSINE).any():
            other_length, up = _looked_up(
                cast.upside_down, -depth, velocity, -cosine, np.where(is_upward, ranges, np.nan)
            )
            length, down = np.where(is_upward, other_length, length), np.where(is_upward, -up, down)
    pings, beams = np.divmod(np.flatnonzero(np.isnan(down) & ~np.isnan(ranges)), ranges.shape[1])
    if len(pings):
        steep = cosine[pings, beams].astype(float).clip(-1, 1)
        sine = np.sqrt(1 - steep**2).clip(1e-9)
        sideways, deep = trace(
            cast, depth[pings], sine / velocity[pings], steep < 0, ranges[pings, beams] / velocity[pings]
        )
        length[pings, beams], down[pings, beams] = sideways / sine, deep - depth[pings]
    return length, down


def _looked_up(cast: Cast, depth: Array, velocity: Array, cosine: Array, ranges: Array) -> tuple[Array, Array]:
    """NaN where no table holds."""
    farthest = np.fmax.reduce(ranges, axis=1, initial=0)
    tops = np.floor(depth)
    if np.ptp(depth) < 1:  # One table serves a head that heaves across a whole metre.
        tops[:] = tops.min()

    def of(rows: Any, top: float) -> tuple[Array, Array]:
        reach = 2.0 ** math.ceil(math.log2(max(1.1 * farthest[rows].max() + 22, 64)))
        return _from_table(cast, int(top), reach, depth[rows], velocity[rows], cosine[rows], ranges[rows])

    if np.ptp(tops) == 0:
        return of(slice(None), tops[0])
    length, down = np.full((2, *ranges.shape), np.nan, np.float32)
    for top in np.unique(tops[farthest > 0]).tolist():
        length[tops == top], down[tops == top] = of(tops == top, top)
    return length, down


def _from_table(
    cast: Cast, top: int, reach: float, depth: Array, velocity: Array, cosine: Array, ranges: Array
) -> tuple[Array, Array]:
    table, step = _table(cast, top, reach)
    at_top, mean = cast.velocity_at(top), cast.mean_velocity(top, depth)
    # The stretch from the top to the head is taken as straight, which fails for flat rays where velocity changes fast.
    spread = np.ptp(cast.velocity_at(np.append(cast.depths, [top, depth.max()]).clip(top, depth.max()))) / at_top
    least = np.maximum((spread**2 * (depth - top) / _TOLERANCE) ** 0.2, _LEAST_COSINE)
    to_top, to_mean, lower, least = (
        values.astype(np.float32)[:, np.newaxis] for values in (at_top / velocity, mean / velocity, depth - top, least)
    )
    squared = 1 - cosine * cosine
    np.copyto(squared, np.nan, where=cosine < least)
    top_cosine = np.sqrt(1 - squared * to_top**2)
    skipped = lower / np.sqrt(1 - squared * to_mean**2)
    whole = ranges * to_top + skipped * (to_top / to_mean)

    row, column = top_cosine * np.float32(_COSINES - 1e-4), whole * np.float32(1 / step)
    first_row, first_column = np.floor(row), np.floor(column)
    row -= first_row
    column -= first_column
    cells = (first_row * np.float32(table.shape[2]) + first_column).astype(np.intp)
    stretch, shift = (_on_plane(planes, cells, row, column) for planes in table.reshape(2, 3, -1))
    stretch *= whole
    stretch *= to_top
    stretch -= skipped * to_mean
    shift += whole * top_cosine
    shift -= lower
    return stretch, shift


def _on_plane(planes: Array, cells: Array, row: Array, column: Array) -> Array:
    corner, by_row, by_column = (plane.take(cells, mode="clip") for plane in planes)
    by_row *= row
    by_column *= column
    corner += by_row
    corner += by_column
    return corner
