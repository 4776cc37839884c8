"""One side of some pings by ground range, over a bed that is level from side to side."""

from __future__ import annotations

import numpy as np

from deltat_schemas.engine import Offsets

from ...arrays import Array
from .bottom import Bottom
from .evening import Evening
from .samples import Side, middles, resampled, slant_ranges

_SPREAD = 0.05
"""Metres of slant range for each metre of that ground: enough for its texture, and too few to move a target far."""


def on_the_ground(
    traces: Side, edges: Array, *, side: int, pings: Offsets, bottom: Bottom, evening: Evening | None
) -> Array:
    """The mean amplitudes between those ground ranges. `pings` are the numbers of the traces in their line."""
    # Under the fish, the samples up to a late first echo show only water. The bed's first ones are spread over that.
    spread = bottom.first_echo[pings, np.newaxis] + _SPREAD * edges
    slant = np.maximum(slant_ranges(edges, bottom.altitude[pings]), spread)
    amplitudes = resampled(traces, slant)
    if evening is None:
        return amplitudes
    return evening.evened(amplitudes, middles(slant), side, pings)
