"""The coordinates in which an output is made."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geodesy import moved
from .projection import CrsLike, Operation, as_crs, operation_at

_METRES_A_DEGREE = 111_000
"""Roughly. It sizes cells and tolerances, and places nothing."""
_SAME_PLACE = 0.001
"""Metres by which two descriptions of one CRS may differ, through the rounding of their parameters."""
_PROBE_STEP = 1000.0
"""Metres between the points at which they are compared."""

_UTM_SOUTHERN_LIMIT = -80
_UTM_NORTHERN_LIMIT = 84
_UTM_ZONE_DEGREES = 6
_NORTHERN_ZONES = 32600
_SOUTHERN_ZONES = 32700
_POLAR_ZONE = 61
"""EPSG's code for a zone on WGS 84 is its number added to one of those two. The polar grids follow zone 60."""


@dataclass(frozen=True)
class Frame:
    """A CRS and the way to it. The default is WGS 84, which has no need of PROJ."""

    wkt: str | None = None
    is_geographic: bool = True
    metres: float = _METRES_A_DEGREE
    """In one of its units."""
    middle: float = 0.0
    """Longitudes lie within half a turn of this, so that a map can run on across the 180th meridian."""
    operation: Operation | None = None
    """From WGS 84 to the CRS."""

    @classmethod
    def of(cls, crs: CrsLike, operation: Operation, middle: float = 0.0) -> Frame:
        found = as_crs(crs)
        unit = found.axis_info[0].unit_conversion_factor  # In radians or in metres.
        if found.is_geographic:
            degrees = round(math.degrees(unit), 9)  # So that a degree is exactly one.
            metres = degrees * _METRES_A_DEGREE
        else:
            metres = unit
        return cls(found.to_wkt(), is_geographic=found.is_geographic, metres=metres, middle=middle, operation=operation)

    def coordinates(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """X and y."""
        if self.operation is None:
            x, y = longitude, latitude
        else:
            x, y = self.operation.apply(latitude, longitude)
        if self.is_geographic:
            x = self._near_the_middle(x)
        return x, y

    def _near_the_middle(self, longitude: Array) -> Array:
        turn = 360 * _METRES_A_DEGREE / self.metres  # The unit may be the grad.
        with np.errstate(invalid="ignore"):
            whole_turns = np.rint((longitude - self.middle) / turn)
            return longitude - turn * whole_turns

    def is_described_by(self, wkt: str) -> bool:
        """Whether a program that reads that CRS from a file puts our coordinates where they belong.

        Formats rename and reorder the parts of a CRS, so what counts is where the two put three points of the survey.
        """
        assert self.operation is not None
        latitude, longitude = self.operation.chosen_at
        try:
            theirs = operation_at(as_crs(wkt), latitude, longitude)
        except ValueError:
            return False
        if theirs is None:
            return False
        has_lost_its_datum = theirs.is_ballpark and not self.operation.is_ballpark
        if has_lost_its_datum and not self.has_its_code_in(wkt):
            return False
        north = np.array([0, _PROBE_STEP, 0])
        east = np.array([0, 0, _PROBE_STEP])
        probes = moved(np.full(3, latitude), np.full(3, longitude), north, east)
        tolerance = _SAME_PLACE / self.metres
        return bool(np.allclose(self.operation.apply(*probes), theirs.apply(*probes), rtol=0, atol=tolerance))

    def has_its_code_in(self, wkt: str) -> bool:
        """Whether that WKT, new or old, names this CRS by its EPSG code. A reader then goes by its own tables."""
        code = as_crs(self.wkt).to_epsg(min_confidence=100)
        return code is not None and wkt.endswith((f'ID["EPSG",{code}]]', f'AUTHORITY["EPSG","{code}"]]'))

    def history(self) -> dict[str, str]:
        """How the coordinates were made, for an output that has room for it."""
        return self.operation.history() if self.operation else {}


def unwrapped(longitude: Array, near: float) -> Array:
    """The same longitudes within 180 degrees of that one, so that they have no jump at the 180th meridian."""
    return (longitude - near + 180) % 360 - 180 + near


def utm_zone(latitude: Array, longitude: Array) -> str:
    """That of the middle of these positions; beyond UTM, the polar grid."""
    middle_latitude = _middle_of(latitude)
    middle_longitude = _middle_of(unwrapped(longitude, near=longitude[0]))
    if _UTM_SOUTHERN_LIMIT <= middle_latitude <= _UTM_NORTHERN_LIMIT:
        east_of_zone_1 = (middle_longitude + 180) % 360
        zone = 1 + int(east_of_zone_1 // _UTM_ZONE_DEGREES)
    else:
        zone = _POLAR_ZONE
    hemisphere = _NORTHERN_ZONES if middle_latitude >= 0 else _SOUTHERN_ZONES
    return f"EPSG:{hemisphere + zone}"


def _middle_of(values: Array) -> float:
    return float(values.min() + values.max()) / 2
