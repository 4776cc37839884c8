"""The items of an array: how its bytes become a NumPy array, and back.

`encode` takes the array of one record, or the rows of a table. `axes` says which: it is the number of axes that come
before those of a single item, so 1 for a record and 2 for a table.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from construct import Array, Construct, FormatField
from numpy.typing import NDArray

from ..engine import Buffer, Columns, CompiledLayout, Field, Offsets, at_every_byte, numpy_type, rows_at
from ..errors import FieldError


class NumberItems:
    """Items that are one number, or a fixed number of them: `Int16ub`, `Int16sl[2]`."""

    def __init__(self, item: Construct) -> None:
        self.item = item
        self.shape: tuple[int, ...] = ()
        number = item
        if isinstance(item, Array):
            self.shape = (item.count,)
            number = item.subcon
        self.stored = numpy_type(number)
        self.dtype = self.stored.newbyteorder("=")
        self.size = self.stored.itemsize * math.prod(self.shape)
        """Of one item, in bytes."""

    def decode(self, data: bytes) -> NDArray[Any]:
        values = np.frombuffer(data, self.stored).astype(self.dtype)
        if self.shape:
            return values.reshape(-1, *self.shape)
        return values

    def gather(self, data: Buffer, starts: Offsets, count: int) -> NDArray[Any]:
        """A row of `count` items from each of the `starts`."""
        return rows_at(at_every_byte(data, self.stored, count, *self.shape), starts)

    def encode(self, field: Field, value: Any, axes: int) -> NDArray[Any]:
        """`value` as it is stored."""
        if not self.shape:  # Two short cuts: for an array as it was parsed, and for a list from JSON.
            if isinstance(value, np.ndarray) and value.dtype == self.dtype and value.ndim == axes:
                return value.astype(self.stored, copy=False)
            if isinstance(value, list) and axes == 1 and self.dtype.kind in "iu":
                try:
                    return self._from_integers(value)
                except struct.error:
                    pass  # The long way explains what does not fit.
        return self._converted(field, self._as_array(field, value, axes), axes)

    def _from_integers(self, integers: list[int]) -> NDArray[Any]:
        packed = struct.pack(f"{len(integers)}{self.dtype.char}", *integers)
        return np.frombuffer(packed, self.dtype).astype(self.stored)

    def _as_array(self, field: Field, value: Any, axes: int) -> NDArray[Any]:
        """An array of real numbers whose last axes are those of an item."""
        if isinstance(value, bytes) and self.size == 1:
            value = np.frombuffer(value, self.stored)
        try:
            values = np.asarray(value)
        except ValueError:
            raise field.wrong(value, "rows of equal length") from None

        if values.dtype.kind == "c" and self.shape == (2,):
            values = np.stack([values.real, values.imag], axis=-1)
        if values.shape == (0,):
            values = values.reshape(0, *self.shape)

        is_real = values.dtype.kind in "biuf"
        if not is_real or values.ndim < axes or values.shape[axes:] != self.shape:
            wanted = f"(n, {self.shape[0]})" if self.shape else "(n,)"
            raise field.wrong(value, f"an array of numbers of shape {wanted}")
        return values

    def _converted(self, field: Field, values: NDArray[Any], axes: int) -> NDArray[Any]:
        """In the stored type. A float may be rounded, but must not overflow; an integer must stay the same."""
        is_float = self.stored.kind == "f"
        with np.errstate(all="ignore"):
            stored = values.astype(self.stored)
            if np.can_cast(values.dtype, self.stored):
                return stored
            is_wrong = np.isinf(stored) & np.isfinite(values) if is_float else stored != values
        if not is_wrong.any():
            return stored

        index = np.argwhere(is_wrong)[0].tolist()
        limits = np.finfo(self.stored) if is_float else np.iinfo(self.stored)
        reason = f"{values[*index]} does not fit ({self.dtype}, {limits.min} to {limits.max})"
        raise item_error(field, index, axes, reason)


class StructItems:
    """Items that are a small Schema. Their values form a structured array."""

    shape = ()

    def __init__(self, item: Construct) -> None:
        self.item = item
        self.layout: CompiledLayout = item.layout
        self.size = self.layout.fixed_size

    @cached_property
    def dtype(self) -> np.dtype[np.void]:
        return self.decode(b"").dtype

    def _as_table(self, data: Buffer) -> Columns:
        """The items as if each were a record, so that the code for columns reads and writes them."""
        starts = np.arange(0, len(data), self.size)
        return Columns(self.layout, data, starts, starts + self.size)

    def decode(self, data: bytes | Buffer) -> NDArray[np.void]:
        table = self._as_table(np.frombuffer(data, np.uint8))
        columns = {name: table.column(name) for name in self.layout.visible}
        types = [(name, column.dtype) for name, column in columns.items()]
        items = np.empty(len(table), types)
        for name, column in columns.items():
            items[name] = column
        return items

    def gather(self, data: Buffer, starts: Offsets, count: int) -> NDArray[np.void]:
        """A row of `count` items from each of the `starts`."""
        rows = at_every_byte(data, np.uint8, count * self.size)[starts]
        return self.decode(rows.ravel()).reshape(-1, count)

    def encode(self, field: Field, value: Any, axes: int) -> NDArray[np.void]:
        """`value`, a structured array or a dict of arrays, as it is stored."""
        names = _names_in(value)
        are_known = set(names) <= self.layout.visible.keys()
        shapes = {np.shape(value[name]) for name in names} if are_known else set()
        if len(shapes) != 1:
            raise field.wrong(value, f"arrays of equal length named {', '.join(self.layout.visible)}")
        shape = shapes.pop()
        if len(shape) != axes:
            raise field.wrong(value, "an array for each name")

        count = math.prod(shape)
        data = np.zeros(count * self.size, np.uint8)
        every_item = np.ones(count, bool)
        changes = {name: (every_item, np.ravel(value[name])) for name in names}
        try:
            self._as_table(data).edit(changes)
        except FieldError as error:
            index = [int(place) for place in np.unravel_index(error.row or 0, shape)]
            raise item_error(field, index, axes, str(error)) from None
        return data.view(f"V{self.size}").reshape(shape)


Items = NumberItems | StructItems


def items_of(item: Construct) -> Items:
    is_a_row = isinstance(item, Array) and isinstance(item.count, int)
    if isinstance(item.subcon if is_a_row else item, FormatField):
        return NumberItems(item)
    layout = getattr(item, "layout", None)
    if layout is None or layout.blocks or layout.interpreted:
        raise TypeError(
            "an item of Samples is a number such as Int16ul, a row such as Int16ul[2], or a Schema of numbers and our"
            " field types. For any other, write Array(this.count, item)"
        )
    return StructItems(item)


def _names_in(value: object) -> Sequence[str]:
    if isinstance(value, Mapping):
        return list(value)
    dtype = getattr(value, "dtype", None)
    return getattr(dtype, "names", None) or ()


def item_error(field: Field, index: list[int], axes: int, reason: str) -> FieldError:
    """An error about one item. In a table, `index` starts with the row."""
    row = None
    if axes > 1:
        row, *index = index
    error = FieldError(f"{field.key}{index} {reason}")
    error.row = row
    return error
