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

FloatOrders: TypeAlias = str | Mapping[str, str] | None
Readable: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | io.IOBase | Source"

_READ_PIECE = 1 << 24


@dataclass(frozen=True)
class Origin:
    """Where records came from."""

    name: str
    thing: Path | bytes | None = None
    """What it takes to read them again, if that can be done."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (self.name, self.thing if isinstance(self.thing, Path) else None)


@dataclass(frozen=True)
class Source:
    """Something to read, and how to read it."""

    thing: Any
    strict: bool = False
    float_order: FloatOrders = None
    columns: Sequence[str] | None = None
    """Of SBE 37 lines."""
    progress: Callable[[int], None] | None = None
    """Is told the size of each chunk."""
    label: str | None = None
    """What to call it, if not by its own name."""
    is_quiet: bool = False
    """Its damage has been reported already."""

    @classmethod
    def of(cls, source: Readable, **options: Any) -> Source:
        given = {name: value for name, value in options.items() if value}
        return replace(source, **given) if isinstance(source, Source) else cls(source, **given)

    @property
    def path(self) -> Path | None:
        return Path(self.thing) if isinstance(self.thing, str | os.PathLike) else None

    @property
    def name(self) -> str:
        name = self.label or (os.fspath(self.thing) if self.path else getattr(self.thing, "name", None))
        return name if isinstance(name, str) and name else "input"

    @cached_property
    def origin(self) -> Origin:
        if self.path and self.path.is_file():
            return Origin(self.name, self.path.resolve())
        return Origin(self.name, self.thing if isinstance(self.thing, bytes) else None)

    def chunks(self, size: int) -> Iterator[tuple[Buffer, bool]]:
        """Chunks of up to `size` bytes, each with whether it is the last. The last may be empty."""
        with reading(self.name):
            for chunk, last in self._chunks(size):
                if self.progress:
                    self.progress(len(chunk))
                yield chunk, last

    def _chunks(self, size: int) -> Iterator[tuple[Buffer, bool]]:
        if isinstance(self.thing, bytes | bytearray | memoryview):
            data = np.frombuffer(bytes(self.thing), np.uint8)
            yield from ((data[at : at + size], at + size > len(data)) for at in range(0, len(data) + 1, size))
        elif self.path:
            with self.path.open("rb") as file:
                is_regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
                yield from _file_chunks(file, self.path, size) if is_regular else self._stream_chunks(file, size)
        elif isinstance(self.thing, io.TextIOBase) or not hasattr(self.thing, "read"):
            raise TypeError(f"expected a path, bytes or a file opened in binary mode, not {type(self.thing).__name__}")
        else:
            yield from self._stream_chunks(self.thing, size)

    def _stream_chunks(self, file: Any, size: int) -> Iterator[tuple[Buffer, bool]]:
        """From a pipe, whatever has come. If a compressed file breaks off, all that came before."""
        read = file.read1 if isinstance(file, io.BufferedReader) or hasattr(file, "fileobj") else file.read
        is_live = not (hasattr(file, "seekable") and file.seekable())
        data, failure = bytearray(), None
        try:
            while piece := read(min(size - len(data), _READ_PIECE)):
                data += piece
                if is_live or len(data) >= size:
                    yield np.frombuffer(data, np.uint8), False
                    data = bytearray()
        except (EOFError, zlib.error) as error:
            failure = DeltaTError(f"{self.name}: the compressed data is damaged or cut short ({error})")
        yield np.frombuffer(data, np.uint8), True
        if failure:
            raise failure


def _file_chunks(file: io.BufferedReader, path: Path, size: int) -> Iterator[tuple[Buffer, bool]]:
    at = 0
    while True:
        left = max(0, os.fstat(file.fileno()).st_size - at)
        chunk = np.empty(min(size, left), np.uint8)

        def fill(part: slice, chunk: Buffer = chunk, at: int = at) -> int:
            if part.stop - part.start == len(chunk):
                file.seek(at)
                return file.readinto(chunk.data)
            with path.open("rb") as own:  # A thread needs a position of its own.
                own.seek(at + part.start)
                return own.readinto(chunk[part].data)

        if sum(in_pieces(fill, len(chunk), 1, _READ_PIECE)) < len(chunk):
            raise DeltaTError(f"{path}: the file shrank while it was being read")
        at += len(chunk)
        yield chunk, left <= size
        if left <= size:
            return


def sources_of(inputs: Readable | Iterable[Readable], **options: Any) -> list[Source]:
    """One input or several. A folder stands for the files in it that have the suffix of a registered format."""
    is_one = isinstance(inputs, str | os.PathLike | bytes | bytearray | memoryview | Source) or hasattr(inputs, "read")
    things: Any = [inputs] if is_one or hasattr(inputs, "keys") else inputs
    sources = [Source.of(thing, **options) for thing in things]
    if not sources:
        raise ValueError("there is no input")
    return [found for source in sources for found in _in_folder(source)]


def _in_folder(source: Source) -> list[Source]:
    if source.path and re.search(r"[*?]", source.path.name) and not os.path.lexists(source.path):
        raise FileNotFoundError(errno.ENOENT, "no file matches this pattern", source.name)
    if not (source.path and source.path.is_dir()):
        return [source]
    # macOS leaves a hidden `._line.83P` beside each file on a memory stick.
    inside = [path for path in source.path.iterdir() if path.suffix.lower() in suffixes() and path.name[0] != "."]
    if not inside:
        *others, last = (suffix.upper() if suffix[1].isdigit() else suffix for suffix in suffixes())
        raise DeltaTError(f"{source.name} is a folder with no {', '.join(others)} or {last} file in it")
    return [replace(source, thing=str(path)) for path in sorted(inside)]


def rereadable(source: Source, stack: ExitStack) -> Source:
    """A stream is copied to a temporary file, which lasts as long as `stack`."""
    if source.origin.thing is not None or (source.path and not source.path.exists()):
        return source
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
    with copy.open("wb") as file:
        file.writelines(chunk.data for chunk, _ in replace(source, progress=None).chunks(1 << 22))
    return replace(source, thing=copy, label=source.name)
