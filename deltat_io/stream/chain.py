"""The quick way through a large buffer: from each header to the next, without searching the bytes between.

It takes valid records, each followed by another. A full search would also find the rare cut record whose length
lands exactly on a later boundary, but costs as much as reading the file. So this looks for the swallowed record where
one can be expected: of any size under 256 bytes, and of every size that occurs around it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.engine import Buffer, Offsets, at_every_byte

from .candidates import among, pairs_in, validated

_STRETCH = 16384
"""Records validated at first. While all are good, each stretch is eight times the last."""
_WORTH_GOING_ON = 1024
_MOST_SIZES = 256
_SMALL = 256


def follow(data: Buffer, schemas: Sequence[Framed[Any]]) -> Offsets:
    """Start, end and kind of the records that follow each other from the first byte of `data`, all of one schema."""
    found, at, count = [np.empty((3, 0), np.int64)], 0, 0
    for kind, schema in enumerate(schemas):
        while schema.starts(data[at : at + schema.frame_length].tobytes()):
            size = schema.size_at(data, at)
            guess = np.arange(at, len(data) - schema.frame_length + 1, size)[: max(_STRETCH, 8 * count)]
            starts, ends = _linked(data, schema, guess)
            if len(starts) < min(len(guess), _WORTH_GOING_ON) - 1:  # The sizes differ, so each must be read in turn.
                starts, ends = _linked(data, schema, _hops(data, schema, at))
            count = _before_a_cut(data, schemas, starts, ends) if len(starts) else 0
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


def _can_be_small(schema: Framed[Any]) -> bool:
    """Whether its size varies, and is under `_SMALL` when every count in the header is 0."""
    least = max(schema.layout.fixed_size, schema.size_at(bytes(schema.frame_length), 0))
    return least < _SMALL and not isinstance(schema.frame_size, int)


def _before_a_cut(data: Buffer, schemas: Sequence[Framed[Any]], starts: Offsets, ends: Offsets) -> int:
    """How many records come before the first in which another seems to end at the same byte."""
    sizes = ends - starts
    following = [s.size_at(data, ends[-1]) for s in schemas if s.starts(data[ends[-1] :][: s.frame_length].tobytes())]
    fixed = [schema.frame_size for schema in schemas if isinstance(schema.frame_size, int)]
    expected = {*np.unique(sizes).tolist(), *following, *fixed}
    if len(expected) > _MOST_SIZES:
        return 0
    count, words = len(starts), at_every_byte(data, np.uint16)
    for pair in {schema.magic[:2] for schema in schemas}:
        word, hits = np.frombuffer(pair, np.uint16)[0], []
        if any(map(_can_be_small, schemas)):
            tails = at_every_byte(data, np.uint8, _SMALL)[first := np.maximum(ends - _SMALL, 0)]
            rows, places = np.divmod(pairs_in(tails.ravel(), pair), _SMALL)
            hits.append(first[rows] + places)
            expected = {size for size in expected if size > _SMALL}
        hits += [(at := ends[sizes > size] - size)[words[at] == word] for size in expected]
        suspects = np.concatenate([starts[:0], *hits])
        for schema in schemas:
            inner, inner_ends = among(data, schema, suspects)
            hosts = ends.searchsorted(inner, "right").clip(0, len(ends) - 1)
            count = int(hosts[(ends[hosts] == inner_ends) & (starts[hosts] < inner)].min(initial=count))
    return count
