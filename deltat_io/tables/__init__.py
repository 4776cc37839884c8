"""Whole surveys as NumPy columns."""

from .editing import edited, materialised
from .frames import COORDINATES, ROW, Shapes, Variable, array_shapes, axis_sizes, variables, widest
from .index import Index, as_datetime64
from .loading import load, load_chunks, save
from .rows import joined
from .selection import groups
from .table import Table

__all__ = [
    "COORDINATES",
    "ROW",
    "Index",
    "Shapes",
    "Table",
    "Variable",
    "array_shapes",
    "as_datetime64",
    "axis_sizes",
    "edited",
    "groups",
    "joined",
    "load",
    "load_chunks",
    "materialised",
    "save",
    "variables",
    "widest",
]
