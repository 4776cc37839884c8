"""Whole surveys as NumPy columns."""

from .base import BaseTable
from .editing import edited, materialised
from .frames import COORDINATES, ROW, Shapes, Variable, array_shapes, axis_attributes, axis_sizes, variables, widest
from .index import Index, as_datetime64, read_again
from .loading import load, load_chunks, save
from .rows import Rows, listed
from .selection import groups
from .table import Table

__all__ = [
    "COORDINATES",
    "ROW",
    "BaseTable",
    "Index",
    "Rows",
    "Shapes",
    "Table",
    "Variable",
    "array_shapes",
    "as_datetime64",
    "axis_attributes",
    "axis_sizes",
    "edited",
    "groups",
    "listed",
    "load",
    "load_chunks",
    "materialised",
    "read_again",
    "save",
    "variables",
    "widest",
]
