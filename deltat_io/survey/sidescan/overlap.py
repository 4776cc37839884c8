"""Where legs overlap: their mean, or the one whose track is nearest."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..maps import Grid
from ..options import Options
from .painting import Strip, paint

NEAREST = "nearest"


class NearestGrid(Grid):
    """Of the grids that it absorbs, each cell keeps the one that saw it from the least distance.

    A mean fades a shadow, since the other leg sees that ground lit. This keeps it black.
    """

    def __init__(self, cell: float) -> None:
        super().__init__(cell)
        self.distances = Grid(cell)
        """Ground ranges, in the same cells as the values."""

    def absorb(self, other: Grid) -> None:
        if isinstance(other, NearestGrid):
            for key in self.tiles.keys() & other.tiles.keys():
                is_theirs = _means(other.distances.tiles[key]) < _means(self.distances.tiles[key])
                _clear(self.tiles[key], is_theirs)
                _clear(self.distances.tiles[key], is_theirs)
                _clear(other.tiles[key], ~is_theirs)
                _clear(other.distances.tiles[key], ~is_theirs)
            self.distances.absorb(other.distances)
        super().absorb(other)


class LegGrids:
    """Some or all of one leg. Within a leg, the points in a cell are always averaged."""

    def __init__(self, cell: float, options: Options) -> None:
        self._values = Grid(cell)
        self._distances = Grid(cell) if options["overlap"] == NEAREST else None

    def paint(self, strip: Strip, is_joined: Array) -> None:
        paint(self._values, strip, is_joined)
        if self._distances is not None:
            distances = np.where(np.isfinite(strip.values), strip.ranges, np.nan)
            paint(self._distances, strip._replace(values=distances), is_joined)

    def absorb(self, other: LegGrids) -> None:
        self._values.absorb(other._values)
        if self._distances is not None and other._distances is not None:
            self._distances.absorb(other._distances)

    def finished(self) -> Grid:
        """For an `empty_mosaic` to absorb."""
        self._values.weigh_alike()  # Or the number of points that chance put in a cell would show where legs overlap.
        if self._distances is None:
            return self._values
        nearest = NearestGrid(self._values.cell)
        nearest.absorb(self._values)
        nearest.distances = self._distances
        return nearest


def empty_mosaic(cell: float, options: Options) -> Grid:
    return NearestGrid(cell) if options["overlap"] == NEAREST else Grid(cell)


def _means(tile: tuple[Array, Array]) -> Array:
    """Infinite where there is no value."""
    sums, counts = tile
    return np.where(counts > 0, sums / counts.clip(1), np.inf)


def _clear(tile: tuple[Array, Array], cells: Array) -> None:
    for totals in tile:
        totals[cells] = 0
