"""`xarray.open_dataset("line.83P")`. xarray finds this through an entry point."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from deltat_schemas.catalog import suffixes
from deltat_schemas.engine import Offsets

from ..errors import FormatError
from ..plugins import load_installed
from ..stream import CHUNK, FloatOrders, starts_with_a_record
from .base import Column
from .frames import dataset
from .index import Index
from .variables import Variable

_READ_AT_ONCE = 4 * CHUNK
"""Bytes of records. One variable of a large file is fetched in such pieces, since the records hold all the others."""
_HEAD = 256
"""Bytes that are enough to tell whether a record starts a file."""

_Key = tuple[int | slice | NDArray[np.int64], ...]
"""What to take along each axis."""


class _LazyVariable(BackendArray):
    """Holds a path and offsets, and no open file, so it can be sent to another process."""

    def __init__(self, index: Index, variable: Variable) -> None:
        self._index = index
        self._variable = variable
        self.shape = (len(index), *variable.row_shape)
        self.dtype = variable.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Column:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self._read)

    def _read(self, key: _Key) -> Column:
        every_row = np.arange(len(self._index))
        rows = np.atleast_1d(every_row[key[0]])
        values = self._of_rows(rows, within_row=key[1:])
        if isinstance(key[0], int | np.integer):
            return values[0, ...]
        return values

    def _of_rows(self, rows: Offsets, within_row: _Key) -> Column:
        if self._variable.name == "time":  # The index has those already.
            return self._index.times[rows]
        largest_record = int(self._index.rows.sizes.max(initial=1))
        step = max(1, _READ_AT_ONCE // largest_record)
        pieces = []
        for start in range(0, max(1, len(rows)), step):  # Once even for no rows, to get the shape and the type.
            table = self._index[rows[start : start + step]]
            pieces.append(_within_rows(self._variable.values(table), within_row))
        return np.concatenate(pieces)


def _within_rows(values: Column, key: _Key) -> Column:
    """Index the axes after the first, one at a time: NumPy would pair an array with an integer.

    The last goes first, since an integer takes its axis away.
    """
    for axis in range(len(key), 0, -1):
        axes_before = (slice(None),) * axis
        values = values[(*axes_before, key[axis - 1])]
    return values


class DeltaTBackend(BackendEntrypoint):
    description = "Imagenex DeltaT (83P, 83B, .837) and EdgeTech JSF sonar files"

    def guess_can_open(self, filename_or_obj: object) -> bool:
        if not isinstance(filename_or_obj, str | os.PathLike):
            return False
        load_installed()
        path = Path(filename_or_obj)
        if path.suffix.lower() in suffixes():
            return True
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return starts_with_a_record(file.read(_HEAD))

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        message_type: int = 80,
        subsystem: int | None = None,
        channel: int | None = None,
        kind: str | None = None,
        strict: bool = False,
        float_order: FloatOrders = None,
        mask_and_scale: object = None,
        decode_times: object = None,
        decode_timedelta: object = None,
        decode_coords: object = None,
        concat_characters: object = None,
        use_cftime: object = None,
    ) -> xarray.Dataset:
        """xarray's options for CF decoding are taken and have no effect: the values are physical already."""
        path = Path(filename_or_obj).expanduser()
        index = Index(path, message_type, subsystem, channel, kind=kind, strict=strict, float_order=float_order)
        if len(index.channels) > 1 and "samples" in index.shapes:
            choices = [f"subsystem={pair[0]}, channel={pair[1]}" for pair in sorted(index.channels)]
            raise FormatError(f"{path} has several channels. Open one of these: {'; '.join(choices)}")

        def lazy_values(variable: Variable) -> indexing.LazilyIndexedArray:
            return indexing.LazilyIndexedArray(_LazyVariable(index, variable))

        no_rows = index[:0]
        opened = dataset(no_rows, index.shapes, lazy_values)
        if isinstance(drop_variables, str):
            drop_variables = [drop_variables]
        return opened.drop_vars(list(drop_variables or ()), errors="ignore")
