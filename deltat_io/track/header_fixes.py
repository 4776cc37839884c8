"""The positions in the headers of a file's pings: without wild fixes, and between those that they repeat."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from deltat_schemas.meaning import POSITION

from ..arrays import Array
from .curve import Curve
from .repeated_fixes import between_fixes
from .wild_fixes import WildFixes, wild_fixes


class HeaderFixes:
    def __init__(self, columns: Mapping[str, Array], *, keeps_wild_fixes: bool) -> None:
        """The `columns` have each ping's `seconds`, `channel` and position."""
        self._columns = columns
        self._keeps_wild_fixes = keeps_wild_fixes

    def channels(self) -> Iterator[Array]:
        """The rows of each channel. Each repeats the values of the others, so each is a track of its own."""
        channels = self._columns["channel"]
        for channel in np.unique(channels).tolist():
            yield np.flatnonzero(channels == channel)

    @cached_property
    def wild(self) -> WildFixes:
        """The channels repeat each other's fixes, so the counts are those of the channel with most."""
        is_wild = np.zeros(len(self._columns["seconds"]), bool)
        fixes = 0
        lasting_jumps = 0
        if not self._keeps_wild_fixes:
            for rows in self.channels():
                track = [self._columns[name][rows] for name in ("seconds", "latitude", "longitude")]
                wild = wild_fixes(*track, of_pings=True)
                is_wild[rows] = wild.rows
                fixes = max(fixes, wild.fixes)
                lasting_jumps = max(lasting_jumps, wild.lasting_jumps)
        return WildFixes(is_wild, fixes=fixes, lasting_jumps=lasting_jumps)

    @cached_property
    def as_stated(self) -> dict[str, Array]:
        """But for the wild ones."""
        return self._bridged(self._sound_fixes())

    @cached_property
    def between_fixes(self) -> dict[str, Array]:
        """With the pings that merely repeat a fix placed between it and the next."""
        seconds = self._columns["seconds"]
        positions = self._sound_fixes()
        latitude = positions["latitude"]
        longitude = positions["longitude"]
        for rows in self.channels():
            latitude[rows], longitude[rows] = between_fixes(seconds[rows], latitude[rows], longitude[rows])
        return self._bridged(positions)

    @cached_property
    def repeats_a_fix(self) -> Array:
        north = self.between_fixes["latitude"] - self._columns["latitude"]
        east = self.between_fixes["longitude"] - self._columns["longitude"]
        return (np.hypot(north, east) > 0) & ~self.wild.rows

    def _sound_fixes(self) -> dict[str, Array]:
        return {name: np.where(self.wild.rows, np.nan, self._columns[name]) for name in POSITION}

    def _bridged(self, positions: dict[str, Array]) -> dict[str, Array]:
        """With the pings that had a wild fix placed between their neighbours, unless those are a gap apart."""
        if not self.wild.fixes:
            return positions
        seconds = self._columns["seconds"]
        for rows in self.channels():
            lost = rows[self.wild.rows[rows]]
            if len(lost):
                for name, degrees in positions.items():
                    degrees[lost] = Curve.of(name, seconds[rows], degrees[rows]).at(seconds[lost])
        return positions
