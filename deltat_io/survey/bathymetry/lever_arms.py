"""Where the head sits on the boat, from the options or else from the offsets in the pings.

Vectors are metres forward, to starboard and down on a level boat, with a row for each ping.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ...errors import Cost, OptionError
from ...remarks import PingRemark, Remarks
from ..options import BathymetryOptions
from .rotations import DOWN

_DEEPEST_HULL = 30
"""Metres. The largest tankers draw 25."""

_OFFSETS_REPLACED = PingRemark("have offsets of their own, which --antenna took the place of", Cost.LITTLE)
_OFFSET_AND_DRAFT = PingRemark(
    "have a Z offset, which was added to --draft. If the draft is the head's own depth, their depths are wrong by"
    " that offset: give --antenna in its place",
    Cost.METRES,
)
_DRAFT_OF_NO_BOAT = PingRemark(
    f"have a draft of over {_DEEPEST_HULL} m, which no boat has. It was taken as the depth of a fixed head", Cost.METRES
)
_ANTENNA_UNDER_WATER = PingRemark(
    "have their antenna under water. --antenna counts down from the head, so a mast is negative", Cost.METRES
)


class LeverArms(NamedTuple):
    from_antenna: Array
    """To the head, from the point whose position is logged."""
    from_pivot: Array
    """To the head, from the point whose heave or depth is logged. Roll and pitch turn the head about it."""
    pivot_depth: Array
    """Below the water, on a boat at rest."""


def lever_arms(beams: Beams, vessel: BathymetryOptions, remarks: Remarks, *, is_submerged: bool) -> LeverArms:
    """A file's offsets start from one point, which has the position, the heave and the draft.

    With `--antenna` or `--motion-sensor`, each of those has its own point, and the draft is the head's.
    """
    shape = (len(beams.ticks), 3)
    offsets = np.broadcast_to(beams.lever, shape)
    draft = np.full(len(offsets), vessel["draft"])
    antenna = vessel["antenna"]
    motion_sensor = vessel["motion_sensor"]
    if antenna is None and motion_sensor is None:
        if not is_submerged:
            _check_draft_with_offsets(vessel["draft"], offsets[:, DOWN], remarks)
        return LeverArms(from_antenna=offsets, from_pivot=offsets, pivot_depth=draft)

    from_antenna = offsets
    if antenna is not None:
        from_antenna = -np.broadcast_to(antenna, shape)
        remarks.count(_OFFSETS_REPLACED, offsets.any(axis=1))
    if is_submerged:  # A vehicle's depth takes the place of the motion sensor's heave.
        return LeverArms(from_antenna=from_antenna, from_pivot=np.zeros(shape), pivot_depth=draft)

    _check_draft_of_head(vessel["draft"])
    remarks.count(_ANTENNA_UNDER_WATER, from_antenna[:, DOWN] < 0)
    from_pivot = -np.broadcast_to(motion_sensor or 0.0, shape)
    return LeverArms(from_antenna=from_antenna, from_pivot=from_pivot, pivot_depth=draft - from_pivot[:, DOWN])


def _check_draft_with_offsets(draft: float, offset_down: Array, remarks: Remarks) -> None:
    """A negative draft is right where the offsets start above the water, as from an antenna."""
    if draft < 0 and np.all(draft + offset_down < 0):
        raise OptionError(
            f"--draft {draft:g} puts the head above the water. It counts down from the waterline, and is negative only"
            " where the file's Z offset starts above that. For a water level, give --tide"
        )
    if draft > 0:
        remarks.count(_OFFSET_AND_DRAFT, offset_down != 0)
    if draft > _DEEPEST_HULL:
        remarks.count(_DRAFT_OF_NO_BOAT, len(offset_down))


def _check_draft_of_head(draft: float) -> None:
    if not 0 <= draft <= _DEEPEST_HULL:
        raise OptionError(
            f"--draft {draft:g} is no boat's. With --antenna or --motion-sensor it is the head's own depth below the"
            f" waterline, from 0 to {_DEEPEST_HULL} m"
        )
