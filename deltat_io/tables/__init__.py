"""Whole surveys as NumPy columns.

`rows` holds the bytes of records, `base` decodes and keeps their columns, and `editing` writes those back. `Table` puts
these together for the user, and `loading` and `index` fill one from files.
"""

from .base import BaseTable
from .cf_attributes import axis_attributes
from .channels import channel_in, channel_name, channel_numbers, subsystem_in
from .editing import edited, materialised
from .index import Index, as_datetime64, read_again
from .loading import load, load_chunks, save
from .rows import Rows, listed
from .selection import groups
from .table import Table
from .variables import COORDINATES, ROW, Shapes, Variable, array_shapes, axis_sizes, variables, widest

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
    "channel_in",
    "channel_name",
    "channel_numbers",
    "edited",
    "groups",
    "listed",
    "load",
    "load_chunks",
    "materialised",
    "read_again",
    "save",
    "subsystem_in",
    "variables",
    "widest",
]
