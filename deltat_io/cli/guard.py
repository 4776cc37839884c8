"""Errors and warnings as single lines on standard error."""

from __future__ import annotations

import errno
import functools
import os
import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import typer

from ..errors import EXPECTED, DamageWarning, DataWarning, OptionError, explain

if TYPE_CHECKING:
    from ..stream import Source

_IS_WINDOWS = sys.platform == "win32"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _is_closed_pipe(error: BaseException) -> bool:
    """Of standard output. Windows says EINVAL, as it does for a lost share; but an input's errors have its name."""
    is_invalid = _IS_WINDOWS and getattr(error, "errno", None) == errno.EINVAL
    return (isinstance(error, BrokenPipeError) or is_invalid) and not getattr(error, "filename", None)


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
        raise typer.Exit(1)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(*args: Any, **options: Any) -> None:
        with warnings.catch_warnings():
            for category in (DamageWarning, DataWarning):
                warnings.simplefilter("always", category)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            try:
                command(*args, **options)
                sys.stdout.flush()
            except OptionError as error:
                raise typer.BadParameter(str(error)) from None
            except KeyboardInterrupt:
                say("interrupted")
                raise typer.Exit(130) from None
            except EXPECTED as error:
                if not _is_closed_pipe(error):
                    say(f"error: {explain(error)}")
                try:
                    sys.stdout.flush()
                except OSError:  # Python would try again on its way out, and complain.
                    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                raise typer.Exit(0 if _is_closed_pipe(error) else 1) from None

    return run
