"""A file's bytes seen as NumPy arrays of stored numbers."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from construct import FormatField
from numpy.typing import DTypeLike, NDArray

Buffer: TypeAlias = NDArray[np.uint8]
Offsets: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Column: TypeAlias = NDArray[Any]
"""One value, or one row of values, for each record."""

_FLOAT_CODES = "efd"
"""How the `struct` module spells floats of 2, 4 and 8 bytes. It spells unsigned integers in capitals."""


def numpy_type(number: FormatField) -> np.dtype[Any]:
    """The dtype of a `construct` number such as `Int16ub`."""
    byte_order, code = number.fmtstr
    if code in _FLOAT_CODES:
        kind = "f"
    elif code.isupper():
        kind = "u"
    else:
        kind = "i"
    return np.dtype(f"{byte_order}{kind}{number.length}")


def for_arithmetic(stored: Column) -> Column:
    """A column of what a field stores, as formulas take it.

    Numbers get a type in which arithmetic does not overflow. A field of bytes becomes a row of bytes for each record.
    """
    kind = stored.dtype.kind
    if kind == "V":
        return stored.view(np.uint8).reshape(len(stored), stored.itemsize)
    if stored.dtype == np.uint64:
        return stored
    if kind == "f":
        with np.errstate(invalid="ignore"):  # A signalling NaN is just an absent value.
            return stored.astype(np.float64)
    return stored.astype(np.int64)


def at_every_byte(data: Buffer, dtype: DTypeLike, *shape: int) -> Column:
    """A view in which item `i` is what starts at byte `i`: indexing it with offsets gathers or scatters records.

    An item is one value of `dtype`, or an array of them with that `shape`.
    """
    dtype = np.dtype(dtype)
    item_strides = []
    for axis in range(len(shape)):
        values_a_step = math.prod(shape[axis + 1 :])
        item_strides.append(values_a_step * dtype.itemsize)
    item_size = math.prod(shape) * dtype.itemsize
    count = max(0, len(data) - item_size + 1)
    return np.ndarray((count, *shape), dtype, buffer=data, strides=(1, *item_strides))


def rows_at(view: Column, starts: Offsets) -> Column:
    """`view[starts]`, without a copy where the starts are evenly spaced."""
    first = int(starts[0])
    last = int(starts[-1])
    step = (last - first) // max(1, len(starts) - 1)
    if step > 0 and np.all(np.diff(starts) == step):
        return view[first : last + 1 : step]
    return view[starts]
