"""Files, tables and live links for the formats in `deltat_schemas`."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import DamageError, DamageWarning, DataWarning, DeltaTError, FormatError, LinkError
    from .files import build, check, copy, dump, read, write
    from .summaries import info
    from .survey.bathymetry import Soundings, calibrate, soundings
    from .tables import Index, Table, load, load_chunks, save
    from .track import Track, read_track
else:

    def __getattr__(name: str) -> Any:
        """Each part is imported when it is first needed, so that the command starts quickly."""
        if name in __all__:
            for part in ("errors", "tables", "track", "files", "summaries", "survey.bathymetry"):
                module = importlib.import_module(f"{__name__}.{part}")
                if name in vars(module):
                    globals()[name] = vars(module)[name]
                    return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "DamageError",
    "DamageWarning",
    "DataWarning",
    "DeltaTError",
    "FormatError",
    "Index",
    "LinkError",
    "Soundings",
    "Table",
    "Track",
    "build",
    "calibrate",
    "check",
    "copy",
    "dump",
    "info",
    "load",
    "load_chunks",
    "read",
    "read_track",
    "save",
    "soundings",
    "write",
]
