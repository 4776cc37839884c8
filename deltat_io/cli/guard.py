"""What stands between a command and the terminal: printed lines, errors, warnings, exit statuses and signals.

Commands print through `show` and `say`. Both escape control characters, which a terminal would obey, and which a file
or its name may hold.
"""

from __future__ import annotations

import errno
import functools
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO

import typer

from ..errors import EXPECTED, DamageWarning, DataWarning, OptionError, explain
from ..text import printable

if TYPE_CHECKING:
    from ..stream import Source

_IS_WINDOWS = sys.platform == "win32"
_FAILED = 1
_INTERRUPTED = 130
"""The exit status that shells give for Ctrl-C."""
_OUR_WARNINGS = (DamageWarning, DataWarning)

_HANG_UP = getattr(signal, "SIGHUP", None)
"""The terminal was closed. Windows has no such signal."""
_CTRL_BREAK = getattr(signal, "SIGBREAK", None)
"""Only Windows has it."""


def show(line: str) -> None:
    """Print one line of a command's result, on standard output."""
    print(printable(line))


def say(line: str) -> None:
    """Print one line about the work, on standard error. If nobody is there to read it, the work goes on."""
    try:
        print(printable(line), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Send a broken stream nowhere. Python would try it again on its way out, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def stop_signals() -> list[int]:
    """Those that ask a command to stop, besides Ctrl-C. One that is ignored, as under `nohup`, is left out."""
    numbers = (signal.SIGTERM, _HANG_UP, _CTRL_BREAK)
    return [number for number in numbers if number is not None and signal.getsignal(number) != signal.SIG_IGN]


def ignore_further_hang_ups(number: int) -> None:
    """A terminal that closes can send its signal twice. The second must not cut short what the first one began."""
    if number == _HANG_UP:
        signal.signal(number, signal.SIG_IGN)


def interrupt_on_signals() -> None:
    """Make each of `stop_signals` act as Ctrl-C does, so that unfinished outputs are removed and links are closed."""

    def interrupt(number: int, _frame: object) -> None:
        ignore_further_hang_ups(number)
        raise KeyboardInterrupt

    for number in stop_signals():
        signal.signal(number, interrupt)


def _is_closed_pipe(error: BaseException) -> bool:
    """Whether the reader of standard output has left, as `head` does. That is no failure."""
    if not isinstance(error, OSError) or error.filename:
        return False
    # Windows says EINVAL. It says so for a lost share too, but an input's errors have its name.
    return isinstance(error, BrokenPipeError) or (_IS_WINDOWS and error.errno == errno.EINVAL)


def for_each(sources: list[Source], job: Callable[[Source], bool]) -> None:
    """A bad file does not stop the others. `job` says whether its file is good."""
    all_good = True
    for source in sources:
        try:
            all_good &= job(source)
        except EXPECTED as error:
            if _is_closed_pipe(error):
                raise
            say(f"error: {explain(error)}")
            all_good = False
    if not all_good:
        raise typer.Exit(_FAILED)


def _say_warning(message: Warning | str, *_where: Any, **_more: Any) -> None:
    if isinstance(message, _OUR_WARNINGS):
        say(f"warning: {message}")
        return
    for line in f"warning: {message}".split("\n"):  # Another library's may be a table.
        say(line)


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    with warnings.catch_warnings():
        for category in _OUR_WARNINGS:
            warnings.simplefilter("always", category)
        warnings.showwarning = _say_warning
        yield


@contextmanager
def _errors_as_lines() -> Iterator[None]:
    """Bad input and failed operations become one line and an exit status. Our own faults keep their tracebacks."""
    try:
        yield
    except OptionError as error:
        raise typer.BadParameter(str(error)) from None
    except KeyboardInterrupt:
        say("interrupted")
        raise typer.Exit(_INTERRUPTED) from None
    except EXPECTED as error:
        if _is_closed_pipe(error):
            status = 0
        else:
            say(f"error: {explain(error)}")
            status = _FAILED
        try:
            sys.stdout.flush()
        except OSError:
            _discard(sys.stdout)
        raise typer.Exit(status) from None


@contextmanager
def printable_usage_errors() -> Iterator[None]:
    """Typer prints these itself, and they quote arguments: a file's name that a wildcard matched, for one."""
    try:
        yield
    except Exception as error:
        # Known by their shape: their base class is Click's in some versions of Typer, and private in others.
        if hasattr(error, "format_message"):
            for name in ("message", "param_hint"):
                text = getattr(error, name, None)
                if isinstance(text, str):
                    setattr(error, name, printable(text))
        raise


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The same command, with its errors and warnings as single lines on standard error."""

    @functools.wraps(command)
    def run(*args: Any, **options: Any) -> None:
        with _warnings_as_lines(), _errors_as_lines():
            command(*args, **options)
            sys.stdout.flush()

    return run
