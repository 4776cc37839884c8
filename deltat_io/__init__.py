"""Files, tables and live links for the formats in `deltat_schemas`."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import DamageError, DamageWarning, DataWarning, DeltaTError, FormatError, LinkError
    from .files import build, check, copy, dump, info, read, read_track, write
    from .pipeline import soundings
    from .tables import Index, Table, load, load_chunks, save
else:

    def __getattr__(name: str) -> Any:
        """Each part is imported when it is first needed, so that the command starts quickly."""
        for part in ("errors", "tables", "files", "pipeline") if name in __all__ else ():
            if name in vars(module := importlib.import_module(f"{__name__}.{part}")):
                return globals().setdefault(name, vars(module)[name])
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
    "Table",
    "build",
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
