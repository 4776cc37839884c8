"""How far the passes differ on the bed. This is arithmetic on arrays, and reads nothing.

The bed is cut into square cells. A plane is fitted to the soundings that each pass has in a cell, and two passes are
compared by the depths of their planes at its middle. A sounding that moves down deepens its plane. One that moves
sideways does so too, but only on a slope: that is why pitch and heading need a bed with some shape.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....arrays import Array
from .sample import Cloud

_FEWEST_SOUNDINGS = 6
"""Twice what a plane takes, so that they show how well it fits."""
_LEAST_COVER = 0.02
"""The area of the soundings' spread, in cells. It is 1/12 for a full cell, and 0 for a single ping."""
_FARTHEST_MIDDLE = 0.25
"""Cells from the middle of the soundings to that of their cell. Beyond that, the plane would be a guess."""

_GRID_SHIFTS = (0, 0.5)
"""In cells, east and north. An edge that falls between the cells of one grid lies within those of the other."""
_PARTS = 5
"""Along each side of a cell."""

_CELLS_A_DEPTH = 16
_SOUNDINGS_A_CELL = 20
"""In the middle of the range of densities. Outer beams have about half of that."""


class Planes(NamedTuple):
    """A row for each cell of each pass. The members that a `Cloud` has too are the means of its soundings'."""

    middles: Array
    """Of the cells: metres east and north."""
    depths: Array
    """At those places."""
    slopes: Array
    """Metres deeper for each metre east and north."""
    roughness: Array
    """The RMS of the soundings about the plane."""
    motions: Array
    outward: Array
    below: Array
    seconds: Array
    passes: Array

    def take(self, rows: Array) -> Planes:
        return Planes(*(member[rows] for member in self))


class Overlap(NamedTuple):
    """A row for each two passes that share a cell."""

    first: Planes
    second: Planes
    shares: Array
    """The weight of each pair. A cell that many passes saw has more pairs than it has facts."""
    size: float
    """Of a cell, in metres."""

    @property
    def cells(self) -> int:
        """How many it takes to cover the overlap once."""
        return len(np.unique(self.first.middles, axis=0)) // len(_GRID_SHIFTS)

    @property
    def differences(self) -> Array:
        return self.first.depths - self.second.depths

    def take(self, rows: Array) -> Overlap:
        return Overlap(self.first.take(rows), self.second.take(rows), shares=self.shares[rows], size=self.size)


def cell_size_for(cloud: Cloud) -> float | None:
    """Metres: small enough to show the shape of the bed, and large enough for a plane. None without soundings."""
    usable = _usable(cloud)
    if not len(usable):
        return None
    size = max(float(np.median(np.abs(cloud.below[usable]))) / _CELLS_A_DEPTH, 0.05)
    trial = 4 * size  # So large that it holds several pings even where they are far apart.
    keys = _keys(cloud.places[usable, :2] / trial, cloud.passes[usable])
    _, counts = np.unique(keys, return_counts=True)
    return max(size, trial * float(np.sqrt(_SOUNDINGS_A_CELL / np.median(counts))))


def overlap_of(cloud: Cloud, size: float) -> Overlap:
    """In cells of that size."""
    grids = [_planes(cloud, size, shift) for shift in _GRID_SHIFTS]
    planes = Planes(*(np.concatenate(members) for members in zip(*grids, strict=True)))
    is_new_cell = np.diff(planes.middles, axis=0, prepend=np.nan).any(axis=1)
    cells = np.cumsum(is_new_cell) - 1
    looks = np.bincount(cells)
    firsts = [np.zeros(0, int)]
    seconds = [np.zeros(0, int)]
    for apart in range(1, looks.max(initial=0)):
        rows = np.flatnonzero(cells[:-apart] == cells[apart:])
        firsts.append(rows)
        seconds.append(rows + apart)
    first = np.concatenate(firsts)
    second = np.concatenate(seconds)
    shares = 2 / looks[cells[first]] / len(_GRID_SHIFTS)
    return Overlap(planes.take(first), planes.take(second), shares=shares, size=size)


def _usable(cloud: Cloud) -> Array:
    """The rows of the soundings that have a place, also when an unknown changes a little."""
    is_finite = np.isfinite(cloud.places.sum(axis=1) + cloud.motions.sum(axis=(1, 2)))
    return np.flatnonzero(is_finite & (cloud.passes >= 0))


def _keys(in_cells: Array, passes: Array) -> Array:
    """A number for each cell of each pass. In their order, the passes of one cell follow each other."""
    east, north = np.floor(in_cells).astype(np.int64).T
    north = north - north.min(initial=0)
    cells = east * (north.max(initial=0) + 1) + north
    return cells * (passes.max(initial=0) + 1) + passes


def _planes(cloud: Cloud, size: float, shift: float) -> Planes:
    """Those that the soundings fix well, in the order of their cells."""
    rows = _usable(cloud)
    in_cells = cloud.places[rows, :2] / size + shift
    keys = _keys(in_cells, cloud.passes[rows])
    order = np.argsort(keys, kind="stable")
    rows = rows[order]
    in_cells = in_cells[order]
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)

    places = cloud.places[rows]
    weights = _area_weights(in_cells, counts)

    def mean(values: Array) -> Array:
        return np.add.reduceat((values.T * weights).T, starts)

    centres = mean(places)
    east, north, down = (places - np.repeat(centres, counts, axis=0)).T
    mixed = mean(east * north)
    spreads = np.stack([mean(east * east), mixed, mixed, mean(north * north)], axis=1).reshape(-1, 2, 2)
    leanings = np.column_stack([mean(east * down), mean(north * down)])

    middles = (np.floor(in_cells[starts]) + 0.5 - shift) * size
    to_middles = middles - centres[:, :2]
    is_good = counts >= _FEWEST_SOUNDINGS
    is_good &= np.linalg.det(spreads) >= (_LEAST_COVER * size**2) ** 2
    is_good &= np.linalg.norm(to_middles, axis=1) <= _FARTHEST_MIDDLE * size
    spreads[~is_good] = np.eye(2)

    slopes = np.linalg.solve(spreads, leanings[:, :, np.newaxis])[:, :, 0]
    unexplained = mean(down * down) - (slopes * leanings).sum(axis=1)
    planes = Planes(
        middles=middles,
        depths=centres[:, 2] + (slopes * to_middles).sum(axis=1),
        slopes=slopes,
        roughness=np.sqrt(unexplained.clip(0)),
        motions=mean(cloud.motions[rows]),
        outward=mean(cloud.outward[rows]),
        below=mean(cloud.below[rows]),
        seconds=mean(cloud.seconds[rows]),
        passes=cloud.passes[rows[starts]],
    )
    return planes.take(is_good)


def _area_weights(places: Array, counts: Array) -> Array:
    """For soundings that follow each other in planes of those `counts`. Their places are in cells.

    Each part of a cell weighs the same, however many it holds. Otherwise the soundings that crowd on a wall would
    pull the plane of the pass that faces it. The weights of a plane add up to 1.
    """
    planes = np.repeat(np.arange(len(counts)), counts)
    east, north = (np.floor(places * _PARTS).astype(np.int64) % _PARTS).T
    parts = (planes * _PARTS + east) * _PARTS + north
    weights = 1 / np.bincount(parts)[parts]
    return weights / np.bincount(planes, weights)[planes]
