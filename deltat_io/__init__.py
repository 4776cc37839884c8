"""Files, tables and live links for the formats in `deltat_schemas`."""

from .errors import DamageError, DamageWarning, DataWarning, DeltaTError, FormatError, LinkError
from .files import build, check, copy, dump, info, read, write
from .survey import soundings
from .tables import Index, Table, load, load_chunks, save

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
    "save",
    "soundings",
    "write",
]
