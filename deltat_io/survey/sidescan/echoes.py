"""Where the seabed's echo begins in one ping.

The water column has echoes too: a burst after the ping, the surface, wakes and fish. But each of them ends, and the
water is quiet again, while the bed's echo lasts. So we give each range the least strength of the stretch that follows
it, which wipes out whatever does not last, and take the first clear step up in what is left. Strengths are compared
as ratios, so a weak first return is found even if the far range is much brighter.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array

CELLS = 384
"""Into which a ping's range is divided. The sizes below are in these cells, and so suit any range setting."""
_SMOOTHED = 3
"""Cells over which the speckle is averaged."""
_LASTS = 64
"""A sixth of the range: more than a wake is thick, and less than it takes the bed's echo to fade."""
_LEAST_LEFT = 24
_STEP_WIDTH = 8
"""A step may take this many cells to rise, since little comes from straight below the fish."""
_NEAR = 40
"""A fish is flown at a tenth of its range or more. Nearer steps count less: the sonar's own gain rises fast there."""

_SILENCE = 60.0
"""Decibels below the loudest echo that lasts. Whatever is weaker still is all the same."""
_LEAST_STEP = 4.0
"""Decibels. Speckle alone seldom gives as much."""
_FULL_STEP = 20.0
"""Decibels. A higher step is no surer."""
_SHARE_OF_HIGHEST = 0.35
"""A step must have this share of the ping's highest. That passes over a layer of slightly noisier water."""


def possible_beds(port: Array, starboard: Array) -> Array:
    """For mean amplitudes by ping and cell: the shares of the range at which the bed's echo may begin, or NaN.

    Each ping gets four, the likeliest first: the first step of both sides together, that of each side, and the next
    step of both. One side alone is misled by a shadow, and both together by what only one has in its water.
    """
    both = _Steps(np.where(np.isnan(port + starboard), np.fmax(port, starboard), port + starboard))
    first = both.first()
    edges = [first, _Steps(port).first(), _Steps(starboard).first(), both.first(beyond=first + _STEP_WIDTH)]
    return np.column_stack(edges) / CELLS


class _Steps:
    """The clear steps up in what lasts."""

    def __init__(self, cells: Array) -> None:
        self._level = _lasting_level(cells)
        rises = self._level[:, _STEP_WIDTH:] - self._level[:, :-_STEP_WIDTH]
        rises = np.fmax(rises, 0).clip(max=_FULL_STEP)
        weighted = rises * np.minimum(np.arange(rises.shape[1], dtype=np.float32) / _NEAR, 1)
        is_flown_low = weighted.max(axis=1) < _LEAST_STEP
        weighted[is_flown_low] = rises[is_flown_low]
        highest = weighted.max(axis=1, keepdims=True)
        self._is_foot = weighted >= np.maximum(_SHARE_OF_HIGHEST * highest, _LEAST_STEP)

    def first(self, beyond: Array | None = None) -> Array:
        """The cell in which each ping's first step is steepest, or NaN."""
        is_foot = self._is_foot
        if beyond is not None:
            is_foot = is_foot & (np.arange(is_foot.shape[1]) > beyond[:, np.newaxis])
        foot = is_foot.argmax(axis=1)
        step = np.minimum(foot[:, np.newaxis] + np.arange(2 * _STEP_WIDTH), CELLS - 1)
        rises = np.diff(np.take_along_axis(self._level, step, axis=1), axis=1)
        steepest = foot + 1 + np.nan_to_num(rises).argmax(axis=1)
        return np.where(is_foot.any(axis=1), steepest, np.nan)


def _lasting_level(cells: Array) -> Array:
    """In decibels, the least strength from each cell to `_LASTS` cells on. NaN where the ping has no samples."""
    # Each is the mean of a cell and of those before it, so an echo shows no sooner than it begins.
    smooth = cells.copy()
    for back in range(1, _SMOOTHED):
        smooth[:, back:] += cells[:, :-back]
    smooth[:, : _SMOOTHED - 1] = np.nan

    least = smooth.copy()
    span = 1
    while span < _LASTS:  # Each turn doubles the span.
        least[:, :-span] = np.fmin(least[:, :-span], least[:, span:])
        span *= 2
    least[np.isnan(smooth)] = np.nan
    # Too near the end of the samples, nothing can show that it lasts.
    least[:, :-_LEAST_LEFT][np.isnan(smooth[:, _LEAST_LEFT:])] = np.nan
    least[:, -_LEAST_LEFT:] = np.nan

    loudest = np.fmax.reduce(least, axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        return np.maximum(20 * np.log10(least / loudest), -_SILENCE)
