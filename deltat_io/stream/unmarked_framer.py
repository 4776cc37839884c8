"""Files of records that have one size and no magic. Nothing can be searched for, so the reader stays in step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from deltat_schemas.catalog import UNMARKED
from deltat_schemas.engine import Buffer, Columns
from deltat_schemas.unmarked import Unmarked

from .batch import Batch
from .source import Chunks

_RECORDS_TRIED = 5


def unmarked_schema(head: bytes) -> Unmarked[Any] | None:
    """The schema for which most of a file's first records are valid, if there is one."""
    for schema in UNMARKED:
        size = schema.frame_length
        count = min(len(head) // size, _RECORDS_TRIED)
        valid = sum(schema.starts(head[n * size : (n + 1) * size]) for n in range(count))
        if valid > count / 2:
            return schema
    return None


def unmarked_batches(schema: Unmarked[Any], chunks: Chunks) -> Iterator[Batch]:
    """A record with an impossible value is damage, and so is a last one that is cut short."""
    size = schema.frame_length
    offset = 0
    rest: Buffer = np.empty(0, np.uint8)
    for chunk, is_last in chunks:
        data = np.concatenate([rest, chunk]) if len(rest) else chunk
        whole = len(data) - len(data) % size
        starts = np.arange(0, whole, size)
        if len(starts):
            is_valid = Columns(schema.layout, data, starts, starts + size).evaluate(schema.frame_valid)
            starts = starts[is_valid]
        decided = len(data) if is_last else whole
        rest = data[decided:].copy()
        yield Batch(data[:decided], offset, starts, ends=starts + size, kinds=np.zeros_like(starts), schemas=[schema])
        offset += decided
