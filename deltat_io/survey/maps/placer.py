"""From metres around a ping to coordinates.

An exact coordinate takes a geodesic and a call of PROJ, which is far too slow for every sounding. But over the width of
a swath, each coordinate is very nearly a quadratic in the metres along and across. So six points of each ping are
placed exactly, and the rest follow from the quadratic through them. Two further points test it. A ping that fails, as
one does at a pole or at the edge of a projection, has all its points placed exactly.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...geodesy import moved
from .frame import Frame
from .projection import as_crs

_TOLERANCE = 0.0003
"""Metres by which the quadratic may miss a test point, so that it is within a millimetre everywhere."""
_CORNER = 0.7
"""This far along and as far across lies just within a ping's reach."""
_FITTED_POINTS = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (_CORNER, _CORNER)]
"""Along and across, in units of the reach: the ping itself, ahead, astern, starboard, port, and one corner."""
_TEST_POINTS = [(-_CORNER, -_CORNER), (_CORNER, -_CORNER)]


class _Quadratic(NamedTuple):
    """One coordinate around each of some pings. Each member is a column with a row for each ping."""

    at_the_ping: Array
    along: Array
    across: Array
    along_squared: Array
    across_squared: Array
    mixed: Array
    """The factor of along times across."""

    @classmethod
    def through(cls, exact: Array) -> _Quadratic:
        """From a column for each of the `_FITTED_POINTS`, and so in units of the reach."""
        at_the_ping = exact[:, :1]
        ahead, astern, starboard, port, corner = np.hsplit(exact[:, 1:] - at_the_ping, 5)
        along = (ahead - astern) / 2
        across = (starboard - port) / 2
        along_squared = (ahead + astern) / 2
        across_squared = (starboard + port) / 2
        curved_part = corner - _CORNER * (along + across)
        mixed = curved_part / _CORNER**2 - along_squared - across_squared
        return cls(at_the_ping, along, across, along_squared, across_squared, mixed)

    def in_metres(self, reach: Array) -> _Quadratic:
        """The factors become single floats, which are faster and hold an offset from the ping well enough."""
        linear = [self.along / reach, self.across / reach]
        curved = [factor / reach**2 for factor in (self.along_squared, self.across_squared, self.mixed)]
        return _Quadratic(self.at_the_ping, *(factor.astype(np.float32) for factor in linear + curved))

    def of_pings(self, rows: slice) -> _Quadratic:
        return _Quadratic(*(member[rows] for member in self))

    def at(self, along: Array | float, across: Array | float) -> Array:
        offset = (self.across_squared * across + self.mixed * along + self.across) * across
        offset += (self.along_squared * along + self.along) * along
        return offset + self.at_the_ping


class Placer:
    """Places points that lie within `reach` metres of their pings."""

    def __init__(self, frame: Frame, latitude: Array, longitude: Array, heading: Array, reach: Array) -> None:
        self._frame = frame
        self._latitude = latitude[:, np.newaxis]
        self._longitude = longitude[:, np.newaxis]
        self._heading = np.radians(heading)[:, np.newaxis]
        reach = np.fmax(reach, 1)[:, np.newaxis]
        along, across = np.transpose(_FITTED_POINTS + _TEST_POINTS)
        with np.errstate(invalid="ignore"):
            x, y = self._exactly(slice(None), along * reach, across * reach)
            self._x, x_fits = self._fit(x, reach)
            self._y, y_fits = self._fit(y, reach)
        has_pose = np.isfinite(latitude + longitude + heading)
        self._needs_exact = has_pose & ~(x_fits & y_fits)

    def _fit(self, exact: Array, reach: Array) -> tuple[_Quadratic, Array]:
        """The quadratic of one coordinate, and for each ping whether it passes the test."""
        fitted, tested = np.hsplit(exact, [len(_FITTED_POINTS)])
        quadratic = _Quadratic.through(fitted)
        along, across = np.transpose(_TEST_POINTS)
        misses = np.abs(quadratic.at(along, across) - tested) * self._frame.metres
        return quadratic.in_metres(reach), (misses <= _TOLERANCE).all(axis=1)

    @property
    def units_a_metre(self) -> float:
        """Of the CRS: the most at any ping, along or across."""
        along = np.hypot(self._x.along, self._y.along)
        across = np.hypot(self._x.across, self._y.across)
        scales = np.fmax(along, across)[~self._needs_exact]
        most = float(np.fmax.reduce(scales, axis=None, initial=0))
        return most or 1 / self._frame.metres

    def _exactly(self, rows: slice | Array, along: Array, across: Array) -> tuple[Array, Array]:
        sine = np.sin(self._heading[rows])
        cosine = np.cos(self._heading[rows])
        north = along * cosine - across * sine
        east = along * sine + across * cosine
        latitude, longitude = moved(self._latitude[rows], self._longitude[rows], north, east)
        return self._frame.coordinates(latitude, longitude)

    def place(self, rows: slice, along: Array, across: Array) -> tuple[Array, Array]:
        """X and y, with a row for each of those pings."""
        with np.errstate(invalid="ignore"):
            x = self._x.of_pings(rows).at(along, across)
            y = self._y.of_pings(rows).at(along, across)
        failed = np.flatnonzero(self._needs_exact[rows])
        if not failed.size:
            return x, y

        along = np.broadcast_to(along, x.shape)[failed].astype(float)
        across = np.broadcast_to(across, x.shape)[failed].astype(float)
        first_ping = rows.start or 0
        exact_x, exact_y = self._exactly(first_ping + failed, along, across)
        is_lost = np.isfinite(along + across) & ~np.isfinite(exact_x + exact_y)
        if is_lost.any():
            raise ValueError(f"some soundings lie outside what the CRS {as_crs(self._frame.wkt).name} can hold")
        for coordinate, exact in ((x, exact_x), (y, exact_y)):
            coordinate[failed] = exact
            coordinate[np.isinf(coordinate)] = np.nan  # PROJ's answer to a beam with no detection.
        return x, y
