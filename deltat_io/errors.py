"""What `deltat_io` raises and warns of, besides the usual `OSError` and `ValueError`."""

from __future__ import annotations

import errno
import importlib
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum
from pathlib import Path
from types import ModuleType
from typing import Any

from construct import ConstructError


class DeltaTError(Exception):
    """The base of this package's errors."""


class FormatError(DeltaTError, ValueError):
    """The input is not in a format that this job can read."""


class OptionError(DeltaTError, ValueError):
    """An option has a value that it does not take, or does not go with another."""


class UnknownOptionError(OptionError, TypeError):
    """There is no option of that name. It is a `TypeError`, as for any keyword that a function lacks."""


class MissingExtraError(DeltaTError, ImportError):
    """The job needs an optional package."""


class LinkError(DeltaTError):
    """A sonar, a program or a sensor cannot be reached, or does not keep to its protocol."""


class LinkTimeout(LinkError, TimeoutError):
    """Nothing came in time."""


class _Damaged(Exception):
    def __init__(self, name: str, offset: int, length: int, stretches: int = 1) -> None:
        if stretches > 1:
            place = f"in {stretches} stretches from byte {offset} on; deltat check lists them"
        else:
            place = f"at byte {offset}"
        unit = "byte" if length == 1 else "bytes"
        super().__init__(f"{name}: {length} damaged {unit} {place}")
        self.name = name
        self.offset = offset
        self.length = length
        self.stretches = stretches

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.offset, self.length, self.stretches)


class DamageWarning(_Damaged, UserWarning):
    """`length` bytes at `offset` are no whole record, and were skipped. Of several `stretches`, it is the first."""


class DamageError(_Damaged, DeltaTError):
    """`length` bytes at `offset` are not a whole record, and reading is strict."""


class Cost(IntEnum):
    """What an assumption can cost whoever uses the output. The most costly is said first."""

    METRES = 1
    """Numbers can be wrong by metres, and look right."""
    DATA = 2
    """Something was left out, or chosen among several."""
    LITTLE = 3
    """Centimetres at most, or just what was asked for."""


class DataWarning(UserWarning):
    """Some data was left out, or something stood in for it.

    Its `text` is about the files named in `subject`, if there are any. The command holds it back to the end of a job,
    unless it `is_urgent`.
    """

    def __init__(self, *args: object, cost: Cost = Cost.DATA, subject: str = "", is_urgent: bool = False) -> None:
        super().__init__(*args)
        self.cost = cost
        self.subject = subject
        self.is_urgent = is_urgent

    @property
    def text(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return f"{self.subject}: {self.text}" if self.subject else self.text


_collected: ContextVar[list[Warning] | None] = ContextVar("collected", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[Warning]]:
    """Keep what this thread would `warn` of. Unlike Python's own way, it leaves other threads alone."""
    caught: list[Warning] = []
    token = _collected.set(caught)
    try:
        yield caught
    finally:
        _collected.reset(token)


def warn(text: str | Warning, cost: Cost = Cost.DATA) -> None:
    """Give a warning at once; from text, a `DataWarning`. What a job counts goes to its `Remarks` instead."""
    warning = DataWarning(text, cost=cost) if isinstance(text, str) else text
    if (collected := _collected.get()) is not None:
        collected.append(warning)
    else:
        warnings.warn(warning, stacklevel=_level_of_the_caller())


def _level_of_the_caller() -> int:
    """For `warn`: how far up the stack the line is that called into this package, which is the one to blame."""
    package = str(Path(__file__).parent)
    frame = sys._getframe(1)
    level = 1
    while frame.f_back and (frame.f_code.co_filename.startswith(package) or "contextlib" in frame.f_code.co_filename):
        frame = frame.f_back
        level += 1
    return level


EXPECTED = (DeltaTError, ConstructError, OSError, ValueError, MemoryError)
"""What bad input or a failed operation raises. Anything else is our fault, and shows its traceback."""


def explain(error: BaseException) -> str:
    """The error in a user's words."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "there is not enough memory for this"
    if isinstance(error, ConstructError):  # It puts the path to the field on a line of its own.
        return re.sub(r"(Error in path .*)\n", r"\1: ", str(error))
    return str(error)


def write_failure(error: Exception) -> OSError:
    """For a compiled library, whose own error has lost the system's reason."""
    return OSError(errno.EIO, f"writing failed ({error}). Is the disk full?")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of a schema's error."""
    try:
        yield
    except ConstructError as error:
        raise type(error)(f"{place}: {error}") from None


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Put an input's name on the system's errors, or they would be blamed on the output."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise DeltaTError(f"{name}: {error}") from None
        raise type(error)(error.errno, error.strerror, error.filename or name) from None


def require(module: str, extra: str) -> ModuleType:
    """Import an optional package, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]} ({error}). Install it with the {extra} extra:"
            f' pip install ".[{extra}]" in the folder of deltat-toolkit'
        ) from None
