"""Any table as NetCDF-4 with CF attributes: the dataset that the xarray backend gives, written chunk by chunk."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from deltat_schemas.fields import Samples

from ..arrays import Array
from ..errors import collected_warnings, require, write_failure
from ..survey.jobs import Input, Job
from ..survey.options import Options
from ..tables import (
    COORDINATES,
    ROW,
    Shapes,
    Table,
    Variable,
    array_shapes,
    axis_attributes,
    axis_sizes,
    variables,
    widest,
)
from ..text import printable
from ..threads import ahead
from ..version import VERSION
from .fields import first_table, selected_tables
from .padding import limit_padding

if TYPE_CHECKING:
    import netCDF4

_Target: TypeAlias = "netCDF4.Variable[Any]"

LAYOUT_VERSION = 1
_PIECE = 1 << 24
"""Bytes of padded values at a time."""
_NO_TIME = np.iinfo(np.int64).min
"""What NumPy's NaT is as an integer."""
_TIME_ATTRIBUTES = {"units": "microseconds since 1970-01-01 00:00:00", "calendar": "proleptic_gregorian"}
_CHUNK_ITEMS = 1 << 18
"""Values that are compressed together."""
_CHUNK_CACHE_BYTES = 1 << 23


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    require("netCDF4", "netcdf")
    example = first_table(inputs[0], job.options)
    shapes, count = _measure(inputs, job.options)
    described = list(variables(example, shapes))
    coordinates = " ".join(name for name in COORDINATES if name in example)
    try:
        with _opened(path) as file:
            file.setncatts(_global_attributes(inputs, job, example.kind))
            _create_axes(file, described, count)
            targets = []
            for variable in described:
                targets += _create(file, variable, coordinates, count)
            _fill(targets, selected_tables(inputs, job.options), described)
    except RuntimeError as error:
        raise write_failure(error) from None


def _global_attributes(inputs: Sequence[Input], job: Job, kind: str) -> dict[str, str | int]:
    names = ", ".join(Path(source.name).name for source in inputs)
    command = f"convert {names}"
    for name, value in job.request.changed().items():
        command += printable(f" --{name.replace('_', '-')} {value}")
    return {
        "Conventions": "CF-1.10",
        "title": f"{kind} records of {names}",
        "source": "deltat-toolkit",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} deltat-toolkit {VERSION}: {command}",
        "source_format": kind,
        "deltat_layout_version": LAYOUT_VERSION,
    }


def _measure(inputs: Sequence[Input], options: Options) -> tuple[Shapes, int]:
    """The shapes that hold every row, and the number of rows. Each chunk may be within the limit, and not the whole."""
    shapes: Shapes = {}
    count = 0
    items: Counter[str] = Counter()
    with collected_warnings():
        for table in selected_tables(inputs, options, quiet=True):
            shapes = widest(shapes, array_shapes(table))
            count += len(table)
            for name, (part, field) in table.fields.items():
                if isinstance(field, Samples):
                    items[name] += int(field.lengths(part).sum())
    _limit_padding(inputs, shapes, count, items)
    return shapes, count


def _limit_padding(inputs: Sequence[Input], shapes: Shapes, count: int, items: Mapping[str, int]) -> None:
    """`items` has the number of samples in each field, without padding."""
    padded = needed = longest = 0
    for name, total in items.items():
        (width, *item_shape), dtype = shapes[name]
        item_bytes = math.prod(item_shape) * dtype.itemsize
        padded += count * width * item_bytes
        needed += total * item_bytes
        longest = max(longest, width)
    limit_padding(
        inputs,
        padded=padded,
        needed=needed,
        cause=f"with every row padded to {longest}",
        advice="Select rows of like length: with --subsystem and --channel, or deltat copy with --start and --end",
    )


def _opened(path: Path) -> netCDF4.Dataset:
    """On Windows the library garbles a name beyond ASCII, so it is shown none."""
    netcdf = require("netCDF4", "netcdf")
    if str(path).isascii():
        return netcdf.Dataset(path, "w")
    with contextlib.chdir(path.parent):
        return netcdf.Dataset(path.name, "w")


