"""Files, tables and live links for the formats in `deltat_schemas`."""

from .errors import DamageError, DamageWarning, DataWarning, DeltaTError, FormatError, LinkError
from .files import read, write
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
    "load",
    "load_chunks",
    "read",
    "save",
    "write",
]
