"""The navigation in the headers of a file's pings, mended where that takes more than one ping to do.

A header holds the last value that each sensor had sent. To know a wild fix, to place a ping between two fixes, or to
take out a latency, its neighbours are needed. So this is done for the whole file at once, and each chunk of pings then
takes its rows.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import POSITION, QUANTITIES

from ..arrays import Array
from ..remarks import Note
from .corrections import Corrections
from .curve import Curve, change_of, in_range
from .header_fixes import HeaderFixes

_LONGEST_FORECAST = 0.25
"""Seconds for which a roll or a turn is taken to go on at its last rate. A boat rolls to and fro in a few seconds."""


class HeaderRows(NamedTuple):
    """For some pings."""

    values: dict[str, Array]
    """The quantities to use in place of what their headers state."""
    is_between_fixes: Array
    notes: list[Note]
    """On the positions of the whole file. They are said if any ping is placed by its header."""


class Headers:
    def __init__(self, columns: Mapping[str, Array], fixes: HeaderFixes, corrections: Corrections, file: str) -> None:
        """The `columns` have each ping's `seconds` and `channel`, its position, and any other quantities."""
        self._columns = columns
        self._fixes = fixes
        self._corrections = corrections
        self._file = file
        self._curves: dict[str, Curve] = {}

    def take(self, rows: Array | slice, *, between_fixes: bool) -> HeaderRows:
        """With `between_fixes`, the pings that merely repeat a fix are placed between it and the next."""
        mended = self._without_latency | self.positions(between_fixes=between_fixes)
        values = {name: column[rows] for name, column in mended.items()}
        is_moved = np.zeros(len(values["latitude"]), bool)
        if between_fixes:
            is_moved = self._fixes.repeats_a_fix[rows]
        return HeaderRows(values, is_between_fixes=is_moved, notes=self._fixes.wild.notes(self._file, "the headers"))

    def at(self, name: str, seconds: Array) -> Array:
        """A quantity at any instants between the pings, without its latency."""
        if name not in self._curves:
            values = self._without_latency.get(name, self._columns.get(name))
            if values is None or np.isnan(values + self._columns["seconds"]).all():
                return np.full(len(seconds), np.nan)
            self._curves[name] = Curve.of(name, self._columns["seconds"], values)
        return self._curves[name].at(seconds)

    def positions(self, *, between_fixes: bool) -> dict[str, Array]:
        """The latitude and longitude of every ping."""
        if "latitude" in self._without_latency:
            return {name: self._without_latency[name] for name in POSITION}
        if between_fixes:
            return self._fixes.between_fixes
        return self._fixes.as_stated

    @cached_property
    def _without_latency(self) -> dict[str, Array]:
        """Of the quantities that have one."""
        seconds = self._columns["seconds"]
        corrected = {}
        for name in QUANTITIES:
            latency = self._corrections.latency_of(name)
            if not latency or name not in self._columns:
                continue
            stated = self._fixes.between_fixes[name] if name in POSITION else self._columns[name]
            values = stated.astype(np.float64)
            for rows in self._fixes.channels():
                values[rows] = _shifted(name, seconds[rows], values[rows], latency)
            corrected[name] = values
        return corrected


def _shifted(name: str, seconds: Array, values: Array, latency: float) -> Array:
    """For each ping that has a value, the one that the headers show `latency` seconds later.

    For the last pings before the end or a gap, no header shows it. They carry on at the rate of the last step.
    """
    curve = Curve.of(name, seconds, values)
    if len(curve.times) < 2:
        return values
    shifted = curve.at(seconds + latency)
    has_value = np.isfinite(values + seconds)
    is_beyond = has_value & np.isnan(shifted)
    shifted[is_beyond] = _carried_on(curve, seconds[is_beyond], latency)
    return np.where(has_value, shifted, values)


def _carried_on(curve: Curve, seconds: Array, latency: float) -> Array:
    """For readings at those times, from which the curve ends or breaks off within the latency."""
    gaps = curve.gaps()
    firsts = np.append(0, gaps + 1)
    lasts = np.append(gaps, len(curve.times) - 1)
    stretch = curve.times[firsts].searchsorted(seconds + curve.interval / 2, "right") - 1
    if latency > 0:
        end = lasts[stretch]
        neighbour = np.maximum(end - 1, firsts[stretch])
    else:
        end = firsts[stretch]
        neighbour = np.minimum(end + 1, lasts[stretch])

    change = change_of(curve.name, curve.values[end] - curve.values[neighbour])
    pause = curve.times[end] - curve.times[neighbour]
    rate = change / np.where(pause == 0, np.inf, pause)
    beyond = seconds + latency - curve.times[end]
    if curve.name not in POSITION:
        beyond = beyond.clip(-_LONGEST_FORECAST, _LONGEST_FORECAST)
    return in_range(curve.name, curve.values[end] + rate * beyond)
