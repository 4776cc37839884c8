"""Which reader a file of navigation gets. Files are known by how they start, and never by their names.

To add a format, write a module with a function that returns `FileReadings`, and add a `_Reader` for it below.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import IO, NamedTuple

from deltat_schemas import Sbet
from deltat_schemas.catalog import KINDS
from deltat_schemas.sensors import GPSD_JSON, Line

from ..errors import FormatError, located
from ..sheets import read_text
from ..stream import (
    RecordWriter,
    Source,
    bytes_of,
    objects,
    reported,
    rereadable,
    starts_with_a_record,
    unmarked_schema,
)
from ..tables import groups
from ..text import encoding_of
from .csv_files import LARGEST_CSV, csv_contents, has_track_header
from .data_frames import frame_contents, is_a_frame
from .options import LogOptions
from .processed import is_fnv, is_gpx, is_rtklib, read_fnv, read_gpx, read_rtklib, read_sbet
from .recorded import Collector
from .series import FileReadings

_HEAD_BYTES = 1 << 16
_CHUNK_BYTES = 1 << 20
_SENTENCE_LINE = re.compile(r"[\r\n][^{\r\n]*[$!][A-Z]{4}")


class Head(NamedTuple):
    """The start of a file."""

    data: bytes
    text: str
    """Empty if the file starts with a binary record of a known format."""

    @classmethod
    def of(cls, source: Source) -> Head:
        chunk, _ = next(replace(source, progress=None).chunks(_HEAD_BYTES))
        data = chunk.tobytes()
        if starts_with_a_record(data):
            return cls(data, text="")
        return cls(data, text=data.decode(encoding_of(data), "replace"))


class _Reader(NamedTuple):
    fits: Callable[[Head], bool]
    read: Callable[[Source, LogOptions], FileReadings]


def readings_of(source: Source, options: LogOptions) -> FileReadings:
    """What any file holds for the track. The options are resolved."""
    if is_a_frame(source.thing):
        return frame_contents(source.thing, source.name, options["date_order"])
    with ExitStack() as stack:
        source = rereadable(source, stack)
        head = Head.of(source)
        for reader in _READERS:
            if reader.fits(head):
                return reader.read(source, options)
        try:
            return _read_records(source, options)
        except FormatError:
            # It is of no known format. The reader of CSV has the error that says what a track needs.
            return _read_csv(source, options)


def _read_records(source: Source, options: LogOptions) -> FileReadings:
    """A sensor's log, or a sonar's file."""
    collector = Collector(source.name)
    for batch in reported(source, _CHUNK_BYTES):
        collector.add(batch, groups(batch, source.origin))
    return collector.contents(options["date_order"])


def _is_csv(head: Head) -> bool:
    return has_track_header(head.text)


def _read_csv(source: Source, options: LogOptions) -> FileReadings:
    text = read_text(source, LARGEST_CSV, "a CSV of navigation")
    return csv_contents(text, source.name, options["date_order"])


def _is_from_gpspipe(head: Head) -> bool:
    """A log of sentences, although it starts with JSON."""
    return head.text.lstrip().startswith(GPSD_JSON)


def _is_a_dump(head: Head) -> bool:
    """JSON Lines, and not a sensor's log in which the logger has left a line of JSON."""
    text = head.text.lstrip()
    return text.startswith("{") and not _SENTENCE_LINE.search(text)


def _read_dump(source: Source, options: LogOptions) -> FileReadings:
    """The records that it describes are built again in a temporary file, and read from there."""
    with tempfile.TemporaryFile() as file:
        _build_records(source, file)
        file.seek(0)
        return _read_records(replace(source, thing=file, label=source.name, progress=None), options)


def _build_records(dump: Source, file: IO[bytes]) -> None:
    """A live sensor's `arrival` becomes the stamp of its line, unless a logger stamped that before."""
    with RecordWriter(file, dump.name) as writer:
        for place, values in objects(dump):
            arrival = values.get("arrival")
            with located(place):
                data = bytes_of(values)
            schema = KINDS.get(values["kind"])
            if arrival and isinstance(schema, Line) and not schema.locate(data).margin:
                data = f"{arrival} ".encode() + data.strip() + b"\r\n"
            writer.add(data, values["kind"], values)


_READERS = (
    _Reader(lambda head: unmarked_schema(head.data) is Sbet, read_sbet),
    _Reader(_is_from_gpspipe, _read_records),
    _Reader(_is_a_dump, _read_dump),
    _Reader(lambda head: is_gpx(head.text), read_gpx),
    _Reader(lambda head: is_rtklib(head.text), read_rtklib),
    _Reader(lambda head: is_fnv(head.text), read_fnv),
    _Reader(_is_csv, _read_csv),
)
"""The first that fits is taken. A file that none fits is read as records."""
