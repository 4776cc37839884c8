"""A table of how far true rays lie from straight ones, for rays that leave one depth downwards.

A ray is known by the cosine of its angle at the start, and by its range: its time by the velocity at the start. A
straight ray would end `range * sine` to the side and `range * cosine` down. The true one is described by two numbers
that change slowly, and so interpolate well:

    sideways = stretch * range * sine
    down     = shift + range * cosine

The table has a row for each step of the cosine, and a column for each step of the range. Each cell holds a plane for
the stretch and one for the shift. They are fitted to exact rays through the cell's middle and the middles of its sides,
and then checked against exact rays through its corners. A cell that misses by over a millimetre holds NaN.
"""

from __future__ import annotations

import itertools
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .cast import Cast
from .rays import Arcs, walk

TOLERANCE = 0.001
"""Metres."""
LEAST_COSINE = 0.1
"""Flatter rays, within 6 degrees of level, bend too much for a table."""
_ROWS = 400
_MOST_COLUMNS = 1024
"""With these, a table takes 10 MB at most."""
_FINEST_STEP = 0.5
"""Metres of range."""
_ROWS_PER_COSINE = np.float32(_ROWS - 1e-4)
"""A little less than `_ROWS`, so that a cosine of exactly 1 falls in the last row."""
_GREATEST_COSINE = 1 - 1e-12
_LEAST_RANGE = 1e-6
"""The stretch is divided by the sine and by the range, so neither may be zero."""

# Exact rays are traced at every half step. These pick, for each cell, the ray at its start, its middle or its end.
_START = slice(0, -1, 2)
_MIDDLE = slice(1, None, 2)
_END = slice(2, None, 2)


class _Planes(NamedTuple):
    """For each cell, the value at its first corner, and the change across it in each direction."""

    corner: Array
    by_row: Array
    by_column: Array

    @classmethod
    def fitted_to(cls, exact: Array) -> _Planes:
        by_row = exact[_END, _MIDDLE] - exact[_START, _MIDDLE]
        by_column = exact[_MIDDLE, _END] - exact[_MIDDLE, _START]
        corner = exact[_MIDDLE, _MIDDLE] - (by_row + by_column) / 2
        return cls(corner, by_row, by_column)

    def errors(self, exact: Array) -> Array:
        """For each cell, the largest at its four corners."""
        largest = np.zeros(self.corner.shape)
        sides = [(0, _START), (1, _END)]
        for (in_row, rows), (in_column, columns) in itertools.product(sides, sides):
            on_plane = self.corner + in_row * self.by_row + in_column * self.by_column
            largest = np.maximum(largest, np.abs(on_plane - exact[rows, columns]))
        return largest

    def only_where(self, holds: Array) -> _Planes:
        """With NaN in the other cells, and in 32 bits, which makes a look-up faster."""
        return _Planes(*(np.where(holds, values, np.nan).astype(np.float32) for values in self))

    def at(self, cells: Array, in_row: Array, in_column: Array) -> Array:
        """`cells` count row by row. `in_row` and `in_column` say where in its cell each place is, from 0 to 1."""
        # A beam with no range has a meaningless cell, which "clip" lets pass. The arithmetic is in place, for speed.
        value, by_row, by_column = (values.take(cells, mode="clip") for values in self)
        by_row *= in_row
        by_column *= in_column
        value += by_row
        value += by_column
        return value


class RayTable(NamedTuple):
    stretch: _Planes
    shift: _Planes
    range_step: float

    def at(self, cosine: Array, ranges: Array) -> tuple[Array, Array]:
        """The stretch and the shift of each ray, or NaN where the table does not hold."""
        in_row = cosine * _ROWS_PER_COSINE
        in_column = ranges * np.float32(1 / self.range_step)
        row = np.floor(in_row)
        column = np.floor(in_column)
        in_row -= row
        in_column -= column
        columns = np.float32(self.stretch.corner.shape[1])
        cells = (row * columns + column).astype(np.intp)
        return self.stretch.at(cells, in_row, in_column), self.shift.at(cells, in_row, in_column)


@lru_cache(maxsize=16)
def ray_table(cast: Cast, depth: int, reach: float) -> RayTable:
    """For rays that start at that depth, up to a range of `reach` metres."""
    range_step = max(_FINEST_STEP, reach / _MOST_COLUMNS)
    columns = round(reach / range_step)
    ranges = np.arange(2 * columns + 1) * range_step / 2
    ranges = ranges.clip(_LEAST_RANGE)
    cosines = np.arange(2 * _ROWS + 1) / (2 * _ROWS)
    cosines = cosines.clip(LEAST_COSINE / 2, _GREATEST_COSINE)[:, np.newaxis]  # The flattest rows are never read.
    sines = np.sqrt(1 - cosines**2)

    seconds = ranges / float(cast.velocity_at(depth))
    sideways, depths = _exact_rays(cast, depth, sines[:, 0], seconds)
    exact_stretch = sideways / (ranges * sines)
    exact_shift = depths - depth - ranges * cosines

    stretch = _Planes.fitted_to(exact_stretch)
    shift = _Planes.fitted_to(exact_shift)
    error_sideways = stretch.errors(exact_stretch) * ranges[_MIDDLE]
    error_down = shift.errors(exact_shift)
    holds = (error_sideways <= TOLERANCE) & (error_down <= TOLERANCE)
    return RayTable(stretch.only_where(holds), shift.only_where(holds), range_step)


def _exact_rays(cast: Cast, depth: float, sines: Array, seconds: Array) -> tuple[Array, Array]:
    """How far sideways and how deep each of those rays is (a row) at each of those rising times (a column).

    Each ray is walked only once, and each arc is noted at the first of the times that follows its start. Where a raw
    cast has many thin layers, a later arc replaces it there. A time at which no arc is noted takes the one before.
    """
    count = len(sines)
    steps = walk(
        cast,
        depth=np.full(count, float(depth)),
        sine=sines,
        is_upward=np.zeros(count, bool),
        until=np.full(count, seconds[-1]),
    )
    noted_arcs = np.empty((len(Arcs._fields), count, len(seconds)))
    noted_at = np.zeros((count, len(seconds)), np.intp)
    for rays, arcs in steps:
        first_times = seconds.searchsorted(arcs.seconds)
        noted_arcs[:, rays, first_times] = arcs
        noted_at[rays, first_times] = first_times
    latest = np.maximum.accumulate(noted_at, axis=1)
    for values in noted_arcs:
        values[:] = np.take_along_axis(values, latest, axis=1)
    return Arcs(*noted_arcs).after(seconds)
