"""Other people's formats: files of Python that the user names, and packages that are installed."""

import os
import runpy
import sys
import threading
import traceback
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import DeltaTError, warn

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

VARIABLE = "DELTAT_PLUGIN"
GROUP = "deltat.formats"
"""Of entry points. Each names a module that registers formats, or a function that does."""


@cache
def _run(path: str) -> None:
    try:
        runpy.run_path(path)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == path]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise DeltaTError(f"{place}: {type(error).__name__}: {error}") from error


def load(paths: list[Path]) -> None:
    """The installed formats, and then those files, which may replace them."""
    load_installed()
    for path in paths:
        _run(str(path.resolve()))


class _Once:
    """Other threads wait until the formats are there. A plugin that calls the toolkit as it loads does not."""

    lock = threading.RLock()
    has_begun = False


def load_installed() -> None:
    """Register the formats of installed packages. Whatever looks a format up calls this first; it works only once."""
    with _Once.lock:
        if _Once.has_begun:
            return
        _Once.has_begun = True
        if not any(map(_may_hold_entry_points, sys.path)):
            return
        failures = _load_entry_points()
    for failure in failures:
        warn(failure)


def _may_hold_entry_points(folder: str) -> bool:
    """A quick look, since importing `importlib.metadata` would slow the start of every command by a quarter."""
    try:
        names = os.listdir(folder or ".")  # noqa: PTH208
    except NotADirectoryError:  # A zip file.
        return True
    except OSError:
        return False
    for name in names:
        if not name.endswith((".dist-info", ".egg-info")):
            continue
        try:
            declared = Path(folder, name, "entry_points.txt").read_bytes()
        except OSError:
            continue
        if GROUP.encode() in declared:
            return True
    return False


def _load_entry_points() -> list[str]:
    """Returns what went wrong, in words."""
    from importlib.metadata import entry_points

    from deltat_schemas.catalog import Registrations, all_or_nothing

    try:
        points = sorted(entry_points(group=GROUP), key=lambda point: point.name)
    except Exception as error:  # Any package's malformed entry_points.txt stops the search.
        return [f"installed formats are left out, since their list cannot be read: {type(error).__name__}: {error}"]

    programs_own = Registrations.current()
    failures = []
    for point in points:
        try:
            with all_or_nothing():
                _load_entry_point(point)
                programs_own.adopt()  # What the program has registered itself stays as it is.
        except (Exception, SystemExit) as error:
            package = f" of the package {point.dist.name}" if point.dist else ""
            failures.append(f"the format {point.name}{package} is left out: {type(error).__name__}: {error}")
    return failures


def _load_entry_point(point: "EntryPoint") -> None:
    loaded = point.load()
    if point.attr:
        loaded()
