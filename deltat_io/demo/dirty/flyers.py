"""Echoes that a sonar takes for the seabed, and that are not."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..world import Array


class Echo(IntEnum):
    """What a beam detected."""

    NONE = 0
    BED = 1
    FISH = 2
    """Or weed, or bubbles: patches of up to 8 beams by 3 pings, anywhere in the water."""
    MULTIPLE = 3
    """Runs of a few beams, at twice the range."""
    NEAR_FIELD = 4
    """Runs of a few beams, at 0.5 to 2.5 m."""
    SIDE_LOBE = 5
    """For up to 3 pings, up to 16 degrees of outer beams take the least range of their ping."""


@dataclass(frozen=True, kw_only=True)
class Flyers:
    """The share of the beams that each kind takes."""

    fish: float = 0
    multiples: float = 0
    near_field: float = 0
    side_lobes: float = 0


USUAL_FLYERS = Flyers(fish=0.012, multiples=0.006, near_field=0.006, side_lobes=0.012)

_MOST_PINGS = 3
_WIDEST_SHOAL = 8
_LONGEST_RUN = 6
_WIDEST_LOBE = 16
"""Degrees."""


def with_flyers(bed: Array, flyers: Flyers, *, increment: float, random: Generator) -> tuple[Array, NDArray[np.uint8]]:
    """The ranges of pings by beams with flyers among them, and the `Echo` of each. `increment` is a beam's degrees."""
    ranges = bed.copy()
    echoes = np.full(bed.shape, Echo.BED, np.uint8)
    pings, beams = bed.shape

    def patches(share: float, *, most_pings: int, most_beams: int) -> list[tuple[slice, slice]]:
        mean_size = (1 + most_pings) / 2 * (1 + most_beams) / 2
        count = round(share * bed.size / mean_size)
        corners = random.integers(0, (pings, beams), (count, 2))
        ends = corners + random.integers(1, (most_pings, most_beams), (count, 2), endpoint=True)
        return [np.s_[top:bottom, left:right] for top, left, bottom, right in np.hstack([corners, ends]).tolist()]

    for patch in patches(flyers.fish, most_pings=_MOST_PINGS, most_beams=_WIDEST_SHOAL):
        ranges[patch] = random.uniform(0.1, 0.97) * bed[patch].min()
        echoes[patch] = Echo.FISH
    for patch in patches(flyers.multiples, most_pings=1, most_beams=_LONGEST_RUN):
        ranges[patch] = 2 * bed[patch]
        echoes[patch] = Echo.MULTIPLE
    for patch in patches(flyers.near_field, most_pings=1, most_beams=_LONGEST_RUN):
        ranges[patch] = np.minimum(random.uniform(0.5, 2.5), 0.9 * bed[patch].min())
        echoes[patch] = Echo.NEAR_FIELD
    for rows, columns in patches(flyers.side_lobes, most_pings=_MOST_PINGS, most_beams=round(_WIDEST_LOBE / increment)):
        width = columns.stop - columns.start
        is_to_port = columns.start < beams / 2
        outer = slice(0, width) if is_to_port else slice(-width, None)
        ranges[rows, outer] = bed[rows].min(axis=1, keepdims=True)
        echoes[rows, outer] = Echo.SIDE_LOBE
    return ranges, echoes
