"""Outputs that appear whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import re
import secrets
import shutil
import stat
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from deltat_schemas.catalog import LINES
from deltat_schemas.sensors import text_codec

from .errors import DeltaTError

NAME = "{name}"
CONVERTED_SUFFIXES = (".xyz", ".csv", ".las", ".laz", ".tif", ".xtf", ".sgy", ".nc", ".geojson")
"""Of the formats that `convert` writes, and nothing here reads."""
_LINE_KINDS = {schema.kind for schema in LINES}

Writable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"


def target_name(target: Writable) -> str:
    return os.fspath(target) if isinstance(target, str | os.PathLike) else str(getattr(target, "name", "output"))


def one_each(inputs: Sequence[str], pattern: str) -> list[Path]:
    """An output for each input, whose stem takes the place of `NAME` in the pattern. Their folders are made."""
    paths = [Path(pattern.replace(NAME, Path(name).stem.strip("<>"))) for name in inputs]
    common, count = Counter(str(path).lower() for path in paths).most_common(1)[0]
    if count > 1:
        clashing = ", ".join(name for name, path in zip(inputs, paths, strict=True) if str(path).lower() == common)
        raise ValueError(f"{clashing} would have the same output: take them one at a time, into different folders")
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
    return paths


def is_same_file(target: Writable, source: str | Path) -> bool:
    try:
        return isinstance(target, str | os.PathLike) and Path(target).samefile(source)
    except OSError:
        return False


def claim(path: Path, force: bool, inputs: Iterable[str | Path] = ()) -> Path:
    """Refuse to write over an input, or without `force` over any file."""
    if path.is_dir():
        raise DeltaTError(f"{path} is a folder: name a file to write")
    if path.is_file():
        if any(is_same_file(path, name) for name in inputs):
            raise DeltaTError(f"{path} is also an input, and an input is never overwritten: choose another name")
        if not force:
            raise DeltaTError(f"{path} exists: add --force to overwrite it (in Python, overwrite=True)")
    return path


@contextmanager
def whole_path(
    target: str | os.PathLike[str], *, may_be_empty: bool = False, is_shared: bool = False
) -> Iterator[Path]:
    """A temporary path beside `target`, renamed to it if the block ends well and removed if not.

    Its name is in ASCII, which every library takes. One that `is_shared` with another process is in a folder of its
    own, so that a writer that is late finds nowhere to leave it.
    """
    final = Path(target).resolve()
    hidden = final.with_name(f".{re.sub('[^ -~]', '_', final.name[:60])}.{secrets.token_hex(4)}.partial")
    partial = hidden / "output" if is_shared else hidden
    try:
        if is_shared:
            hidden.mkdir()
        partial.touch(exist_ok=False)
        yield partial
        if not (may_be_empty or partial.stat().st_size):
            raise OSError(errno.EIO, "its writer left it empty")
        if final.exists():
            with partial.open("r+b") as file:  # Or a power cut could lose both the old file and the new.
                os.fsync(file.fileno())
            shutil.copymode(final, partial)
            if sys.platform == "win32":  # There, a file that is read-only cannot be replaced.
                final.chmod(stat.S_IWRITE)
        partial.replace(final)
    except OSError as error:
        # Name the file that the user asked for. A full disk names none at all.
        if error.errno and error.filename in (None, str(partial), partial):
            reason = error.strerror if final.parent.exists() else "its folder does not exist"
            raise type(error)(error.errno, reason, os.fspath(target)) from None
        raise
    finally:
        if partial.exists():
            partial.chmod(stat.S_IWRITE)
            partial.unlink()
        if is_shared:
            shutil.rmtree(hidden, ignore_errors=True)


@contextmanager
def whole_file(target: Writable) -> Iterator[Any]:
    """A binary file to write to. A file object, a pipe or a device is written as it is."""
    if not isinstance(target, str | os.PathLike):
        yield target
    elif Path(target).exists() and not Path(target).is_file():
        with Path(target).open("wb") as file:
            yield file
    else:
        with whole_path(target, may_be_empty=True) as partial, partial.open("wb") as file:
            yield file


class Joiner:
    """The last line of a log may lack its ending. Whatever is written after it must not run on from it."""

    def __init__(self) -> None:
        self._ending = b""

    def __call__(self, data: Any, kind: str | None) -> Any:
        joined, self._ending = self._ending + bytes(data) if self._ending else data, b""
        if kind in _LINE_KINDS:
            ending = "\r\n".encode(text_codec(bytes(data[:4])))
            unit = len(ending) // 2
            self._ending = b"" if bytes(data[-unit:]) in (ending[:unit], ending[unit:], b"") else ending
        return joined
