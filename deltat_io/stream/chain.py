"""The quick way through a large buffer: from each header to the next, without searching the bytes between.

It takes only what the framer would: valid records, each followed by another. It cannot look everywhere for a record
that a cut one has swallowed whole, so it looks where one of any size in the same stretch would start.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from deltat_schemas.engine.columns import Buffer, Offsets, at_every_byte
from deltat_schemas.schema import Framed

from .candidates import validated

_STRETCH = 16384
"""Records validated at a time."""
_WORTH_GOING_ON = 1024
_MOST_SIZES = 64


def follow(data: Buffer, schemas: Sequence[Framed[Any]]) -> Offsets:
    """Start, end and kind of the records that follow each other from the first byte of `data`, all of one schema."""
    found, at = [np.empty((3, 0), np.int64)], 0
    for kind, schema in enumerate(schemas):
        while schema.starts(data[at : at + schema.frame_length].tobytes()):
            size = schema.size_at(data, at)
            guess = np.arange(at, len(data) - schema.frame_length + 1, size)[:_STRETCH]
            starts, ends = _linked(data, schema, guess)
            if len(starts) < min(len(guess), _WORTH_GOING_ON) - 1:  # The sizes differ, so each must be read in turn.
                starts, ends = _linked(data, schema, _hops(data, schema, at))
            count = _before_a_cut(data, schema, starts, ends)
            found.append(np.stack([starts, ends, np.full(len(starts), kind)])[:, :count])
            if count < _WORTH_GOING_ON:
                return np.concatenate(found, axis=1)
            at = int(ends[count - 1])
    return np.concatenate(found, axis=1)


def _hops(data: Buffer, schema: Framed[Any], at: int) -> Offsets:
    starts, view, size_at, last = [], data.data, schema.size_at, len(data) - schema.frame_length
    for _ in range(_STRETCH):
        if at > last:
            break
        starts.append(at)
        at += size_at(view, at)
    return np.array(starts)


def _linked(data: Buffer, schema: Framed[Any], guess: Offsets) -> tuple[Offsets, Offsets]:
    """The leading records among those guessed whose ends are the starts of valid headers."""
    starts, ends = validated(data, schema, guess)
    linked = (starts[1:] == guess[1 : len(starts)]) & (ends[:-1] == starts[1:]) & (starts[0] == guess[0])
    count = int(np.append(linked, False).argmin())
    return starts[:count], ends[:count]


def _before_a_cut(data: Buffer, schema: Framed[Any], starts: Offsets, ends: Offsets) -> int:
    """How many records come before the first in which another seems to end at the same byte."""
    count, sizes = len(starts), np.unique(ends - starts)
    if len(sizes) > _MOST_SIZES:
        return 0
    pairs, pair = at_every_byte(data, "V2"), np.frombuffer(schema.magic[:2], np.uint16)[0]
    for size in sizes[:-1].tolist():
        inner = ends[ends - starts > size] - size
        inner = inner[pairs[inner].view(np.uint16) == pair]
        if len(inner):
            inner, inner_ends = validated(data, schema, inner)
            count = int(ends.searchsorted(inner[inner_ends - inner == size]).min(initial=count))
    return count
