"""Small boxes on a grid of three axes, each known by one whole number, and which of them touch."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ....arrays import Array

_BITS = 20
"""For each axis. Boxes that are a million apart get the same key, and two such are most unlikely to be filled."""
_STEPS = [
    (first << 2 * _BITS) + (second << _BITS) + third for first, second, third in itertools.product((-1, 0, 1), repeat=3)
]


def voxel_keys(first: Array, second: Array, third: Array) -> Array:
    """From their places along each axis, in boxes."""
    keys = np.zeros(len(first), np.int64)
    for axis in (first, second, third):
        keys <<= _BITS
        keys += np.floor(axis).astype(np.int64)
    return keys


def neighbours(keys: Array, among: Array, *, onward_only: bool = False) -> Iterator[tuple[Array, Array]]:
    """Pairs of indices into `keys` and `among`, of boxes that touch or are the same. `among` is sorted and unique.

    With `onward_only`, just those whose second key is the greater.
    """
    if not len(among):
        return
    for step in _STEPS:
        if onward_only and step <= 0:
            continue
        wanted = keys + step
        found = among.searchsorted(wanted).clip(max=len(among) - 1)
        is_there = among[found] == wanted
        yield np.flatnonzero(is_there), found[is_there]


def connected(keys: Array, links: tuple[Array, Array]) -> Array:
    """For each of some sorted and unique keys, the number of its group of touching boxes, from 0.

    `links` are the indices of further pairs that count as touching.

    Each box points to the first box of its group. Wherever two groups touch, the later is pointed to the earlier.
    """
    firsts = np.arange(len(keys))
    one, other = np.concatenate([links, *neighbours(keys, keys, onward_only=True)], axis=1)
    while len(one):
        np.minimum.at(firsts, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(further := firsts[firsts], firsts):
            firsts = further
        is_apart = firsts[one] != firsts[other]
        one = firsts[one[is_apart]]
        other = firsts[other[is_apart]]
    is_first = firsts == np.arange(len(keys))
    return (np.cumsum(is_first) - 1)[firsts]
