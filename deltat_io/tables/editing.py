"""Writing a table's columns back into its records."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import FieldError
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import Columns, Field, evaluate
from deltat_schemas.fields import Nonzero, Samples, Token

from .table import Rows, Table, joined

_PIECE = 1 << 23

Changes = dict[str, tuple[NDArray[np.bool_], NDArray[Any]]]


def edited(table: Table) -> Iterator[Rows]:
    """The table's records with the edits applied, some megabytes at a time. The table itself does not change."""
    rows = table._rows
    pieces = np.cumsum(rows.ends - rows.starts) // _PIECE
    bounds = [0, *(np.flatnonzero(np.diff(pieces)) + 1).tolist(), len(rows)]
    for start, stop in zip(bounds, bounds[1:] if len(rows) else [], strict=False):
        piece = rows.take(slice(start, stop))
        columns = {name: column[start:stop] for name, column in table._decoded.items()}
        try:
            yield _edit(piece, columns) if columns else piece
        except FieldError as error:
            row = start + (error.row or 0)
            raise FieldError(f"{rows.name}: row {row} at byte {rows.offsets[row]}: {error}") from None


def materialised(table: Table) -> Table:
    """A table whose bytes have the edits in them."""
    return Table(joined(list(edited(table)) or [table._rows]))


def _edit(rows: Rows, columns: dict[str, NDArray[Any]]) -> Rows:
    copy = Table(joined([rows]))
    changes: Changes = {}
    arrays: Changes = {}
    keeps_layout = True
    for name, values in columns.items():
        part, field = copy._fields[name]
        if isinstance(field, Samples):
            _refuse_unflagged(copy, columns, field)
            arrays[name] = np.ones(len(rows), bool), values
            keeps_layout &= bool(field.lengths(part).max() <= values.shape[1])
        elif (changed := _differs(values, part.column(name))).any():
            changes[name] = changed, values
            keeps_layout &= not _moves_bytes(part, field)
    if not keeps_layout:
        return _edit_records(copy, changes | arrays)
    for name, (_, values) in arrays.items():
        part, field = copy._fields[name]
        assert isinstance(field, Samples)
        field.overwrite(part, values)
    for part in copy._parts:
        if own := {name: change for name, change in changes.items() if copy._fields[name][0] is part}:
            part.edit(own)
    return copy._rows


def _refuse_unflagged(stored: Table, columns: dict[str, NDArray[Any]], field: Samples) -> None:
    """Numbers in a row that has no such array could be new data, or just arithmetic on its zeros."""
    for flag in (condition.word for condition in field.when if isinstance(condition, Nonzero)):
        stray = (stored[flag] != 1) & (columns.get(flag, stored[flag]) != 1) & columns[field.key].any(axis=1)
        if stray.any():
            error = FieldError(f"{field.key} has values where {flag} is not true: set that, or leave the row at zero")
            error.row = int(stray.argmax())
            raise error


def _differs(new: NDArray[Any], old: NDArray[Any]) -> NDArray[np.bool_]:
    if (new.dtype.kind == "M") != (old.dtype.kind == "M"):
        return np.ones(len(new), bool)
    return (new != old) & ((new == new) | (old == old))


def _moves_bytes(part: Columns, field: Field) -> bool:
    """Whether an edit can change a record's size, or how its other bytes are read."""
    is_scale = any(other.scaled_by == field.key for other in part.layout.rescalable)
    return field.dtype == object or isinstance(field, Token) or field.key in part.layout.sizing or is_scale


def _edit_records(table: Table, changes: Changes) -> Rows:
    """The slow way, for the edits that `_moves_bytes`."""
    rows, built = table._rows, []
    settings = {name: values.copy() for name, values in rows.settings.items()}
    for row in range(len(rows)):
        record = rows.record(row)
        for name, (changed, values) in changes.items():
            part, field = table._fields[name]
            target = record if part is table._parts[0] else record.body
            if isinstance(field, Samples):
                target[name] = _row_of(field, values[row], target)
            elif changed[row]:
                target[name] = values[row].item() if isinstance(values[row], np.generic) else values[row]
        try:
            built.append(KINDS[rows.kind].build(record))
        except FieldError as error:
            error.row = row
            raise
        for setting in table._parts[0].layout.settings:
            if setting.key in settings:
                settings[setting.key][row] = setting.accept(record[setting.key])
    sizes = np.array(list(map(len, built)))
    return replace(rows.with_bytes(np.frombuffer(b"".join(built), np.uint8), sizes), settings=settings)


def _row_of(field: Samples, padded: NDArray[Any], record: Any) -> Any:
    if any(isinstance(condition, Nonzero) and record[condition.word] != 1 for condition in field.when):
        return None
    code = evaluate(field.code, record)
    if code not in field.items:
        return record[field.key]
    count = record[field.count] if isinstance(field.count, str) else field.count
    if not 0 <= count <= len(padded):
        raise FieldError(f"{field.count} is {count}, but {field.key} has {len(padded)} values a row")
    return field.row(padded, int(count), code)
