"""The slow way to save edits, for those that move bytes: each record is decoded, given its values, and built again."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deltat_schemas import FieldError, Record
from deltat_schemas.engine import evaluate
from deltat_schemas.fields import Samples

from ..stream import Mask
from .base import BaseTable, Column
from .rows import Rows


class Change(NamedTuple):
    """An edit of one column of single values."""

    rows: Mask
    """Which rows differ from what is stored."""
    values: Column
    """Of all rows."""


def error_at_first(rows: Mask, message: str) -> FieldError:
    """An error that knows the first of these rows, so that its place in the file can be added."""
    error = FieldError(message)
    error.row = int(rows.argmax())
    return error


def rebuilt(
    stored: BaseTable,
    columns: Mapping[str, Column],
    changes: Mapping[str, Change],
    stored_width: Callable[[str], int],
) -> Rows:
    """The records of `stored`, which is a piece of a table, with the edits.

    `columns` has all that the table had decoded, and `changes` what differs in its single values. `stored_width`
    gives the padded width of an array in the whole table.
    """
    arrays = _arrays_to_write(stored, columns, changes, stored_width)
    _refuse_unequal_widths(stored, columns, changes, arrays, stored_width)
    rows = stored.stored
    settings = {name: values.copy() for name, values in rows.settings.items()}
    built = []
    for row in range(len(rows)):
        record = rows.record(row)
        try:
            _set_single_values(record, row, changes)
            for name, padded in arrays.items():
                _set_array(_holder(record, name), stored.array_fields[name], padded[row])
            built.append(rows.schema.build(record))
        except FieldError as error:
            error.row = row
            raise
        for setting in rows.schema.layout.settings:
            settings[setting.key][row] = setting.accept(record[setting.key])
    return replace(rows.with_records(built), settings=settings)


def _arrays_to_write(
    stored: BaseTable,
    columns: Mapping[str, Column],
    changes: Mapping[str, Change],
    stored_width: Callable[[str], int],
) -> dict[str, Column]:
    """The padded arrays from which each record's own are cut anew.

    An array that was never read is among them if its count, flag or type has changed. It is then padded as it would
    have been in the table, so that reading it makes no difference.
    """
    arrays = {}
    for name, field in stored.array_fields.items():
        if name in columns:
            arrays[name] = columns[name]
        elif not field.inputs.isdisjoint(changes):
            arrays[name] = _padded(stored[name], stored_width(name))
    return arrays


def _padded(array: Column, width: int) -> Column:
    padding = [(0, 0)] * array.ndim
    padding[1] = (0, width - array.shape[1])
    return np.pad(array, padding)


def _refuse_unequal_widths(
    stored: BaseTable,
    columns: Mapping[str, Column],
    changes: Mapping[str, Change],
    arrays: Mapping[str, Column],
    stored_width: Callable[[str], int],
) -> None:
    """If two arrays share a count and only one got a new width, the values of the other no longer belong with it."""
    for name, other in itertools.permutations(arrays, 2):
        field = stored.array_fields[name]
        other_field = stored.array_fields[other]
        count = field.count
        if not (isinstance(count, str) and count in changes and count == other_field.count):
            continue
        width = arrays[name].shape[1]
        other_width = arrays[other].shape[1]
        if width in (stored_width(name), other_width):
            continue
        is_stale = changes[count].rows
        for flag in (*field.flags, *other_field.flags):  # Only records that have both arrays matter.
            is_stale = is_stale & (columns.get(flag, stored[flag]) == 1)
        if is_stale.any():
            reason = f"{name} has {width} values a row, but {other} has {other_width}: give both anew"
            raise error_at_first(is_stale, reason)


def _holder(record: Record, name: str) -> Record:
    """The record or its body, whichever has that field."""
    if name not in record and "body" in record:
        return record.body
    return record


def _set_single_values(record: Record, row: int, changes: Mapping[str, Change]) -> None:
    for name, change in changes.items():
        if not change.rows[row]:
            continue
        value = change.values[row]
        if isinstance(value, np.generic):
            value = value.item()
            if value != value:  # In a column of numbers, NaN stands for None.
                value = None
        _holder(record, name)[name] = value


def _set_array(record: Record, field: Samples, padded: Column) -> None:
    """Give a record as much of its padded row as its flags and its count call for."""
    name = field.key
    if any(record[flag] != 1 for flag in field.flags):
        record[name] = None
        return
    item_code = evaluate(field.code, record)
    if item_code not in field.items:  # Items of an unknown type are kept as bytes, and are in no column.
        return
    count = record[field.count] if isinstance(field.count, str) else len(record[name])
    if not 0 <= count <= len(padded):
        raise FieldError(f"{field.count} is {count}, but {name} has {len(padded)} values a row")
    record[name] = field.row(padded, int(count), item_code)
