"""Writing a table's columns back into its records. Only values count: whether a column was read changes nothing."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import FieldError, Record
from deltat_schemas.engine import Columns, Field, evaluate
from deltat_schemas.fields import Body, Samples, Token

from .base import BaseTable
from .rows import Rows, joined

_PIECE = 1 << 23

Changes = dict[str, tuple[NDArray[np.bool_], NDArray[Any]]]
"""For each column, which rows differ from what is stored, and the values of all rows."""


def edited(table: BaseTable) -> Iterator[Rows]:
    """The table's records with the edits applied, some megabytes at a time. The table itself does not change."""
    rows = table.stored
    widths = cache(lambda name: _stored_width(table, name))
    for piece in rows.in_pieces(_PIECE):
        columns = {name: column[piece] for name, column in table.decoded.items()}
        try:
            yield _edit(rows.take(piece), columns, widths) if columns else rows.take(piece)
        except FieldError as error:
            row = piece.start + (error.row or 0)
            raise FieldError(f"{rows.place(row, row)}: {error}") from None


def materialised(table: BaseTable) -> Rows:
    """New bytes that have the edits in them."""
    return joined(list(edited(table)) or [table.stored])


def _stored_width(table: BaseTable, name: str) -> int:
    part, field = table.fields[name]
    assert isinstance(field, Samples)
    return field.shape(part)[0][0]


def _edit(rows: Rows, columns: dict[str, NDArray[Any]], widths: Callable[[str], int]) -> Rows:
    copy = BaseTable(joined([rows]))
    arrays = {name: field for name, (_, field) in copy.fields.items() if isinstance(field, Samples)}
    changes: Changes = {}
    for name in (name for name in columns if name not in arrays):
        if (changed := _differs(columns[name], copy[name])).any():
            changes[name] = changed, columns[name]
    if rows.is_stamped and "arrival" in changes:
        raise _at_row(changes["arrival"][0].argmax(), "arrival is the logger's own text, and cannot be edited")
    given = {name: field for name, field in arrays.items() if name in columns}
    for field in given.values():
        _refuse_unflagged(copy, columns, field)
    if any(_moves_bytes(*copy.fields[name]) for name in changes) or any(
        field.lengths(copy.fields[name][0]).max() > columns[name].shape[1] for name, field in given.items()
    ):
        return _edit_records(copy, changes, _recut(copy, arrays, columns, changes, widths))
    for name, field in given.items():
        field.overwrite(copy.fields[name][0], columns[name])
    for part in copy.parts:
        if own := {name: change for name, change in changes.items() if copy.fields[name][0] is part}:
            part.edit(own)
    return copy.stored


def _at_row(row: Any, message: str) -> FieldError:
    error = FieldError(message)
    error.row = int(row)
    return error


def _refuse_unflagged(stored: BaseTable, columns: dict[str, NDArray[Any]], field: Samples) -> None:
    """Numbers in a row that has no such array could be new data, or just arithmetic on its zeros."""
    for flag in field.flags:
        stray = (stored[flag] != 1) & (columns.get(flag, stored[flag]) != 1) & columns[field.key].any(axis=1)
        if stray.any():
            reason = f"{field.key} has values where {flag} is not true: set that, or leave the row at zero"
            raise _at_row(stray.argmax(), reason)


def _differs(new: NDArray[Any], old: NDArray[Any]) -> NDArray[np.bool_]:
    if (new.dtype.kind == "M") != (old.dtype.kind == "M"):
        return np.ones(len(new), bool)
    return (new != old) & ((new == new) | (old == old))


def _moves_bytes(part: Columns, field: Field) -> bool:
    """Whether an edit can change a record's size, or how its other bytes are read."""
    is_scale = any(other.scaled_by == field.key for other in part.layout.rescalable)
    is_selector = any(isinstance(block, Body) and block.by == field.key for block in part.layout.blocks)
    is_text = field.dtype == object or isinstance(field, Token)
    return is_text or field.key in part.layout.size_fields or is_scale or is_selector


def _recut(
    stored: BaseTable,
    arrays: Mapping[str, Samples],
    columns: dict[str, NDArray[Any]],
    changes: Changes,
    widths: Callable[[str], int],
) -> dict[str, NDArray[Any]]:
    """The arrays from which each record's own are cut anew, as they would be if all had been read."""
    found = {}
    for name, field in arrays.items():
        if name in columns:
            found[name] = columns[name]
        elif not field.inputs.isdisjoint(changes):
            padding = [(0, 0), (0, widths(name) - stored[name].shape[1]), *[(0, 0)] * (stored[name].ndim - 2)]
            found[name] = np.pad(stored[name], padding)
    for name, other in itertools.permutations(found, 2):
        count, width = arrays[name].count, found[name].shape[1]
        if isinstance(count, str) and count in changes and count == arrays[other].count and width != widths(name):
            has_other = np.all([columns.get(flag, stored[flag]) == 1 for flag in arrays[other].flags], axis=0)
            has_own = np.all([columns.get(flag, stored[flag]) == 1 for flag in arrays[name].flags], axis=0)
            if found[other].shape[1] != width and (stale := changes[count][0] & has_other & has_own).any():
                reason = f"{name} has {width} values a row, but {other} has {found[other].shape[1]}: give both anew"
                raise _at_row(stale.argmax(), reason)
    return found


def _edit_records(table: BaseTable, changes: Changes, arrays: Mapping[str, NDArray[Any]]) -> Rows:
    """The slow way, for the edits that `_moves_bytes`."""
    rows, built = table.stored, []
    settings = {name: values.copy() for name, values in rows.settings.items()}
    for row in range(len(rows)):
        record = rows.record(row)
        holders = {
            name: record.body if name not in record and "body" in record else record for name in (*changes, *arrays)
        }
        try:
            for name, (changed, values) in changes.items():
                if changed[row]:
                    holders[name][name] = values[row].item() if isinstance(values[row], np.generic) else values[row]
            for name, values in arrays.items():
                holders[name][name] = _row_of(table.fields[name][1], values[row], holders[name])
            built.append(rows.schema.build(record))
        except FieldError as error:
            error.row = row
            raise
        for setting in rows.schema.layout.settings:
            settings[setting.key][row] = setting.accept(record[setting.key])
    return replace(rows.with_records(built), settings=settings)


def _row_of(field: Any, padded: NDArray[Any], record: Record) -> Any:
    if any(record[flag] != 1 for flag in field.flags):
        return None
    code = evaluate(field.code, record)
    if code not in field.items:
        return record[field.key]
    count = record[field.count] if isinstance(field.count, str) else len(record[field.key])
    if not 0 <= count <= len(padded):
        raise FieldError(f"{field.count} is {count}, but {field.key} has {len(padded)} values a row")
    return field.row(padded, int(count), code)
