"""Soundings are arrays of pings by beams in single precision, which halves their memory and their time."""

from __future__ import annotations

import numpy as np

from ...arrays import Array


def as_column(of_pings: Array) -> Array:
    """A value for each ping, in the shape and the precision in which it combines with that ping's soundings."""
    return of_pings.astype(np.float32)[:, np.newaxis]
