"""Reading and writing whole tables."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import DeltaTError
from ..output import Writable, is_same_file, target_name, whole_file
from ..stream import CHUNK, FloatOrders, Readable, RecordWriter, Source, sources_of
from .editing import edited
from .rows import Rows, joined
from .selection import Selection
from .table import Table

_AT_ONCE = 1 << 29
"""A file up to this size is read in one piece, which the table then uses without a copy."""
_LARGE_CHUNK = 4 * CHUNK
"""Anything else is read in such pieces, which are then joined."""


def load(
    source: Readable | Iterable[Readable],
    message_type: int = 80,
    subsystem: int | None = None,
    channel: int | None = None,
    *,
    kind: str | None = None,
    strict: bool = False,
    float_order: FloatOrders = None,
) -> Table:
    """The pings of an 83P, 83B or .837 file, or the JSF messages of one type, as a table.

    Several sources, or a folder, give one table.
    `message_type`, `subsystem` and `channel` apply to JSF. `kind` chooses where any other file mixes several:
    `"83B"`, or in a sensor log `"TSS1"` or a sentence such as `"GGA"`. `strict` and `float_order` are as in `read`.
    """
    selection = Selection(message_type=message_type, subsystem=subsystem, channel=channel, kind=kind)
    sources = sources_of(source, strict=strict, float_order=float_order)
    parts = []
    for one in sources:
        parts += [Table(_compacted(rows)) for rows in selection.scan(one, _chunk_size(one))]
    if len(parts) == 1:
        return parts[0]
    return Table.concat(parts)


def _chunk_size(source: Source) -> int:
    size = source.file_size()
    if size is not None and size <= _AT_ONCE:
        return _AT_ONCE
    return _LARGE_CHUNK


def _compacted(rows: Rows) -> Rows:
    """Let go of the buffer if the rows are the smaller part of it."""
    if rows.sizes.sum() < len(rows.data) / 2:
        return joined([rows])
    return rows


def load_chunks(
    source: Readable | Iterable[Readable],
    message_type: int = 80,
    subsystem: int | None = None,
    channel: int | None = None,
    *,
    chunk_bytes: int = CHUNK,
    kind: str | None = None,
    strict: bool = False,
    float_order: FloatOrders = None,
) -> Iterator[Table]:
    """As `load`, but yield one table for about every `chunk_bytes` of the file, so that memory stays bounded."""
    if chunk_bytes < 1:
        raise ValueError(f"chunk_bytes must be positive, not {chunk_bytes}")
    selection = Selection(message_type=message_type, subsystem=subsystem, channel=channel, kind=kind)
    sources = sources_of(source, strict=strict, float_order=float_order)

    def tables() -> Iterator[Table]:
        for one in sources:
            for rows in selection.scan(one, chunk_bytes):
                if len(rows):
                    yield Table(rows)

    return tables()  # So a bad argument is refused at the call, and not at the first table.


def save(target: Writable, table: Table | Iterable[Table]) -> None:
    """Write the records of a table, or of several, with the edits. Bytes of fields that were not edited stay.

    A table has no comments and no messages of other types. To keep those, edit with `read` and `write`.
    A file that exists is replaced, unless the table came from it and holds only a part of it.
    """
    if isinstance(target, Table):
        raise TypeError("save takes the target first, and then the table")
    parts = [table] if isinstance(table, Table) else table
    read_from_target: list[int] = []
    with whole_file(target) as file, RecordWriter(file, target_name(target)) as writer:
        for part in parts:
            if not isinstance(part, Table):
                raise TypeError(f"save takes a Table or several, not {type(table).__name__}; for records, use write")
            read_from_target += _sizes_read_from(target, part.stored)
            for rows in edited(part):
                writer.add_batch(rows.as_batch())
        if read_from_target and isinstance(target, str | os.PathLike):
            left_out = Path(target).stat().st_size - sum(read_from_target)
            if left_out > 0:
                raise DeltaTError(f"{target} has {left_out} bytes that the table left out: save it under another name")


def _sizes_read_from(target: Writable, rows: Rows) -> list[int]:
    """For each of their origins that is the target itself, how many bytes of these rows came from it."""
    sizes = []
    for number, origin in enumerate(rows.origins):
        if isinstance(origin.thing, Path) and is_same_file(target, origin.thing):
            is_from_there = rows.origin_numbers == number
            sizes.append(int(rows.sizes[is_from_there].sum()))
    return sizes
