"""`Table`: records of one schema, as columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from deltat_schemas import Record
from deltat_schemas.engine import html_table

from ..errors import FormatError
from .base import BaseTable, Column
from .editing import edited
from .frames import to_pandas, to_xarray
from .from_arrays import rows_from_arrays
from .rows import Rows, joined

if TYPE_CHECKING:
    import pandas
    import xarray

_SHOWN = 5
"""Rows at each end, in a notebook."""


class Table(BaseTable):
    """Records of one kind as NumPy columns, each decoded when it is first asked for.

    `table["depth"]` is a column, to read, to change in place or to assign. `table[mask]` and `table[10:20]` are new
    tables, and `table[3]` is a record; all are copies. A JSF table has the columns of both the header and the body.
    """

    @classmethod
    def from_arrays(cls, kind: str, columns: Mapping[str, ArrayLike]) -> Table:
        """New records of a kind such as `"83P"`, from one array or one value for each field that you care about."""
        return cls(rows_from_arrays(kind, columns))

    @classmethod
    def concat(cls, tables: Iterable[Table]) -> Table:
        """The rows of tables of one kind, with their edits, as a new table."""
        given = list(tables)
        if not given or not all(isinstance(table, Table) for table in given):
            raise TypeError("concat takes a list of one or more tables")
        with_rows = [table for table in given if len(table)]  # The kind of an empty table is only a guess.
        if not with_rows:
            return cls(joined([given[0].stored]))
        first = with_rows[0].stored
        for table in with_rows:
            other = table.stored
            if other.what != first.what:
                raise FormatError(
                    f"{first.name} has {first.what} and {other.name} has {other.what}: a table has one kind"
                )
        pieces: list[Rows] = []
        for table in with_rows:
            pieces += edited(table)
        return cls(joined(pieces))

    def copy(self) -> Table:
        """A table with the same edits so far, and none of those to come."""
        return self[:]

    __copy__ = copy

    @property
    def columns(self) -> list[str]:
        return list(self.fields)

    def keys(self) -> list[str]:
        return self.columns

    _ipython_key_completions_ = keys

    def __iter__(self) -> Iterator[Record]:
        """The records, with the edits."""
        for rows in edited(self):
            for row in range(len(rows)):
                yield rows.record(row)

    def __repr__(self) -> str:
        return f"<Table of {len(self)} {self.stored.what} records: {', '.join(self.fields)}>"

    def _repr_html_(self) -> str:
        numbers = np.arange(len(self))
        is_shortened = len(self) > 2 * _SHOWN
        if is_shortened:
            numbers = np.append(numbers[:_SHOWN], numbers[-_SHOWN:])
        shown = self[numbers]
        rows: list[list[object]] = []
        for row, number in enumerate(numbers):
            cells = [shown[name][row] for name in self.fields]
            rows.append([number, *cells])
        names = ["", *self.fields]
        units = ["", *(field.unit for _, field in self.fields.values())]
        if is_shortened:
            rows.insert(_SHOWN, [...] * len(names))
        return html_table(f"{len(self)} {self.stored.what} records", [names, units], rows)

    def __reduce__(self) -> tuple[type[Table], tuple[Rows], dict[str, object]]:
        """Pickle the table's own records, and not the whole buffer that they lie in."""
        own_records = joined([self.stored])
        return Table, (own_records,), {"decoded": self.decoded}

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)

    @overload
    def __getitem__(self, key: str) -> Column: ...
    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Record: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> Table: ...
    def __getitem__(self, key: Any) -> Column | Record | Table:
        if isinstance(key, str):
            return super().__getitem__(key)
        if isinstance(key, int | np.integer):
            one_row = self[[int(key)]]
            return next(iter(one_row))
        if isinstance(key, list | tuple) and any(isinstance(item, str) for item in key):
            raise TypeError("a table gives one column at a time: for several, use to_pandas or to_xarray")
        every_row = np.arange(len(self))
        return self._taken(every_row[as_selection(key)])

    def to_pandas(self) -> pandas.DataFrame:
        """A copy of the columns that have one value a record. Needs the `pandas` extra."""
        return to_pandas(self)

    def to_xarray(self) -> xarray.Dataset:
        """A copy of every column, with units, descriptions and the derived arrays. Needs the `xarray` extra."""
        return to_xarray(self)


def as_selection(key: slice | Sequence[int] | NDArray[Any]) -> slice | Sequence[int] | NDArray[Any]:
    """A key that NumPy takes. A flag that can be absent is a column of 1, 0 and NaN, and selects where it is 1."""
    if isinstance(key, slice):
        return key
    flags = np.asarray(key)
    if flags.dtype.kind != "f" or not flags.size:
        return key
    present = flags[~np.isnan(flags)]
    if not np.isin(present, (0, 1)).all():
        raise IndexError("rows are chosen by whole numbers, a mask or a column of flags; these are other numbers")
    return flags == 1
