"""The options of running a job."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, TypedDict

from ...options import Files, Integer, Option
from ...stream import FloatOrderOption

_PANEL = "Batches"


class _SettingsFiles(Files):
    def from_folder(self, value: Any, folder: Path) -> Any:
        raise ValueError("cannot stand in a settings file. Give --settings once for each file")


class SettingsOption(TypedDict, total=False):
    settings: Annotated[
        str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None,
        _SettingsFiles(
            "Take options from this file. Of several, the last wins; an option given directly wins over all.",
            unit="FILE.toml",
        ),
    ]


class InputOptions(SettingsOption, FloatOrderOption, total=False):
    """Those of every job that reads files."""


class WorkerOptions(TypedDict, total=False):
    jobs: Annotated[
        int,
        Integer("For a .tif, or with {name}: work on this many files at once.", default=1, least=1, panel=_PANEL),
    ]
    scheduler: Annotated[
        str | None,
        Option("The same, on a Dask scheduler.", unit="ADDRESS", panel=_PANEL),
    ]
