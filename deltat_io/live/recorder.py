"""Recording a live link."""

from __future__ import annotations

import io
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from deltat_schemas.engine import SOURCE

from ..files import Splitter, part_path

_SYNC_EVERY = 1.0
"""Seconds. A killed process loses nothing; a power cut loses at most this much."""


class Recorder:
    """Writes the bytes of each record as they were received, at once, so that a crash keeps all that came before.

    With `rotate_bytes` or `rotate_seconds` it writes `line_0001.83P`, `line_0002.83P` and so on, passing over
    numbers that are taken. Otherwise a file that exists is an error, unless `overwrite` is set.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        rotate_bytes: int | None = None,
        rotate_seconds: float | None = None,
        overwrite: bool = False,
    ) -> None:
        self.paths: list[Path] = []
        self._path, self._overwrite = Path(path), overwrite
        self._splitter = Splitter(rotate_bytes, rotate_seconds)
        self._file: io.FileIO | None = None
        self._number = self._size = 0
        self._synced, self._is_new = 0.0, False

    def __enter__(self) -> Self:
        self._begin()
        return self

    def __exit__(self, *_: object) -> None:
        self._end()

    def _begin(self) -> None:
        path = self._path
        while self._splitter and (path is self._path or path.exists()):
            self._number += 1
            path = part_path(self._path, self._number)
        is_device = path.exists() and not path.is_file()
        self._is_new = not path.exists()
        # Appending, so that an old recording is emptied only once there is a record to take its place.
        self._file, self._size = io.FileIO(path, "a" if self._overwrite or is_device else "x"), 0
        self.paths.append(path)

    def _end(self) -> None:
        if self._file:
            with self._file:
                self._sync(self._file)
            if not self._size and self._is_new:  # An empty file would only be in the way of the next try.
                self.paths.pop().unlink()
            self._file = None

    def _sync(self, file: io.FileIO) -> None:
        self._synced = time.monotonic()
        if self.paths[-1].is_file():
            os.fsync(file.fileno())

    def write(self, record: Mapping[str, Any] | bytes) -> None:
        data = memoryview(record if isinstance(record, bytes) else record[SOURCE])
        if self._splitter.starts_part(len(data), time.monotonic()):
            self._end()
            self._begin()
        if self._file is None:
            raise ValueError("the recorder is not open: use it in a with statement")
        try:
            if not self._size and self.paths[-1].is_file():
                self._file.truncate(0)
            written = 0
            while written < len(data):
                written += self._file.write(data[written:])
            self._size += written
            if time.monotonic() - self._synced > _SYNC_EVERY:
                self._sync(self._file)
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(self._size)
                self._file.seek(self._size)
            reason = f"{error.strerror}; the recording ends after {self._size} bytes, with its last whole record"
            raise type(error)(error.errno, reason, str(self.paths[-1])) from None
