"""Files, tables and live links for the formats in `deltat_schemas`."""

from .errors import DamageError, DamageWarning, DataWarning, DeltaTError, FormatError, LinkError
from .files import build, check, copy, dump, info, read, read_track, write
from .pipeline import soundings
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
    "read_track",
    "save",
    "soundings",
    "write",
]
