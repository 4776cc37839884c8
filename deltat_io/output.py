"""Outputs that appear whole or not at all."""

import errno
import io
import os
import re
import secrets
import shutil
import stat
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Annotated, Any, TypeAlias, TypedDict

from deltat_schemas.catalog import LINES
from deltat_schemas.sensors import text_codec

from .errors import DeltaTError
from .options import Flag

NAME = "{name}"
"""In an output's name, it stands for each input's."""
CONVERTED_SUFFIXES = (".xyz", ".csv", ".las", ".laz", ".tif", ".xtf", ".sgy", ".nc", ".geojson")
"""Of the formats that `convert` writes, and nothing here reads."""
_LINE_KINDS = {schema.kind for schema in LINES}
_LONGEST_HIDDEN_STEM = 60
"""Characters of an output's name that its temporary file repeats. Most systems allow a name 255 bytes."""

Writable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"


class ForceOption(TypedDict, total=False):
    force: Annotated[bool, Flag("Overwrite a file that exists.")]


def target_name(target: Writable) -> str:
    if isinstance(target, str | os.PathLike):
        return os.fspath(target)
    return str(getattr(target, "name", "output"))


def one_each(inputs: Sequence[str], pattern: str) -> list[Path]:
    """An output for each input, whose stem takes the place of `NAME` in the pattern. Their folders are made."""
    stems = [Path(name).stem.strip("<>") for name in inputs]  # Standard input is named <stdin>.
    paths = [Path(pattern.replace(NAME, stem)) for stem in stems]
    # Names that differ only in case are one file on Windows and macOS.
    inputs_of: defaultdict[str, list[str]] = defaultdict(list)
    for name, path in zip(inputs, paths, strict=True):
        inputs_of[str(path).lower()].append(name)
    clashing = max(inputs_of.values(), key=len)
    if len(clashing) > 1:
        names = ", ".join(clashing)
        raise ValueError(f"{names} would have the same output: take them one at a time, into different folders")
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


def _is_pipe_or_device(path: Path) -> bool:
    """These are written to, and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def whole_path(
    target: str | os.PathLike[str], *, may_be_empty: bool = False, is_shared: bool = False
) -> Iterator[Path]:
    """A temporary file for a writer to fill. If the block ends well it becomes `target`, and if not it is removed.

    A pipe or a device gets its bytes at the end, because many writers go back to fill in a header.
    `is_shared` says that the writer is another process, perhaps on another machine.
    """
    is_stream = _is_pipe_or_device(Path(target))
    final = Path(target).absolute() if is_stream else Path(target).resolve()
    with ExitStack() as cleanup:
        if is_stream and not is_shared:  # The folder of a pipe need have no room for a file.
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        else:
            folder = final.parent
        hidden = folder / _hidden_name(final.name)
        # Another process gets a folder that we can take away, so that if it is late it has nowhere to leave a file.
        partial = hidden / "output" if is_shared else hidden
        cleanup.enter_context(_errors_named(target, folder=folder, temporary=(hidden, partial)))
        if is_shared:
            cleanup.callback(shutil.rmtree, hidden, ignore_errors=True)
            hidden.mkdir()
        cleanup.callback(_remove, partial)
        partial.touch(exist_ok=False)

        yield partial

        if not may_be_empty and partial.stat().st_size == 0:
            raise OSError(errno.EIO, "its writer left it empty")
        if is_stream:
            with partial.open("rb") as finished, Path(target).open("wb") as stream:
                shutil.copyfileobj(finished, stream)
        else:
            _move_into_place(partial, final)


def _hidden_name(name: str) -> str:
    """It is in printable ASCII, which every library takes."""
    plain = re.sub("[^ -~]", "_", name[:_LONGEST_HIDDEN_STEM])
    return f".{plain}.{secrets.token_hex(4)}.partial"


def _move_into_place(partial: Path, final: Path) -> None:
    if final.exists():
        with partial.open("r+b") as file:  # Or a power cut could lose both the old file and the new.
            os.fsync(file.fileno())
        shutil.copymode(final, partial)
        if sys.platform == "win32":  # There, a file that is read-only cannot be replaced.
            final.chmod(stat.S_IWRITE)
    partial.replace(final)


def _remove(path: Path) -> None:
    if path.exists():
        path.chmod(stat.S_IWRITE)  # Windows deletes no file that is read-only.
        path.unlink()


@contextmanager
def _errors_named(target: str | os.PathLike[str], folder: Path, temporary: Sequence[Path]) -> Iterator[None]:
    """The system's errors name a `temporary` path, or none if the disk is full. The user knows only `target`."""
    try:
        yield
    except OSError as error:
        is_of_output = error.filename is None or str(error.filename) in map(str, temporary)
        if not (error.errno and is_of_output):
            raise
        reason = error.strerror if folder.exists() else "its folder does not exist"
        raise type(error)(error.errno, reason, os.fspath(target)) from None


@contextmanager
def whole_file(target: Writable) -> Iterator[Any]:
    """A binary file to write from start to end. A file object, a pipe or a device gets the bytes as they come."""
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
        self._owed_ending = b""

    def __call__(self, data: Any, kind: str | None) -> Any:
        """What to write for `data`, which is records of that kind."""
        joined = self._owed_ending + bytes(data) if self._owed_ending else data
        self._owed_ending = _missing_ending(data) if kind in _LINE_KINDS else b""
        return joined


def _missing_ending(lines: Any) -> bytes:
    """CR LF in the encoding of those lines, or nothing if they end with either."""
    codec = text_codec(bytes(lines[:4]))
    carriage_return = "\r".encode(codec)
    line_feed = "\n".encode(codec)
    last_character = bytes(lines[-len(line_feed) :])
    if last_character in (carriage_return, line_feed, b""):
        return b""
    return carriage_return + line_feed
