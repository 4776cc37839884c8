"""The cells that two passes did not see alike. This is arithmetic on arrays, and reads nothing.

A pass that looks over the edge of a wreck gets no soundings from the bed just behind it. To that pass, the edge seems
to lie further out than it does to one that faces it. Over a flat bed, that alone can fake half a degree of heading.
"""

from __future__ import annotations

import numpy as np

from ....arrays import Array
from .cells import Overlap

# These were set on simulated wrecks that lay at sixteen bearings.
_ROUGH = 5
"""A plane with this many times the usual roughness has an edge in it."""
_HEIGHT_OF_AN_EDGE = 4
"""Times the roughness of a plane that is laid through it."""
_WIDEST_SHADOW = 0.15
"""In cells."""
_OTHER_SHAPE = 0.5
_TILTS_OF_NOISE = 5
"""Two planes are not of one shape if they tilt apart by that share of their slope, and this many usual tilts more."""


def seen_alike(overlap: Overlap) -> Overlap:
    """For passes that nearly agree already. Before that, a difference of shape is what the fit goes by."""
    if not len(overlap.shares):
        return overlap
    slopes = (overlap.first.slopes + overlap.second.slopes) / 2
    steepness = np.linalg.norm(slopes, axis=1)
    tilts = np.linalg.norm(overlap.first.slopes - overlap.second.slopes, axis=1)
    has_one_shape = tilts <= _OTHER_SHAPE * steepness + _TILTS_OF_NOISE * np.median(tilts)
    downhill = slopes / np.where(steepness > 0, steepness, 1)[:, np.newaxis]
    return overlap.take(has_one_shape & ~_has_a_shadow(overlap, downhill))


def _has_a_shadow(overlap: Overlap, downhill: Array) -> Array:
    roughness = np.maximum(overlap.first.roughness, overlap.second.roughness)
    heights = np.where(roughness > _ROUGH * np.median(roughness), _HEIGHT_OF_AN_EDGE * roughness, 0)
    has_a_shadow = np.zeros(len(heights), bool)
    for planes in (overlap.first, overlap.second):
        # A beam comes this far in the direction of the drop, on its way down from the head.
        beyond = (planes.outward * downhill).sum(axis=1)
        has_a_shadow |= heights * beyond > _WIDEST_SHADOW * overlap.size * np.abs(planes.below)
    return has_a_shadow
