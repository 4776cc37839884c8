"""What walks a Struct once, and then reads and writes its records and its columns.

Where to start reading:

- `field.py`, `block.py`: what a field type must give. Its value is a formula (`expressions.py`).
- `layout.py`: where the fields lie.
- `decoder.py`, `building.py`: one record, from bytes and back.
- `interpreted.py`, `member_writer.py`: the members that `construct` itself parses and builds.
- `verification.py`: what cannot be declared. `integer_limits.py`: arithmetic that 64 bits would not hold.
- `columns.py`, `column_editor.py`: many records at once, from bytes and back.
"""

from .arrays import Buffer, Column, Mask, Offsets, at_every_byte, numpy_type, rows_at
from .block import Block
from .building import build, differs
from .checksum import Checksum
from .columns import Columns
from .constructs import constants_in, depends_on_the_end, fixed_size, is_plain_number
from .decoder import CompiledLayout, HeaderReader, Settings, header_reader
from .display import html_table
from .editor import SIZE, Editor, OneEditor
from .expressions import (
    Call,
    Choose,
    Expr,
    Let,
    Peek,
    Scope,
    Truncated,
    Values,
    as_binary,
    evaluate,
    names_in,
    path_names,
    reads_outer,
    walk,
)
from .field import Field
from .formulas import all_of, any_of, as_test, between, lookup, negate, resolved, where
from .integer_limits import as_condition, as_size
from .interpreted import Interpreted, InterpretedBlock, interpreted_field
from .layout import Layout, Rule
from .names import check_export_names, check_names, unknown_field
from .nested import same
from .parallel import in_pieces, thread_count
from .presence import Presence
from .printer import Printer, is_test
from .record import ARRIVAL, SOURCE, BaseRecord, Record, public_items, record_class
from .record_editor import Parts, RecordEditor, joined, split
from .setting import Setting
from .verification import check_fields, check_formula, is_whole, refuse_function

__all__ = [
    "ARRIVAL",
    "SIZE",
    "SOURCE",
    "BaseRecord",
    "Block",
    "Buffer",
    "Call",
    "Checksum",
    "Choose",
    "Column",
    "Columns",
    "CompiledLayout",
    "Editor",
    "Expr",
    "Field",
    "HeaderReader",
    "Interpreted",
    "InterpretedBlock",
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
    "as_binary",
    "as_condition",
    "as_size",
    "as_test",
    "at_every_byte",
    "between",
    "build",
    "check_export_names",
    "check_fields",
    "check_formula",
    "check_names",
    "constants_in",
    "depends_on_the_end",
    "differs",
    "evaluate",
    "fixed_size",
    "header_reader",
    "html_table",
    "in_pieces",
    "interpreted_field",
    "is_plain_number",
    "is_test",
    "is_whole",
    "joined",
    "lookup",
    "names_in",
    "negate",
    "numpy_type",
    "path_names",
    "public_items",
    "reads_outer",
    "record_class",
    "refuse_function",
    "resolved",
    "rows_at",
    "same",
    "split",
    "thread_count",
    "unknown_field",
    "walk",
    "where",
]
