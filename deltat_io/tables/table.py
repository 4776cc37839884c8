"""`Table`: records of one schema, as columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from deltat_schemas import Record
from deltat_schemas.engine import html_table

from ..errors import FormatError
from .base import BaseTable
from .editing import edited
from .frames import to_pandas, to_xarray
from .from_arrays import rows_from_arrays
from .rows import joined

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
        listed = list(tables)
        if not listed or not all(isinstance(table, Table) for table in listed):
            raise TypeError("concat takes a list of one or more tables")
        filled = list(filter(len, listed)) or listed[:1]
        if other := next((table for table in filled if table.stored.what != filled[0].stored.what), None):
            first, second = filled[0].stored, other.stored
            raise FormatError(
                f"{first.name} has {first.what} and {second.name} has {second.what}: a table has one kind"
            )
        return cls(joined([rows for table in filled for rows in edited(table)] or [filled[0].stored]))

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
        return (rows.record(row) for rows in edited(self) for row in range(len(rows)))

    def __repr__(self) -> str:
        return f"<Table of {len(self)} {self.stored.what} records: {', '.join(self.fields)}>"

    def _repr_html_(self) -> str:
        every = np.arange(len(self))
        numbers = every if len(self) <= 2 * _SHOWN else np.append(every[:_SHOWN], every[-_SHOWN:])
        shown = self[numbers]
        rows: list[list[Any]] = [[n, *(shown[name][row] for name in self.fields)] for row, n in enumerate(numbers)]
        rows[_SHOWN:_SHOWN] = [[...] * (1 + len(self.fields))] * (len(numbers) < len(self))
        headings = [["", *self.fields], ["", *(field.unit for _, field in self.fields.values())]]
        return html_table(f"{len(self)} {self.stored.what} records", headings, rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (joined([self.stored]),), {"decoded": self.decoded}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Record: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> Table: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        if isinstance(key, int | np.integer):
            return next(iter(self[[int(key)]]))
        if isinstance(key, list | tuple) and any(isinstance(item, str) for item in key):
            raise TypeError("a table gives one column at a time: for several, use to_pandas or to_xarray")
        return self._taken(np.arange(len(self))[as_selection(key)])

    def to_pandas(self) -> pandas.DataFrame:
        """A copy of the columns that have one value a record. Needs the `pandas` extra."""
        return to_pandas(self)

    def to_xarray(self) -> xarray.Dataset:
        """A copy of every column, with units, descriptions and the derived arrays. Needs the `xarray` extra."""
        return to_xarray(self)


def as_selection(key: Any) -> Any:
    """A flag that can be absent is a column of 1, 0 and NaN. It selects the rows where it is true."""
    if isinstance(key, slice) or (flags := np.asarray(key)).dtype.kind != "f" or not flags.size:
        return key
    if not np.isin(flags[~np.isnan(flags)], (0, 1)).all():
        raise IndexError("rows are chosen by whole numbers, a mask or a column of flags; these are other numbers")
    return flags == 1
