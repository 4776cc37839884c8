"""`Table`: records of one schema, as columns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from deltat_schemas import Record
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import Buffer, Columns, Field, Offsets, unknown_field
from deltat_schemas.fields import Nonzero, Samples
from deltat_schemas.jsf import BODIES
from deltat_schemas.sensors import Line

from ..stream import runs
from .lines import line_columns

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass(frozen=True)
class Rows:
    """The stored bytes of records of one kind, and of one JSF message type or NMEA sentence."""

    kind: str
    message_type: int | str | None
    data: Buffer
    starts: Offsets
    ends: Offsets
    settings: Mapping[str, NDArray[np.bool_]]
    offsets: Offsets
    """Where each record was in its file."""
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: Any) -> Rows:
        settings = {name: values[rows] for name, values in self.settings.items()}
        return replace(
            self, starts=self.starts[rows], ends=self.ends[rows], settings=settings, offsets=self.offsets[rows]
        )

    def pieces(self, one_by_one: bool = False) -> list[Buffer]:
        spans = zip(self.starts, self.ends, strict=True) if one_by_one else runs(self.starts, self.ends)
        return [self.data[start:end] for start, end in spans]

    def columns(self, sizes_only: bool = False) -> list[Any]:
        """Those of the record, and then those of its body if it has one."""
        if isinstance(KINDS[self.kind], Line):
            return line_columns(self)
        header = Columns(KINDS[self.kind].layout, self.data, self.starts, self.ends, settings=self.settings)
        if self.message_type is None:
            return [header]
        bodies = self.starts + header.layout.segments[0].size
        layout = BODIES[int(self.message_type)].layout
        return [
            header,
            Columns(layout, self.data, bodies, self.ends, header, wanted=layout.sizing if sizes_only else None),
        ]

    def whole(self) -> NDArray[np.bool_]:
        """Which records have a body that is long enough for its fields."""
        return self.columns(sizes_only=True)[-1].whole()

    def record(self, row: int) -> Record:
        settings = {name: bool(values[row]) for name, values in self.settings.items()} or self.options
        return KINDS[self.kind].decode_framed(self.data[self.starts[row] : self.ends[row]].tobytes(), settings)

    def with_bytes(self, data: Buffer, sizes: Offsets) -> Rows:
        """The same rows, stored one after the other in `data`."""
        ends = np.cumsum(sizes)
        return replace(self, data=data, starts=ends - sizes, ends=ends)


def joined(parts: Sequence[Rows]) -> Rows:
    """The rows of all parts, in a new buffer that holds nothing else."""
    data = np.concatenate([np.empty(0, np.uint8), *(piece for part in parts for piece in part.pieces())])
    settings = {name: np.concatenate([part.settings[name] for part in parts]) for name in parts[0].settings}
    whole = replace(parts[0], settings=settings, offsets=np.concatenate([part.offsets for part in parts]))
    return whole.with_bytes(data, np.concatenate([part.ends - part.starts for part in parts]))


class Table:
    """Records of one kind as NumPy columns, each decoded when it is first asked for.

    `table["depth"]` is a column, to read, to change in place or to assign. `table[mask]` and `table[10:20]` are new
    tables, and `table[3]` is a record; all are copies. A JSF table has the columns of both the header and the body.
    """

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._decoded: dict[str, NDArray[Any]] = {}

    @classmethod
    def from_arrays(cls, kind: str, columns: Mapping[str, ArrayLike]) -> Table:
        """New records of a kind such as `"83P"`, from one array or one value for each field that you care about."""
        from .from_arrays import from_arrays

        return from_arrays(kind, columns)

    @property
    def kind(self) -> str:
        return self._rows.kind

    @property
    def columns(self) -> list[str]:
        return list(self._fields)

    def keys(self) -> list[str]:
        return self.columns

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: object) -> bool:
        return name in self._fields

    def __iter__(self) -> Iterator[Record]:
        """The records, with the edits."""
        from .editing import edited

        return (rows.record(row) for rows in edited(self) for row in range(len(rows)))

    def __repr__(self) -> str:
        what = self.kind if self._rows.message_type is None else f"{self.kind} {self._rows.message_type}"
        return f"<Table of {len(self)} {what} records: {', '.join(self._fields)}>"

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):  # It would look like an edit, as it is for a record, and never be saved.
            raise AttributeError(f'columns are set by name, as in table["{name}"] = ...')
        super().__setattr__(name, value)

    def _ipython_key_completions_(self) -> list[str]:
        return self.columns

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (joined([self._rows]),), {"_decoded": self._decoded}

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> Record: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> Table: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._decoded:
                self._decoded[key] = self._field(key)[0].column(key)
            return self._decoded[key]
        if isinstance(key, int | np.integer):
            return next(iter(self[[int(key)]]))
        if isinstance(key, list | tuple) and any(isinstance(item, str) for item in key):
            raise TypeError("a table gives one column at a time: for several, use to_pandas or to_xarray")
        rows = np.arange(len(self))[key]
        table = Table(self._rows.take(rows))
        table._decoded = {name: column[rows] for name, column in self._decoded.items()}
        for name in list(table._decoded):
            table._shed_padding(name)
        return table

    def __setitem__(self, name: str, values: Any) -> None:
        field = self._field(name)[1]
        if isinstance(field, Samples):
            self._set_samples(name, field, values)
            return
        if np.ma.is_masked(values):
            values = np.where(
                values.mask, np.array(None), values.data.astype("M8[us]" if field.kind == "time" else object)
            )
        column = np.array(values, object if field.dtype == object else None)
        if column.shape not in ((), (len(self),)):
            raise ValueError(f"{name} takes one value or {len(self)} of them, not an array of shape {column.shape}")
        if field.dtype != object and column.dtype.kind in "OUM":
            accepted, _ = field.accept_column(column.reshape(-1))
            column = accepted.view("datetime64[us]") if field.kind == "time" else accepted
        elif field.unit and column.dtype.kind in "iu":
            column = column.astype(np.float64)  # So that a later edit in place is not cut to whole numbers.
        self._decoded[name] = np.broadcast_to(column, len(self)).copy()

    def to_pandas(self) -> pandas.DataFrame:
        """The columns that have one value a record. Needs the `pandas` extra."""
        from .frames import to_pandas

        return to_pandas(self)

    def to_xarray(self) -> xarray.Dataset:
        """Every column, with units, descriptions and the derived arrays. Needs the `xarray` extra."""
        from .frames import to_xarray

        return to_xarray(self)

    @cached_property
    def _parts(self) -> list[Columns]:
        return self._rows.columns()

    @cached_property
    def _fields(self) -> dict[str, tuple[Columns, Field]]:
        pairs = ((part, field) for part in self._parts for field in part.layout.visible.values())
        return {field.key: (part, field) for part, field in pairs if field.kind != "record"}

    def _field(self, name: str) -> tuple[Columns, Field]:
        if name not in self._fields:
            raise KeyError(unknown_field(name, self._parts[-1].layout.name, self._fields))
        return self._fields[name]

    def _set_samples(self, name: str, field: Samples, values: Any) -> None:
        """A new width moves the counts too, where it is plain what they must be."""
        for flag in (condition.word for condition in field.when if isinstance(condition, Nonzero)):
            if values is None or not np.any(self[flag] == 1):
                self[flag] = np.where(np.isnan(self[flag].astype(float)), np.nan, values is not None)
            if values is None:
                self._decoded[name] = np.zeros((len(self), 0), np.uint16)
                return
        column = np.array(np.ma.filled(values, 0))
        if column.ndim < 2 or len(column) != len(self):
            raise ValueError(f"{name} takes an array with {len(self)} rows, not one of shape {column.shape}")
        if isinstance(field.count, str):
            self[field.count] = self._counts_for(column, field, field.count)
        self._decoded[name] = column

    def _counts_for(self, column: NDArray[Any], field: Samples, count: str) -> Any:
        counts, width = self[count], column.shape[1]
        if np.all(counts == counts.max(initial=0)):
            return width
        is_edited = not np.array_equal(counts, self._fields[count][0].column(count))
        if width == counts.max() or (is_edited and width > counts.max()):
            return counts
        if np.array_equal(column, self[field.key][:, :width]):
            return np.minimum(counts, width)
        raise ValueError(
            f"the rows differ in length, so a new width for {field.key} leaves {count} unknown: set that first"
        )

    def _shed_padding(self, name: str) -> None:
        """After a selection: give an array the shape and type that it would have if only these rows were loaded."""
        part, field = self._fields[name]
        if not isinstance(field, Samples):
            return
        if field.by and not np.array_equal(self[field.by], part.column(field.by)):
            return
        column = self._decoded[name]
        shape, dtype = field.shape(part)
        if column.shape[1:] == shape or (isinstance(field.count, str) and np.any(self[field.count] > shape[0])):
            return
        column = column[:, : shape[0], 0] if column.ndim > len(shape) + 1 == 2 else column[:, : shape[0]]
        with np.errstate(all="ignore"):
            narrow = column.astype(dtype)
        self._decoded[name] = narrow if np.array_equal(narrow, column) else column
