"""The variables that a table has as an xarray or NetCDF dataset.

They are described apart from their values, because a file is opened lazily or written in chunks: the shape and type
of each variable must be fixed before its rows are read, and then every chunk is padded to fit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from deltat_schemas import beam_angles, scaled_samples, slant_ranges
from deltat_schemas.engine import Field, Interpreted, Setting
from deltat_schemas.fields import Samples, TextToEnd
from deltat_schemas.json_values import as_text
from deltat_schemas.structs import is_shipped

from .base import BaseTable, Column
from .cf_attributes import Attributes, field_attributes

ROW = "record"
"""The dimension along which records follow each other. Times cannot be it: they may repeat, or be absent."""
COORDINATES = ("time", "latitude", "longitude")

Shapes: TypeAlias = Mapping[str, tuple[tuple[int, ...], np.dtype[Any]]]
"""By column, the shape and the type of one row."""


@dataclass(frozen=True)
class Variable:
    """One variable of a dataset, known before its values are."""

    name: str
    dtype: np.dtype[Any]
    attributes: Attributes
    column: str
    """The table's column that it comes from."""
    axes: tuple[str, ...] = ()
    """Its dimensions after `ROW`."""
    row_shape: tuple[int, ...] = ()
    derive: Callable[[BaseTable], Column] | None = None
    """Works out its values, if they are not the column's own."""
    member: str | None = None
    """Which member it is, if the column is a structured array."""
    repeats: bool = False
    """Whether most rows are like the one before, and so compress well."""

    def values(self, table: BaseTable) -> Column:
        """For some rows of the dataset, padded to the shape that all of its rows have."""
        values = self.derive(table) if self.derive else table[self.column]
        if self.member:
            values = values[self.member]
        is_text = self.dtype.kind in "OU"
        if is_text:
            texts = [as_text(value) for value in values]
            return np.array(texts, self.dtype)
        if values.shape[1:] == self.row_shape:
            return values.astype(self.dtype, copy=False)
        return self._padded(values)

    def _padded(self, values: Column) -> Column:
        padding = np.nan if self.derive else 0
        padded = np.full((len(values), *self.row_shape), padding, self.dtype)
        while values.ndim < padded.ndim:  # Among pairs, a single number is the first of its pair.
            values = values[..., np.newaxis]
        corner = tuple(slice(size) for size in values.shape)
        padded[corner] = values
        return padded


def array_shapes(table: BaseTable) -> Shapes:
    """For the columns in which the shape or the type depends on the records: arrays, and text of any length."""
    shapes = {}
    for name, (part, field) in table.fields.items():
        if isinstance(field, Samples):
            shapes[name] = field.shape(part)
        elif isinstance(field, TextToEnd):
            starts, ends = part.span(name)
            longest = (ends - starts).max(initial=1)
            shapes[name] = (), np.dtype(f"U{longest}")
        elif isinstance(field, Interpreted) and field.kind != "bytes":
            shapes[name] = (), _type_in_a_dataset(table[name])
    return shapes


def _type_in_a_dataset(column: Column) -> np.dtype[Any]:
    """For a member that `construct` parses. What is no number or time is there as text."""
    if column.dtype != object:
        return column.dtype
    longest = max(map(len, map(as_text, column)), default=1)
    return np.dtype(f"U{max(1, longest)}")


def widest(a: Shapes, b: Shapes) -> Shapes:
    """Shapes and types that hold the rows of both."""
    merged = {**a, **b}
    for name in a.keys() & b.keys():
        shape_a, dtype_a = a[name]
        shape_b, dtype_b = b[name]
        # As tuples, which are empty for text, and for the item of an array of single numbers.
        width = max(shape_a[:1], shape_b[:1])
        item_shape = max(shape_a[1:], shape_b[1:])
        merged[name] = width + item_shape, np.result_type(dtype_a, dtype_b)
    return merged


def axis_sizes(described: Iterable[Variable]) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for variable in described:
        sizes.update(zip(variable.axes, variable.row_shape, strict=True))
    return sizes


def variables(table: BaseTable, shapes: Shapes) -> Iterator[Variable]:
    """Every column but those of plain bytes, and the derived arrays. Arrays that share an axis get one width."""
    widths = _axis_widths(table, shapes)
    for name, (_, field) in table.fields.items():
        if isinstance(field, Samples):
            yield from _of_array(table, field, shapes, widths)
        elif field.kind != "bytes":
            yield Variable(name, _single_type(field, shapes), field_attributes(field), column=name)


def _axis_widths(table: BaseTable, shapes: Shapes) -> dict[str, int]:
    widths: dict[str, int] = {}
    for name, field in table.array_fields.items():
        shape, _ = shapes[name]
        for axis, size in zip(field.axes, shape, strict=False):
            widths[axis] = max(size, widths.get(axis, 0))
    return widths


def _single_type(field: Field, shapes: Shapes) -> np.dtype[Any]:
    """Text has a fixed width where it can, since Dask cannot size chunks of objects."""
    if field.key in shapes:
        _, dtype = shapes[field.key]
        return dtype
    width = max(map(len, field.choices)) if isinstance(field, Setting) else field.width
    if field.kind == "text" and width:
        return np.dtype(f"U{width}")
    return field.dtype


def _of_array(table: BaseTable, field: Samples, shapes: Shapes, widths: Mapping[str, int]) -> Iterator[Variable]:
    """The array itself, or each of its members if its items are structures; and what is derived from it."""
    shape, dtype = shapes[field.key]
    is_in_no_record = shape[0] == 0 and field.when
    if is_in_no_record:
        return
    axes = field.axes[: len(shape)]
    array = Variable(
        field.key,
        dtype,
        field_attributes(field),
        column=field.key,
        axes=axes,
        row_shape=tuple(widths[axis] for axis in axes),
    )
    if dtype.names:
        yield from _members(array, field)
    else:
        yield array
    if is_shipped(table.stored.inner_schema):
        yield from _derived_from(array, table)


def _members(array: Variable, field: Samples) -> Iterator[Variable]:
    structure: Any = next(iter(field.items.values()))
    for member in array.dtype.names or ():
        yield replace(
            array,
            name=f"{array.name}_{member}",
            dtype=array.dtype[member],
            attributes=field_attributes(structure.layout.fields[member]),
            member=member,
        )


def _derived_from(array: Variable, table: BaseTable) -> Iterator[Variable]:
    """The physical quantities that follow from an array. This knows the fields of the shipped formats by name."""
    first_axis_only = replace(array, axes=array.axes[:1], row_shape=array.row_shape[:1])
    if array.name == "range_samples":
        yield replace(
            array,
            name="slant_ranges",
            dtype=np.dtype(np.float32),
            attributes={"units": "m", "long_name": "Range of each beam, corrected for sound velocity"},
            derive=slant_ranges,
        )
    if array.axes[0] == "beam" and array.name != "intensities":  # Those share their beams with the ranges.
        yield replace(
            first_axis_only,
            name="beam_angles",
            dtype=np.dtype(float),
            attributes={"units": "degree", "long_name": "Angle of each beam from the head's axis; port is negative"},
            derive=beam_angles,
            repeats=True,
        )
    if array.name == "samples" and "weighting_factor" in table:
        has_pairs = len(array.row_shape) > 1
        yield replace(
            first_axis_only,
            name="scaled_samples",
            dtype=np.dtype(np.complex64 if has_pairs else np.float32),
            attributes={"long_name": "The samples times 2^-N"},
            derive=scaled_samples,
        )
