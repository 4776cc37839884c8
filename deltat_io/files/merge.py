"""Writing a track into pings."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import JsfMessage, NmeaSentence, Tss1

from ..errors import DataWarning, DeltaTError, FormatError
from ..logs import DAY, sensor_records, track_of_csv, track_of_log
from ..stream import Source, scan
from ..survey import Track
from ..tables import Table
from .edits import Edit

LARGEST_CSV = 1 << 28
_PINGS = {("83P", None), ("83B", None), ("837", None), ("JSF", 80), ("JSF", 82)}
_SHARING = {"pitch": "roll", "roll": "pitch"}
"""In JSF they have one validity bit, so one alone would make up a 0 for the other."""
_FASTEST = 25.5
"""Knots that an Imagenex record can hold."""


def read_track(path: str | os.PathLike[str], date_order: str | None = None) -> Track:
    """From an NMEA log, from the NMEA messages of a JSF file, or from a CSV file."""
    source = Source(path)
    try:  # Not a probe's lines: they hold no navigation, and a row of numbers in a CSV can look like one.
        is_log = any(len(batch.rows(schema)) for batch in scan(source) for schema in (JsfMessage, NmeaSentence, Tss1))
    except FormatError:
        is_log = False
    if is_log:
        track = track_of_log(sensor_records(source), source.name)
    elif Path(path).stat().st_size > LARGEST_CSV:
        raise FormatError(f"{path} is over {LARGEST_CSV >> 20} MiB, the most that a CSV of navigation may be")
    else:
        track = track_of_csv(Path(path).read_bytes(), source.name, date_order)
    if not track.names:
        raise FormatError(f"{path} has no valid fix and no attitude that comes with a time")
    return track


def _text(seconds: float) -> str:
    return str(np.datetime64(round(seconds), "s"))


class MergeNavigation(Edit):
    """The pings' clock is `clock_offset` seconds ahead of the track's. A ping off the track keeps its values."""

    def __init__(self, track: Track, clock_offset: float = 0.0, max_gap: float | None = None) -> None:
        self._track, self._clock_offset, self._max_gap = track, clock_offset, max_gap
        self._pings, self._is_any_written = 0, False
        self._missed: Counter[str] = Counter()
        self._span = [np.inf, -np.inf]
        self._midnight = 0 if track.is_dated else None
        """What the track's times count from. For one with no date, the first ping decides."""

    def apply(self, table: Table) -> Table | None:
        if (table.kind, table.stored.message_type) not in _PINGS:
            return None
        seconds = (table["time"] - np.datetime64(0, "s")) / np.timedelta64(1, "s") - self._clock_offset
        if len(known := seconds[~np.isnan(seconds)]):
            self._span = [min(self._span[0], known.min()), max(self._span[1], known.max())]
            if self._midnight is None:
                self._midnight = DAY * round((known[0] - sum(self._track.span) / 2) / DAY)
        self._pings += len(table)
        for name in self._track.names:
            if name in table:
                values = self._track.at(name, seconds - (self._midnight or 0), self._max_gap)
                self._missed[name] += len(table) - self._write(table, name, values)
        return table

    def _write(self, table: Table, name: str, values: NDArray[Any]) -> int:
        """In the format's own sign and place. Returns how many pings took a value."""
        rows = ~np.isnan(values)
        if table.kind == "JSF":
            values = -values if name == "heave" else values
            if name == "latitude":  # The flag would say that the layback is already in this position.
                table["position_interpolated"][rows] = False
            if (partner := _SHARING.get(name)) and partner not in self._track.names:
                rows &= ~np.isnan(table[partner])
        elif name == "speed_knots":
            rows &= values <= _FASTEST
        is_latest = table["version"] >= 10 if table.kind == "83P" else False
        if table.kind == "83P" and name == "heave":
            rows &= is_latest
        if f"external_{name}" in table:
            np.copyto(table[f"external_{name}"], values, where=rows & is_latest)
        np.copyto(table[name], values, where=rows & ~is_latest if f"external_{name}" in table else rows)
        self._is_any_written |= bool(rows.any())
        return int(rows.sum())

    def finish(self) -> None:
        if not self._is_any_written:
            pings = " to ".join(map(_text, self._span)) if np.isfinite(self._span[0]) else "no time at all"
            track = " to ".join(_text(end + (self._midnight or 0)) for end in self._track.span)
            raise DeltaTError(
                f"{self._track.name} gives no ping a value: it has {', '.join(self._track.names)} for"
                f" {track}, and the pings span {pings}. If the sonar's"
                " clock was not on UTC, give --clock-offset with a unit, such as 2h"
            )
        for count in sorted(set(self._missed.values()) - {0}):
            names = ", ".join(name for name, missed in self._missed.items() if missed == count)
            reason = f"they lie outside {self._track.name} or in a gap of it, or cannot hold the value"
            warnings.warn(f"{count} of {self._pings} pings keep their old {names}: {reason}", DataWarning, stacklevel=2)
