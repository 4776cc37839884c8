"""Every place in a buffer where a valid record header starts. Some of them are chance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.engine import Buffer, Columns, Offsets, in_pieces

_BLOCK = 1 << 20
"""Bytes that stay in the cache for the passes over them."""


class Candidates(NamedTuple):
    starts: Offsets
    ends: Offsets
    kinds: Offsets
    horizon: int
    """Where the buffer ends inside what may be a header. Nothing is known from there on."""


def search(data: Buffer, schemas: Sequence[Framed[Any]], least: int) -> tuple[int, dict[bytes, Offsets]]:
    """How many bytes were searched, and where in them each magic's first two stand.

    Beyond the `least` bytes, it stops where those are so dense that their places would take much memory.
    """
    magics = sorted({schema.magic[:2] for schema in schemas})

    def in_block(block: slice) -> list[Offsets] | None:
        found = [block.start + _pairs_in(data[block.start : block.stop + len(pair) - 1], pair) for pair in magics]
        return None if block.start >= least and sum(map(len, found)) > _BLOCK // 64 else found

    blocks = list(takewhile(lambda found: found is not None, in_pieces(in_block, len(data), 1, _BLOCK)))
    places = zip([np.empty(0, np.int64)] * len(magics), *blocks, strict=True)
    return min(len(data), _BLOCK * len(blocks)), dict(zip(magics, map(np.concatenate, places), strict=True))


def find(data: Buffer, schemas: Sequence[Framed[Any]], pairs: Mapping[bytes, Offsets]) -> Candidates:
    found = []
    for kind, schema in enumerate(schemas):
        starts, ends = _among(data, schema, pairs[schema.magic[:2]])
        found.append(np.stack([starts, ends, np.full(len(starts), kind)]))
    rows = np.concatenate(found, axis=1)
    starts, ends, kinds = rows.take(np.argsort(rows[0], kind="stable"), axis=1)
    return Candidates(starts, ends, kinds, min(_horizon(data, schema) for schema in schemas))


def _among(data: Buffer, schema: Framed[Any], suspects: Offsets) -> tuple[Offsets, Offsets]:
    """Those at which a valid header stands, and where their records end. The magic's last byte rules most out."""
    suspects = suspects[suspects <= len(data) - schema.frame_length]
    starts = suspects[data[suspects + len(schema.magic) - 1] == schema.magic[-1]]
    if not len(starts):
        return starts, starts
    heads = Columns(schema.layout, data, starts, starts, wanted=schema.frame_fields)
    valid = heads.evaluate(schema.header_valid)
    return starts[valid], (starts + heads.evaluate(schema.frame_size))[valid]


def _pairs_in(data: Buffer, pair: bytes) -> Offsets:
    """Where two given bytes stand, found as 16-bit words at even places and at odd ones."""
    if len(pair) == 1:
        return np.flatnonzero(data == pair[0])
    word = np.frombuffer(pair, np.uint16)[0]
    words = (data[first : first + max(0, len(data) - first) // 2 * 2].view(np.uint16) for first in (0, 1))
    return np.concatenate([2 * np.flatnonzero(half == word) + first for first, half in enumerate(words)])


def _horizon(data: Buffer, schema: Framed[Any]) -> int:
    start = max(0, len(data) - schema.frame_length + 1)
    tail = data[start:].tobytes()
    place = tail.find(schema.magic)
    if place < 0:
        cut = (len(tail) - n for n in range(len(schema.magic) - 1, 0, -1) if tail.endswith(schema.magic[:n]))
        place = next(cut, len(tail))
    return start + place
