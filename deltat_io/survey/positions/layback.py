"""Where a towfish is: a layback behind the logged position, along the path that the ship took."""

from __future__ import annotations

import math

import numpy as np

from deltat_schemas.meaning import POSITION

from ...arrays import Array
from ...geodesy import METRES_A_DEGREE, moved
from ...track import Curve, Poses

_SHORTEST_STEP = 2.0
"""Metres. The path is taken in steps of at least this, or the jitter of fixes would count as distance."""

_LONGEST_GAP = 60.0
"""Seconds. After a longer pause, such as a turn that was not logged, the path begins anew."""


class Wake:
    def __init__(self, latitude: Curve, longitude: Curve) -> None:
        cuts = latitude.gaps(_LONGEST_GAP) + 1
        parts = (np.split(values, cuts) for values in (latitude.times, latitude.values, longitude.values))
        self._starts, self._stretches = latitude.times[cuts], [_Stretch(*part) for part in zip(*parts, strict=True)]

    def behind(self, poses: Poses, metres: Array) -> Array:
        """Latitude, longitude, and the direction of the path there. Before the path began, it is taken as straight.

        A ship that never moved has its towfish astern.
        """
        which, found = self._starts.searchsorted(poses["seconds"], "right"), np.empty((3, len(metres)))
        for number in np.unique(which).tolist():
            own = which == number
            found[:, own] = self._stretches[number].behind({name: v[own] for name, v in poses.items()}, metres[own])
        return found


class _Stretch:
    def __init__(self, times: Array, latitude: Array, longitude: Array) -> None:
        self._path = np.stack([latitude, np.unwrap(longitude, period=360)])
        scale = np.stack([np.ones(len(times)), np.cos(np.radians(latitude))]) * METRES_A_DEGREE
        points, kept = np.cumsum(np.diff(self._path, prepend=self._path[:, :1]) * scale, axis=1).T.tolist(), [0]
        for n, point in enumerate(points):
            if math.dist(point, points[kept[-1]]) >= _SHORTEST_STEP:
                kept.append(n)
        kept += [len(points) - 1] * (len(kept) > 1 and kept[-1] < len(points) - 1)
        self._times, self._path = times[kept if points else []], self._path[:, kept if points else []]
        self._north, self._east = _metres(self._path[:, :-1], self._path[:, 1:])
        self._distances = np.append(0, np.cumsum(np.hypot(self._north, self._east)))

    def behind(self, poses: Poses, metres: Array) -> tuple[Array, Array, Array]:
        if len(self._times) < 2:
            course = np.where(np.isnan(poses["course"]), poses["heading"], poses["course"])
            north, east = (np.where(metres == 0, 0, -metres * turn(np.radians(course))) for turn in (np.cos, np.sin))
            return *moved(poses["latitude"], poses["longitude"], north, east), course
        now = np.interp(poses["seconds"], self._times, self._distances)
        (ship, _), (fish, leg) = self._at(now), self._at(now - metres)
        course = np.degrees(np.arctan2(self._east[leg], self._north[leg])) % 360
        latitude, longitude = (
            poses[name] + np.where(metres == 0, 0, fish[n] - ship[n]) for n, name in enumerate(POSITION)
        )
        return latitude, longitude, np.where(np.isnan(now), np.nan, course)

    def _at(self, distances: Array) -> tuple[Array, Array]:
        leg = (self._distances.searchsorted(distances) - 1).clip(0, len(self._north) - 1)
        share = (distances - self._distances[leg]) / np.diff(self._distances)[leg].clip(1e-9)
        return self._path[:, leg] + share * np.diff(self._path)[:, leg], leg


def _metres(start: Array, end: Array) -> tuple[Array, Array]:
    """North and east between positions, on WGS 84."""
    north, east = (
        moved(start[0], start[1], np.ones(1), np.zeros(1))[0],
        moved(start[0], start[1], np.zeros(1), np.ones(1))[1],
    )
    return (end[0] - start[0]) / (north - start[0]), (end[1] - start[1]) / (east - start[1])
