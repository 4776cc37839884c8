"""The bottom in a beamformed image, which has a row for each beam and a column for each bin of range.

The three filters have the names and the purposes of DeltaT.exe's. The vendor gives no algorithms, so these are our own:

    first_return      the peak of the nearest echo
    maximum_return    the strongest echo
    bottom_following  the strongest echo near the trend of the neighbouring beams and the last pings

The last two also fill in short runs of beams that have no echo.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Array

_NO_ECHO = 0
"""In place of a beam's bin, as in 83P."""
_BINS_TO_THE_PEAK = 8
"""From where an echo crosses the threshold, at most."""
_WIDEST_GAP = 8
"""Beams. A wider gap, or one at the edge of the fan, is left without a detection."""
_NEIGHBOURS = 8
_PINGS_REMEMBERED = 5
"""The trend of the bottom is the median over the neighbouring beams on each side, and then over that many pings."""
_GATE_SHARE = 0.2
_NARROWEST_GATE = 10
"""How far from the trend the bottom is looked for: that share of the range, and at least that many bins."""


class Detections(NamedTuple):
    """For each beam."""

    bins: Array
    """0 where there is no detection."""
    strengths: Array
    """0 where the bin was filled in."""


class Detector:
    """Is given the pings of one line, in order."""

    def __init__(self, filter: str, threshold: float, min_range: float) -> None:
        self._filter = filter
        self._threshold = threshold
        self._min_range = min_range
        self._trends: deque[Array] = deque(maxlen=_PINGS_REMEMBERED)
        self._geometry: object = None

    def detect(self, image: Array, resolution: float, geometry: object) -> Detections:
        """`resolution` is a bin's length in metres. When `geometry` changes, the earlier pings are forgotten."""
        if geometry != self._geometry:
            self._geometry = geometry
            self._trends.clear()

        echoes = self._echoes_in(image, resolution)
        if self._filter == "first_return":
            echoes = _nearest_echoes(echoes)
        bins = echoes.argmax(axis=1)
        if self._filter == "bottom_following" and bins.any():
            bins = self._follow_the_bottom(echoes, strongest=bins)
        strengths = echoes[np.arange(len(bins)), bins]
        if self._filter != "first_return":
            bins = _with_gaps_filled(bins)
        return Detections(bins=bins, strengths=strengths)

    def _echoes_in(self, image: Array, resolution: float) -> Array:
        """The image, with 0 for what is too weak or too near."""
        bins = np.arange(image.shape[1])
        is_far_enough = (bins * resolution >= self._min_range) & (bins != _NO_ECHO)
        return _only(image, (image > self._threshold) & is_far_enough)

    def _follow_the_bottom(self, echoes: Array, strongest: Array) -> Array:
        own_trend = _trend_across(strongest)
        self._trends.append(own_trend)
        near_the_trend = _strongest_near(echoes, np.median(self._trends, axis=0))
        # Where the bottom has left its trend, this ping alone decides.
        return np.where(near_the_trend == _NO_ECHO, _strongest_near(echoes, own_trend), near_the_trend)


def _only(echoes: Array, is_kept: Array) -> Array:
    """With 0 elsewhere. For an image of bytes, the product is several times as fast as `np.where`."""
    return echoes * is_kept


def _nearest_echoes(echoes: Array) -> Array:
    """Of each beam, only the start of its first unbroken echo."""
    bins = np.arange(echoes.shape[1])
    is_echo = echoes > 0
    first = is_echo.argmax(axis=1)[:, np.newaxis]
    has_not_ended = np.logical_and.accumulate(is_echo | (bins < first), axis=1)
    return _only(echoes, has_not_ended & (bins < first + _BINS_TO_THE_PEAK))


def _interpolated(bins: Array) -> Array:
    """With a bin for every beam, from the nearest beams that have one."""
    detected = np.flatnonzero(bins)
    return np.interp(np.arange(len(bins)), detected, bins[detected])


def _trend_across(bins: Array) -> Array:
    """For each beam, the median bin among its neighbours."""
    if len(bins) == 1:
        return _interpolated(bins)
    padded = np.pad(_interpolated(bins), _NEIGHBOURS, "reflect")
    windows = sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    return np.median(windows, axis=1)


def _strongest_near(echoes: Array, trend: Array) -> Array:
    gate = np.maximum(_GATE_SHARE * trend, _NARROWEST_GATE)
    distance = np.abs(np.arange(echoes.shape[1]) - trend[:, np.newaxis])
    return _only(echoes, distance <= gate[:, np.newaxis]).argmax(axis=1)


def _with_gaps_filled(bins: Array) -> Array:
    detected = np.flatnonzero(bins)
    if len(detected) < 2:
        return bins
    inner_gaps = np.diff(detected) - 1
    gaps = np.concatenate([[np.inf], inner_gaps, [np.inf]])  # Those at the edges of the fan never close.
    gap_of_each_beam = gaps[detected.searchsorted(np.arange(len(bins)))]
    is_filled = (bins == _NO_ECHO) & (gap_of_each_beam <= _WIDEST_GAP)
    return np.where(is_filled, np.rint(_interpolated(bins)), bins)
