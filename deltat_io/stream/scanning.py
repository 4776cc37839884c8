"""A source, as batches: finds the format, frames the records, and keeps count of the damage."""

from __future__ import annotations

import itertools
import re
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.catalog import FORMATS, LINES, format_of
from deltat_schemas.engine import Buffer
from deltat_schemas.sensors import text_codec

from ..errors import DamageError, DamageWarning, DeltaTError, FormatError, warn
from ..threads import ahead
from . import float_orders, foreign
from .batch import Batch, Damage
from .framer import Framer
from .line_framer import LineFramer, many_lines
from .source import Source

CHUNK = 1 << 23
"""Bytes to read at a time for work on columns: enough to make NumPy's cost for each call vanish."""
_PROBE = 1 << 18
_HEAD = 1 << 16
"""Bytes in which a foreign signature or a sensor's lines are looked for."""
_TOLD_AT_ONCE, _FEW = 10, 2
_SENTENCE = re.compile(rb"[$!][A-Z]{4,6},[ -~]*[\r\n]")

Chunks = Iterator[tuple[Buffer, bool]]


def scan(source: Source, chunk_size: int = 2 * CHUNK) -> Iterator[Batch]:
    """Batches that cover every byte of the source. Damage is listed in them, and not yet reported."""
    forced = float_orders.forced_orders(source.float_order)
    batches = _frame(source, source.chunks(chunk_size))
    is_long = (
        chunk_size >= CHUNK and source.path and source.path.is_file() and source.path.stat().st_size > 2 * chunk_size
    )
    return _numbered(float_orders.settle(ahead(batches) if is_long else batches, forced))


def reported(source: Source, chunk_size: int = 2 * CHUNK) -> Iterator[Batch]:
    """The same, with warnings or an error for the damage."""
    with DamageReport(source) as report:
        for batch in scan(source, chunk_size):
            for damage in batch.damage:
                report.add(damage, batch)
            yield batch


class DamageReport:
    """A few stretches get a warning each, and many get one in all.

    In a log, one fault can spoil every other line, so its warnings wait for the end. In other files the first come at
    once.
    """

    def __init__(self, source: Source) -> None:
        self._source, self._told = source, 0
        self._held: list[Damage] = []
        self._count = self._length = 0
        self._is_log = False

    def __enter__(self) -> Self:
        return self

    def add(self, damage: Damage, batch: Batch) -> None:
        if self._source.strict:
            raise DamageError(self._source.name, *damage)
        self._is_log |= batch.is_text
        if self._told < _TOLD_AT_ONCE and not self._is_log:
            self._told += 1
            self._warn(*damage)
        else:
            self._held += [damage] * (self._count < _FEW)
            self._count, self._length = self._count + 1, self._length + damage.length

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is KeyboardInterrupt:
            return
        if self._count > _FEW:
            self._warn(self._held[0].offset, self._length, self._count)
        for damage in self._held if self._count <= _FEW else ():
            self._warn(*damage)

    def _warn(self, offset: int, length: int, stretches: int = 1) -> None:
        if not self._source.is_quiet:
            warn(DamageWarning(self._source.name, offset, length, stretches))


def _every_schema() -> list[Framed[Any]]:
    return [schema for schemas in FORMATS for schema in schemas]


def starts_with_a_record(head: bytes) -> bool:
    return any(schema.starts(head) for schema in _every_schema())


def _frame(source: Source, chunks: Chunks) -> Generator[Batch, None, None]:
    head, chunks = _peek(chunks)
    starts_right = any(schema.magic.startswith(head[: len(schema.magic)]) for schema in _every_schema())
    # A short magic of a user's format can be how a log starts too.
    starts_right &= starts_with_a_record(head) or not _is_log(head)
    if not starts_right and (name := foreign.recognise(head)):
        raise FormatError(f"{source.name} is not DeltaT, JSF or sensor data: it is {name}")
    if not starts_right and _is_log(head):
        lines = LineFramer(source.columns, codec=text_codec(head))
        for chunk, last in chunks:  # In small pieces, since each line is several Python objects while it is read.
            for at in range(0, len(chunk) + 1, _PROBE):
                with many_lines():
                    batch = lines.feed(chunk[at : at + _PROBE], final=last and at + _PROBE > len(chunk))
                yield batch
        return

    # Until a first record shows the format, all of them are tried, on small pieces.
    probe, fed = Framer(_every_schema()), 0
    for chunk, last in chunks:
        for at in range(0, len(chunk) + 1, _PROBE):
            rest = chunk[at + _PROBE :]
            batch = probe.feed(chunk[at : at + _PROBE], final=last and at + _PROBE > len(chunk))
            if len(batch):
                schemas = format_of(batch.schemas[batch.kinds[0]])
                framer = Framer(schemas, batch.offset, in_step=batch.starts[0] == 0)
                is_here = batch.offset >= fed
                again = chunk[batch.offset - fed :] if is_here else np.concatenate([batch.data, *probe.pending, rest])
                for piece, final in itertools.chain([(again, last)], chunks):
                    yield framer.feed(piece, final=final)
                return
            if last and at + _PROBE > len(chunk) and not starts_right:
                raise FormatError(
                    f"{source.name} is not DeltaT, JSF or sensor data: it holds no record of a format we know"
                )
            yield batch
        fed += len(chunk)


def _is_log(head: bytes) -> bool:
    """Any text can hold a number that looks like a sound velocity, so such lines must be most of it."""
    lines = LineFramer(codec=text_codec(head)).feed(head, final=True)
    has_marked_lines = any(len(lines.rows(schema)) for schema in LINES if schema.marks)
    is_log = has_marked_lines or 2 * (lines.ends - lines.starts).sum() > len(head)
    return bool(is_log) and not len(Framer(_every_schema()).feed(head, final=True))


def _peek(chunks: Chunks) -> tuple[bytes, Chunks]:
    """The first bytes of a stream, and the whole stream again. A pipe is not waited for once its format is plain."""
    seen, head = [], b""
    for chunk, last in chunks:
        seen.append((chunk, last))
        head += chunk[: _HEAD - len(head)].tobytes()
        starts_plainly = starts_with_a_record(head) or _SENTENCE.match(head)
        if last or len(head) >= _HEAD or starts_plainly:
            break
    return head, itertools.chain(seen, chunks)


def _numbered(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Number the records, and join the gaps of neighbouring batches into stretches."""
    count, failure = 0, None
    unfinished: Damage | None = None
    try:
        for batch in batches:
            batch.first, count = count, count + len(batch)
            if len(batch.data):
                batch.damage, unfinished = _stretches(batch, unfinished)
                yield batch
    except FormatError:
        raise
    except (DeltaTError, OSError) as error:  # The damage before it is still reported.
        failure = error
    if unfinished:
        yield replace(Batch.empty(sum(unfinished)), first=count, damage=[unfinished])
    if failure:
        raise failure


def _stretches(batch: Batch, unfinished: Damage | None) -> tuple[list[Damage], Damage | None]:
    """Those that end in this batch, and the one that may go on in the next."""
    stretches = [Damage(batch.offset + start, end - start) for start, end in batch.gaps()]
    if unfinished and stretches and stretches[0].offset == batch.offset:
        stretches[0] = Damage(unfinished.offset, unfinished.length + stretches[0].length)
    elif unfinished:
        stretches.insert(0, unfinished)
    if stretches and sum(stretches[-1]) == batch.offset + len(batch.data):
        return stretches[:-1], stretches[-1]
    return stretches, None
