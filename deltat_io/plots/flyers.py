"""Flyers in a picture: marks where they were, and colours that they do not stretch where they are left in."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..survey.bathymetry import has_flyers_left
from ..survey.jobs import Job
from .common import contrast

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BLOCK = 15
"""The side of the blocks whose medians stand for a map with flyers. A flyer covers a small part of one."""
_IN_ONE_PING = 15
"""The percentage of a ping's beams that a side lobe can take."""
_INK = 5000
"""Square points that the marks share, so that many of them do not hide the map."""
_SMALLEST_MARK = 1
_LARGEST_MARK = 20


def mark_flyers(axes: Axes, x: Array, y: Array) -> None:
    size = np.clip(_INK / max(len(x), 1), _SMALLEST_MARK, _LARGEST_MARK)
    axes.scatter(x, y, s=size, color="magenta", linewidths=0, rasterized=True, label="Flyers")


def depth_limits(depths: Array, job: Job) -> dict[str, Any]:
    """Of the colours for a map. `depths` are of pings by beams or of a grid, with NaN where there is none."""
    if has_flyers_left(job.remarks):
        depths = _block_medians(depths)
    return contrast(depths, low=0.2, high=99.8)


def ping_limits(depths: Array, job: Job) -> dict[str, Any]:
    """Of the colours for one ping. Where it can have no flyers, matplotlib's own are right."""
    if has_flyers_left(job.remarks):
        return contrast(depths, low=_IN_ONE_PING, high=100 - _IN_ONE_PING)
    return {}


def _block_medians(depths: Array) -> Array:
    """Of the blocks that are at least half as full as the fullest. In one that is nearly empty, a flyer may decide."""
    height, width = np.minimum(depths.shape, _BLOCK)
    blocks = sliding_window_view(depths, (height, width))[::height, ::width].reshape(-1, height * width)
    counts = np.count_nonzero(~np.isnan(blocks), axis=1)
    if not counts.any():
        return depths
    return np.nanmedian(blocks[counts >= counts.max() / 2], axis=1)
