"""The heights of a GPS antenna, for `--tide gps`. They go with a receiver's fixes, and are no quantity of their own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .curve import TIME_DECIMALS, Curve
from .series import Series
from .track import Track


class AntennaHeights(NamedTuple):
    curve: Curve
    """Metres above the source's `heights_above`, on the pings' clock. It has NaN at each fix that is not precise."""
    source: Series
    is_of_the_positions: bool
    """Whether the receiver is the one that the track's positions are from."""


def antenna_heights(track: Track) -> AntennaHeights | None:
    """From the receiver that gives the positions, if it has any; of several sentences, the one with most."""
    candidates = [series for series in track.series if series.heights is not None]
    if not candidates:
        return None
    position = track.chosen.get("latitude")
    same_receiver = [series for series in candidates if position and _is_same_receiver(series, position.series)]
    best = max(same_receiver or candidates, key=_precise_fixes)

    assert best.heights is not None
    times = track.on_the_pings_clock(best).times - track.corrections.latency_of("latitude")
    heights = np.where(np.isnan(best.values["latitude"]), np.nan, best.heights)
    timed = np.flatnonzero(np.isfinite(times))
    rising, firsts = np.unique(times[timed].round(TIME_DECIMALS), return_index=True)
    curve = Curve("height", rising, heights[timed[firsts]])
    return AntennaHeights(curve=curve, source=best, is_of_the_positions=bool(same_receiver))


def _is_same_receiver(first: Series, second: Series) -> bool:
    shares_a_file = not set(first.files).isdisjoint(second.files)
    return shares_a_file and (first.label, first.sender) == (second.label, second.sender)


def _precise_fixes(series: Series) -> int:
    assert series.heights is not None
    return int(np.count_nonzero(np.isfinite(series.heights)))
