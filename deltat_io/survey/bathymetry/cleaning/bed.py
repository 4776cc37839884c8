"""The broad shape of the bed: what most pings in a row agree on, in each direction.

Flyers last a few pings, and the bed goes on. So the median of many pings in one direction is the bed, be it flat, a
slope or a wall. A median keeps steps sharp, so a wreck that is long enough becomes part of the bed. How far a sounding
may lie from it follows from the depth, and from how far the others lie.

The work is done on an image of pings by sectors, with one sounding in each cell, so it hardly grows with the beams.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....arrays import Array
from .side_lobes import side_lobes
from .stretch import SECTORS, Stretch, angles_of

WINDOW = 21
"""Pings in a median. It takes four flyers of three pings each to outvote the bed."""
STRIDE = 4
"""Pings from one median to the next."""
_QUORUM = 0.7
"""A median counts if its window has this share of the soundings that the fullest sector has. So pings that have none
at all, as when the sonar loses the bed, cost no sector its median."""
_WIDEST_HOLE = 2
"""Sectors from which an empty cell takes a sounding, for beams that are over a degree apart."""

TILE_PINGS = 32
_TILE_SECTORS = 8
"""The scatter of the soundings is measured in tiles of this size."""
_TILE_QUORUM = 48
_SCATTERS = 6
"""The tolerance, in median distances from the bed. For normal noise that is four standard deviations."""
_SHARE_OF_REACH = 0.015
_LEAST_TOLERANCE = 0.1
"""Metres. The tolerance is never under these two, which are about what the IHO allows a survey of order 1."""
_NEAR_THE_MEDIAN = 0.05
"""As a share of the reach. It serves before the scatter is known."""


class Bed(NamedTuple):
    """It is given in levels. A level is a reach plus the head's depth, so that the heave does not move it."""

    nearest: Array
    farthest: Array
    """A sounding between these two is on the bed. They are of strides by sectors, with NaN where no bed was found."""
    tolerance: Array
    """The part of each limit that allows for noise."""
    levels: Array
    """For each ping and sector, that of a sounding on the bed, or NaN."""
    side_lobes: Array
    """For each ping and sector, whether it holds one."""


