"""Reading and writing whole tables."""

from __future__ import annotations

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
    selection = Selection(message_type, subsystem, channel, kind)
    sources = sources_of(source, strict=strict, float_order=float_order)
    parts = [Table(_compacted(rows)) for one in sources for rows in selection.scan(one, _chunk_size(one))]
    return parts[0] if len(parts) == 1 else Table.concat(parts)


def _chunk_size(source: Source) -> int:
    is_small = source.path is not None and source.path.is_file() and source.path.stat().st_size <= _AT_ONCE
    return _AT_ONCE if is_small else 4 * CHUNK


def _compacted(rows: Rows) -> Rows:
    """Let go of the buffer if the rows are the smaller part of it."""
    return joined([rows]) if 2 * rows.sizes.sum() < len(rows.data) else rows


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
    selection = Selection(message_type, subsystem, channel, kind)
    sources = sources_of(source, strict=strict, float_order=float_order)
    return (Table(rows) for one in sources for rows in selection.scan(one, chunk_bytes) if len(rows))


def save(target: Writable, table: Table | Iterable[Table]) -> None:
    """Write the records of a table, or of several, with the edits. Bytes of fields that were not edited stay.

    A table has no comments and no messages of other types. To keep those, edit with `read` and `write`.
    A file that exists is replaced, unless the table came from it and holds only a part of it.
    """
    if isinstance(target, Table):
        raise TypeError("save takes the target first, and then the table")
    own_bytes = None
    with whole_file(target) as file, RecordWriter(file, target_name(target)) as writer:
        for part in [table] if isinstance(table, Table) else table:
            if not isinstance(part, Table):
                raise TypeError(f"save takes a Table or several, not {type(table).__name__}; for records, use write")
            for number, origin in enumerate(part.stored.origins):
                if isinstance(origin.thing, Path) and is_same_file(target, origin.thing):
                    own_bytes = (own_bytes or 0) + int(part.stored.sizes[part.stored.origin_numbers == number].sum())
            for rows in edited(part):
                writer.add_batch(rows.as_batch())
        if own_bytes is not None and (lost := Path(target).stat().st_size - own_bytes) > 0:  # type: ignore[arg-type]
            raise DeltaTError(f"{target} has {lost} bytes that the table left out: save it under another name")
