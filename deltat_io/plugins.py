"""Files of Python that register a user's own messages."""

import os
import runpy
from functools import cache
from pathlib import Path

VARIABLE = "DELTAT_PLUGIN"


@cache
def _run(path: str) -> None:
    runpy.run_path(path)


def load(paths: list[Path]) -> None:
    """Run each once, and name them in the environment, from which worker processes inherit them."""
    if paths:
        os.environ[VARIABLE] = os.pathsep.join(str(path.resolve()) for path in paths)
        load_inherited()


def load_inherited() -> None:
    for path in filter(None, os.environ.get(VARIABLE, "").split(os.pathsep)):
        _run(path)