def _create_axes(file: netCDF4.Dataset, described: Sequence[Variable], count: int) -> None:
    file.createDimension(ROW, count)
    for axis, size in axis_sizes(described).items():
        file.createDimension(axis, size)
        numbers = file.createVariable(axis, "i4", (axis,))
        numbers.setncatts(axis_attributes(axis))
        numbers[:] = np.arange(size)


def _create(file: netCDF4.Dataset, variable: Variable, coordinates: str, count: int) -> list[_Target]:
    """NetCDF has no complex numbers, so those take two variables."""
    storage = _storage_of(variable.dtype)
    attributes = {**variable.attributes, **storage.attributes}
    if coordinates and variable.name not in COORDINATES:
        attributes["coordinates"] = coordinates
    names = [variable.name]
    if variable.dtype.kind == "c":
        names = [f"{variable.name}_real", f"{variable.name}_imaginary"]

    axes = (ROW, *variable.axes)
    compression = _compression(variable, count)
    targets = []
    for name in names:
        target = file.createVariable(name, storage.data_type, axes, fill_value=storage.fill_value, **compression)
        target.setncatts(attributes)
        targets.append(target)
    return targets


class _Storage(NamedTuple):
    """How NetCDF holds one of NumPy's types."""

    data_type: Any
    """A NumPy type, or `str`."""
    fill_value: float | bool = False
    """What marks an absent value. False is for a type that has none."""
    attributes: Mapping[str, str] = {}


def _storage_of(dtype: np.dtype[Any]) -> _Storage:
    match dtype.kind:
        case "M":
            return _Storage("i8", _NO_TIME, _TIME_ATTRIBUTES)
        case "b":
            return _Storage("i1", attributes={"dtype": "bool"})  # How xarray marks them.
        case "O" | "U":
            return _Storage(str)
        case "c":
            return _Storage("f4", np.nan)
        case "f":
            return _Storage(dtype, np.nan)
        case "u" | "i" if dtype.itemsize <= 2:
            # Readers mask a type's default fill value, which a saturated echo has. A wider type's is out of reach.
            return _Storage("i4")
        case _:
            return _Storage(dtype)


def _compression(variable: Variable, count: int) -> dict[str, Any]:
    """Keywords of `createVariable`. Echoes get none: they are mostly noise, which is slow to pack and gains little."""
    items_a_row = math.prod(variable.row_shape)
    if not variable.repeats or not items_a_row:
        return {}
    rows = min(count, max(1, _CHUNK_ITEMS // items_a_row))
    return {
        "zlib": True,
        "complevel": 1,
        "shuffle": False,
        "chunksizes": (rows, *variable.row_shape),
        "chunk_cache": _CHUNK_CACHE_BYTES,
    }


def _fill(targets: Sequence[_Target], tables: Iterable[Table], described: Sequence[Variable]) -> None:
    """While one piece is written, another thread makes the next."""
    start = 0
    for arrays in ahead(_stored_arrays(piece, described) for piece in _pieces(tables, described)):
        stop = start + len(arrays[0])
        for target, values in zip(targets, arrays, strict=True):
            if values.size:
                target[start:stop] = values
        start = stop


def _pieces(tables: Iterable[Table], described: Sequence[Variable]) -> Iterator[Table]:
    longest_row = max(math.prod(variable.row_shape) * variable.dtype.itemsize for variable in described)
    rows = max(1, _PIECE // longest_row)
    for table in tables:
        for start in range(0, len(table), rows):
            yield table[start : start + rows]


def _stored_arrays(table: Table, described: Sequence[Variable]) -> list[Array]:
    """One for each variable that `_create` made."""
    arrays = []
    for variable in described:
        values = variable.values(table)
        parts = (values.real, values.imag) if variable.dtype.kind == "c" else (values,)
        for part in parts:
            data_type = _storage_of(part.dtype).data_type
            arrays.append(part.astype(object if data_type is str else data_type, copy=False))
    return arrays
