"""The bottom in a beamformed image.

The three filters have the names and the purposes of DeltaT.exe's. The vendor gives no algorithms, so these are our own.
"""

from __future__ import annotations

from collections import deque

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Array

_ECHO = 8
"""Bins from where an echo crosses the threshold to its peak, at most."""
_WIDEST_GAP = 8
"""Beams. A wider gap, or one at the edge of the fan, is left without a detection."""
_NEIGHBOURS, _MEMORY = 8, 5
"""The trend of the bottom is the median over this many beams to each side, and then over this many pings."""
_GATE, _NARROWEST_GATE = 0.2, 10
"""How far from the trend the bottom is looked for: a share of the range, and at least this many bins."""


class Detector:
    def __init__(self, filter: str, threshold: float, min_range: float) -> None:

        self._filter, self._threshold, self._min_range = filter, threshold, min_range
        self._trends: deque[Array] = deque(maxlen=_MEMORY)
        self._geometry: object = None

    def detect(self, image: Array, resolution: float, geometry: object) -> tuple[Array, Array]:
        """The bin of each beam, or 0; and its echo strength, which is 0 where the bin was filled in."""
        if geometry != self._geometry:
            self._geometry = geometry
            self._trends.clear()
        bins = np.arange(image.shape[1])
        echoes = image * ((image > self._threshold) & (bins * resolution >= self._min_range) & (bins > 0))
        if self._filter == "first_return":
            first = (echoes > 0).argmax(axis=1)[:, np.newaxis]
            echoes = echoes * np.logical_and.accumulate((echoes > 0) | (bins < first), axis=1) * (bins < first + _ECHO)
        found = echoes.argmax(axis=1)
        if self._filter == "bottom_following" and found.any():
            found = self._follow(echoes, found)
        strength = echoes[np.arange(len(found)), found]
        return (found if self._filter == "first_return" else _filled(found)), strength

    def _follow(self, echoes: Array, strongest: Array) -> Array:
        beams = np.flatnonzero(strongest)
        across = np.interp(np.arange(len(strongest)), beams, strongest[beams])
        own = np.median(
            sliding_window_view(
                np.pad(across, _NEIGHBOURS, "reflect" if len(across) > 1 else "edge"), 2 * _NEIGHBOURS + 1
            ),
            axis=1,
        )
        self._trends.append(own)
        by_trend, by_own = (_strongest_near(echoes, trend) for trend in (np.median(self._trends, axis=0), own))
        return np.where(by_trend, by_trend, by_own)  # Where the bottom has left its trend, this ping alone decides.


def _strongest_near(echoes: Array, trend: Array) -> Array:
    distance = np.abs(np.arange(echoes.shape[1]) - trend[:, np.newaxis])
    return (echoes * (distance <= np.maximum(_GATE * trend, _NARROWEST_GATE)[:, np.newaxis])).argmax(axis=1)


def _filled(found: Array) -> Array:
    beams, every = np.flatnonzero(found), np.arange(len(found))
    if len(beams) < 2:
        return found
    gap = np.append(np.append(np.inf, np.diff(beams) - 1), np.inf)[beams.searchsorted(every)]
    return np.where((found == 0) & (gap <= _WIDEST_GAP), np.rint(np.interp(every, beams, found[beams])), found)
