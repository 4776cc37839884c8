"""The user's limits of angle and depth, beyond which soundings are left out."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array
from ...errors import Cost
from ...remarks import Remark, Remarks
from ..options import GateOptions

_ANGLE_SLACK = 0.001
"""Degrees. A beam that is just at the limit stays, whichever way its direction was rounded."""
_STRAIGHT_UP = 180
_LARGEST_DEPTH = float(np.finfo(np.float32).max)
"""Depths are 32-bit floats, with which NumPy cannot compare a larger number."""


class Gated(Remark):
    """Soundings that a gate left out."""


_BEYOND_ANGLE = Gated("soundings lie beyond --max-angle, and were left out", Cost.LITTLE)
_BEYOND_DEPTH = Gated("soundings lie beyond --min-depth or --max-depth, and were left out", Cost.LITTLE)


def gate_angles(ranges: Array, cosine: Array, gates: GateOptions, remarks: Remarks) -> None:
    """Put NaN for the ranges of beams that are too flat. `cosine` is of their angle from straight down."""
    if gates["max_angle"] is None:
        return
    limit = min(gates["max_angle"] + _ANGLE_SLACK, _STRAIGHT_UP)
    is_outside = cosine < math.cos(math.radians(limit))
    remarks.count(_BEYOND_ANGLE, np.count_nonzero(is_outside & ~np.isnan(ranges)))
    np.copyto(ranges, np.nan, where=is_outside)


def gate_depths(depths: Array, lengths: Array, gates: GateOptions, remarks: Remarks) -> None:
    """Put NaN for the depths that are too shallow or too deep, and for the lengths of their rays."""
    least = gates["min_depth"]
    most = gates["max_depth"]
    if least is None and most is None:
        return
    is_outside = np.zeros(depths.shape, bool)
    if least is not None:
        is_outside |= depths < _comparable(least)
    if most is not None:
        is_outside |= depths > _comparable(most)
    remarks.count(_BEYOND_DEPTH, np.count_nonzero(is_outside))
    np.copyto(depths, np.nan, where=is_outside)
    np.copyto(lengths, np.nan, where=is_outside)


def _comparable(metres: float) -> float:
    return min(max(metres, -_LARGEST_DEPTH), _LARGEST_DEPTH)
