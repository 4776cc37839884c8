"""Tables as pandas and xarray objects."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from typing import TYPE_CHECKING

import numpy as np

from deltat_schemas.engine import Interpreted

from ..errors import require
from .base import BaseTable, Column
from .cf_attributes import axis_attributes
from .variables import COORDINATES, ROW, Shapes, Variable, array_shapes, axis_sizes, variables

if TYPE_CHECKING:
    import pandas
    import xarray


def dataset(table: BaseTable, shapes: Shapes, values_of: Callable[[Variable], object]) -> xarray.Dataset:
    """A dataset with the table's variables. `values_of` gives the array of each, which may be a lazy one."""
    xr = require("xarray", "xarray")
    described = list(variables(table, shapes))
    data = {}
    for variable in described:
        data[variable.name] = xr.Variable((ROW, *variable.axes), values_of(variable), variable.attributes)
    coordinates = {name: data.pop(name) for name in COORDINATES if name in data}
    for axis, size in axis_sizes(described).items():  # Numbered, so that files of different widths can be aligned.
        coordinates[axis] = (axis, np.arange(size), axis_attributes(axis))
    return xr.Dataset(data, coordinates, attrs={"source_format": table.kind})


def to_xarray(table: BaseTable) -> xarray.Dataset:
    shapes = {}
    for name, shape in array_shapes(table).items():
        if isinstance(table.fields[name].field, Interpreted):
            shapes[name] = shape
        else:
            column = table[name]  # An edit may have given it another shape than the stored one.
            shapes[name] = column.shape[1:], column.dtype

    def copied(variable: Variable) -> Column:
        return variable.values(table).copy()

    return dataset(table, shapes, copied)


def to_pandas(table: BaseTable) -> pandas.DataFrame:
    pd = require("pandas", "pandas")
    columns = {}
    units = {}
    for name, (_, field) in table.fields.items():
        if name in table.array_fields:
            continue
        columns[name] = deepcopy(table[name]) if field.kind == "object" else table[name]
        if field.unit:
            units[name] = field.unit
    frame = pd.DataFrame(columns, copy=True)
    frame.attrs["units"] = units
    return frame
