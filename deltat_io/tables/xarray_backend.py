"""`xarray.open_dataset("line.83P")`. xarray finds this through an entry point."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from deltat_schemas.catalog import suffixes

from ..errors import FormatError
from ..stream import CHUNK, FloatOrders, starts_with_a_record
from .frames import Variable, dataset
from .index import Index


class _LazyVariable(BackendArray):
    """Holds a path and offsets, and no open file, so it can be sent to another process."""

    def __init__(self, index: Index, variable: Variable) -> None:
        self._index, self._variable = index, variable
        self.shape = (len(index), *variable.row_shape)
        self.dtype = variable.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        rows = np.atleast_1d(np.arange(self.shape[0])[key[0]])
        if self._variable.name == "time":
            values = self._index.times[rows]
        else:
            step = _rows_in(self._index, 4 * CHUNK)
            pieces = (self._index[rows[at : at + step]] for at in range(0, max(1, len(rows)), step))
            values = np.concatenate([_within_rows(self._variable.values(piece), key[1:]) for piece in pieces])
        return values[0, ...] if isinstance(key[0], int | np.integer) else values


def _within_rows(values: Any, key: tuple[Any, ...]) -> Any:
    for axis, index in reversed(list(enumerate(key, 1))):  # One at a time: NumPy would pair an array with an integer.
        values = values[(*[slice(None)] * axis, index)]
    return values


def _rows_in(index: Index, size: int) -> int:
    return max(1, size // int(index.rows.sizes.max(initial=1)))


class DeltaTBackend(BackendEntrypoint):
    description = "Imagenex DeltaT (83P, 83B, .837) and EdgeTech JSF sonar files"

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        if not isinstance(filename_or_obj, str | os.PathLike):
            return False
        path = Path(filename_or_obj)
        if path.suffix.lower() in suffixes() or not path.is_file():
            return path.suffix.lower() in suffixes()
        with path.open("rb") as file:
            return starts_with_a_record(file.read(256))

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
        mask_and_scale: Any = None,
        decode_times: Any = None,
        decode_timedelta: Any = None,
        decode_coords: Any = None,
        concat_characters: Any = None,
        use_cftime: Any = None,
    ) -> xarray.Dataset:
        """xarray's options for CF decoding are taken and have no effect: the values are physical already."""
        path = Path(filename_or_obj).expanduser()
        index = Index(path, message_type, subsystem, channel, kind=kind, strict=strict, float_order=float_order)
        if len(index.channels) > 1 and "samples" in index.shapes:
            present = "; ".join(f"subsystem={pair[0]}, channel={pair[1]}" for pair in sorted(index.channels))
            raise FormatError(f"{path} has several channels. Open one of these: {present}")
        opened = dataset(index[:0], index.shapes, lambda v: indexing.LazilyIndexedArray(_LazyVariable(index, v)))
        dropped = [drop_variables] if isinstance(drop_variables, str) else list(drop_variables or ())
        return opened.drop_vars(dropped, errors="ignore")
