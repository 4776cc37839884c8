"""Edits many records at once, in their own buffer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np

from ..errors import FieldError
from .arrays import Column, Mask, Offsets, at_every_byte, for_arithmetic
from .editor import Editor
from .expressions import OUTER, Values
from .gathering import stored_type

if TYPE_CHECKING:
    from .columns import Columns

Changes: TypeAlias = Mapping[str, tuple[Mask, Column]]
"""For each field: which rows to write, and the values of all rows."""

_EditedRows: TypeAlias = Mapping[tuple[str, bool], Mask]
"""For a field's name and True, the rows that get a value. For its name and False, the rows that lose theirs."""


def edit_columns(columns: Columns, changes: Changes) -> None:
    """Check every value, and then write the fields in the same order as for one record."""
    layout = columns.layout
    accepted = {}
    edited = {}
    for key, (changed, values) in changes.items():
        accepted[key], absent = layout.fields[key].accept_column(values)
        edited[key, True] = changed & ~absent
        edited[key, False] = changed & absent

    for key, has_value in sorted(edited, key=lambda edit: layout.edit_order(*edit)):
        rows = np.flatnonzero(edited[key, has_value])
        if len(rows) == 0:
            continue
        field = layout.fields[key]
        editor = ColumnEditor(columns, rows, subject=key, edited=edited)
        if has_value:
            field.write(accepted[key][rows], editor)
        else:
            field.clear(editor)


class ColumnEditor(Editor):
    """Some rows of `Columns`. Each read goes to the buffer, so it sees what has just been stored."""

    def __init__(self, columns: Columns, rows: Offsets, subject: str, edited: _EditedRows) -> None:
        self.subject = subject
        self._columns = columns
        self._rows = rows
        self._edited = edited

    def _locate(self, name: str) -> tuple[Column, Offsets]:
        """A view of the buffer in the field's type, and the field's place in it for each row."""
        columns = self._columns
        view = at_every_byte(columns.data, stored_type(columns.layout.fields[name]))
        return view, columns.offsets(name)[self._rows]

    def __getitem__(self, name: str) -> Values:
        columns = self._columns
        if name == OUTER:
            assert columns.outer is not None
            return ColumnEditor(columns.outer, self._rows, self.subject, edited={})
        if name not in columns.layout.places:  # A setting.
            return columns[name][self._rows]
        view, offsets = self._locate(name)
        native_type = view.dtype.newbyteorder("=")
        return for_arithmetic(view[offsets].astype(native_type))

    def __setitem__(self, name: str, stored: Values) -> None:
        view, offsets = self._locate(name)
        if view.dtype.kind == "V":
            # `stored` has an entry for each byte of the field: one number, or a column of them.
            rows_of_bytes = np.empty((len(offsets), view.itemsize), np.uint8)
            for place, byte in enumerate(stored):
                rows_of_bytes[:, place] = byte
            stored = rows_of_bytes.view(view.dtype)[:, 0]
        view[offsets] = stored

    def writing(self, name: str) -> Values:
        return self._is_edited(name, has_value=True)

    def clearing(self, name: str) -> Values:
        return self._is_edited(name, has_value=False)

    def _is_edited(self, name: str, has_value: bool) -> Values:
        mask = self._edited.get((name, has_value))
        if mask is None:
            return False
        return mask[self._rows]

    def only(self, test: Values) -> Self | None:
        holds = np.broadcast_to(test, self._rows.shape)
        rows = self._rows[holds]
        if len(rows) == 0:
            return None
        return type(self)(self._columns, rows, self.subject, self._edited)

    def refuse(self, test: Values, reason: str, *values: Values) -> None:
        """The error is about the first row at fault."""
        if not np.any(test):
            return
        first = int(np.argmax(test))
        shown = []
        for value in values:
            if isinstance(value, np.ndarray):
                value = value[first].item()
            shown.append(value)
        error = FieldError(f"{self.subject} {reason.format(*shown)}")
        error.row = int(self._rows[first])
        raise error
