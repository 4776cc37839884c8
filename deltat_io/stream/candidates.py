"""Every place in a buffer where a valid record header starts. Some of them are chance.

Each step is dearer than the one before, and sees fewer places. One pass over all the bytes finds the first two bytes
of each schema's magic. The magic's last byte then rules most of those places out. Only at the rest is a header read.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas import Framed, RecordError
from deltat_schemas.engine import Buffer, Columns, Mask, Offsets, in_pieces

_PREFIX = 2
"""Bytes of a magic that the first pass looks for. NumPy compares two at once, as a 16-bit word."""
_BLOCK = 1 << 20
"""Bytes that stay in the cache for the passes over them."""
_MOST_IN_A_BLOCK = _BLOCK // 64
"""A place takes 8 bytes to note, so up to this many take at most an eighth of the memory of the data."""
_SIZES_TO_PARSE = (1 << 10, 1 << 15, 1 << 20)
"""A record that states no size is looked for in ever more bytes. The last is the most that it can have."""


class Candidates(NamedTuple):
    """The records that valid headers claim, in the order of their starts. They can overlap."""

    starts: Offsets
    ends: Offsets
    kinds: Offsets
    """For each, the index of its schema."""
    horizon: int
    """Where a header may start that the end of the buffer cuts off. Nothing is known from there on."""


def find_prefixes(data: Buffer, schemas: Sequence[Framed[Any]], at_least: int) -> tuple[int, dict[bytes, Offsets]]:
    """How many bytes were searched, and where in them the first two bytes of each magic stand.

    Beyond `at_least` bytes, the search stops where those are so dense that their places would take much memory.
    """
    prefixes = sorted({schema.magic[:_PREFIX] for schema in schemas if schema.magic})

    def search_block(block: slice) -> dict[bytes, Offsets] | None:
        """None if the block is too dense."""
        in_block = {}
        for prefix in prefixes:
            stop = block.stop + len(prefix) - 1  # A prefix can start in the block's last byte.
            in_block[prefix] = block.start + _places_of(prefix, data[block.start : stop])
        count = sum(map(len, in_block.values()))
        if block.start >= at_least and count > _MOST_IN_A_BLOCK:
            return None
        return in_block

    blocks = []
    for in_block in in_pieces(search_block, len(data), 1, _BLOCK):
        if in_block is None:
            break
        blocks.append(in_block)

    places = {}
    for prefix in prefixes:
        found = [in_block[prefix] for in_block in blocks]
        places[prefix] = np.concatenate([np.empty(0, np.int64), *found])
    searched = min(len(data), _BLOCK * len(blocks))
    return searched, places


def _places_of(prefix: bytes, data: Buffer) -> Offsets:
    """Two bytes are looked for as one 16-bit word, at the even places and then at the odd ones."""
    if len(prefix) == 1:
        return np.flatnonzero(data == prefix[0])
    word = np.frombuffer(prefix, np.uint16)[0]
    places = []
    for first in (0, 1):
        count = max(0, len(data) - first) // 2
        words = data[first : first + 2 * count].view(np.uint16)
        places.append(first + 2 * np.flatnonzero(words == word))
    return np.concatenate(places)


def find_candidates(data: Buffer, schemas: Sequence[Framed[Any]], prefixes: Mapping[bytes, Offsets]) -> Candidates:
    """The valid headers among the places that `find_prefixes` gave."""
    by_schema = []
    for kind, schema in enumerate(schemas):
        if not schema.magic:  # Lines of text are not searched for.
            continue
        suspects = prefixes[schema.magic[:_PREFIX]]
        starts, ends = _valid_headers(data, schema, suspects)
        if schema.layout.checksums and not schema.layout.interpreted:
            starts, ends = _with_their_fields(data, schema, starts, ends)
        kinds = np.full(len(starts), kind)
        by_schema.append(np.stack([starts, ends, kinds]))
    found = np.concatenate(by_schema, axis=1)
    by_start = np.argsort(found[0], kind="stable")
    found = found.take(by_start, axis=1)
    if any(schema.layout.checksums for schema in schemas):
        found = found[:, _pass_their_checksums(data, schemas, *found)]

    # Where two schemas take the same bytes, the first has them. So a last one can be for all unknown ids.
    twins = np.flatnonzero(found[0, 1:] == found[0, :-1]) + 1
    twins = twins[found[1, twins] == found[1, twins - 1]]
    if len(twins):
        found = np.delete(found, twins, axis=1)
    starts, ends, kinds = found
    horizon = min(_horizon(data, schema) for schema in schemas if schema.magic)
    return Candidates(starts, ends, kinds, horizon)


def _valid_headers(data: Buffer, schema: Framed[Any], suspects: Offsets) -> tuple[Offsets, Offsets]:
    """The records with a valid header whose magic stands at one of the suspects: where they start and end."""
    magic_offset = schema.magic_offset
    if magic_offset:
        suspects = suspects[suspects >= magic_offset] - magic_offset
    suspects = suspects[suspects <= len(data) - schema.frame_length]
    last_bytes = data[suspects + (magic_offset + len(schema.magic) - 1)]
    starts = suspects[last_bytes == schema.magic[-1]]
    if not len(starts):
        return starts, starts
    headers = Columns(schema.layout, data, starts, ends=starts, wanted=schema.frame_fields)
    is_valid = headers.evaluate(schema.header_valid)
    if schema.frame_size is None:
        return _measured_by_parsing(data, schema, starts[is_valid])
    ends = starts + headers.evaluate(schema.frame_size).astype(np.int64, copy=False)
    return starts[is_valid], ends[is_valid]


def _measured_by_parsing(data: Buffer, schema: Framed[Any], starts: Offsets) -> tuple[Offsets, Offsets]:
    """For a schema that states no size. A record that the buffer cuts short is taken to end just beyond it."""
    ends = np.array([_end_by_parsing(data, schema, start) for start in starts.tolist()], np.int64)
    is_record = ends > starts
    return starts[is_record], ends[is_record]


def _end_by_parsing(data: Buffer, schema: Framed[Any], start: int) -> int:
    """It is `start` itself where no record starts."""
    for size in _SIZES_TO_PARSE:
        head = data[start : start + size].tobytes()
        try:
            return start + schema.measure(head)
        except RecordError as error:
            if not error.needed:
                break
            if len(head) < size:
                return len(data) + 1
    return start


def _with_their_fields(data: Buffer, schema: Framed[Any], starts: Offsets, ends: Offsets) -> tuple[Offsets, Offsets]:
    """A quick test for all at once, which spares most of the checksums. Those that the buffer cuts short stay."""
    is_whole = ends <= len(data)
    stays = ~is_whole
    if is_whole.any():
        stays[is_whole] = Columns(schema.layout, data, starts[is_whole], ends[is_whole]).has_its_fields()
    return starts[stays], ends[stays]


def _pass_their_checksums(
    data: Buffer, schemas: Sequence[Framed[Any]], starts: Offsets, ends: Offsets, kinds: Offsets
) -> Mask:
    """False where a checksum is wrong. One that the buffer cuts short cannot be checked yet, and passes.

    Samples can be full of chance headers that claim many bytes, and checking them all would take quadratic time. So
    nothing passes inside a record whose checksum is right and that another follows.
    """
    passes = np.zeros(len(starts), bool)
    is_followed = np.isin(ends, starts) | (ends == len(data))
    n = 0
    while n < len(starts):
        schema = schemas[kinds[n]]
        can_be_checked = bool(schema.layout.checksums) and ends[n] <= len(data)
        passes[n] = not can_be_checked or schema.layout.parses(data[starts[n] : ends[n]].tobytes(), {})
        if can_be_checked and passes[n] and is_followed[n]:
            n = int(starts.searchsorted(ends[n]))
        else:
            n += 1
    return passes


def _horizon(data: Buffer, schema: Framed[Any]) -> int:
    """The first place where a header may start that is too near the end to be read. Or else the end."""
    magic_offset = schema.magic_offset
    tail_start = max(0, len(data) - schema.frame_length + 1)
    tail = data[tail_start + magic_offset :].tobytes()
    if schema.magic in tail:
        return tail_start + tail.index(schema.magic)
    for length in reversed(range(1, len(schema.magic))):
        if tail.endswith(schema.magic[:length]):
            return len(data) - length - magic_offset
    return max(0, len(data) - magic_offset)
