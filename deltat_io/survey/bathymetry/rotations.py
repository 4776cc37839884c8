"""Turns of the boat and of the head, as matrices: one for each ping.

The axes are forward, to starboard and down. A matrix takes a vector that is fixed in the turned body, and gives it in
the axes around that body.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array

FORWARD = 0
STARBOARD = 1
DOWN = 2


def rolled(degrees: Array | float) -> Array:
    """Port up is positive."""
    return _turn_in_plane(degrees, start=STARBOARD, towards=DOWN)


def pitched(degrees: Array | float) -> Array:
    """Bow up is positive."""
    return _turn_in_plane(degrees, start=DOWN, towards=FORWARD)


def yawed(degrees: Array | float) -> Array:
    """To starboard is positive."""
    return _turn_in_plane(degrees, start=FORWARD, towards=STARBOARD)


def turned(turns: Array, vectors: Array) -> Array:
    """A row for each ping, from one vector or from a row for each."""
    return (turns @ vectors[..., np.newaxis])[..., 0]


def _turn_in_plane(degrees: Array | float, *, start: int, towards: int) -> Array:
    angle = np.radians(np.atleast_1d(degrees))
    matrices = np.tile(np.eye(3), (len(angle), 1, 1))
    matrices[:, start, start] = np.cos(angle)
    matrices[:, towards, start] = np.sin(angle)
    matrices[:, start, towards] = -np.sin(angle)
    matrices[:, towards, towards] = np.cos(angle)
    return matrices
