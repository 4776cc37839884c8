"""Tables as pandas and xarray objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import beam_angles, scaled_samples, slant_ranges
from deltat_schemas.engine import Field, Setting
from deltat_schemas.fields import Samples, TextToEnd, Time
from deltat_schemas.structs import is_shipped

from ..errors import require
from .base import BaseTable

if TYPE_CHECKING:
    import pandas
    import xarray

ROW = "record"
"""The dimension along which records follow each other. Times cannot be it: they may repeat, or be absent."""

_UDUNITS = {"deg": "degree", "deg/s": "degree/s", "kn": "knot", "%": "percent", "g": "standard_free_fall", "psu": "1"}
_UDUNITS |= {"dB": "0.1 lg(re 1)", "dB/100 m": "", "kB": "kbyte"}
_STANDARD = {
    "latitude": ("latitude", "degrees_north"),
    "longitude": ("longitude", "degrees_east"),
    "sound_velocity": ("speed_of_sound_in_sea_water", "m/s"),
    "course": ("platform_course", "degree"),
    "speed_knots": ("platform_speed_wrt_ground", "knot"),
    "water_temperature": ("sea_water_temperature", "degC"),
}
COORDINATES = ("time", "latitude", "longitude")

Shapes = Mapping[str, tuple[tuple[int, ...], np.dtype[Any]]]


@dataclass(frozen=True)
class Variable:
    """One variable of a dataset, known before its values are."""

    name: str
    axes: tuple[str, ...]
    row_shape: tuple[int, ...]
    dtype: np.dtype[Any]
    attributes: dict[str, Any]
    column: str
    derive: Callable[[BaseTable], NDArray[Any]] | None = None
    member: str | None = None
    """Of a structured array."""
    repeats: bool = False
    """Whether most rows are like the one before."""

    def values(self, table: BaseTable) -> NDArray[Any]:
        """For some rows of the dataset, padded to the shape that all of its rows have."""
        values = self.derive(table) if self.derive else table[self.column]
        values = values[self.member] if self.member else values
        if self.dtype.kind in "OU":
            return np.array(["" if value is None else str(value) for value in values], self.dtype)
        if values.shape[1:] == self.row_shape:
            return values.astype(self.dtype, copy=False)
        padded = np.full((len(values), *self.row_shape), np.nan if self.derive else 0, self.dtype)
        singles = (0,) * (padded.ndim - values.ndim)
        filled: Any = (slice(None), *map(slice, values.shape[1:]), *singles)
        padded[filled] = values
        return padded


def array_shapes(table: BaseTable) -> Shapes:
    """The shape and type of a row, for the columns in which those depend on the records."""
    shapes = {}
    for name, (part, field) in table.fields.items():
        if isinstance(field, Samples):
            shapes[name] = field.shape(part)
        elif isinstance(field, TextToEnd):
            starts, ends = part.span(name)
            shapes[name] = (), np.dtype(f"U{(ends - starts).max(initial=1)}")
    return shapes


def widest(a: Shapes, b: Shapes) -> Shapes:
    """Shapes and types that hold the rows of both."""
    merged = dict(a)
    for name, (shape, dtype) in b.items():
        before, known = a.get(name, (shape, dtype))
        merged[name] = (*max(shape[:1], before[:1]), *max(shape[1:], before[1:])), np.result_type(dtype, known)
    return merged


def variables(table: BaseTable, shapes: Shapes) -> Iterator[Variable]:
    """Every column but those of plain bytes, and the derived arrays. Arrays that share an axis get one width."""
    widths: dict[str, int] = {}
    for name, (shape, _) in shapes.items():
        for axis, size in zip(getattr(table.fields[name][1], "axes", ()), shape, strict=False):
            widths[axis] = max(size, widths.get(axis, 0))
    for name, (_, field) in table.fields.items():
        if not isinstance(field, Samples):
            if field.kind != "bytes":
                yield Variable(
                    name, (), (), shapes[name][1] if name in shapes else _type(field), attributes(field), name
                )
            continue
        shape, dtype = shapes[name]
        axes = field.axes[: len(shape)]
        if shape[0] == 0 and field.when:  # No record has it.
            continue
        shape = tuple(widths[axis] for axis in axes)
        for member in dtype.names or ():
            described = attributes(next(iter(field.items.values())).layout.fields[member])  # type: ignore[union-attr]
            yield Variable(f"{name}_{member}", axes, shape, dtype[member], described, name, member=member)
        if not dtype.names:
            yield Variable(name, axes, shape, dtype, attributes(field), name)
        if not is_shipped(table.stored.inner_schema):
            continue
        if name == "range_samples":
            described = {"units": "m", "long_name": "Range of each beam, corrected for sound velocity"}
            yield Variable("slant_ranges", axes, shape, np.dtype(np.float32), described, name, slant_ranges)
        if axes[0] == "beam" and name != "intensities":
            described = {"units": "degree", "long_name": "Angle of each beam from the head's axis; port is negative"}
            yield Variable(
                "beam_angles", axes[:1], shape[:1], np.dtype(float), described, name, beam_angles, repeats=True
            )
        if name == "samples" and "weighting_factor" in table:
            scaled = np.dtype(np.complex64 if len(shape) > 1 else np.float32)
            described = {"long_name": "The samples times 2^-N"}
            yield Variable("scaled_samples", axes[:1], shape[:1], scaled, described, name, scaled_samples)


def _type(field: Field) -> np.dtype[Any]:
    """Text has a fixed width where it can, since Dask cannot size chunks of objects."""
    width = max(map(len, field.choices)) if isinstance(field, Setting) else field.width
    return np.dtype(f"U{width}") if field.kind == "text" and width else field.dtype


def axis_sizes(described: Iterable[Variable]) -> dict[str, int]:
    return {axis: size for v in described for axis, size in zip(v.axes, v.row_shape, strict=True)}


def axis_attributes(axis: str) -> dict[str, str]:
    return {"long_name": f"{axis.replace('_', ' ')} number, from 0"}


def attributes(field: Field) -> dict[str, Any]:
    """By the CF conventions."""
    described: dict[str, Any] = {"long_name": field.key.replace("_", " "), "description": field.docs}
    if unit := _UDUNITS.get(field.unit, field.unit):
        described["units"] = unit
    if field.key in _STANDARD:
        described["standard_name"], described["units"] = _STANDARD[field.key]
    if isinstance(field, Time):
        described["clock"] = "UTC" if field.utc else "the recording PC's, which names no zone"
        described |= {"standard_name": "time"} if field.key == "time" else {}
    if codes := getattr(field, "codes", None):
        described["flag_values"] = np.array(list(codes), field.dtype)
        described["flag_meanings"] = " ".join(code.name for code in codes.values())
    return described


def dataset(table: BaseTable, shapes: Shapes, data: Callable[[Variable], Any]) -> xarray.Dataset:
    xr = require("xarray", "xarray")
    described = list(variables(table, shapes))
    made = {v.name: xr.Variable((ROW, *v.axes), data(v), v.attributes) for v in described}
    coordinates = {name: made.pop(name) for name in COORDINATES if name in made}
    # Numbered, so that files of different widths can be aligned.
    coordinates |= {
        axis: (axis, np.arange(size), axis_attributes(axis)) for axis, size in axis_sizes(described).items()
    }
    return xr.Dataset(made, coordinates, {"source_format": table.kind})


def to_xarray(table: BaseTable) -> xarray.Dataset:
    shapes = {name: (table[name].shape[1:], table[name].dtype) for name in array_shapes(table)}
    return dataset(table, shapes, lambda variable: variable.values(table).copy())


def to_pandas(table: BaseTable) -> pandas.DataFrame:
    pd = require("pandas", "pandas")
    fields = {name: field for name, (_, field) in table.fields.items() if not isinstance(field, Samples)}
    frame = pd.DataFrame({name: table[name] for name in fields}, copy=True)
    frame.attrs["units"] = {name: field.unit for name, field in fields.items() if field.unit}
    return frame
