"""From metres around a ping to coordinates.

Only a few points of each ping are placed exactly. The rest follow from the quadratic through them, unless it misses two
further points by a third of a millimetre, as it does at a pole or at the edge of a projection.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..errors import require
from .series import Array

_SEMI_MAJOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3
_METRES_A_DEGREE = 111_000
_TOLERANCE = 0.0003
_AHEAD, _ABEAM = np.array([[0, 1, -1, 0, 0, 0.7, -0.7, 0.7], [0, 0, 0, 1, -1, 0.7, -0.7, -0.7]])[:, np.newaxis]
"""The points, in units of the ping's reach. The first six fix the quadratic."""


def moved(latitude: Array, longitude: Array, north: Array, east: Array) -> tuple[Array, Array]:
    """Latitude and longitude on WGS 84 after level steps in metres. It holds at the poles too."""
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    normal = _SEMI_MAJOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    outward, up = normal * cosine - north * sine, normal * (1 - _ECCENTRICITY_SQUARED) * sine + north * cosine
    # A level step leaves the ellipsoid, and must come straight back down to it.
    rise = (north**2 + east**2) / (2 * normal)
    outward, up = outward - rise * cosine, up - rise * sine
    turned = np.degrees(np.arctan2(east, outward))
    return np.degrees(np.arctan2(up, (1 - _ECCENTRICITY_SQUARED) * np.sqrt(outward**2 + east**2))), longitude + turned


def as_crs(crs: Any) -> Any:
    pyproj = require("pyproj", "geo")
    try:
        found = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"{crs!r} is no CRS that PROJ knows: try a code such as EPSG:32620") from None
    if len(found.axis_info) != 2 or not (found.is_projected or found.is_geographic):
        raise ValueError(f"{found.name} is not a horizontal CRS. Depths are always in metres below the waterline")
    return found


@cache
def _transformer(wkt: str) -> Any:
    return require("pyproj", "geo").Transformer.from_crs(4326, wkt, always_xy=True)


@dataclass(frozen=True)
class Frame:
    """The coordinates of an output: a CRS, or else WGS 84 with no need of PROJ."""

    wkt: str | None = None
    is_geographic: bool = True
    metres: float = _METRES_A_DEGREE
    """In one of its units."""
    middle: float = 0.0
    """Longitudes lie within half a turn of this, so that a map can run on across the 180th meridian."""

    @classmethod
    def of(cls, crs: Any, middle: float = 0.0) -> Frame:
        if crs is None:
            return cls(middle=middle)
        found = as_crs(crs)
        factor = found.axis_info[0].unit_conversion_factor
        metres = round(math.degrees(factor), 9) * _METRES_A_DEGREE if found.is_geographic else factor
        return cls(found.to_wkt(), found.is_geographic, metres, middle)

    def coordinates(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        x, y = (longitude, latitude) if self.wkt is None else _transformer(self.wkt).transform(longitude, latitude)
        return (self.wrapped(x), y)

    def wrapped(self, x: Array) -> Array:
        if not self.is_geographic:
            return x
        turn = 360 * _METRES_A_DEGREE / self.metres
        with np.errstate(invalid="ignore"):
            return x - turn * np.rint((x - self.middle) / turn)

    def degrees(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Latitude and longitude."""
        assert self.wkt is not None
        return _transformer(self.wkt).transform(x, y, direction="INVERSE")[::-1]


def utm_zone(latitude: Array, longitude: Array) -> str:
    """That of the middle of these positions; beyond UTM, the polar grid."""
    east = (longitude - longitude[0] + 180) % 360 - 180 + longitude[0]
    north, east = (latitude.min() + latitude.max()) / 2, (east.min() + east.max()) / 2
    zone = int((east + 180) % 360 // 6) + 1 if -80 <= north <= 84 else 61
    return f"EPSG:{(32600 if north >= 0 else 32700) + zone}"


class Placer:
    """Places points that lie within `reach` metres of their pings."""

    def __init__(self, frame: Frame, latitude: Array, longitude: Array, heading: Array, reach: Array) -> None:
        self._frame, self._pings = frame, np.stack([latitude, longitude, np.radians(heading)])[..., np.newaxis]
        reach = np.fmax(reach, 1)[:, np.newaxis]
        self._terms, self._starts, self._is_doubtful = [], [], np.zeros(len(reach), bool)
        with np.errstate(invalid="ignore"):
            for exact in self._exactly(slice(None), reach * _AHEAD, reach * _ABEAM):
                start, (ahead, astern, starboard, port, corner, *checks) = exact[:, :1], (exact[:, 1:] - exact[:, :1]).T
                a, aa, b, bb = (
                    (ahead - astern) / 2,
                    (ahead + astern) / 2,
                    (starboard - port) / 2,
                    (starboard + port) / 2,
                )
                ab = (corner - 0.7 * (a + b)) / 0.49 - aa - bb
                for check, u, v in zip(checks, _AHEAD[0, 6:], _ABEAM[0, 6:], strict=True):
                    miss = np.abs(u * (a + aa * u) + v * (b + bb * v + ab * u) - check) * frame.metres
                    self._is_doubtful |= ~(miss <= _TOLERANCE)
                terms = (
                    np.stack([a, b, aa, bb, ab])[..., np.newaxis] / reach ** np.array([1, 1, 2, 2, 2])[:, None, None]
                )
                self._terms.append(terms.astype(np.float32))
                self._starts.append(start)
        self._is_doubtful &= np.isfinite(self._pings).all(axis=(0, 2))

    @property
    def units_a_metre(self) -> float:
        """The most, in any direction."""
        steps = np.hypot(self._terms[0][:2], self._terms[1][:2])[:, ~self._is_doubtful]
        return float(np.fmax.reduce(steps, axis=None, initial=0)) or 1 / self._frame.metres

    def _exactly(self, rows: Any, along: Array, across: Array) -> tuple[Array, Array]:
        latitude, longitude, heading = self._pings[:, rows]
        sine, cosine = np.sin(heading), np.cos(heading)
        return self._frame.coordinates(
            *moved(latitude, longitude, along * cosine - across * sine, along * sine + across * cosine)
        )

    def place(self, rows: slice, along: Array, across: Array) -> list[Array]:
        """X and y."""
        placed = []
        with np.errstate(invalid="ignore"):
            for terms, start in zip(self._terms, self._starts, strict=True):
                a, b, aa, bb, ab = terms[:, rows]
                offset = (bb * across + ab * along + b) * across
                offset += (aa * along + a) * along
                placed.append(offset + start[rows])
        if (doubtful := np.flatnonzero(self._is_doubtful[rows])).size:
            along, across = (
                np.broadcast_to(metres, placed[0].shape)[doubtful].astype(float) for metres in (along, across)
            )
            placed[0][doubtful], placed[1][doubtful] = x, y = self._exactly(doubtful + (rows.start or 0), along, across)
            if (~np.isfinite(x + y) & np.isfinite(along + across)).any():
                raise ValueError(f"some soundings lie outside what the CRS {as_crs(self._frame.wkt).name} can hold")
            for coordinate in placed:
                coordinate[np.isinf(coordinate)] = np.nan
        return placed
