"""Recording a live link: which file each record goes to."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Mapping
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from deltat_schemas.catalog import UNPUBLISHED
from deltat_schemas.engine import SOURCE

from ..errors import OptionError, warn
from ..files import Splitter, build_record, part_path
from .link import now
from .recording_file import IfExists, RecordingFile
from .senders import MOST_SENDERS, OTHERS, SENDER, SentBytes

_TIME_CODE = re.compile(r"%[YyjmdHMS]|\{time\}")
_DEFAULT_TIME_FORMAT = "%Y%m%dT%H%M%SZ"
_SENDER_CODE = "{sender}"


class Recorder:
    """Writes each record at once, so that a crash keeps all that came before. One that is not edited keeps its bytes.

    With `rotate_bytes` or `rotate_seconds` it writes `line_0001.83P`, `line_0002.83P` and so on, passing over
    numbers that are taken. In the name, `{time}` or `%Y%m%d_%H%M%S` is when the file began, in UTC, and `{sender}`
    gives each sender of datagrams its own. Otherwise a file that holds anything is an error, unless `append` or
    `overwrite` is set. A file that another recorder has open is never touched.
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
        self._name = os.fspath(path)
        self._rotate_bytes = rotate_bytes
        self._rotate_seconds = rotate_seconds
        self._if_exists = IfExists.REFUSE
        if overwrite:
            self._if_exists = IfExists.OVERWRITE
        elif append:
            self._if_exists = IfExists.APPEND
        self._is_open = False
        self._series: dict[str, _FileSeries] = {}
        self._unpublished_kinds: set[str] = set()

    def __enter__(self) -> Self:
        if _SENDER_CODE not in self._name:
            self._start_series("")  # At once, so that a file that is taken is refused before anything comes.
        self._is_open = True
        return self

    def __exit__(self, *_: object) -> None:
        self._is_open = False
        with ExitStack() as stack:  # Each is closed, even if another fails.
            while self._series:
                _sender, series = self._series.popitem()
                stack.callback(series.close_file)

    def write(self, record: Mapping[str, Any] | bytes) -> None:
        if not self._is_open:
            raise ValueError("the recorder is not open: use it in a with statement")
        if isinstance(record, bytes):
            sender = record.sender if isinstance(record, SentBytes) else ""
            data = record
        elif "kind" in record:
            self._warn_if_unpublished(record["kind"])
            sender = record.get(SENDER, "")
            data = build_record(record)
        else:
            sender = record.get(SENDER, "")
            data = record[SOURCE]
        self._series_of(sender).write(data)

    def _warn_if_unpublished(self, kind: str) -> None:
        if kind in UNPUBLISHED and kind not in self._unpublished_kinds:
            self._unpublished_kinds.add(kind)
            warn(
                f"{self._name}: {kind} has no published length, so the recording loses the bounds of those"
                " datagrams, and reads them back as damage. Without -o, the JSON Lines keep each one"
            )

    def _series_of(self, sender: str) -> _FileSeries:
        if _SENDER_CODE not in self._name:
            sender = ""
        elif sender not in self._series and len(self._series) >= MOST_SENDERS:
            sender = OTHERS
            if OTHERS not in self._series:
                warn(f"{self._name}: there are over {MOST_SENDERS} senders, and the rest share the file of {OTHERS!r}")
        if sender not in self._series:
            self._start_series(sender)
        return self._series[sender]

    def _start_series(self, sender: str) -> None:
        sender_in_name = re.sub("[:%]", "_", sender) or "unknown"
        self._series[sender] = _FileSeries(
            name=self._name.replace(_SENDER_CODE, sender_in_name),
            splitter=Splitter(self._rotate_bytes, self._rotate_seconds),
            if_exists=self._if_exists,
            may_add_number=_SENDER_CODE in self._name or _TIME_CODE.search(self._name) is not None,
            paths=self.paths,
        )


class _FileSeries:
    """One file after another, as the splitter decides. Their names are added to `paths`.

    With `may_add_number`, a name that is taken gets a number. That is for the names that we fill in: the user could
    not have checked them, and an error in mid-survey would end the recording.
    """

    def __init__(
        self, *, name: str, splitter: Splitter, if_exists: IfExists, may_add_number: bool, paths: list[Path]
    ) -> None:
        self._name = name
        self._splitter = splitter
        self._if_exists = if_exists
        self._may_add_number = may_add_number
        self._paths = paths
        self._number = 0
        self._file: RecordingFile | None = None
        self._open_file()

    def write(self, data: bytes) -> None:
        if self._splitter.starts_part(len(data), time.monotonic()):
            self.close_file()
        file = self._file or self._open_file()
        file.write(data)
        self._rescue_if_deleted()

    def close_file(self) -> None:
        try:
            self._rescue_if_deleted()
        finally:
            file, self._file = self._file, None
            if file is not None and not file.close():
                self._paths.remove(file.path)

    def _rescue_if_deleted(self) -> None:
        """A lock keeps out only other recorders: `rm` or `copy --force` can still take the file's name away. Its bytes
        last for as long as we hold it open, so they are copied to a new file, and the recording goes on there."""
        deleted = self._file
        if deleted is None or not deleted.has_new_records() or not deleted.is_deleted():
            return
        self._file = None
        self._paths.remove(deleted.path)
        with closing(deleted):
            self._file = self._next_numbered(Path(_with_time(self._name, now())))
            self._paths.append(self._file.path)
            deleted.copy_to(self._file)
        warn(f"{deleted.path} was deleted or replaced while it was recorded: the recording is now {self._file.path}")

    def _open_file(self) -> RecordingFile:
        path = Path(_with_time(self._name, now()))
        if self._splitter:
            self._file = self._next_numbered(path)
        else:
            try:
                self._file = RecordingFile(path, self._if_exists)
            except FileExistsError:
                if not self._may_add_number:
                    raise
                self._file = self._next_numbered(path)
        self._paths.append(self._file.path)
        return self._file

    def _next_numbered(self, path: Path) -> RecordingFile:
        while True:
            self._number += 1
            try:
                return RecordingFile(part_path(path, self._number), IfExists.REFUSE)
            except FileExistsError:
                continue


def _with_time(name: str, moment: datetime) -> str:
    def spelt(code: re.Match[str]) -> str:
        return moment.strftime(_DEFAULT_TIME_FORMAT if code[0] == "{time}" else code[0])

    return _TIME_CODE.sub(spelt, name)
