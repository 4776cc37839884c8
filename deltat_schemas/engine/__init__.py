"""What walks a Struct once, and then reads and writes its records and its columns.

Where to start reading:

- `field.py`, `block.py`: what a field type must give. Its value is a formula (`expressions.py`).
- `layout.py`: where the fields lie.
- `decoder.py`, `building.py`: one record, from bytes and back.
- `columns.py`, `column_editor.py`: many records at once, from bytes and back.
"""

from .arrays import Buffer, Column, Mask, Offsets, at_every_byte, numpy_type, rows_at
from .block import Block
from .building import build, differs
from .columns import Columns
from .decoder import CompiledLayout, HeaderReader, Settings, header_reader
from .display import html_table
from .editor import SIZE, Editor, OneEditor
from .expressions import Call, Choose, Expr, Let, Peek, Scope, Truncated, Values, evaluate, names_in, path_names
from .field import Field
from .formulas import all_of, any_of, between, lookup, negate, where
from .layout import Layout, Rule
from .names import check_names, unknown_field
from .parallel import in_pieces, thread_count
from .presence import Presence
from .printer import Printer, is_test
from .record import ARRIVAL, SOURCE, BaseRecord, Record, public_items, record_class
from .record_editor import Parts, RecordEditor, split
from .setting import Setting

__all__ = [
    "ARRIVAL",
    "SIZE",
    "SOURCE",
    "BaseRecord",
    "Block",
    "Buffer",
    "Call",
    "Choose",
    "Column",
    "Columns",
    "CompiledLayout",
    "Editor",
    "Expr",
    "Field",
    "HeaderReader",
    "Layout",
    "Let",
    "Mask",
    "Offsets",
    "OneEditor",
    "Parts",
    "Peek",
    "Presence",
    "Printer",
    "Record",
    "RecordEditor",
    "Rule",
    "Scope",
    "Setting",
    "Settings",
    "Truncated",
    "Values",
    "all_of",
    "any_of",
    "at_every_byte",
    "between",
    "build",
    "check_names",
    "differs",
    "evaluate",
    "header_reader",
    "html_table",
    "in_pieces",
    "is_test",
    "lookup",
    "names_in",
    "negate",
    "numpy_type",
    "path_names",
    "public_items",
    "record_class",
    "rows_at",
    "split",
    "thread_count",
    "unknown_field",
    "where",
]
