"""What another pass can tell of a doubtful patch.

On one pass, a small object and a shoal of fish look the same. But the fish swim on. So a doubtful patch is real if
another pass, of the same line or of any other, also met something at that place which was not the bed.
"""

from __future__ import annotations

import numpy as np

from ....arrays import Array
from .voxels import neighbours, voxel_keys

SIGHTING = np.dtype([("place", np.float64, 3), ("leeway", np.float32), ("ping", np.int64), ("patch", np.int64)])
"""A sounding of a real or doubtful patch. Its place is in metres, on any three axes at right angles. Pings and patches
are numbered through the whole survey, and a patch that is known to be real has `NO_DOUBT`."""
NO_DOUBT = -1

ANOTHER_PASS = 32
"""Pings. Sightings that are further apart than this are of two passes."""
_SIZES_AN_OCTAVE = 2
"""Two places are the same if their voxels touch. A voxel's side is the leeway, rounded to one of a few sizes."""
_SHARE_SEEN = 0.25
"""Of a patch's soundings. Passes on both sides of an object see the same top, and different walls."""


def confirmed_patches(sightings: Array) -> Array:
    """The numbers of the doubtful patches that another pass has seen too."""
    pings = _first_heard(sightings)
    is_doubtful = sightings["patch"] != NO_DOUBT
    sizes = np.rint(np.log2(sightings["leeway"]) * _SIZES_AN_OCTAVE)
    is_seen = np.zeros(len(sightings), bool)
    for size in np.unique(sizes[is_doubtful]):
        keys = voxel_keys(*(sightings["place"].T / 2 ** (float(size) / _SIZES_AN_OCTAVE)))
        asking = np.flatnonzero(is_doubtful & (sizes == size))
        is_seen[asking] = _is_seen_again(keys, pings, asking)
    patches, numbers = np.unique(sightings["patch"][is_doubtful], return_inverse=True)
    seen = np.bincount(numbers, weights=is_seen[is_doubtful])
    return patches[seen >= _SHARE_SEEN * np.bincount(numbers)]


def _first_heard(sightings: Array) -> Array:
    """The ping of each. A copy of a line is no second look, so its sightings take the pings of the original's.

    A copy has the very same places, which the sums of their coordinates are enough to show.
    """
    _, firsts, copies = np.unique(sightings["place"].sum(axis=1), return_index=True, return_inverse=True)
    return sightings["ping"][firsts][copies]


def _is_seen_again(keys: Array, pings: Array, asking: Array) -> Array:
    """For the sightings with those indices. A voxel keeps its first and last ping, however many passes there are."""
    filled, voxels = np.unique(keys, return_inverse=True)
    first = np.full(len(filled), pings.max())
    last = np.full(len(filled), pings.min())
    np.minimum.at(first, voxels, pings)
    np.maximum.at(last, voxels, pings)

    first_around = first.copy()
    last_around = last.copy()
    asked = np.unique(voxels[asking])
    for own, other in neighbours(filled[asked], filled):
        own = asked[own]
        first_around[own] = np.minimum(first_around[own], first[other])
        last_around[own] = np.maximum(last_around[own], last[other])
    was_seen_before = first_around[voxels[asking]] < pings[asking] - ANOTHER_PASS
    is_seen_later = last_around[voxels[asking]] > pings[asking] + ANOTHER_PASS
    return was_seen_before | is_seen_later
