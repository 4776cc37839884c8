"""Side scan over a flat bed: the bottom, ground ranges, and the fall of strength with range."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...arrays import Array

_SMOOTHED, _STRONG = 5, 0.3
"""The bottom is where the mean of this many samples first rises this share of the way from the quiet to the loud."""
_STEADIED = 5
"""Pings over which its median is taken."""
_GAIN_WINDOW = 8
"""The gain is smoothed over this part of the range, so that a pipeline beside the track is not evened out."""


class Side(NamedTuple):
    """Pings of one channel."""

    amplitudes: Array
    """Pings by samples, with NaN for padding."""
    starts: Array
    """Samples between the ping and the first that is stored."""
    metres: Array
    """Of slant range in one sample."""
    counts: Array
    """Of the samples that are stored."""

    @property
    def reach(self) -> Array:
        """The slant range of the far edge of the last sample."""
        return (self.starts + self.counts - 0.5) * self.metres


def _sums(amplitudes: Array) -> Array:
    """For each sample, the sum of those before it; and then the sum of all."""
    sums = np.zeros((len(amplitudes), amplitudes.shape[1] + 1))
    np.cumsum(amplitudes, axis=1, dtype=float, out=sums[:, 1:])
    return sums


def first_echo(side: Side) -> Array:
    """The slant range of the bottom, or NaN. The ring of the transmit pulse at the start of a ping is passed over."""
    if side.amplitudes.shape[1] < 4 * _SMOOTHED:
        return np.full(len(side.starts), np.nan)
    sums = _sums(side.amplitudes)
    smooth = ((sums[:, _SMOOTHED:] - sums[:, :-_SMOOTHED]) / _SMOOTHED).astype(np.float32)
    ranked, counts = np.sort(smooth[:, ::4], axis=1), (side.counts - _SMOOTHED).clip(0) // 4
    quiet, loud = (ranked[np.arange(len(ranked)), (counts * share).astype(int)] for share in (0.02, 0.85))
    is_loud = smooth > (quiet + _STRONG * (loud - quiet))[:, np.newaxis]
    is_echo = is_loud & np.logical_or.accumulate(~is_loud, axis=1)
    first = is_echo.argmax(axis=1) + _SMOOTHED * (1 - _STRONG)
    return _steadied(np.where(is_echo.any(axis=1) & (loud > 2 * quiet), (side.starts + first) * side.metres, np.nan))


def _steadied(values: Array) -> Array:
    windows = np.sort(sliding_window_view(np.pad(values, _STEADIED // 2, "edge"), _STEADIED), axis=1)
    return windows[np.arange(len(values)), ((~np.isnan(windows)).sum(axis=1) - 1).clip(0) // 2]


def resampled(side: Side, edges: Array, altitude: Array | None = None) -> NDArray[np.float32]:
    """The mean amplitude between ranges: slant ranges, or with `altitude` ground ranges. NaN beyond the samples.

    A trace is taken as a staircase with a step for each sample. The mean between two ranges is the area under it over
    their distance, which holds whether they are many samples apart or a part of one.
    """
    if not side.amplitudes.size:
        return np.full((len(side.starts), len(edges) - 1), np.nan, np.float32)
    slant = edges if altitude is None else np.hypot(edges, altitude[:, np.newaxis])
    counts = side.counts[:, np.newaxis]
    with np.errstate(all="ignore"):
        # In samples from the near edge of the first one that is stored.
        places = slant / side.metres[:, np.newaxis] - (side.starts[:, np.newaxis] - 0.5)
        places = np.nan_to_num(places, posinf=0).clip(0, counts)
        samples = np.minimum(places.astype(np.intp), (counts - 1).clip(0))
        areas = np.take_along_axis(_sums(side.amplitudes), samples, axis=1)
        areas += (places - samples) * np.take_along_axis(side.amplitudes, samples, axis=1)
        means = np.diff(areas, axis=1) / np.diff(places, axis=1)
    return means.astype(np.float32)


def usual_strength(image: Array) -> Array:
    """For each range of pings by ranges: the median over the pings, smoothed. It is never 0."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Ranges that no ping reaches.
        medians = np.nanmedian(image, axis=0)
    known = np.flatnonzero(medians > 0)
    if not len(known):
        return np.ones(image.shape[1])
    values, widest = medians[known], len(known) // _GAIN_WINDOW // 2
    # A window that is centred follows a steady fall exactly, so it narrows at the ends.
    halves = (min(widest, n, len(values) - 1 - n) for n in range(len(values)))
    smooth = [np.median(values[n - half : n + half + 1]) for n, half in enumerate(halves)]
    return np.interp(np.arange(len(medians)), known, smooth)
