"""Finds a source's format from its content, and feeds its chunks to the framer for that format.

The first bytes tell a log, a format with no magic, and one that we know of but do not read. Anything else is searched
for the records of every binary format, since a file may start with damage. The first record that turns up decides.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from deltat_schemas import Framed
from deltat_schemas.catalog import FORMATS, LINES, format_of
from deltat_schemas.sensors import text_codec
from deltat_schemas.structs import is_shipped

from ..errors import FormatError
from . import foreign
from .batch import Batch
from .framer import Framer
from .line_framer import LineFramer, many_lines
from .source import Chunks, Source, cut_up
from .unmarked_framer import unmarked_batches, unmarked_schema

_HEAD = 1 << 16
"""Bytes in which a foreign signature or a sensor's lines are looked for."""
_SMALL_PIECE = 1 << 18
"""Bytes at a time where framing is dear: in a log, and while every binary format is tried."""
_SENTENCE = re.compile(rb"[$!][A-Z]{4,6},[ -~]*[\r\n]")
"""A whole line of NMEA."""


def starts_with_a_record(head: bytes) -> bool:
    """Whether these bytes start with a valid header of a binary format."""
    return any(schema.starts(head) for schema in _binary_schemas())


def _binary_schemas() -> list[Framed[Any]]:
    """Those that can tell a file's format. Lines of text between records cannot."""
    return [schema for schema in itertools.chain.from_iterable(FORMATS) if schema.magic]


def framed(source: Source, chunks: Chunks) -> Generator[Batch, None, None]:
    """The source's chunks as batches of records, in whichever format they have."""
    head, chunks = _peek(chunks)
    if unmarked := unmarked_schema(head):  # First, since its numbers can start as a magic does.
        yield from unmarked_batches(unmarked, chunks)
        return
    has_magic = _starts_with_a_magic(head)
    # A short magic of a user's format can be how a log starts too.
    if has_magic and (starts_with_a_record(head) or not _is_log(head)):
        yield from _binary_batches(source, chunks, has_magic=True)
        return
    foreign_format = foreign.recognise(head)
    if foreign_format and not _is_registered(foreign_format, head):
        raise _wrong_format(source, f"it is {foreign_format}")
    if _is_log(head):
        yield from _log_batches(source, chunks, text_codec(head))
    else:
        yield from _binary_batches(source, chunks, has_magic=False)


def _is_registered(foreign_format: str, head: bytes) -> bool:
    """Whether a user has declared its packets, if not its file header. What an archive holds does not count."""
    own_schemas = [schema for schema in _binary_schemas() if not is_shipped(schema)]
    if foreign_format not in foreign.RECORDINGS or not own_schemas:
        return False
    return len(Framer(own_schemas).feed(head, final=True)) > 0


def _wrong_format(source: Source, reason: str) -> FormatError:
    return FormatError(f"{source.name} is not DeltaT, JSF or sensor data: {reason}")


def _peek(chunks: Chunks) -> tuple[bytes, Chunks]:
    """The first bytes of a stream, and the whole stream again. A pipe is not waited for once its format is plain."""
    seen = []
    head = b""
    for chunk, is_last in chunks:
        seen.append((chunk, is_last))
        head += chunk[: _HEAD - len(head)].tobytes()
        is_plain = starts_with_a_record(head) or _SENTENCE.match(head)
        if is_plain or is_last or len(head) >= _HEAD:
            break
    return head, itertools.chain(seen, chunks)


def _starts_with_a_magic(head: bytes) -> bool:
    """A file that is cut short within a magic, or is empty, counts too."""
    for schema in _binary_schemas():
        start = head[: len(schema.magic)]
        if schema.magic_offset == 0 and schema.magic.startswith(start):
            return True
    return starts_with_a_record(head)  # A magic further on says little by itself.


def _is_log(head: bytes) -> bool:
    """One line with a mark such as `$` makes a log, unless there is a binary record too, which may be what holds it.

    Any text can hold a number that looks like a sound velocity, so lines without a mark must be most of it.
    """
    lines = LineFramer(codec=text_codec(head)).feed(head, final=True)
    has_marked_line = any(len(lines.rows(schema)) for schema in LINES if schema.marks)
    bytes_in_lines = (lines.ends - lines.starts).sum()
    if not has_marked_line and bytes_in_lines <= len(head) / 2:
        return False
    binary_records = Framer(_binary_schemas()).feed(head, final=True)
    return len(binary_records) == 0


def _log_batches(source: Source, chunks: Chunks, codec: str) -> Iterator[Batch]:
    """In small pieces, since each line is several Python objects while it is read."""
    framer = LineFramer(source.columns, codec=codec)
    for chunk, is_last_chunk in chunks:
        for piece, is_last_piece in cut_up(chunk, _SMALL_PIECE):
            with many_lines():
                batch = framer.feed(piece, final=is_last_chunk and is_last_piece)
            yield batch


def _binary_batches(source: Source, chunks: Chunks, has_magic: bool) -> Iterator[Batch]:
    """Try every format on small pieces until a record turns up. Then go back to that batch with its format alone.

    A source without any record is refused, unless it `has_magic` at its start: then it is one of ours, and damaged.
    """
    probe = Framer(_binary_schemas())
    chunk_offset = 0
    for chunk, is_last_chunk in chunks:
        probed = 0
        for piece, is_last_piece in cut_up(chunk, _SMALL_PIECE):
            is_final = is_last_chunk and is_last_piece
            batch = probe.feed(piece, final=is_final)
            probed += len(piece)
            if len(batch):
                if batch.offset >= chunk_offset:  # The usual case, which needs no copy.
                    again = chunk[batch.offset - chunk_offset :]
                else:
                    again = np.concatenate([batch.data, *probe.pending, chunk[probed:]])
                yield from _in_the_format_of(batch, itertools.chain([(again, is_last_chunk)], chunks))
                return
            if is_final and not has_magic:
                raise _wrong_format(source, "it holds no record of a format we know")
            yield batch
        chunk_offset += len(chunk)


def _in_the_format_of(first: Batch, chunks: Chunks) -> Iterator[Batch]:
    """The chunks start where the batch with the first record did."""
    in_step = first.offset == 0 or first.starts[0] == 0
    framer = Framer(format_of(first.first_schema), first.offset, in_step=in_step)
    for chunk, is_last in chunks:
        yield framer.feed(chunk, final=is_last)
