"""Files, tables and live links for the formats in `deltat_schemas`."""

from .convert.soundings import soundings
from .errors import DamageError, DamageWarning, DataWarning, DeltaTError, FormatError, LinkError
from .files import read, write
from .jsonl import dump
from .tables.files import load, load_chunks, save
from .tables.index import Index
from .tables.table import Table

__all__ = [
    "DamageError",
    "DamageWarning",
    "DataWarning",
    "DeltaTError",
    "FormatError",
    "Index",
    "LinkError",
    "Table",
    "dump",
    "load",
    "load_chunks",
    "read",
    "save",
    "soundings",
    "write",
]
