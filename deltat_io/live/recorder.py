"""Recording a live link."""

from __future__ import annotations

import errno
import io
import os
import re
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from deltat_schemas.catalog import FORMATS, UNPUBLISHED
from deltat_schemas.engine import SOURCE

from ..errors import FormatError, OptionError, warn
from ..files import Splitter, build_record, part_path
from .link import SENDER, now

_SYNC_EVERY = 1.0
"""Seconds. A killed process loses nothing; a power cut loses at most this much."""
_TIME = re.compile(r"%[YyjmdHMS]|\{time\}")
_BY_SENDER = "{sender}"
_HEAD = 4096


class Recorder:
    """Writes each record at once, so that a crash keeps all that came before. One that is not edited keeps its bytes.

    With `rotate_bytes` or `rotate_seconds` it writes `line_0001.83P`, `line_0002.83P` and so on, passing over
    numbers that are taken. In the name, `{time}` or `%Y%m%d_%H%M%S` is when the file began, in UTC, and `{sender}`
    gives each sender of datagrams its own. Otherwise a file that holds anything is an error, unless `append` or
    `overwrite` is set.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        rotate_bytes: int | None = None,
        rotate_seconds: float | None = None,
        overwrite: bool = False,
        append: bool = False,
    ) -> None:
        if overwrite and append:
            raise OptionError("a recording is either appended to or overwritten, not both")
        self.paths: list[Path] = []
        self._name, self._rotation = os.fspath(path), (rotate_bytes, rotate_seconds)
        self._overwrite, self._append = overwrite, append
        self._recordings: dict[str, _Recording] | None = None
        self._unreadable: set[str] = set()

    def __enter__(self) -> Self:
        self._recordings = {}
        if _BY_SENDER not in self._name:
            self._of("")
        return self

    def __exit__(self, *_: object) -> None:
        recordings, self._recordings = self._recordings or {}, None
        with ExitStack() as stack:
            for recording in recordings.values():
                stack.callback(recording.end)

    def _of(self, sender: str) -> _Recording:
        if self._recordings is None:
            raise ValueError("the recorder is not open: use it in a with statement")
        name = self._name.replace(_BY_SENDER, sender.replace(":", "_") or "unknown")
        if name not in self._recordings:
            splitter = Splitter(*self._rotation)
            self._recordings[name] = _Recording(name, splitter, self._overwrite, self._append, self.paths)
        return self._recordings[name]

    def write(self, record: Mapping[str, Any] | bytes) -> None:
        if isinstance(record, bytes):
            self._of("").write(record)
            return
        if record.get("kind") in UNPUBLISHED and record["kind"] not in self._unreadable:
            self._unreadable.add(record["kind"])
            warn(
                f"{self._name}: {record['kind']} has no published length, so the recording loses the bounds of those"
                " datagrams, and reads them back as damage. Without -o, the JSON Lines keep each one"
            )
        self._of(record.get(SENDER, "")).write(build_record(record) if "kind" in record else record[SOURCE])


def _format_of(head: bytes) -> Any:
    """None for text."""
    return next((schemas for schemas in FORMATS if any(schema.starts(head) for schema in schemas)), None)


def _holds_anything(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


class _Recording:
    """One file after another. Their names are added to `paths`."""

    def __init__(self, name: str, splitter: Splitter, overwrite: bool, append: bool, paths: list[Path]) -> None:
        self._name, self._splitter, self._paths = name, splitter, paths
        self._overwrite, self._append = overwrite, append
        self._number, self._synced = 0, 0.0
        self._begin()

    def _begin(self) -> None:
        began, may_exist = now(), self._overwrite or self._append
        path = named = Path(
            _TIME.sub(lambda code: began.strftime(code[0].replace("{time}", "%Y%m%dT%H%M%SZ")), self._name)
        )
        is_numbered = self._splitter or (_TIME.search(self._name) and _holds_anything(path) and not may_exist)
        while is_numbered and (path is named or _holds_anything(path)):
            self._number += 1
            path = part_path(named, self._number)
        if _holds_anything(path) and not may_exist:
            raise FileExistsError(errno.EEXIST, "it exists: add --append to go on with it, or --force", str(path))
        self._path, self._is_new, self._is_begun = path, not path.exists(), False
        # Appending, so that an old recording is emptied only once there is a record to take its place.
        self._file = io.FileIO(path, "a")
        self._size = path.stat().st_size if self._append and path.is_file() else 0
        self._paths.append(path)

    def end(self) -> None:
        if not self._file.closed:
            with self._file:
                self._sync()
            if not self._size and self._is_new:
                self._paths.remove(self._path)
                self._path.unlink()

    def _sync(self) -> None:
        self._synced = time.monotonic()
        if self._path.is_file():
            os.fsync(self._file.fileno())

    def _joint(self, data: bytes) -> bytes:
        """What must stand between an old recording and more. A reader passes over a cut record, but not a cut line."""
        with self._path.open("rb") as file:
            old = _format_of(file.read(_HEAD))
            file.seek(-1, os.SEEK_END)
            is_cut = not old and file.read() not in b"\r\n"
        if old != _format_of(data) and not data.startswith(tuple(kind.encode() for kind in UNPUBLISHED)):
            raise FormatError(f"{self._path} is in another format than what comes now: record to another file")
        pause = time.time() - self._path.stat().st_mtime
        warn(f"{self._path}: going on after its {self._size} bytes, {pause:.0f} s after it was last written")
        return b"\0\r\n" * is_cut

    def write(self, data: bytes) -> None:
        if self._splitter.starts_part(len(data), time.monotonic()):
            self.end()
            self._begin()
        view = memoryview(self._joint(data) + data if self._size and not self._is_begun else data)
        try:
            if not self._size and self._path.is_file():
                self._file.truncate(0)
            written = 0
            while written < len(view):
                written += self._file.write(view[written:])
            self._size, self._is_begun = self._size + written, True
            if time.monotonic() - self._synced > _SYNC_EVERY:
                self._sync()
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(self._size)
                self._file.seek(self._size)
            reason = f"{error.strerror}; the recording ends after {self._size} bytes, with its last whole record"
            raise type(error)(error.errno, reason, str(self._path)) from None
