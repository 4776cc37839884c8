"""Files of Python that register a user's own messages."""

import os
import runpy
import traceback
from functools import cache
from pathlib import Path

from .errors import DeltaTError

VARIABLE = "DELTAT_PLUGIN"


@cache
def _run(path: str) -> None:
    try:
        runpy.run_path(path)
    except Exception as error:
        lines = [
            f", line {frame.lineno}" for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        raise DeltaTError(f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}") from error


def load(paths: list[Path]) -> None:
    """Run each once, and name them in the environment, from which worker processes inherit them."""
    if paths:
        os.environ[VARIABLE] = os.pathsep.join(str(path.resolve()) for path in paths)
        load_inherited()


def load_inherited() -> None:
    for path in filter(None, os.environ.get(VARIABLE, "").split(os.pathsep)):
        _run(path)
