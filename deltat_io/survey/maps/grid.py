"""The mean of the values in each cell of a map. It is kept in tiles, so that memory follows the area covered."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...errors import DeltaTError

TILE = 128
MOST_CELLS = 250_000_000
"""In the tiles that hold anything. Each takes 12 bytes."""


class GridTooLarge(DeltaTError):
    pass


class Grid:
    """Cell (0, 0) has its south-west corner at the origin of the coordinates. Rows count northwards."""

    def __init__(self, cell: float) -> None:
        self.cell = cell
        self.tiles: dict[tuple[int, int], tuple[Array, Array]] = {}
        """Sums and counts, by the row and column of the tile."""
        self.south = self.west = 2**62
        self.north = self.east = -(2**62)
        """The outermost cells with a value."""

    def add(self, x: Array, y: Array, values: Array) -> None:
        """Points with a NaN are left out."""
        kept = np.isfinite(x + values)
        if kept.any():
            columns, rows = (np.floor(axis[kept] / self.cell) for axis in (x, y))
            self._add(rows, columns, values[kept])

    def _add(self, rows: Array, columns: Array, values: Array) -> None:
        south, north, west, east = (int(end) for axis in (rows, columns) for end in (axis.min(), axis.max()))
        height, width = north - south + 1, east - west + 1
        if (
            height * width > 8 * len(values) + TILE * TILE
        ):  # They lie far apart: count each half in a window of its own.
            is_first = rows <= (south + north) // 2 if height > width else columns <= (west + east) // 2
            for half in (is_first, ~is_first):
                self._add(rows[half], columns[half], values[half])
            return
        cells = ((rows - south) * width + (columns - west)).astype(np.intp)
        sums, counts = (
            np.bincount(cells, weights, height * width).reshape(height, width) for weights in (values, None)
        )
        self._reach(south, north, west, east)
        for key, in_tile, in_window in _overlaps(south, west, height, width):
            if counts[in_window].any():
                tile_sums, tile_counts = self._tile(key)
                tile_sums[in_tile] += sums[in_window]
                tile_counts[in_tile] += counts[in_window].astype(np.uint32)

    def _reach(self, south: int, north: int, west: int, east: int) -> None:
        self.south, self.west = min(self.south, south), min(self.west, west)
        self.north, self.east = max(self.north, north), max(self.east, east)

    def _tile(self, key: tuple[int, int], new: tuple[Array, Array] | None = None) -> tuple[Array, Array]:
        if key not in self.tiles:
            if (len(self.tiles) + 1) * TILE * TILE > MOST_CELLS:
                raise GridTooLarge(f"a grid may cover {MOST_CELLS:,} cells: use a larger cell size than {self.cell:g}")
            self.tiles[key] = new or (np.zeros((TILE, TILE)), np.zeros((TILE, TILE), np.uint32))
        return self.tiles[key]

    def absorb(self, other: Grid) -> None:
        """Take over the tiles of another, which is left empty."""
        self._reach(other.south, other.north, other.west, other.east)
        while other.tiles:
            key, theirs = other.tiles.popitem()
            if (ours := self._tile(key, theirs)) is not theirs:
                for total, part in zip(ours, theirs, strict=True):
                    total += part

    def weigh_alike(self) -> None:
        """Let each cell's mean count as one value from now on."""
        for sums, counts in self.tiles.values():
            sums /= counts.clip(1)
            np.minimum(counts, 1, out=counts)

    def window(self, south: int, west: int, height: int, width: int) -> NDArray[np.float32]:
        """The means, with north at the top and NaN where there is none."""
        means = np.full((height, width), np.nan, np.float32)
        for key, in_tile, in_window in _overlaps(south, west, height, width):
            if key in self.tiles:
                sums, counts = (values[in_tile] for values in self.tiles[key])
                np.divide(sums, counts, out=means[in_window], where=counts > 0, casting="same_kind")
        return means[::-1]

    @property
    def shape(self) -> tuple[int, int]:
        return self.north - self.south + 1, self.east - self.west + 1


def _overlaps(south: int, west: int, height: int, width: int) -> Iterator[tuple[tuple[int, int], Any, Any]]:
    """Each tile that a window meets, with the part that they share as slices of either."""

    def spans(first: int, length: int) -> Iterator[tuple[int, slice, slice]]:
        for tile in range(first // TILE, (first + length - 1) // TILE + 1):
            start, stop = max(first, tile * TILE), min(first + length, (tile + 1) * TILE)
            yield tile, slice(start - tile * TILE, stop - tile * TILE), slice(start - first, stop - first)

    for rows, columns in itertools.product(spans(south, height), spans(west, width)):
        yield (rows[0], columns[0]), (rows[1], columns[1]), (rows[2], columns[2])


def round_up(size: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(max(size, 1e-12)))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= size)
