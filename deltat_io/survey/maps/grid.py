"""Totals of the values in each cell of a map. They are kept in tiles, so that memory follows the area covered."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...errors import DeltaTError
from .statistics import MEAN, Cells, Statistic, Total

TILE = 128
"""Cells along the side of a tile."""
MOST_CELLS = 250_000_000
"""In the tiles that hold anything. Each takes 12 bytes, or 28 with every statistic."""
_MOST_CELLS_A_POINT = 8
"""In the rectangle in which points are counted together. Beyond that, its empty cells cost more than the points."""
_FAR = 2**62
"""Beyond every row and column."""

TileKey = tuple[int, int]
"""The row and column of a tile."""
Part = tuple[slice, slice]
"""Some rows and columns of an array."""
_WHOLE_TILE: Part = (slice(None), slice(None))


class GridTooLarge(DeltaTError):
    pass


class Tile(NamedTuple):
    sums: Array
    counts: Array


class Grid:
    """Cell (0, 0) has its south-west corner at the origin of the coordinates. Rows count northwards."""

    def __init__(self, cell: float, statistics: Iterable[Statistic] = ()) -> None:
        """It can give the mean, and those other `statistics`."""
        self.cell = cell
        self.tiles: dict[TileKey, Tile] = {}
        self._others: dict[Total, dict[TileKey, Array]] = {}
        """The totals that those need, in the same tiles."""
        for statistic in statistics:
            self._others.update({total: {} for total in statistic.needs})
        self.south = self.west = _FAR
        self.north = self.east = -_FAR
        """The outermost rows and columns with a value."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.north - self.south + 1, self.east - self.west + 1

    def add(self, x: Array, y: Array, values: Array) -> None:
        """Points with a NaN are left out."""
        kept = np.isfinite(x) & np.isfinite(values)
        if kept.any():
            self._add(self._cell_numbers(y[kept]), self._cell_numbers(x[kept]), values[kept])

    def _cell_numbers(self, coordinates: Array) -> Array:
        """In place of the coordinates. Every sounding comes by here, and new arrays cost more than the arithmetic."""
        coordinates /= self.cell
        return np.floor(coordinates, out=coordinates)

    def _add(self, rows: Array, columns: Array, values: Array) -> None:
        """The points are counted in the rectangle around them, which is then added to the tiles that it meets."""
        south, north = int(rows.min()), int(rows.max())
        west, east = int(columns.min()), int(columns.max())
        height = north - south + 1
        width = east - west + 1
        if height * width > _MOST_CELLS_A_POINT * len(values) + TILE * TILE:
            is_in_first_half = _in_first_half(rows if height > width else columns)
            for half in (is_in_first_half, ~is_in_first_half):
                self._add(rows[half], columns[half], values[half])
            return

        cells = rows - south
        cells *= width
        cells += columns
        cells -= west
        cells = cells.astype(np.intp)
        sums = np.bincount(cells, weights=values, minlength=height * width).reshape(height, width)
        counts = np.bincount(cells, minlength=height * width).reshape(height, width)
        others = {total: _total_by_cell(total, cells, values, (height, width)) for total in self._others}
        self._extend(south=south, north=north, west=west, east=east)
        for key, in_tile, in_window in _overlaps(south, west, height, width):
            if not counts[in_window].any():
                continue
            if key not in self.tiles:
                self._put(key, Tile(sums=np.zeros((TILE, TILE)), counts=np.zeros((TILE, TILE), np.uint32)))
            tile = self.tiles[key]
            tile.sums[in_tile] += sums[in_window]
            tile.counts[in_tile] += counts[in_window].astype(np.uint32)
            for total, window in others.items():
                self._combine(total, key, in_tile, window[in_window])

    def _combine(self, total: Total, key: TileKey, in_tile: Part, values: Array) -> None:
        tiles = self._others[total]
        if key not in tiles:
            tiles[key] = np.full((TILE, TILE), total.start, total.dtype)
        own = tiles[key][in_tile]
        total.combine(own, values, out=own)

    def _extend(self, *, south: int, north: int, west: int, east: int) -> None:
        self.south = min(self.south, south)
        self.north = max(self.north, north)
        self.west = min(self.west, west)
        self.east = max(self.east, east)

    def _put(self, key: TileKey, tile: Tile) -> None:
        if (len(self.tiles) + 1) * TILE * TILE > MOST_CELLS:
            raise GridTooLarge(f"a grid may cover {MOST_CELLS:,} cells: use a larger cell size than {self.cell:g}")
        self.tiles[key] = tile

    def absorb(self, other: Grid) -> None:
        """Take over the tiles of another, which is left empty."""
        self._extend(south=other.south, north=other.north, west=other.west, east=other.east)
        while other.tiles:
            key, theirs = other.tiles.popitem()
            for total, their_tiles in other._others.items():
                self._combine(total, key, _WHOLE_TILE, their_tiles.pop(key))
            if key not in self.tiles:
                self._put(key, theirs)
                continue
            sums, counts = self.tiles[key]
            sums += theirs.sums
            counts += theirs.counts

    def weigh_alike(self) -> None:
        """Let each cell's mean count as one value from now on."""
        for sums, counts in self.tiles.values():
            sums /= counts.clip(1)
            np.minimum(counts, 1, out=counts)

    def window(
        self, south: int, west: int, height: int, width: int, statistic: Statistic = MEAN
    ) -> NDArray[np.float32]:
        """With north at the top, and NaN where a cell is empty."""
        image = np.full((height, width), np.nan, np.float32)
        for key, in_tile, in_window in _overlaps(south, west, height, width):
            if key not in self.tiles:
                continue
            counts = self.tiles[key].counts[in_tile]
            cells = Cells(
                sums=self.tiles[key].sums[in_tile],
                counts=counts.clip(1),
                others={total: self._others[total][key][in_tile] for total in statistic.needs},
            )
            np.copyto(image[in_window], statistic.of_cells(cells), where=counts > 0, casting="same_kind")
        return image[::-1]


def _total_by_cell(total: Total, cells: Array, values: Array, shape: tuple[int, int]) -> Array:
    """`cells` has the number of each value's cell in a window of that shape, counted row by row."""
    window = np.full(shape, total.start, total.dtype)
    total.combine.at(window.reshape(-1), cells, values.astype(total.dtype) ** total.power)
    return window


def _in_first_half(places: Array) -> Array:
    middle = (int(places.min()) + int(places.max())) // 2
    return places <= middle


def _overlaps(south: int, west: int, height: int, width: int) -> Iterator[tuple[TileKey, Part, Part]]:
    """Each tile that a window meets, and what they share: as a part of the tile, and as a part of the window."""
    column_spans = list(_spans(west, width))
    for row, tile_rows, window_rows in _spans(south, height):
        for column, tile_columns, window_columns in column_spans:
            yield (row, column), (tile_rows, tile_columns), (window_rows, window_columns)


def _spans(first: int, length: int) -> Iterator[tuple[int, slice, slice]]:
    """`_overlaps` along one axis."""
    end = first + length
    for tile in range(first // TILE, (end - 1) // TILE + 1):
        tile_start = tile * TILE
        start = max(first, tile_start)
        stop = min(end, tile_start + TILE)
        yield tile, slice(start - tile_start, stop - tile_start), slice(start - first, stop - first)


def round_up(size: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    exponent = math.floor(math.log10(max(size, 1e-12)))  # Zero has no logarithm.
    round_sizes = [step * 10.0**exponent for step in (1, 2, 5, 10)]
    return next(round_size for round_size in round_sizes if round_size >= size)
