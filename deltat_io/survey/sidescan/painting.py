"""Side scan on a grid, with no holes between pings or in turns."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..maps import Grid

STEP = 0.7
"""Of a cell. Points that are no further apart either way fall in every cell."""
_PIECE = 1 << 16
_MOST_STEPS = 4096


def paint(grid: Grid, x: Array, y: Array, values: Array, is_joined: Array) -> None:
    """Arrays of pings by ranges. Where a ping `is_joined` to the next, the ground between them is filled in from both.

    The last ping is painted only as the end of the one before.
    """
    with np.errstate(invalid="ignore"):
        moves = [np.diff(array, axis=0) for array in (x, y, values)]
        farthest = np.fmax.reduce(np.hypot(moves[0], moves[1])[:, [0, -1]], axis=1)
        steps = np.ceil(farthest / (STEP * grid.cell))
        steps = np.where(is_joined & (steps <= _MOST_STEPS), steps, 1).clip(1).astype(int)
    np.copyto(moves[2], 0, where=np.isnan(moves[2]))
    for move in moves:
        move[steps == 1] = 0
    pings = np.repeat(np.arange(len(steps)), steps)
    shares = ((np.arange(len(pings)) - (np.cumsum(steps) - steps)[pings]) / steps[pings])[:, np.newaxis]
    rows_at_once = max(1, _PIECE // max(1, x.shape[1]))
    for start in range(0, len(pings), rows_at_once):
        rows, share = pings[start : start + rows_at_once], shares[start : start + rows_at_once]
        grid.add(*(array[rows] + share * move[rows] for array, move in zip((x, y, values), moves, strict=True)))
