"""Keeps the bits that `construct` passes over when a member is built anew.

`construct` writes zeros for a `Padding`, for the bits that a `FlagsEnum` does not name, and so on. To find them, the
member's old value is built again: wherever that differs from the old bytes, the bits were not read. They are carried
over into the new bytes, as far as the member then still reads as it should.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np


class _Byte(NamedTuple):
    place: int
    value: int


def with_unread_bits(old: bytes, rebuilt: bytes, new: bytes, reads_right: Callable[[bytes], bool]) -> bytes:
    """`new`, with the bits in which `old` differs from `rebuilt`. Those two have the same length."""
    growth = len(new) - len(old)
    moved_from = _place_of_growth(rebuilt, new)
    carried = []
    for place, (was, plain) in enumerate(zip(old, rebuilt, strict=True)):
        if was == plain:
            continue
        new_place = place if place < moved_from else place + growth
        is_gone = place >= moved_from and new_place < moved_from
        if not is_gone:
            edited_bits = plain ^ new[new_place]
            carried.append(_Byte(new_place, (was & ~edited_bits) | (new[new_place] & edited_bits)))
    return _with_those_that_fit(new, carried, reads_right)


def _place_of_growth(old: bytes, new: bytes) -> int:
    """Where bytes came or went. It is the place at which most match: those before it as they stand, the rest moved."""
    shared = min(len(old), len(new))
    old_bytes = np.frombuffer(old, np.uint8)
    new_bytes = np.frombuffer(new, np.uint8)
    match_in_place = old_bytes[:shared] == new_bytes[:shared]
    match_moved = old_bytes[len(old) - shared :] == new_bytes[len(new) - shared :]
    gains = np.cumsum(match_in_place.astype(int) - match_moved)
    return int(np.argmax(np.append(0, gains)))


def _with_those_that_fit(data: bytes, carried: Sequence[_Byte], reads_right: Callable[[bytes], bool]) -> bytes:
    """Usually all fit. If not, each half is tried by itself, down to the single bytes that would spoil a value."""
    if not carried:
        return data
    attempt = bytearray(data)
    for place, value in carried:
        attempt[place] = value
    if reads_right(bytes(attempt)):
        return bytes(attempt)
    if len(carried) == 1:
        return data
    half = len(carried) // 2
    data = _with_those_that_fit(data, carried[:half], reads_right)
    return _with_those_that_fit(data, carried[half:], reads_right)
