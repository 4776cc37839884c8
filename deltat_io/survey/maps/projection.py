"""Coordinate reference systems, and the one PROJ operation by which a job gets from WGS 84 to its CRS.

Left to itself, PROJ chooses an operation for each point, by the areas for which its datum shifts are published. Where a
survey crosses the edge of such an area, neighbouring pings then land up to hundreds of metres apart. So PROJ is asked
what it would use at some of the positions, and one of its answers serves for all.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ...arrays import Array
from ...errors import require

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

CrsLike: TypeAlias = "str | int | CRS | None"
"""Whatever PROJ takes: a code, WKT, a PROJ string. None is refused like any other wrong value."""

_WGS_84 = 4326
_ASKED = 8
"""Positions along a job at which PROJ is asked, beside the four outermost."""
_AXIS_SWAP = "axis order change (2D)"
"""PROJ's name for the step that puts longitude or easting first."""


def as_crs(crs: CrsLike) -> CRS:
    pyproj = require("pyproj", "geo")
    try:
        found: CRS = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"{crs!r} is no CRS that PROJ knows: try a code such as EPSG:32620") from None
    is_horizontal = len(found.axis_info) == 2 and (found.is_projected or found.is_geographic)
    if not is_horizontal:
        raise ValueError(f"{found.name} is not a horizontal CRS. Depths are always in metres below the waterline")
    return found


def has_another_datum(crs: CrsLike) -> bool:
    """Than WGS 84. Only then can the operation depend on the place."""
    found = as_crs(crs)
    if found.is_bound or found.geodetic_crs is None:
        return True
    return not found.geodetic_crs.equals(_WGS_84, ignore_axis_order=True)


@dataclass(frozen=True)
class Operation:
    """One way from WGS 84 to a CRS. It is plain data, so that workers get the very same."""

    name: str
    pipeline: str
    accuracy: float | None
    """In metres, as published."""
    area: tuple[float, float, float, float] | None
    """For which it is published: west, south, east and north."""
    chosen_at: tuple[float, float]
    """The latitude and longitude of a position at which PROJ uses it."""

    @property
    def is_ballpark(self) -> bool:
        """PROJ's word for taking two datums to be the same, for lack of a shift between them."""
        return "ballpark" in self.name.lower()

    def apply(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """X and y, which are infinite where the CRS cannot hold a position."""
        return _from_pipeline(self.pipeline).transform(longitude, latitude)

    def undo(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Latitude and longitude, which are NaN where the coordinates are of no place."""
        longitude, latitude = _from_pipeline(self.pipeline).transform(x, y, direction="INVERSE")
        is_a_place = np.isfinite(latitude + longitude)
        return np.where(is_a_place, latitude, np.nan), np.where(is_a_place, longitude, np.nan)

    def count_outside(self, latitude: Array, longitude: Array) -> int:
        """How many positions lie beyond the area of its datum shift."""
        if self.area is None or self.accuracy == 0:
            return 0
        west, south, east, north = self.area
        width = (east - west) % 360 or 360  # An area may lie across the 180th meridian.
        has_its_longitude = (longitude - west) % 360 <= width
        has_its_latitude = (south <= latitude) & (latitude <= north)
        return int(np.count_nonzero(~(has_its_longitude & has_its_latitude)))

    def history(self) -> dict[str, str]:
        if self.is_ballpark:
            accuracy = "unknown: ballpark, with no datum shift"
        elif self.accuracy is None:
            accuracy = "unknown"
        else:
            accuracy = f"{self.accuracy:g} m"
        return {"crs_operation": self.name, "crs_accuracy": accuracy, "crs_pipeline": self.pipeline}


@cache
def _from_pipeline(pipeline: str) -> Transformer:
    pyproj = require("pyproj", "geo")
    try:
        transformer: Transformer = pyproj.Transformer.from_pipeline(pipeline)
    except pyproj.exceptions.ProjError as error:
        raise ValueError(f"PROJ cannot run the job's operation, perhaps for lack of a grid file: {error}") from None
    return transformer


@cache
def _from_wgs_84(wkt: str) -> Transformer:
    """It chooses an operation for each point."""
    pyproj = require("pyproj", "geo")
    try:
        transformer: Transformer = pyproj.Transformer.from_crs(_WGS_84, wkt, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(f"PROJ has no way from WGS 84 to {as_crs(wkt).name}: choose another CRS") from None
    return transformer


def roughly_in_degrees(crs: CRS, x: Array, y: Array) -> tuple[Array, Array]:
    """Latitudes and longitudes of those coordinates that have any: good enough to choose an operation by."""
    longitude, latitude = _from_wgs_84(crs.to_wkt()).transform(x, y, direction="INVERSE")
    is_a_place = np.isfinite(latitude + longitude)
    if not is_a_place.any():
        raise ValueError(f"the pings' positions in metres lie outside what the CRS {crs.name} can hold")
    return latitude[is_a_place], longitude[is_a_place]


def operation_at(crs: CRS, latitude: float, longitude: float) -> Operation | None:
    """The one that PROJ uses at a position. None if the CRS cannot hold that position."""
    transformer = _from_wgs_84(crs.to_wkt())
    if not np.isfinite(transformer.transform(longitude, latitude)).all():
        return None
    try:
        used = transformer.get_last_used_operation()
    except require("pyproj", "geo").exceptions.ProjError:  # pyproj does not run an operation that changes nothing.
        used = transformer
    steps = [step for step in used.description.split(" + ") if step != _AXIS_SWAP]
    name = " + ".join(steps) or "none"
    accuracy = used.accuracy if used.accuracy >= 0 else None  # PROJ gives -1 for an unknown one.
    area = used.area_of_use.bounds if used.area_of_use else None
    return Operation(name, pipeline=used.definition, accuracy=accuracy, area=area, chosen_at=(latitude, longitude))


def choose_operation(crs: CRS, latitude: Array, longitude: Array) -> Operation:
    """For all these positions, of which there is one at least, and none is NaN.

    One that can place them all comes first, then a true datum shift before a ballpark one, then the one whose area
    holds most of them, and then the most accurate.
    """
    along = np.linspace(0, len(latitude) - 1, _ASKED).astype(int).tolist()
    outermost = [latitude.argmin(), latitude.argmax(), longitude.argmin(), longitude.argmax()]
    asked = sorted({*along, *outermost})
    candidates: dict[str, Operation] = {}
    for row in asked:
        operation = operation_at(crs, float(latitude[row]), float(longitude[row]))
        if operation:
            candidates.setdefault(operation.name, operation)
    if not candidates:
        raise ValueError(f"the pings lie outside what the CRS {crs.name} can hold")

    def rank(operation: Operation) -> tuple[int, bool, int, float, str]:
        x, _ = operation.apply(latitude[asked], longitude[asked])
        unplaced = int(np.count_nonzero(~np.isfinite(x)))
        outside = operation.count_outside(latitude, longitude)
        accuracy = np.inf if operation.accuracy is None else operation.accuracy
        return unplaced, operation.is_ballpark, outside, accuracy, operation.name

    return min(candidates.values(), key=rank)
