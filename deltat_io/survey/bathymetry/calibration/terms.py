"""What can make two passes differ: the unknowns, and the other faults of a survey that could be mistaken for them.

A wrong tide looks like a pitch offset on an even slope, and a wrong sound velocity like a roll offset between lines
that lie apart. So each such fault is a term of the fit too. The lines then tell an unknown only as far as they can
tell it from these.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import require
from .cells import Overlap, Planes
from .unknowns import HEADING, PITCH, UNKNOWNS

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_BY_SLOPE_ONLY = [UNKNOWNS.index(PITCH), UNKNOWNS.index(HEADING)]
"""These also make depths wobble as the boat pitches. But so does a wrong lever arm, or a motion sensor that is askew.
So their wobble is a term of its own too, and only the shape of the bed can tell them well enough."""

_CLEAR_SLOPE = 2
"""Times the usual difference between the slopes of two passes. The noise of their mean is half of that."""
_GENTLEST_SLOPE = 0.02
"""The faults of a motion sensor alone can make ripples that are this steep."""

# How large each fault may well be. That of each pass grows if the lines show more.
_WOBBLE = 1
"""Degrees of pitch or heading offset that would give as much."""
_BENDING = 2 / 1500
"""The sound velocity of the water, as a share of it."""
_LEVEL_WITH_TIDE = 0.01
_LEVEL_WITHOUT_TIDE = 0.5
_RISE_WITH_TIDE = 0.01 / 600
_RISE_WITHOUT_TIDE = 1 / 3600
"""Metres a second."""
_SHIFT = 0.01
"""Metres by which the positions of a whole pass are off, with RTK."""


class Terms(NamedTuple):
    """The first columns are those of the `UNKNOWNS`."""

    effects: csr_array
    """A row for each pair of an overlap, and a column for each term: the metres that it adds to their difference."""
    noise: csr_array
    """The same for half the difference between the two planes' slopes. That much of the effects is only noise."""
    spreads: Array
    """For each term, how large it may well be."""
    families: list[slice]
    """The columns of each fault of which every pass has its own."""


def terms_of(overlap: Overlap, *, has_tide: bool) -> Terms:
    first, second = overlap.first, overlap.second
    passes = int(max(first.passes.max(), second.passes.max())) + 1
    shared = [unknown.spread for unknown in UNKNOWNS]
    shared += [_WOBBLE] * len(_BY_SLOPE_ONLY)
    shared.append(_BENDING)
    level = _LEVEL_WITH_TIDE if has_tide else _LEVEL_WITHOUT_TIDE
    rise = _RISE_WITH_TIDE if has_tide else _RISE_WITHOUT_TIDE
    spreads = np.concatenate([shared, np.repeat([level, rise, _SHIFT, _SHIFT], passes)])
    levels = slice(len(shared), len(shared) + passes)
    shifts = slice(len(spreads) - 2 * passes, len(spreads))

    by_first_slopes, by_second_slopes = (
        _effects(first, slopes, passes) - _effects(second, slopes, passes) for slopes in _clear_slopes(overlap)
    )
    return Terms(
        effects=(by_first_slopes + by_second_slopes) / 2,
        noise=(by_first_slopes - by_second_slopes) / 2,
        spreads=spreads,
        families=[levels, shifts],
    )


def _clear_slopes(overlap: Overlap) -> tuple[Array, Array]:
    """Of the first and the second planes. Where they show no clear shape, they get the slope of the whole bed.

    Otherwise the noise of a wide flat bed would outweigh the one wreck on it.
    """
    first, second = overlap.first.slopes, overlap.second.slopes
    overall = np.median((first + second) / 2, axis=0)
    noise = np.median(np.linalg.norm(first - second, axis=1))
    least = max(_CLEAR_SLOPE * noise, _GENTLEST_SLOPE)
    is_clear = np.linalg.norm((first + second) / 2 - overall, axis=1, keepdims=True) > least
    return np.where(is_clear, first, overall), np.where(is_clear, second, overall)


def _effects(planes: Planes, slopes: Array, passes: int) -> csr_array:
    """The metres by which each term deepens those planes, on a bed with those slopes."""
    sparse = require("scipy.sparse", "calibrate")
    downward = planes.motions[:, :, 2]
    sideways = -(planes.motions[:, :, :2] * slopes[:, np.newaxis]).sum(axis=2)
    unknowns = downward + sideways
    # By Snell's law, faster water deepens the middle of a swath, and lifts what lies beyond 45 degrees.
    across = np.linalg.norm(planes.outward, axis=1)
    below = np.maximum(np.abs(planes.below), across / 10).clip(0.01)
    bending = below - across**2 / below
    columns = [sparse.csr_array(np.column_stack([unknowns, downward[:, _BY_SLOPE_ONLY], bending]))]

    rows = np.arange(len(slopes))
    level = np.ones(len(rows))
    for effect in (level, planes.seconds, -slopes[:, 0], -slopes[:, 1]):
        columns.append(sparse.csr_array((effect, (rows, planes.passes)), shape=(len(rows), passes)))
    return sparse.hstack(columns, format="csr")
