"""Every place in a buffer where a valid record header starts. Some of them are chance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.engine import Buffer, Columns, Offsets


class Candidates(NamedTuple):
    starts: Offsets
    ends: Offsets
    kinds: Offsets
    horizon: int
    """Where the buffer ends inside what may be a header. Nothing is known from there on."""


def find(data: Buffer, schemas: Sequence[Framed[Any]]) -> Candidates:
    pairs = {pair: pairs_in(data, pair) for pair in {schema.magic[:2] for schema in schemas}}
    found = []
    for kind, schema in enumerate(schemas):
        starts, ends = among(data, schema, pairs[schema.magic[:2]])
        found.append(np.stack([starts, ends, np.full(len(starts), kind)]))
    rows = np.concatenate(found, axis=1)
    starts, ends, kinds = rows.take(np.argsort(rows[0], kind="stable"), axis=1)
    return Candidates(starts, ends, kinds, min(_horizon(data, schema) for schema in schemas))


def among(data: Buffer, schema: Framed[Any], suspects: Offsets) -> tuple[Offsets, Offsets]:
    """As `validated`, for places of which most are chance: the last byte of the magic rules those out cheaply."""
    suspects = suspects[suspects <= len(data) - schema.frame_length]
    return validated(data, schema, suspects[data[suspects + len(schema.magic) - 1] == schema.magic[-1]])


def validated(data: Buffer, schema: Framed[Any], starts: Offsets) -> tuple[Offsets, Offsets]:
    """Those of `starts` at which a valid header stands, and where their records end."""
    if not len(starts):
        return starts, starts
    heads = Columns(schema.layout, data, starts, starts, wanted=schema.frame_fields)
    valid = heads.evaluate(schema.header_valid)
    return starts[valid], (starts + heads.evaluate(schema.frame_size))[valid]


def pairs_in(data: Buffer, pair: bytes) -> Offsets:
    """Where two given bytes stand, found as 16-bit words at even places and at odd ones."""
    if len(pair) == 1:
        return np.flatnonzero(data == pair[0])
    word = np.frombuffer(pair, np.uint16)[0]
    words = (data[first : first + max(0, len(data) - first) // 2 * 2].view(np.uint16) for first in (0, 1))
    return np.sort(np.concatenate([2 * np.flatnonzero(half == word) + first for first, half in enumerate(words)]))


def _horizon(data: Buffer, schema: Framed[Any]) -> int:
    start = max(0, len(data) - schema.frame_length + 1)
    tail = data[start:].tobytes()
    place = tail.find(schema.magic)
    if place < 0:
        cut = (len(tail) - n for n in range(len(schema.magic) - 1, 0, -1) if tail.endswith(schema.magic[:n]))
        place = next(cut, len(tail))
    return start + place
