"""The demo survey as an endless feed, on today's clock."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from ...demo import world
from ..link import now
from .base import Feed

_AT_ONCE = 16


def voyage(interval: float, make: Callable[[world.Pose, int], list[Any]], state: Callable[[], object] = tuple) -> Feed:
    """One thing every `interval` seconds. `make` makes one for each of some poses, given the number of the first.

    What was made ahead is thrown away when `state()` changes.
    """
    start, count = np.datetime64(now().replace(tzinfo=None), "ms"), 0
    while True:
        before = state()
        things = make(world.boat((count + np.arange(_AT_ONCE)) * interval, start), count + 1)
        for thing in itertools.takewhile(lambda _, before=before: state() == before, things):  # type: ignore[misc]
            yield (interval if count else 0), thing
            count += 1
