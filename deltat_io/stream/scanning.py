"""A source as batches: its records framed and numbered, their float orders settled, and the damage listed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..errors import DeltaTError, FormatError
from ..threads import ahead
from .batch import Batch, Damage
from .damage import DamageReport
from .detection import framed
from .float_orders import forced_orders, with_float_orders
from .source import Source

CHUNK = 1 << 23
"""Bytes to read at a time for work on columns: enough to make NumPy's cost for each call vanish."""


def scan(source: Source, chunk_size: int = 2 * CHUNK) -> Iterator[Batch]:
    """Batches that cover every byte of the source. Damage is listed in them, and not yet reported."""
    forced = forced_orders(source.float_order)
    batches = framed(source, source.chunks(chunk_size))
    if _is_worth_reading_ahead(source, chunk_size):
        return _numbered(with_float_orders(ahead(batches), forced))
    return _numbered(with_float_orders(batches, forced))


def reported(source: Source, chunk_size: int = 2 * CHUNK) -> Iterator[Batch]:
    """As `scan`, with warnings or an error for the damage."""
    with DamageReport(source) as report:
        for batch in scan(source, chunk_size):
            for damage in batch.damage:
                report.add(damage, batch)
            yield batch


def _is_worth_reading_ahead(source: Source, chunk_size: int) -> bool:
    """A second thread pays for a file of several large chunks."""
    if chunk_size < CHUNK:
        return False
    size = source.file_size()
    return size is not None and size > 2 * chunk_size


def _numbered(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Number the records, and join the gaps of neighbouring batches into stretches of damage."""
    count = 0
    unfinished: Damage | None = None
    failure = None
    try:
        for batch in batches:
            batch.first = count
            count += len(batch)
            if len(batch.data):
                batch.damage, unfinished = _stretches(batch, unfinished)
                yield batch
    except FormatError:
        raise
    except (DeltaTError, OSError) as error:  # The damage before it is still reported.
        failure = error
    if unfinished:
        yield replace(Batch.empty(unfinished.end), first=count, damage=[unfinished])
    if failure:
        raise failure


def _stretches(batch: Batch, unfinished: Damage | None) -> tuple[list[Damage], Damage | None]:
    """The stretches that end in this batch, and the one that may go on in the next.

    `unfinished` is the stretch that reached the end of the batch before.
    """
    stretches = [Damage(batch.offset + start, end - start) for start, end in batch.gaps()]
    if unfinished:
        if stretches and stretches[0].offset == batch.offset:
            rest = stretches.pop(0)
            unfinished = Damage(unfinished.offset, unfinished.length + rest.length)
        stretches.insert(0, unfinished)
    if stretches and stretches[-1].end == batch.end_offset:
        return stretches[:-1], stretches[-1]
    return stretches, None
