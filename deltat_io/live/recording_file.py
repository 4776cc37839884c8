"""One file of a recording: claiming it, going on with an old one, and keeping its records whole."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from deltat_schemas import ProfilePing
from deltat_schemas.catalog import FORMATS, LINES, format_of

from ..errors import FormatError, warn
from ..stream import Source, scan
from .beamformer_protocol import UNPUBLISHED_STARTS
from .locks import try_lock
from .sensor_log import CUT_ENDING

_SYNC_EVERY = 1.0
"""Seconds. A killed process loses nothing; a power cut loses at most this much."""
_SECTOR = 512
"""The least that a disk writes, and so the least that a power cut leaves as zeros."""
_CHUNK = 1 << 16
"""Bytes of a recording to read at a time."""


class IfExists(Enum):
    """What to do with a file that already holds something."""

    REFUSE = auto()
    APPEND = auto()
    OVERWRITE = auto()


class RecordingFile:
    """A file that is locked from when it is opened, so that no other recorder can empty or delete it.

    Raises `FileExistsError` if the file is taken. An old recording is not changed until there is a record to write.
    """

    def __init__(self, path: Path, if_exists: IfExists) -> None:
        self.path = path
        self._if_exists = if_exists
        self._has_written = False
        self._last_sync = 0.0
        self._was_created = not path.exists()
        self._is_on_disk = True
        """False for a pipe or a device."""
        self._refuse_old_data()  # Before it is opened, for the sake of a file that is read-only.
        self._file = self._open_locked()
        try:
            self._refuse_old_data()
        except FileExistsError:
            self._file.close()
            raise

    def _refuse_old_data(self) -> None:
        if self._if_exists is IfExists.REFUSE and self.path.is_file() and self.path.stat().st_size > 0:
            raise FileExistsError(errno.EEXIST, "it exists: add --append to go on with it, or --force", str(self.path))

    def _open_locked(self) -> io.FileIO:
        is_read_too = self.path.is_file() or not self.path.exists()  # Reading a pipe would keep its data from others.
        while True:
            file = io.FileIO(self.path, "a+" if is_read_too else "a")
            self._is_on_disk = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            if not self._is_on_disk:  # A pipe or a device has nothing to lose.
                return file
            if not try_lock(file):
                file.close()
                reason = "another recorder has it open: stop that one, or record to another file"
                raise FileExistsError(errno.EEXIST, reason, str(self.path))
            if _is_at(file, self.path):
                return file
            file.close()  # The recorder that had it found it empty, and has just deleted it.

    def _size(self) -> int:
        return os.fstat(self._file.fileno()).st_size

    def write(self, data: bytes) -> None:
        """Write all of `data`. If the disk takes only a part, that is taken back."""
        if not self._has_written and self._is_on_disk and self._size() > 0:
            data = self._make_way_for(data)
        self._has_written = True
        size_before = self._size()
        try:
            unwritten = memoryview(data)
            while unwritten:
                count = self._file.write(unwritten)
                unwritten = unwritten[count:]
            if time.monotonic() - self._last_sync > _SYNC_EVERY:
                self._sync()
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(size_before)
            reason = f"{error.strerror}; the recording ends after {size_before} bytes, with its last whole record"
            raise type(error)(error.errno, reason, str(self.path)) from None

    def _make_way_for(self, data: bytes) -> bytes:
        """Deal with what the file holds before its first new record. Returns the bytes to write."""
        if self._if_exists is IfExists.OVERWRITE:
            self._file.truncate(0)
            return data
        self._refuse_old_data()  # A program that takes no lock may have filled the file while we waited.
        new_format = _format_by_start(data)
        if not self._can_take(new_format):
            raise FormatError(f"{self.path} is in another format than what comes now: record to another file")
        pause = time.time() - os.fstat(self._file.fileno()).st_mtime
        warn(f"{self.path}: going on after its {self._size()} bytes, {pause:.0f} s after it was last written")
        if new_format is LINES and not self._ends_with_a_line_ending():
            return CUT_ENDING + data  # A reader passes over a cut record, but a cut line can look whole.
        return data

    def _can_take(self, new_format: Sequence[object]) -> bool:
        """Whether a reader would read the old records and the new as one file. The first good record decides."""
        old_format = self._format_by_first_record()
        if old_format is not None:
            return old_format == new_format
        self._file.seek(0)
        start = self._file.read(_SECTOR)
        is_zeroed = not any(start)
        return is_zeroed or _format_by_start(start) == new_format

    def _format_by_first_record(self) -> Sequence[object] | None:
        self._file.seek(0)
        with suppress(FormatError):
            for batch in scan(Source(self._file), _CHUNK):
                if batch.is_text:
                    return LINES
                if len(batch):
                    return format_of(batch.schemas[batch.kinds[0]])
        return None

    def _ends_with_a_line_ending(self) -> bool:
        self._file.seek(-1, os.SEEK_END)
        return self._file.read(1) in (b"\r", b"\n")

    def is_deleted(self) -> bool:
        """Whether another program has deleted the file, or put another in its place. One that was moved is not."""
        if not self._is_on_disk or os.fstat(self._file.fileno()).st_nlink > 0:
            return False
        return not _is_at(self._file, self.path)  # Some network drives count no links at all.

    def has_new_records(self) -> bool:
        return self._has_written

    def copy_to(self, other: RecordingFile) -> None:
        self._file.seek(0)
        while chunk := self._file.read(_CHUNK):
            other.write(chunk)

    def _sync(self) -> None:
        self._last_sync = time.monotonic()
        if self._is_on_disk:
            os.fsync(self._file.fileno())

    def close(self) -> bool:
        """Returns whether the file stays. One that we created and that is still empty is deleted."""
        with self._file:
            self._sync()
            if not self._was_created or self._size() > 0 or not _is_at(self._file, self.path):
                return True
            if sys.platform == "win32":
                # Windows deletes no file that is open. By the same rule, it keeps one that another has opened since.
                self._file.close()
            with suppress(PermissionError):
                self.path.unlink()
            return False


def _is_at(file: io.FileIO, path: Path) -> bool:
    """Whether an open file still has that name. On Windows it cannot lose it."""
    if sys.platform == "win32":
        return True
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False


def _format_by_start(data: bytes) -> Sequence[object]:
    """The schemas that share a file with the record that `data` starts with. All else is taken for a sensor's text."""
    if data.startswith(UNPUBLISHED_STARTS):
        return format_of(ProfilePing)
    for schemas in FORMATS:
        if any(schema.starts(data) for schema in schemas):
            return schemas
    return LINES
