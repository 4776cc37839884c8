"""Where a towfish is: a layback behind the logged position, along the path that the ship took.

A fish on a cable follows the ship round a turn, so it is not simply astern. We measure the distance along the ship's
path, go back by the layback, and take the place where the ship was then.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...geodesy import METRES_A_DEGREE, moved
from ...track import Curve, Poses

_SHORTEST_STEP = 2.0
"""Metres. The path is taken in steps of at least this, or the jitter of fixes would count as distance."""

_LONGEST_GAP = 60.0
"""Seconds. After a longer pause, such as a turn that was not logged, the path begins anew."""


class OnPath(NamedTuple):
    """Places on the ship's path, and its direction at each, in degrees."""

    latitude: Array
    longitude: Array
    course: Array


class Wake:
    """The path that the ship took, in stretches with no long pause."""

    def __init__(self, latitude: Curve, longitude: Curve) -> None:
        cuts = latitude.gaps(_LONGEST_GAP) + 1
        self._restart_times = latitude.times[cuts]
        self._stretches = [
            _Stretch(latitude.times[fixes], latitude.values[fixes], longitude.values[fixes])
            for fixes in np.split(np.arange(len(latitude.times)), cuts)
        ]

    def behind(self, poses: Poses, metres: Array) -> OnPath:
        """The places that far behind the poses. Before the path began, it is taken as straight.

        A ship that never moved has its towfish astern.
        """
        stretch_numbers = self._restart_times.searchsorted(poses["seconds"], "right")
        found = np.empty((len(OnPath._fields), len(metres)))
        for number in np.unique(stretch_numbers).tolist():
            rows = stretch_numbers == number
            own_poses = {name: values[rows] for name, values in poses.items()}
            found[:, rows] = self._stretches[number].behind(own_poses, metres[rows])
        return OnPath(*found)


class _Stretch:
    """A part of the path, as straight steps from fix to fix."""

    def __init__(self, times: Array, latitude: Array, longitude: Array) -> None:
        longitude = np.unwrap(longitude, period=360)
        kept = _spaced_fixes(latitude, longitude)
        self._times = times[kept]
        self._latitude = latitude[kept]
        self._longitude = longitude[kept]

        north, east = _steps_in_metres(self._latitude, self._longitude)
        self._courses = np.degrees(np.arctan2(east, north)) % 360
        self._distances = np.append(0, np.cumsum(np.hypot(north, east)))

    def behind(self, poses: Poses, metres: Array) -> OnPath:
        if len(self._times) < 2:
            return _astern(poses, metres)
        travelled = np.interp(poses["seconds"], self._times, self._distances)
        ship = self._at(travelled)
        fish = self._at(travelled - metres)
        # The path leaves fixes out, so it gives only the way from the ship to the fish. The pose gives the ship.
        is_towed = metres != 0
        return OnPath(
            latitude=poses["latitude"] + np.where(is_towed, fish.latitude - ship.latitude, 0),
            longitude=poses["longitude"] + np.where(is_towed, fish.longitude - ship.longitude, 0),
            course=np.where(np.isnan(travelled), np.nan, fish.course),
        )

    def _at(self, distances: Array) -> OnPath:
        """Beyond either end, the outermost step goes on."""
        step = self._distances.searchsorted(distances) - 1
        step = step.clip(0, len(self._courses) - 1)
        length = np.diff(self._distances)[step].clip(1e-9)  # The last step can have none.
        share = (distances - self._distances[step]) / length
        return OnPath(
            latitude=self._latitude[step] + share * np.diff(self._latitude)[step],
            longitude=self._longitude[step] + share * np.diff(self._longitude)[step],
            course=self._courses[step],
        )


def _astern(poses: Poses, metres: Array) -> OnPath:
    """Straight back along the course, or else along the heading."""
    course = np.where(np.isnan(poses["course"]), poses["heading"], poses["course"])
    is_towed = metres != 0
    north = np.where(is_towed, -metres * np.cos(np.radians(course)), 0)
    east = np.where(is_towed, -metres * np.sin(np.radians(course)), 0)
    latitude, longitude = moved(poses["latitude"], poses["longitude"], north, east)
    return OnPath(latitude, longitude, course)


def _spaced_fixes(latitude: Array, longitude: Array) -> list[int]:
    """The first fix, each that is `_SHORTEST_STEP` from the one kept before it, and the last if the ship has moved."""
    if not len(latitude):
        return []
    north_steps = np.diff(latitude, prepend=latitude[0]) * METRES_A_DEGREE
    east_steps = np.diff(longitude, prepend=longitude[0]) * METRES_A_DEGREE * np.cos(np.radians(latitude))
    points = np.column_stack([north_steps, east_steps]).cumsum(axis=0).tolist()

    kept = [0]
    for number, point in enumerate(points):
        if math.dist(point, points[kept[-1]]) >= _SHORTEST_STEP:
            kept.append(number)
    last = len(points) - 1
    if len(kept) > 1 and kept[-1] != last:
        kept.append(last)
    return kept


def _steps_in_metres(latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """North and east from each position to the next, on WGS 84."""
    start_latitude = latitude[:-1]
    start_longitude = longitude[:-1]
    a_metre_north, _ = moved(start_latitude, start_longitude, north=np.ones(1), east=np.zeros(1))
    _, a_metre_east = moved(start_latitude, start_longitude, north=np.zeros(1), east=np.ones(1))
    north = np.diff(latitude) / (a_metre_north - start_latitude)
    east = np.diff(longitude) / (a_metre_east - start_longitude)
    return north, east
