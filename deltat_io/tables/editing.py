"""Writing a table's columns back into its records. Only values count: whether a column was read changes nothing.

The records are copied some megabytes at a time, and each column that the table has decoded is compared with what they
store. The values that differ are written into the copy, a column at a time. An edit that moves bytes, as a new length
does, cannot be made in place: then `rebuilding.py` builds each record of that piece anew.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache

import numpy as np

from deltat_schemas import FieldError, Framed
from deltat_schemas.engine import Columns, Field, same
from deltat_schemas.fields import Body, Samples, Token

from ..stream import Mask
from .base import BaseTable, Column
from .rebuilding import Change, error_at_first, rebuilt
from .rows import Rows, joined

_PIECE = 1 << 23
"""Bytes of records to edit at a time, which bounds the memory that saving takes."""


def edited(table: BaseTable) -> Iterator[Rows]:
    """The table's records with the edits applied, some megabytes at a time. The table itself does not change."""

    @cache
    def stored_width(name: str) -> int:
        """Of an array's padded rows, in the whole table."""
        shape, _ = table.array_fields[name].shape(table.fields[name].part)
        return shape[0]

    for piece in table.stored.in_pieces(_PIECE):
        rows = table.stored.take(piece)
        columns = {name: column[piece] for name, column in table.decoded.items()}
        try:
            yield _with_columns(rows, columns, stored_width) if columns else rows
        except FieldError as error:
            row = piece.start + (error.row or 0)
            raise FieldError(f"{table.stored.place(row)}: {error}") from None


def materialised(table: BaseTable) -> Rows:
    """All of the table's records in one new buffer, with the edits in their bytes."""
    pieces = list(edited(table))
    return joined(pieces or [table.stored])


def _with_columns(rows: Rows, columns: Mapping[str, Column], stored_width: Callable[[str], int]) -> Rows:
    """A copy of the rows that has the values of `columns`."""
    copy = BaseTable(joined([rows]))
    changes = _changes(copy, columns)
    if rows.is_stamped and "arrival" in changes:
        raise error_at_first(changes["arrival"].rows, "arrival is the logger's own text, and cannot be edited")
    arrays = [field for field in copy.array_fields.values() if field.key in columns]
    for field in arrays:
        _refuse_unflagged(copy, columns, field)
    if _must_rebuild(copy, columns, changes):
        return rebuilt(copy, columns, changes, stored_width)

    for field in arrays:
        field.overwrite(copy.fields[field.key].part, columns[field.key])
    for part in copy.parts:
        in_part = {name: change for name, change in changes.items() if copy.fields[name].part is part}
        if in_part:
            part.edit(in_part)
    if changes or arrays:  # Never for lines of text, which are rebuilt.
        for part in reversed(copy.parts):  # A header's checksum may cover that of its body.
            part.set_checksums()
        _refuse_invalid(copy, changes)
    return copy.stored


def _refuse_invalid(table: BaseTable, changes: Mapping[str, Change]) -> None:
    """An edit of a field by which records are found can turn them into damage."""
    schema = table.stored.schema
    if not isinstance(schema, Framed) or schema.frame_fields.isdisjoint(changes):
        return
    header = table.parts[0]
    is_invalid = ~header.evaluate(schema.header_valid)
    if schema.frame_size is not None:
        is_invalid |= header.evaluate(schema.frame_size) != table.stored.sizes
    if is_invalid.any():
        raise error_at_first(is_invalid, schema.invalid_message)


def _changes(stored: BaseTable, columns: Mapping[str, Column]) -> dict[str, Change]:
    """The columns of single values that differ from what is stored. Arrays are written without being compared."""
    changes = {}
    for name, values in columns.items():
        if name in stored.array_fields:
            continue
        if stored.fields[name].field.kind == "object" and object in (values.dtype, stored[name].dtype):
            rows = ~np.array(list(map(same, values, stored[name])), bool)
        else:
            rows = _differs(values, stored[name])
        if rows.any():
            changes[name] = Change(rows, values)
    return changes


def _differs(new: Column, old: Column) -> Mask:
    new_is_times = new.dtype.kind == "M"
    old_is_times = old.dtype.kind == "M"
    if new_is_times != old_is_times:  # NumPy cannot compare them.
        return np.ones(len(new), bool)
    both_absent = (new != new) & (old != old)  # NaN and NaT differ even from themselves.
    return (new != old) & ~both_absent


def _refuse_unflagged(stored: BaseTable, columns: Mapping[str, Column], field: Samples) -> None:
    """Numbers in a row that has no such array could be new data, or just arithmetic on its zeros."""
    for flag in field.flags:
        had_none = stored[flag] != 1
        has_none = columns.get(flag, stored[flag]) != 1
        has_numbers = columns[field.key].any(axis=1)
        is_stray = had_none & has_none & has_numbers
        if is_stray.any():
            reason = f"{field.key} has values where {flag} is not true: set that, or leave the row at zero"
            raise error_at_first(is_stray, reason)


def _must_rebuild(stored: BaseTable, columns: Mapping[str, Column], changes: Mapping[str, Change]) -> bool:
    if any(part.layout.interpreted for part in stored.parts):  # Such a member may depend on any other.
        return bool(changes) or not columns.keys().isdisjoint(stored.array_fields)
    for name in changes:
        part, field = stored.fields[name]
        if _moves_bytes(part, field):
            return True
    for name, array in stored.array_fields.items():
        if name in columns:
            longest = array.lengths(stored.fields[name].part).max()
            if columns[name].shape[1] < longest:
                return True
    return False


def _moves_bytes(part: Columns, field: Field) -> bool:
    """Whether an edit of this field can change a record's size, or how its other bytes are read."""
    layout = part.layout
    is_text = field.dtype == object or isinstance(field, Token)
    is_size = field.key in layout.size_fields
    is_scale = any(other.scaled_by == field.key for other in layout.rescalable)
    chooses_body = any(isinstance(block, Body) and block.by == field.key for block in layout.blocks)
    return is_text or is_size or is_scale or chooses_body
