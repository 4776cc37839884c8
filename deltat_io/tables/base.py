"""Columns over stored records: what a `Table` is without its rows, its exports and its display."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.engine import Columns, Field, Offsets, unknown_field
from deltat_schemas.fields import Samples
from deltat_schemas.meaning import Meaning

from .rows import Rows


class BaseTable:
    """`stored` has the records as they were read. `decoded` has the columns that were asked for, and any edits."""

    stored: Rows
    decoded: dict[str, NDArray[Any]]

    def __init__(self, rows: Rows) -> None:
        self.__dict__.update(stored=rows, decoded={})

    @property
    def kind(self) -> str:
        return self.stored.kind

    @property
    def meaning(self) -> Meaning:
        return self.stored.inner_schema.meaning

    @property
    def has_time(self) -> bool:
        """In a user's format, a field named `time` may be a plain number."""
        return "time" in self and self.fields["time"][1].kind == "time"

    @cached_property
    def parts(self) -> list[Columns]:
        return self.stored.columns()

    @cached_property
    def fields(self) -> dict[str, tuple[Columns, Field]]:
        pairs = ((part, field) for part in self.parts for field in part.layout.visible.values())
        return {field.key: (part, field) for part, field in pairs if field.kind != "record"}

    def __len__(self) -> int:
        return len(self.stored)

    def __contains__(self, name: object) -> bool:
        return name in self.fields

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):  # It would look like an edit, as it is for a record, and never be saved.
            raise AttributeError(f'columns are set by name, as in table["{name}"] = ...')
        super().__setattr__(name, value)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.decoded:
            self.decoded[name] = self._field(name)[0].column(name)
        return self.decoded[name]

    def stated(self, name: str) -> NDArray[Any]:
        """A column with NaN where the format has put a value of its own for an absent one."""
        (part, field), column = self._field(name), self[name]
        if field.fallback is None:
            return column
        return np.where(part.evaluate(field.present) | (column != field.fallback), column, np.nan)

    def __setitem__(self, name: str, values: Any) -> None:
        field = self._field(name)[1]
        if isinstance(field, Samples):
            self._set_samples(name, field, values)
            return
        if np.ma.is_masked(values):
            plain = values.data.astype("M8[us]" if field.kind == "time" else object)
            values = np.where(values.mask, np.array(None), plain)
        column = np.array(values, object if field.dtype == object else None)
        if column.shape not in ((), (len(self),)):
            raise ValueError(f"{name} takes one value or {len(self)} of them, not an array of shape {column.shape}")
        if field.dtype != object and column.dtype.kind in "OUM":
            accepted, _ = field.accept_column(column.reshape(-1))
            column = accepted.view("datetime64[us]") if field.kind == "time" else accepted
        elif field.unit and column.dtype.kind in "iu":
            column = column.astype(np.float64)  # So that a later edit in place is not cut to whole numbers.
        self.decoded[name] = np.broadcast_to(column, len(self)).copy()

    def _field(self, name: str) -> tuple[Columns, Field]:
        if name not in self.fields:
            raise KeyError(unknown_field(name, self.parts[-1].layout.name, self.fields))
        return self.fields[name]

    def _set_samples(self, name: str, field: Samples, values: Any) -> None:
        """A new width moves the counts too, where it is plain what they must be."""
        for flag in field.flags:
            if values is None or not np.any(self[flag] == 1):
                self[flag] = np.where(np.isnan(self[flag].astype(float)), np.nan, values is not None)
            if values is None:
                self.decoded[name] = np.zeros((len(self), 0), np.uint16)
                return
        column = np.array(np.ma.filled(values, 0))
        if column.ndim < 2 or len(column) != len(self):
            raise ValueError(f"{name} takes an array with {len(self)} rows, not one of shape {column.shape}")
        if column.dtype.kind == "c":
            column = np.stack([column.real, column.imag], axis=-1)
        if isinstance(field.count, str):
            self[field.count] = self._counts_for(column, field, field.count)
        self.decoded[name] = column

    def _counts_for(self, column: NDArray[Any], field: Samples, count: str) -> Any:
        counts, width = self[count], column.shape[1]
        if np.all(counts == counts.max(initial=0)):
            return width
        is_edited = not np.array_equal(counts, self.fields[count][0].column(count))
        if width == counts.max() or (is_edited and width > counts.max()):
            return counts
        if np.array_equal(column, self[field.key][:, :width]):
            return np.minimum(counts, width)
        raise ValueError(
            f"the rows differ in length, so a new width for {field.key} leaves {count} unknown: set that first"
        )

    def _taken(self, rows: Offsets) -> Self:
        table = type(self)(self.stored.take(rows))
        table.decoded.update((name, column[rows]) for name, column in self.decoded.items())
        for name in list(table.decoded):
            table._shed_padding(name)  # noqa: SLF001
        return table

    def _shed_padding(self, name: str) -> None:
        """After a selection: give an array the shape and type that it would have if only these rows were loaded."""
        part, field = self.fields[name]
        if not isinstance(field, Samples):
            return
        if field.by and not np.array_equal(self[field.by], part.column(field.by)):
            return
        column = self.decoded[name]
        shape, dtype = field.shape(part)
        if column.shape[1:] == shape or (isinstance(field.count, str) and np.any(self[field.count] > shape[0])):
            return
        is_single = column.ndim > len(shape) + 1 == 2 and not column[..., 1:].any()
        column = column[:, : shape[0], 0] if is_single else column[:, : shape[0]]
        with np.errstate(all="ignore"):
            narrow = column.astype(dtype)
        self.decoded[name] = narrow if np.array_equal(narrow, column) else column
