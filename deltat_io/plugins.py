"""Files of Python that register a user's own messages."""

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
    for path in paths:
        _run(str(path.resolve()))
