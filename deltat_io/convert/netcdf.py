"""Any table as NetCDF-4 with CF attributes: the dataset that the xarray backend gives, written chunk by chunk."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas.fields import Samples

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

LAYOUT_VERSION = 1
_PIECE = 1 << 24
"""Bytes of padded values at a time."""
_NO_TIME = np.iinfo(np.int64).min


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    netcdf, options = require("netCDF4", "netcdf"), job.options
    example = first_table(inputs[0], options)
    shapes, count = _measure(inputs, options)
    described = list(variables(example, shapes))
    step = max(1, _PIECE // max(math.prod(v.row_shape) * v.dtype.itemsize for v in described))
    try:
        with _opened(netcdf, path) as file:
            names = ", ".join(Path(source.name).name for source in inputs)
            flags = printable(
                "".join(f" --{name.replace('_', '-')} {value}" for name, value in job.request.changed().items())
            )
            about = {
                "Conventions": "CF-1.10",
                "title": f"{example.kind} records of {names}",
                "source": "deltat-toolkit",
                "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} deltat-toolkit {VERSION}: convert {names}{flags}",
            }
            file.setncatts(about | {"source_format": example.kind, "deltat_layout_version": LAYOUT_VERSION})
            file.createDimension(ROW, count)
            for axis, size in axis_sizes(described).items():
                file.createDimension(axis, size)
                file.createVariable(axis, "i4", (axis,)).setncatts(axis_attributes(axis))
                file[axis][:] = np.arange(size)
            coordinates = " ".join(name for name in COORDINATES if name in example)
            stored = [_create(file, variable, coordinates, count) for variable in described]
            tables = selected_tables(inputs, options)
            pieces, at = (table[n : n + step] for table in tables for n in range(0, len(table), step)), 0
            for arrays in ahead(_arrays(piece, described, stored) for piece in pieces):
                for target, values in zip(itertools.chain(*stored), arrays, strict=True):
                    if values.size:
                        target[at : at + len(values)] = values
                at += len(arrays[0])
    except RuntimeError as error:
        raise write_failure(error) from None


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
    return shapes, count


def _opened(netcdf: Any, path: Path) -> Any:
    """On Windows the library garbles a name beyond ASCII, so it is shown none."""
    with nullcontext() if str(path).isascii() else contextlib.chdir(path.parent):
        return netcdf.Dataset(path if str(path).isascii() else path.name, "w")


def _create(file: Any, variable: Variable, coordinates: str, count: int) -> list[Any]:
    """NetCDF has no complex numbers, so those take two variables."""
    kind, attributes = variable.dtype.kind, dict(variable.attributes)
    stored_type = {"M": "i8", "b": "i1", "O": str, "U": str, "c": "f4"}.get(kind, _widened(variable.dtype))
    options: dict[str, Any] = {"fill_value": {"M": _NO_TIME, "f": np.nan, "c": np.nan}.get(kind, False)}
    if kind == "M":
        attributes |= {"units": "microseconds since 1970-01-01 00:00:00", "calendar": "proleptic_gregorian"}
    if kind == "b":
        attributes["dtype"] = "bool"  # How xarray marks them.
    if coordinates and variable.name not in COORDINATES:
        attributes["coordinates"] = coordinates
    # Echoes are mostly noise, which takes long to pack and gains little.
    if variable.repeats and all(variable.row_shape):
        rows = min(count, max(1, (1 << 18) // math.prod(variable.row_shape)))
        options |= {
            "zlib": True,
            "complevel": 1,
            "shuffle": False,
            "chunksizes": (rows, *variable.row_shape),
            "chunk_cache": 1 << 23,
        }
    created = []
    for suffix in ("_real", "_imaginary") if kind == "c" else ("",):
        created.append(file.createVariable(variable.name + suffix, stored_type, (ROW, *variable.axes), **options))
        created[-1].setncatts(attributes)
    return created


def _arrays(table: Table, described: list[Variable], stored: list[list[Any]]) -> list[Any]:
    """One for each stored variable."""
    arrays = []
    for variable, targets in zip(described, stored, strict=True):
        values = variable.values(table)
        for part in (values.real, values.imag) if len(targets) == 2 else (values,):
            arrays.append(
                part.astype({"M": np.int64, "U": object}.get(part.dtype.kind, _widened(part.dtype)), copy=False)
            )
    return arrays


def _widened(dtype: np.dtype[Any]) -> Any:
    """Readers mask a type's default fill value, and a saturated echo is just that value. Wider types never reach it."""
    return "i4" if dtype.kind in "ui" and dtype.itemsize <= 2 else dtype
