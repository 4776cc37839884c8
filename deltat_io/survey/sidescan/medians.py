"""Medians of values among which some are missing. They are NaN, with no warning, where all are."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Array

_VALUES_AT_ONCE = 1 << 20


def known_median(values: Array, axis: int = -1) -> Array:
    """As `np.nanmedian`, which is several times slower on many short rows."""
    if not values.shape[axis]:
        return np.full_like(values.sum(axis), np.nan)
    if axis == -1 and values.ndim > 1 and values.size > _VALUES_AT_ONCE and len(values) > 1:  # Sorting copies them.
        return np.concatenate([known_median(half) for half in np.array_split(values, 2)])
    ranked = np.sort(values, axis)  # NaN comes last.
    counts = np.count_nonzero(~np.isnan(ranked), axis, keepdims=True)
    lower = np.take_along_axis(ranked, (counts - 1).clip(0) // 2, axis)
    upper = np.take_along_axis(ranked, counts // 2, axis)
    return ((lower + upper) / 2).squeeze(axis)


def running_median(values: Array, width: int) -> Array:
    """Of an odd number of values around each. It keeps steps and slopes, and removes what lasts under half the width.

    Near the ends, the window has only the values that there are.
    """
    if not len(values):
        return values
    windows = sliding_window_view(np.pad(values, width // 2, constant_values=np.nan), width)
    return known_median(windows)


def centred_median(values: Array, width: int) -> Array:
    """As `running_median`, of values that are all known. The window narrows at the ends, to keep a slope there."""
    half = width // 2
    windows = sliding_window_view(np.pad(values, half), width)
    to_an_end = np.minimum(np.arange(len(values)), np.arange(len(values))[::-1])
    is_inside = np.abs(np.arange(-half, half + 1)) <= to_an_end[:, np.newaxis]
    return known_median(np.where(is_inside, windows, np.nan))


def grouped_median(groups: Array, values: Array, count: int) -> Array:
    """For each of `count` groups, that of the values with its number. These values are all known."""
    # One sort orders them by group and by value, once each group is lifted clear of the one before.
    lifts = np.arange(count) * (float(np.ptp(values)) + 1)
    ranked = np.sort(values + lifts[groups])
    sizes = np.bincount(groups, minlength=count)
    starts = np.cumsum(sizes) - sizes
    lower = ranked.take(starts + (sizes - 1) // 2, mode="clip")
    upper = ranked.take(starts + sizes // 2, mode="clip")
    return np.where(sizes > 0, (lower + upper) / 2 - lifts, np.nan)
