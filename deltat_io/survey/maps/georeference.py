"""From metres around a ping to coordinates.

Only a few points of each ping are placed exactly. The rest follow from the quadratic through them, unless it misses two
further points by a third of a millimetre, as it does at a pole or at the edge of a projection.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...geodesy import moved
from .projection import Operation, as_crs, operation_at

_METRES_A_DEGREE = 111_000
_TOLERANCE = 0.0003
_SAME_PLACE = 0.001
"""Metres by which two descriptions of one CRS may differ, through the rounding of their parameters."""
_PROBE_STEP = 1000.0
"""Metres between the points at which they are compared."""
_AHEAD, _ABEAM = np.array([[0, 1, -1, 0, 0, 0.7, -0.7, 0.7], [0, 0, 0, 1, -1, 0.7, -0.7, -0.7]])[:, np.newaxis]
"""The points, in units of the ping's reach. The first six fix the quadratic."""


@dataclass(frozen=True)
class Frame:
    """The coordinates of an output: a CRS, or else WGS 84 with no need of PROJ."""

    wkt: str | None = None
    is_geographic: bool = True
    metres: float = _METRES_A_DEGREE
    """In one of its units."""
    middle: float = 0.0
    """Longitudes lie within half a turn of this, so that a map can run on across the 180th meridian."""
    operation: Operation | None = None
    """From WGS 84 to the CRS."""

    @classmethod
    def of(cls, crs: Any, operation: Operation, middle: float = 0.0) -> Frame:
        found = as_crs(crs)
        factor = found.axis_info[0].unit_conversion_factor
        metres = round(math.degrees(factor), 9) * _METRES_A_DEGREE if found.is_geographic else factor
        return cls(found.to_wkt(), found.is_geographic, metres, middle, operation)

    def coordinates(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        x, y = (longitude, latitude) if self.operation is None else self.operation.apply(latitude, longitude)
        return (self.wrapped(x), y)

    def wrapped(self, x: Array) -> Array:
        if not self.is_geographic:
            return x
        turn = 360 * _METRES_A_DEGREE / self.metres
        with np.errstate(invalid="ignore"):
            return x - turn * np.rint((x - self.middle) / turn)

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
        if theirs is None or (theirs.is_ballpark and not self.operation.is_ballpark):
            return False
        north, east = np.array([[0, _PROBE_STEP, 0], [0, 0, _PROBE_STEP]])
        probes = moved(np.full(3, latitude), np.full(3, longitude), north, east)
        tolerance = _SAME_PLACE / self.metres
        return bool(np.allclose(self.operation.apply(*probes), theirs.apply(*probes), rtol=0, atol=tolerance))

    def history(self) -> dict[str, str]:
        """How the coordinates were made, for an output that has room for it."""
        return self.operation.history() if self.operation else {}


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
