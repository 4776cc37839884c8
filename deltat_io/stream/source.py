"""Paths, bytes and file objects, as chunks."""

from __future__ import annotations

import errno
import io
import os
import re
import stat
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from deltat_schemas.catalog import suffixes
from deltat_schemas.engine import Buffer, in_pieces

from ..errors import DeltaTError, reading
from ..plugins import load_installed

FloatOrders: TypeAlias = str | Mapping[str, str] | None
Readable: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | io.IOBase | Source"
Chunks: TypeAlias = Iterator[tuple[Buffer, bool]]
"""The bytes of a stream, piece by piece, each with whether it is the last. The last may be empty."""

_LARGEST_READ = 1 << 24
"""Bytes to ask for in one call. The threads that fill a larger chunk share it out in such pieces."""
_SPOOLING_CHUNK = 1 << 22
"""Bytes at a time from a stream to its temporary file."""


@dataclass(frozen=True)
class Origin:
    """Where records came from."""

    name: str
    thing: Path | bytes | None = None
    """The file or the bytes from which they can be read again. None for a stream."""

    def __reduce__(self) -> tuple[type[Origin], tuple[str, Path | None]]:
        """A few pickled rows must not take all the bytes of their source along."""
        path = self.thing if isinstance(self.thing, Path) else None
        return Origin, (self.name, path)


@dataclass(frozen=True)
class Source:
    """Something to read, and how to read it."""

    thing: Any
    """What the caller gave: a path, bytes or a binary file object. Anything else is refused when it is read."""
    strict: bool = False
    """Whether damage is an error."""
    float_order: FloatOrders = None
    columns: Sequence[str] | None = None
    """The names of the columns, for sensor lines that do not name their own."""
    progress: Callable[[int], None] | None = None
    """Is told the size of each chunk."""
    label: str | None = None
    """What to call it, if not by its own name."""
    is_quiet: bool = False
    """Whether its damage has been reported already."""

    def __post_init__(self) -> None:
        load_installed()

    @classmethod
    def of(cls, source: Readable, **options: Any) -> Source:
        """A `Source` from whatever a caller passed. If that is one already, the options that are set override its."""
        given = {name: value for name, value in options.items() if value}
        if isinstance(source, Source):
            return replace(source, **given)
        return cls(source, **given)

    @property
    def path(self) -> Path | None:
        if isinstance(self.thing, str | os.PathLike):
            return Path(self.thing)
        return None

    @property
    def name(self) -> str:
        """For messages."""
        if self.label:
            return self.label
        # A file object may have no name, or the number of its descriptor as one.
        name = os.fspath(self.thing) if self.path else getattr(self.thing, "name", None)
        if name and isinstance(name, str):
            return name
        return "input"

    @cached_property
    def origin(self) -> Origin:
        if self.path and self.path.is_file():
            return Origin(self.name, self.path.resolve())
        if isinstance(self.thing, bytes):
            return Origin(self.name, self.thing)
        return Origin(self.name)

    def file_size(self) -> int | None:
        """In bytes, if this is the path of a regular file."""
        if self.path and self.path.is_file():
            return self.path.stat().st_size
        return None

    def chunks(self, size: int) -> Chunks:
        """All of its bytes, up to `size` at a time."""
        with reading(self.name):
            for chunk, is_last in self._chunks(size):
                if self.progress:
                    self.progress(len(chunk))
                yield chunk, is_last

    def _chunks(self, size: int) -> Chunks:
        if isinstance(self.thing, bytes | bytearray | memoryview):
            yield from cut_up(np.frombuffer(bytes(self.thing), np.uint8), size)
        elif self.path:
            with self.path.open("rb") as file:
                if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    yield from _file_chunks(file, self.path, size)
                else:
                    yield from _stream_chunks(file, self.name, size)
        elif isinstance(self.thing, io.TextIOBase) or not hasattr(self.thing, "read"):
            raise TypeError(f"expected a path, bytes or a file opened in binary mode, not {type(self.thing).__name__}")
        else:
            yield from _stream_chunks(self.thing, self.name, size)


def cut_up(data: Buffer, size: int) -> Chunks:
    """Views of `size` bytes, and then a shorter or an empty one."""
    for start in range(0, len(data) + 1, size):
        end = start + size
        yield data[start:end], end > len(data)