def find_bed(stretch: Stretch, sectors: Array, reaches: Array) -> Bed:
    """`sectors` and `reaches` are those of the stretch."""
    pings = stretch.ping_count
    whole_image = np.full((pings, SECTORS), np.nan, np.float32)
    cells = sectors + (stretch.pings * SECTORS)[:, np.newaxis]
    whole_image.ravel()[cells.ravel()] = reaches.ravel()
    used = _used_sectors(whole_image)
    image = whole_image[:, used]
    head_depth = np.full((pings, 1), np.nan, np.float32)
    np.fmax.at(head_depth[:, 0], stretch.pings, stretch.head_depth.astype(np.float32))
    levels = image + head_depth

    # A first median shows where the bed is nearest. That gives the side lobes away, and the second is without them.
    windows = _Windows(_without_holes(levels))
    distances = np.abs(levels - _at_each_ping(windows.first_medians(), pings))
    angles = angles_of(np.arange(SECTORS)[used])
    is_side_lobe = side_lobes(image, angles, is_bed=distances < _NEAR_THE_MEDIAN * image)
    medians = windows.medians_without(_widened(is_side_lobe))

    stride_of_ping = np.arange(pings) // STRIDE
    is_measured = ~np.isnan(medians)[stride_of_ping] & ~is_side_lobe
    scatter = _scatter(np.where(is_measured, distances, np.nan))
    medians = _filled(medians)
    nearest = _around(medians, np.fmin)
    tolerance = np.fmax(_SHARE_OF_REACH * (nearest - _stride_depths(head_depth)), _LEAST_TOLERANCE)
    tolerance = np.fmax(tolerance, _SCATTERS * scatter[np.arange(0, pings, STRIDE) // TILE_PINGS])
    nearest -= tolerance
    farthest = _around(medians, np.fmax) + tolerance
    is_on_bed = (levels >= nearest[stride_of_ping]) & (levels <= farthest[stride_of_ping])
    return Bed(
        nearest=_in_all_sectors(nearest, used, np.nan),
        farthest=_in_all_sectors(farthest, used, np.nan),
        tolerance=_in_all_sectors(tolerance, used, np.nan),
        levels=_in_all_sectors(np.where(is_on_bed, levels, np.nan), used, np.nan),
        side_lobes=_in_all_sectors(is_side_lobe, used, False),
    )


class _Windows:
    """The levels of the pings around each end of each stride, sorted. At the ends of a line they lie to one side."""

    def __init__(self, levels: Array) -> None:
        pings = len(levels)
        self._length = min(WINDOW, pings)
        middles = np.arange(0, pings + STRIDE, STRIDE)
        self._starts = np.clip(middles - self._length // 2, 0, pings - self._length)
        self._sorted = np.ascontiguousarray(sliding_window_view(levels, self._length, axis=0)[self._starts])
        self._sorted.sort()
        self._has_level = ~np.isnan(levels)
        self._counts = self._count(self._has_level)

    def first_medians(self) -> Array:
        return _at_ranks(self._sorted, self._counts // 2)

    def medians_without(self, is_too_near: Array) -> Array:
        """Those cells sort first, so leaving them out only moves the middle. NaN where too few are left."""
        left_out = self._count(is_too_near & self._has_level)
        ranks = np.minimum((self._counts + left_out) // 2, self._length - 1)
        counts = self._counts - left_out
        has_quorum = (counts > 0) & (counts >= _QUORUM * counts.max(axis=1, keepdims=True))
        return np.where(has_quorum, _at_ranks(self._sorted, ranks), np.nan)

    def _count(self, is_counted: Array) -> Array:
        so_far = np.zeros((len(is_counted) + 1, is_counted.shape[1]), np.int32)
        np.cumsum(is_counted, axis=0, out=so_far[1:])
        return so_far[self._starts + self._length] - so_far[self._starts]


def _at_ranks(ordered: Array, ranks: Array) -> Array:
    return np.take_along_axis(ordered, ranks[..., np.newaxis], axis=-1)[..., 0]


def _stride_depths(head_depth: Array) -> Array:
    return np.fmax.reduceat(head_depth, np.arange(0, len(head_depth), STRIDE))


def _used_sectors(image: Array) -> slice:
    """Whole tiles that hold all the soundings, and the holes that they fill."""
    used = np.flatnonzero(~np.isnan(image).all(axis=0))
    if not used.size:
        return slice(0, _TILE_SECTORS)
    first_tile = (used[0] - _WIDEST_HOLE) // _TILE_SECTORS
    last_tile = (used[-1] + _WIDEST_HOLE) // _TILE_SECTORS
    return slice(first_tile * _TILE_SECTORS, (last_tile + 1) * _TILE_SECTORS)


def _in_all_sectors(values: Array, used: slice, elsewhere: float) -> Array:
    widened = np.full((len(values), SECTORS), elsewhere, values.dtype)
    widened[:, used] = values
    return widened


def _without_holes(image: Array) -> Array:
    filled = image.copy()
    for step in range(1, _WIDEST_HOLE + 1):
        np.copyto(filled[:, step:], image[:, :-step], where=np.isnan(filled[:, step:]))
        np.copyto(filled[:, :-step], image[:, step:], where=np.isnan(filled[:, :-step]))
    return filled


def _widened(is_marked: Array) -> Array:
    """With the cells whose holes the marked ones may have filled."""
    widened = is_marked.copy()
    for step in range(1, _WIDEST_HOLE + 1):
        widened[:, step:] |= is_marked[:, :-step]
        widened[:, :-step] |= is_marked[:, step:]
    return widened


def _at_each_ping(medians: Array, count: int) -> Array:
    """Straight from each median to the next."""
    shares = np.arange(STRIDE, dtype=np.float32)[:, np.newaxis] / STRIDE
    before = medians[:-1, np.newaxis]
    after = medians[1:, np.newaxis]
    return (before + shares * (after - before)).reshape(-1, medians.shape[1])[:count]


def _filled(values: Array) -> Array:
    """Each NaN takes the nearest value of its row."""
    width = values.shape[1]
    columns = np.arange(width)
    is_known = ~np.isnan(values)
    to_port = np.maximum.accumulate(np.where(is_known, columns, -width), axis=1)
    to_starboard = np.minimum.accumulate(np.where(is_known, columns, 2 * width)[:, ::-1], axis=1)[:, ::-1]
    nearest = np.where(columns - to_port <= to_starboard - columns, to_port, to_starboard)
    return np.take_along_axis(values, nearest.clip(0, width - 1), axis=1)


def _scatter(distances: Array) -> Array:
    """The median of each tile, as an array of rows of tiles by sectors. The last row overlaps the one before it."""
    pings, sectors = distances.shape
    length = min(TILE_PINGS, pings)
    starts = np.minimum(np.arange(0, pings, TILE_PINGS), pings - length)
    tiles = sliding_window_view(distances, (length, _TILE_SECTORS))[starts, ::_TILE_SECTORS]
    ordered = np.sort(tiles.reshape(len(starts), sectors // _TILE_SECTORS, -1))
    counts = np.count_nonzero(~np.isnan(ordered), axis=-1)
    medians = np.where(counts >= _TILE_QUORUM, _at_ranks(ordered, counts // 2), np.nan)
    return _filled(medians).repeat(_TILE_SECTORS, axis=1)


def _around(medians: Array, extreme: np.ufunc) -> Array:
    """The extreme of the medians at both ends of each stride, in each sector and the two beside it."""
    ends = extreme(medians[:-1], medians[1:])
    padded = np.pad(ends, ((0, 0), (1, 1)), "edge")
    return extreme(ends, extreme(padded[:, :-2], padded[:, 2:]))
