"""Columns over stored records: what a `Table` is without its rows, its exports and its display.

A column is decoded when it is first asked for, and then kept, so that the caller can change it in place. Assigning a
column only replaces the kept one. The stored bytes never change: `editing.py` makes new ones when a table is saved.

A field that is an array in each record becomes a column with a row for each, padded with zeros to the longest.
"""

from __future__ import annotations

from copy import deepcopy
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.engine import Columns, Field, Interpreted, Offsets, unknown_field
from deltat_schemas.fields import Samples
from deltat_schemas.meaning import FullMeaning

from .rows import Rows

Column: TypeAlias = NDArray[Any]
"""The values of a field, one row a record. Their type is the field's."""


class StoredField(NamedTuple):
    """A field, and the part of the records that holds it: their header or their body."""

    part: Columns
    field: Field


class BaseTable:
    stored: Rows
    """The records as they were read."""
    decoded: dict[str, Column]
    """The columns that were asked for, with any edits."""

    def __init__(self, rows: Rows) -> None:
        self.__dict__.update(stored=rows, decoded={})  # `__setattr__` would refuse them.

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):  # It would look like an edit, as it is for a record, and never be saved.
            raise AttributeError(f'columns are set by name, as in table["{name}"] = ...')
        super().__setattr__(name, value)

    @property
    def kind(self) -> str:
        return self.stored.kind

    @property
    def meaning(self) -> FullMeaning:
        return self.stored.inner_schema.meaning

    @property
    def has_time(self) -> bool:
        """In a user's format, a field named `time` may be a plain number, or whatever an adapter makes of it."""
        if "time" not in self:
            return False
        kind = self.fields["time"].field.kind
        return kind == "time" or (kind == "object" and self["time"].dtype.kind == "M")

    @cached_property
    def parts(self) -> list[Columns]:
        """What the records store: in their header, and in their body if they have one."""
        return self.stored.columns()

    @cached_property
    def fields(self) -> dict[str, StoredField]:
        """The field of each column."""
        fields = {}
        for part in self.parts:
            for field in part.layout.visible.values():
                if field.kind != "record":  # That is the body, whose own fields are in the next part.
                    fields[field.key] = StoredField(part, field)
        return fields

    @cached_property
    def array_fields(self) -> dict[str, Samples]:
        """The fields that are an array in each record."""
        return {name: field for name, (_, field) in self.fields.items() if isinstance(field, Samples)}

    def _field(self, name: str) -> StoredField:
        """With an error that suggests a name."""
        if name not in self.fields:
            raise KeyError(unknown_field(name, self.parts[-1].layout.name, self.fields))
        return self.fields[name]

    def __len__(self) -> int:
        return len(self.stored)

    def __contains__(self, name: object) -> bool:
        return name in self.fields

    # Reading a column

    def __getitem__(self, name: str) -> Column:
        if name not in self.decoded:
            self.decoded[name] = self._unedited(name)
        return self.decoded[name]

    def _unedited(self, name: str) -> Column:
        return self._field(name).part.column(name)

    def stated(self, name: str) -> Column:
        """A column with NaN where the format has put a value of its own for an absent one."""
        part, field = self._field(name)
        column = self[name]
        if field.fallback is None:
            return column
        is_edited = column != field.fallback
        is_stated = part.evaluate(field.present) | is_edited
        return np.where(is_stated, column, np.nan)

    # Assigning a column

    def __setitem__(self, name: str, values: Any) -> None:
        field = self._field(name).field
        if isinstance(field, Samples):
            self._set_array(field, values)
            return
        if isinstance(field, Interpreted):
            self.decoded[name] = field.column_of(values, len(self))
            return
        if np.ma.is_masked(values):
            values = _none_where_masked(values, field)
        column = np.array(values, object if field.dtype == object else None)
        if column.shape not in ((), (len(self),)):
            raise ValueError(f"{name} takes one value or {len(self)} of them, not an array of shape {column.shape}")
        column = _in_type_for(field, column)
        self.decoded[name] = np.broadcast_to(column, len(self)).copy()

    def _set_array(self, field: Samples, values: Any) -> None:
        """The flag that says whether a record has the array follows it, and so does its count where that is plain."""
        name = field.key
        if values is None and field.flags:
            self._set_flag(field.flags[0], False)
            self.decoded[name] = np.zeros((len(self), 0), np.uint16)
            return
        for flag in field.flags:
            if not np.any(self[flag] == 1):  # Where only some records have the array, it stays so.
                self._set_flag(flag, True)

        column = np.array(np.ma.filled(values, 0))
        if column.ndim < 2 or len(column) != len(self):
            raise ValueError(f"{name} takes an array with {len(self)} rows, not one of shape {column.shape}")
        if column.dtype.kind == "c":  # Complex numbers are stored as pairs.
            column = np.stack([column.real, column.imag], axis=-1)
        if isinstance(field.count, str):
            self[field.count] = self._counts_for(column, name, count_name=field.count)
        self.decoded[name] = column

    def _set_flag(self, flag: str, value: bool) -> None:
        """In every record that has such a flag."""
        is_absent = np.isnan(self[flag].astype(float))
        self[flag] = np.where(is_absent, np.nan, value)

    def _counts_for(self, column: Column, name: str, count_name: str) -> Column | int:
        """How many values of each row are not padding, once `column` takes the place of the array `name`."""
        counts = self[count_name]
        longest = counts.max(initial=0)
        width = column.shape[1]
        if np.all(counts == longest):  # There is no padding.
            return width
        if width == longest:
            return counts
        counts_are_edited = not np.array_equal(counts, self._unedited(count_name))
        if counts_are_edited and width > longest:
            return counts
        is_cropped = np.array_equal(column, self[name][:, :width])
        if is_cropped:
            return np.minimum(counts, width)
        raise ValueError(
            f"the rows differ in length, so a new width for {name} leaves {count_name} unknown: set that first"
        )

    # Selecting rows

    def _taken(self, rows: Offsets) -> Self:
        """A new table of some rows, with their edits."""
        table = type(self)(self.stored.take(rows))
        for name, column in self.decoded.items():
            table.decoded[name] = column[rows]
            if self.fields[name].field.kind == "object":  # It may hold lists and Containers.
                table.decoded[name] = deepcopy(column[rows])
        for name in self.decoded:
            field = self.fields[name].field
            if isinstance(field, Samples):
                table._shed_padding(field)  # noqa: SLF001
        return table

    def _shed_padding(self, field: Samples) -> None:
        """Give an array the shape and type that loading only these rows would, unless that loses an edit."""
        if field.by and not np.array_equal(self[field.by], self._unedited(field.by)):
            return  # The type of its items was edited.
        column = self.decoded[field.key]
        shape, dtype = field.shape(self.fields[field.key].part)
        if column.shape[1:] == shape:
            return
        width = shape[0]
        if isinstance(field.count, str) and np.any(self[field.count] > width):
            return  # A row was made longer.

        # Single numbers became pairs if other rows held pairs.
        has_needless_pairs = len(shape) == 1 and column.ndim > 2 and not column[..., 1:].any()
        column = column[:, :width, 0] if has_needless_pairs else column[:, :width]
        with np.errstate(all="ignore"):
            in_own_type = column.astype(dtype)
        if np.array_equal(in_own_type, column):
            column = in_own_type
        self.decoded[field.key] = column


def _none_where_masked(values: np.ma.MaskedArray[Any, Any], field: Field) -> Column:
    # Times go by way of microseconds, since NumPy would turn nanoseconds into plain integers.
    unmasked = values.data.astype("datetime64[us]" if field.kind == "time" else object)
    return np.where(values.mask, np.array(None), unmasked)


def _in_type_for(field: Field, column: Column) -> Column:
    """What a caller assigned, in a type that is fit to keep. Plain numbers are checked when they are saved."""
    is_objects_text_or_times = column.dtype.kind in "OUM"
    if is_objects_text_or_times and field.dtype != object:
        accepted, _ = field.accept_column(column.reshape(-1))
        if field.kind == "time":
            return accepted.view("datetime64[us]")
        return accepted
    is_integers = column.dtype.kind in "iu"
    if is_integers and field.unit:
        return column.astype(np.float64)  # So that a later edit in place is not cut to whole numbers.
    return column