def _stream_chunks(file: IO[bytes], name: str, size: int) -> Chunks:
    """From a pipe, whatever has come. If a compressed file breaks off, all that came before."""
    # `read1` gives what there is. `read` would wait for a pipe, and lose what a GzipFile had unpacked before an error.
    is_buffered = isinstance(file, io.BufferedReader) or hasattr(file, "fileobj")
    read = file.read1 if is_buffered else file.read  # type: ignore[attr-defined]
    is_live = not (hasattr(file, "seekable") and file.seekable())
    data = bytearray()
    failure = None
    try:
        while piece := read(min(size - len(data), _LARGEST_READ)):
            data += piece
            if is_live or len(data) >= size:
                yield np.frombuffer(data, np.uint8), False
                data = bytearray()
    except (EOFError, zlib.error) as error:
        failure = DeltaTError(f"{name}: the compressed data is damaged or cut short ({error})")
    yield np.frombuffer(data, np.uint8), True
    if failure:
        raise failure


def _file_chunks(file: io.BufferedReader, path: Path, size: int) -> Chunks:
    """From a regular file. Its size is asked for each chunk, since it may still be growing."""
    offset = 0
    is_last = False
    while not is_last:
        left = max(0, os.fstat(file.fileno()).st_size - offset)
        chunk = np.empty(min(size, left), np.uint8)
        _fill(chunk, file, path, offset)
        offset += len(chunk)
        is_last = left <= size
        yield chunk, is_last


def _fill(chunk: Buffer, file: io.BufferedReader, path: Path, offset: int) -> None:
    """Read straight into the chunk; into a large one, on several threads."""

    def read_part(part: slice) -> int:
        if part.stop - part.start == len(chunk):
            file.seek(offset)
            return file.readinto(chunk.data)
        with path.open("rb") as own_file:  # A thread needs a position of its own.
            own_file.seek(offset + part.start)
            return own_file.readinto(chunk[part].data)

    counts = in_pieces(read_part, len(chunk), 1, _LARGEST_READ)
    if sum(counts) < len(chunk):
        raise DeltaTError(f"{path}: the file shrank while it was being read")


def sources_of(inputs: Readable | Iterable[Readable], **options: Any) -> list[Source]:
    """One input or several. A folder stands for the files in it that have the suffix of a registered format."""
    things: Any = [inputs] if _is_one_input(inputs) else inputs
    given = [Source.of(thing, **options) for thing in things]
    if not given:
        raise ValueError("there is no input")
    sources = []
    for source in given:
        _refuse_unmatched_pattern(source)
        if source.path and source.path.is_dir():
            sources += _files_in(source.path, source)
        else:
            sources.append(source)
    return sources


def _is_one_input(inputs: object) -> bool:
    """Text, bytes, files and tables can all be iterated over, and yet none is a list of inputs."""
    if isinstance(inputs, str | os.PathLike | bytes | bytearray | memoryview | Source):
        return True
    return hasattr(inputs, "read") or hasattr(inputs, "keys")


def _refuse_unmatched_pattern(source: Source) -> None:
    """A shell passes a pattern on as it is if nothing matches it."""
    path = source.path
    if path and re.search(r"[*?]", path.name) and not os.path.lexists(path):
        raise FileNotFoundError(errno.ENOENT, "no file matches this pattern", source.name)


def _files_in(folder: Path, source: Source) -> list[Source]:
    """Each is to be read with the options of `source`."""
    known = suffixes()
    files = []
    for path in sorted(folder.iterdir()):
        is_hidden = path.name.startswith(".")  # macOS leaves a `._NAME` beside each file on a memory stick.
        if path.suffix.lower() in known and not is_hidden:
            files.append(replace(source, thing=str(path)))
    if not files:
        *others, last = map(_as_usually_written, known)
        raise DeltaTError(f"{source.name} is a folder with no {', '.join(others)} or {last} file in it")
    return files


def _as_usually_written(suffix: str) -> str:
    """One that starts with a digit is written in capitals."""
    return suffix.upper() if suffix[1].isdigit() else suffix


def rereadable(source: Source, stack: ExitStack) -> Source:
    """A source that can be read twice. A stream is copied to a temporary file, which lasts as long as `stack`."""
    if source.origin.thing is not None:
        return source
    if source.path and not source.path.exists():  # Reading it will say so.
        return source
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    copy = Path(folder) / "input"
    with copy.open("wb") as file:
        for chunk, _ in replace(source, progress=None).chunks(_SPOOLING_CHUNK):
            file.write(chunk.data)
    return replace(source, thing=copy, label=source.name)
