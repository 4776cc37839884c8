"""The items of an array."""

from __future__ import annotations

import math
import struct
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from construct import Array, Construct
from numpy.typing import NDArray

from ..engine import (
    Columns,
    Field,
    Layout,
    Offsets,
    at_every_byte,
    numpy_type,
    rows_at,
)
from ..errors import FieldError


class _Numbers:
    """Items that are one number, or a fixed number of them: `Int16ub`, `Int16sl[2]`."""

    def __init__(self, item: Construct) -> None:
        self.item = item
        self.shape: tuple[int, ...] = (item.count,) if isinstance(item, Array) else ()
        self.stored = numpy_type(item.subcon if self.shape else item)
        self.dtype = self.stored.newbyteorder("=")
        self.size = self.stored.itemsize * math.prod(self.shape)

    def decode(self, data: bytes) -> NDArray[Any]:
        values = np.frombuffer(data, self.stored).astype(self.dtype)
        return values.reshape(-1, *self.shape) if self.shape else values

    def gather(self, data: Any, starts: Offsets, count: int) -> NDArray[Any]:
        return rows_at(at_every_byte(data, self.stored, count, *self.shape), starts)

    def encode(self, field: Field, value: Any, axes: int) -> NDArray[Any]:
        """`value` as it is stored. `axes` is how many axes come before those of one item."""
        if isinstance(value, np.ndarray) and value.dtype == self.dtype and value.ndim == axes and not self.shape:
            return value.astype(self.stored, copy=False)
        if isinstance(value, list) and axes == 1 and not self.shape and self.dtype.kind in "iu":
            with suppress(struct.error):  # As in JSON. Whatever does not fit is explained below.
                return np.frombuffer(struct.pack(f"{len(value)}{self.dtype.char}", *value), self.dtype).astype(
                    self.stored
                )
        try:
            values = (
                np.frombuffer(value, self.stored) if isinstance(value, bytes) and self.size == 1 else np.asarray(value)
            )
        except ValueError:
            raise field.wrong(value, "rows of equal length") from None
        if values.dtype.kind == "c" and self.shape == (2,):
            values = np.stack([values.real, values.imag], axis=-1)
        if values.shape == (0,):
            values = values.reshape(0, *self.shape)
        if values.dtype.kind not in "biuf" or values.ndim < axes or values.shape[axes:] != self.shape:
            raise field.wrong(value, f"an array of numbers of shape {('n', *self.shape)}".replace("'", ""))
        with np.errstate(all="ignore"):
            stored = values.astype(self.stored)
            if np.can_cast(values.dtype, self.stored):
                return stored
            is_float = self.stored.kind == "f"
            wrong = np.isinf(stored) & np.isfinite(values) if is_float else stored != values
        if wrong.any():
            place = [int(n) for n in np.argwhere(wrong)[0]]
            limits: Any = np.finfo(self.stored) if is_float else np.iinfo(self.stored)
            raise _at(place, axes, field, f"{values[*place]} does not fit ({self.dtype}, {limits.min} to {limits.max})")
        return stored


class _Structures:
    """Items that are a small Schema. Their values form a structured array."""

    shape = ()

    def __init__(self, item: Construct) -> None:
        self.item = item
        self.layout: Layout = item.layout
        self.size = self.layout.fixed_size

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return self.decode(b"").dtype

    def _columns(self, data: Any) -> Columns:
        starts = np.arange(0, len(data), self.size)
        return Columns(self.layout, data, starts, starts + self.size)

    def decode(self, data: Any) -> NDArray[Any]:
        columns = self._columns(np.frombuffer(data, np.uint8))
        values = {name: columns.column(name) for name in self.layout.visible}
        items = np.empty(len(columns), [(name, column.dtype) for name, column in values.items()])
        for name, column in values.items():
            items[name] = column
        return items

    def gather(self, data: Any, starts: Offsets, count: int) -> NDArray[Any]:
        return self.decode(at_every_byte(data, np.uint8, count * self.size)[starts].ravel()).reshape(-1, count)

    def encode(self, field: Field, value: Any, axes: int) -> NDArray[Any]:
        names = list(value) if isinstance(value, Mapping) else getattr(getattr(value, "dtype", None), "names", None)
        if not names or set(names) - self.layout.visible.keys() or len({np.shape(value[n]) for n in names}) > 1:
            raise field.wrong(value, f"arrays of equal length named {', '.join(self.layout.visible)}")
        shape = np.shape(value[names[0]])
        if len(shape) != axes:
            raise field.wrong(value, "an array for each name")
        data = np.zeros(math.prod(shape) * self.size, np.uint8)
        everything = np.ones(math.prod(shape), bool)
        try:
            self._columns(data).edit({name: (everything, np.ravel(value[name])) for name in names})
        except FieldError as error:
            raise _at([int(n) for n in np.unravel_index(error.row or 0, shape)], axes, field, str(error)) from None
        return data.view(f"V{self.size}").reshape(shape)


def _at(place: list[int], axes: int, field: Field, reason: str) -> FieldError:
    error = FieldError(f"{field.key}{place[axes - 1 :]} {reason}")
    error.row = place[0] if axes > 1 else None
    return error


_Items = _Numbers | _Structures
