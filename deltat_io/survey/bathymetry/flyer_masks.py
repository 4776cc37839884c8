"""Which soundings of a line are flyers, at one bit each: 60 MB for half a billion."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array

_WIDER_BY = 16
"""Bytes at a time, since each widening copies the whole array."""


def with_marks(bits: Array, rows: Array, beams: Array) -> Array:
    """Marks those soundings in an array of bytes with a row for each ping. It is made wider if it has to be."""
    missing = int(beams.max(initial=-1)) // 8 + 1 - bits.shape[1]
    if missing > 0:
        bits = np.pad(bits, ((0, 0), (0, math.ceil(missing / _WIDER_BY) * _WIDER_BY)))
    np.bitwise_or.at(bits, (rows, beams // 8), (1 << beams % 8).astype(np.uint8))
    return bits


def unpacked(bits: Array, beams: int) -> Array:
    """Some of its rows, as truth values for that many beams."""
    if not bits.size:
        return np.zeros((len(bits), beams), bool)
    return np.unpackbits(bits, axis=1, count=beams, bitorder="little").view(bool)
