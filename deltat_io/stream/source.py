"""Paths, bytes and file objects, as chunks."""

from __future__ import annotations

import io
import os
import stat
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from deltat_schemas.engine import Buffer, in_pieces

from ..errors import DeltaTError

FloatOrder: TypeAlias = str | Mapping[str, str] | None
Readable: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | io.IOBase | Source"

SUFFIXES = (".83p", ".83b", ".837", ".jsf")
"""For finding files in a folder. The format itself always comes from the content."""
_READ_PIECE = 1 << 24


@dataclass(frozen=True)
class Source:
    """Something to read, and how to read it."""

    thing: Any
    strict: bool = False
    float_order: FloatOrder = None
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

    def chunks(self, size: int) -> Iterator[tuple[Buffer, bool]]:
        """Chunks of up to `size` bytes, each with whether it is the last. The last may be empty."""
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
