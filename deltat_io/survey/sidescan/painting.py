"""Side scan on a grid, with no holes between pings or in turns.

A ping is a row of points on the ground. Where the next ping lies more than a cell away, rows are put in between the
two, with their places and values interpolated, until every cell gets a point.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..maps import Grid

STEP = 0.7
"""Of a cell: just under 1 / sqrt(2). Points that are no further apart either way fall in every cell, at any heading."""
_POINTS_AT_ONCE = 1 << 16
"""Few enough to stay in the processor's cache."""
_MOST_ROWS = 4096
"""Between two pings. A step that needs more is a jump of the position, and is left open."""


class Strip(NamedTuple):
    """One side of some pings, on the ground. The first three are by ping and range."""

    x: Array
    y: Array
    values: Array
    ranges: Array
    point_counts: Array
    """How many of its points each ping reaches."""


def paint(grid: Grid, strip: Strip, is_joined: Array) -> None:
    """Where a ping `is_joined` to the next, the ground between them is filled in from both.

    The last ping is painted only as the end of the one before.
    """
    x, y, values, _, point_counts = strip
    with np.errstate(invalid="ignore"):
        x_change = np.diff(x, axis=0)
        y_change = np.diff(y, axis=0)
        value_change = np.diff(values, axis=0)
        row_counts = _row_counts(x_change, y_change, point_counts[:-1], is_joined, grid.cell)
    value_change[np.isnan(value_change)] = 0  # Where the next ping has no value, this one's holds.
    for change in (x_change, y_change, value_change):
        change[row_counts == 1] = 0  # The next ping may have no place, and its NaN must not spoil this one.

    # For each row: the ping that it starts from, and how far it lies towards the next, from 0 to under 1.
    pings = np.repeat(np.arange(len(row_counts)), row_counts)
    first_rows = np.cumsum(row_counts) - row_counts
    shares = (np.arange(len(pings)) - first_rows[pings]) / row_counts[pings]

    rows_at_once = max(1, _POINTS_AT_ONCE // max(1, x.shape[1]))
    for start in range(0, len(pings), rows_at_once):
        ping = pings[start : start + rows_at_once]
        share = shares[start : start + rows_at_once, np.newaxis]
        grid.add(
            x[ping] + share * x_change[ping],
            y[ping] + share * y_change[ping],
            values[ping] + share * value_change[ping],
        )


def _row_counts(x_change: Array, y_change: Array, point_counts: Array, is_joined: Array, cell: float) -> Array:
    """How many rows each ping needs, with its own. A row is straight, so one of its two ends moves the furthest."""
    ends = np.column_stack([np.zeros_like(point_counts), point_counts - 1])
    moves = np.hypot(np.take_along_axis(x_change, ends, axis=1), np.take_along_axis(y_change, ends, axis=1))
    counts = np.ceil(np.fmax.reduce(moves, axis=1) / (STEP * cell))
    is_filled = is_joined & (counts <= _MOST_ROWS)
    return np.where(is_filled, counts, 1).clip(1).astype(int)
