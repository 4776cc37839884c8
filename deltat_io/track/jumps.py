"""Jumps in position that the speed cannot explain."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..geodesy import KNOT, METRES_A_DEGREE, distances
from .series import Series

_LEEWAY, _MARGIN = 2.0, 3.0
"""A boat may go this many times as fast as it says, and a fix may be this many metres off."""
_FALLBACK_SPEED = 5.0
"""In metres a second, where none is stated and the fixes are too few to show one."""


class Jumps:
    """Is given one source in pieces. It keeps the speed of each step, and the rest only of those that may be jumps."""

    def __init__(self) -> None:
        self._last = np.empty((4, 0))
        self._speeds = [np.empty(0)]
        self._suspects: list[tuple[Array, ...]] = []

    def add(self, series: Series) -> None:
        if series.places is None or "latitude" not in series.values:
            return
        rows = np.flatnonzero(np.isfinite(series.values["latitude"] + series.times))
        knots = series.values.get("speed_knots", np.full(len(series.times), np.nan))
        fixes = np.stack([*(series.values[name] for name in POSITION), series.times, knots * KNOT])
        fixes = np.hstack([self._last, fixes[:, rows]])
        moved = np.flatnonzero(np.diff(fixes[:2]).any(axis=0)) + 1
        places = series.places[rows[moved - self._last.shape[1]]]
        latitude, longitude, times, stated = fixes = fixes[:, np.append(0, moved)]
        self._last = fixes[:, -1:].copy()

        metres, seconds = distances(latitude, longitude), np.diff(times)
        self._speeds.append(metres[seconds > 0] / seconds[seconds > 0])
        speed = np.fmax(stated[1:], stated[:-1])
        beyond = metres - _MARGIN - 2 * series.steps.get("latitude", 0) * METRES_A_DEGREE
        span = seconds + series.is_of_pings  # Pings show a new fix late, by up to the second between fixes.
        if (is_suspect := (seconds >= 0) & (beyond > _reach(speed, 0, span))).any():
            self._suspects.append(tuple(each[is_suspect] for each in (places, metres, seconds, beyond, speed, span)))

    def __iter__(self) -> Iterator[tuple[list[int], float, float]]:
        """The place of each fix that lies too far from the one before, with the metres and the seconds between them."""
        speeds = np.concatenate(self._speeds)
        usual = float(np.median(speeds, overwrite_input=True)) if len(speeds) > 2 else _FALLBACK_SPEED
        for places, metres, seconds, beyond, speed, span in self._suspects:
            is_jump = beyond > _reach(speed, usual, span)
            yield from zip(places[is_jump].tolist(), metres[is_jump], seconds[is_jump], strict=True)


def _reach(stated: Array, otherwise: float, seconds: Array) -> Array:
    return (_LEEWAY * np.where(np.isnan(stated), otherwise, stated) + 1) * seconds
