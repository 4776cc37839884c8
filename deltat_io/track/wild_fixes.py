"""Fixes that lie where the boat cannot have been. This is arithmetic on arrays, and reads nothing.

The track is cut into pieces at each jump and each gap. A jump alone does not say which side of it is wrong. So the
pieces to keep are chosen together, at the least cost: each fix that is left out costs 1, and each jump that remains
costs as much as a quarter of a minute of fixes. A short trip far off the track is then left out, and a track that
jumps and stays there is kept.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..errors import Cost
from ..geodesy import METRES_A_DEGREE, metres_of_step, shortest_turn
from ..remarks import Note
from ..times import TIME_SLACK
from .curve import longest_pause, usual_interval
from .reach import FIX_INTERVAL, farthest_step
from .repeated_fixes import fix_numbers, shows_a_new_fix

_STEPS_FOR_A_SPEED = 41
"""The boat's speed at a step is the median of so many around it."""
_ALIKE = 0.5
"""A step goes on from the one before if their velocities differ by less than this share."""
_STEPS_OF_A_DASH = 5
"""So many that go on from each other are a boat's own, however slow it is before and after. Fewer may be a receiver
that is finding its place."""

_JUMP_IN_SECONDS = 15
"""A trip off the track and back has two jumps, so it is left out if it lasts up to twice this."""
_JUMP_IN_A_SHORT_TRACK = 0.25
"""The share of all its fixes that a jump costs at most."""
_LEAST_JUMP = 1.25
_JUMP_OVER_A_GAP = 0.75
"""In fixes. The boat may have been carried elsewhere, so only a single fix between two such jumps is wild."""
_MOST_PIECES_SKIPPED = 100
_BLOCK = 100_000
_OVERLAP = 5000
"""Readings."""


class WildFixes(NamedTuple):
    rows: Array
    """Whether each reading shows a wild fix."""
    fixes: int
    """How many they are. Several readings may repeat one."""
    lasting_jumps: int
    """How many jumps remain, other than over a gap."""

    def notes(self, file: str, source: str) -> list[Note]:
        notes = []
        if self.fixes:
            text = f"wild fixes of {source} lie far off the track, and were left out. --keep-wild-fixes keeps them"
            notes.append(Note(text, Cost.DATA, file, self.fixes))
        if self.lasting_jumps:
            text = (
                f"jumps in the position of {source} are too far for the speed, but the track goes on from there,"
                " so they were kept. deltat check shows where"
            )
            notes.append(Note(text, Cost.METRES, file, self.lasting_jumps))
        return notes


def wild_fixes(
    seconds: Array, latitude: Array, longitude: Array, *, resolution: float = 0, of_pings: bool = False
) -> WildFixes:
    """Among readings in the order in which they were made, which may be NaN. `resolution` is in degrees."""
    is_wild = np.zeros(len(seconds), bool)

    def fixes_in(readings: slice) -> _Fixes | None:
        return _Fixes.of(seconds[readings], latitude[readings], longitude[readings], resolution, of_pings=of_pings)

    # Most tracks have no jump, and that can be seen a block at a time, in little memory.
    blocks = (fixes_in(slice(start, start + _BLOCK + _OVERLAP)) for start in range(0, len(seconds), _BLOCK))
    has_a_jump = any(block and block.is_jump.any() for block in blocks)
    fixes = fixes_in(slice(None)) if has_a_jump else None
    if fixes is None or not fixes.is_jump.any():
        return WildFixes(is_wild, fixes=0, lasting_jumps=0)

    is_kept, lasting_jumps = _Pieces(fixes).cheapest_choice()
    rows = np.flatnonzero(np.isfinite(seconds + latitude + longitude))
    is_wild[rows] = ~is_kept[fix_numbers(shows_a_new_fix(latitude[rows], longitude[rows]))]
    return WildFixes(is_wild, fixes=int(np.count_nonzero(~is_kept)), lasting_jumps=lasting_jumps)


class _Fixes:
    """Each differs from the one before. Step 0 leads from fix 0 to fix 1."""

    def __init__(
        self,
        latitude: Array,
        longitude: Array,
        *,
        first_shown: Array,
        last_shown: Array,
        resolution: float,
        lateness: float,
    ) -> None:
        """A reading may show a new fix up to `lateness` seconds after it came."""
        self._latitude = latitude
        self._longitude = longitude
        self._resolution = resolution
        self._lateness = lateness
        self._first_shown = first_shown
        self.interval = max(usual_interval(first_shown), TIME_SLACK)
        longest = longest_pause(self.interval, "latitude")
        self._last_there = np.maximum(first_shown, last_shown - longest)
        """A fix that stands for long is a boat at rest, which has not had all that time to go elsewhere."""
        pauses = first_shown[1:] - last_shown[:-1]
        self.is_gap = (pauses > longest + TIME_SLACK) | (pauses < 0)
        """For each step. A clock that is set back makes one too."""

        north = np.diff(latitude)
        east = shortest_turn(np.diff(longitude)) * np.cos(np.radians(latitude[1:]))
        self._velocities = (east + 1j * north) * METRES_A_DEGREE / np.maximum(np.diff(first_shown), TIME_SLACK)
        self._speeds = np.abs(self._velocities)

    @classmethod
    def of(
        cls, seconds: Array, latitude: Array, longitude: Array, resolution: float, *, of_pings: bool
    ) -> _Fixes | None:
        """From readings that may repeat a fix. None for fewer than three fixes: of two, either may be the wrong one."""
        rows = np.flatnonzero(np.isfinite(seconds + latitude + longitude))
        is_new = shows_a_new_fix(latitude[rows], longitude[rows])
        if np.count_nonzero(is_new) < 3:
            return None
        firsts = rows[is_new]
        lasts = rows[np.append(is_new[1:], True)]
        return cls(
            latitude[firsts],
            longitude[firsts],
            first_shown=seconds[firsts],
            last_shown=seconds[lasts],
            resolution=resolution,
            lateness=FIX_INTERVAL if of_pings else 0,
        )

    def __len__(self) -> int:
        return len(self._latitude)

    @cached_property
    def is_jump(self) -> Array:
        """For each step. Most are short enough for a boat at rest, and need no closer look."""
        steps = np.flatnonzero(self.are_out_of_reach(slice(None, -1), slice(1, None), speeds=0))
        if len(steps):
            steps = steps[~self._are_of_a_dash()[steps]]
        steps = steps[self.are_out_of_reach(steps, steps + 1, self.speeds_around(steps))]
        is_jump = np.zeros(len(self.is_gap), bool)
        is_jump[steps] = True
        return is_jump

    def _are_of_a_dash(self) -> Array:
        goes_on = np.abs(np.diff(self._velocities, prepend=np.nan)) < _ALIKE * self._speeds
        runs = np.cumsum(~goes_on)
        return np.bincount(runs)[runs] >= _STEPS_OF_A_DASH

    def speeds_around(self, steps: Array) -> Array:
        width = min(_STEPS_FOR_A_SPEED, len(self._speeds))
        starts = (steps - width // 2).clip(0, len(self._speeds) - width)
        windows = sliding_window_view(self._speeds, width)[starts]
        return np.sort(windows, axis=1)[:, (width - 1) // 2]

    def are_out_of_reach(self, earlier: Array | slice, later: Array | slice | int, speeds: Array | float) -> Array:
        """Whether a boat at those speeds could not have gone from those fixes to those."""
        north = self._latitude[later] - self._latitude[earlier]
        east = self._longitude[later] - self._longitude[earlier]
        metres = metres_of_step(north, east, self._latitude[earlier])
        seconds = np.abs(self._first_shown[later] - self._last_there[earlier]) + self._lateness
        return metres > farthest_step(speeds, seconds, self._resolution)


class _Pieces:
    """The runs of fixes between jumps and gaps."""

    def __init__(self, fixes: _Fixes) -> None:
        self._fixes = fixes
        cuts = np.flatnonzero(fixes.is_jump | fixes.is_gap)
        self._starts = np.append(0, cuts + 1)
        self._ends = np.append(cuts + 1, len(fixes))
        self._ends_in_a_jump = fixes.is_jump[cuts]
        self._speeds_at_ends = fixes.speeds_around(cuts)
        self._gaps_before = np.append(0, np.cumsum(fixes.is_gap[cuts]))
        jump = min(_JUMP_IN_SECONDS / fixes.interval, _JUMP_IN_A_SHORT_TRACK * len(fixes))
        self._cost_of_a_jump = max(jump, _LEAST_JUMP)

    def cheapest_choice(self) -> tuple[Array, int]:
        """Which fixes are kept, and how many jumps that leaves.

        For each piece in turn, it finds the cheapest track that ends there, from those that end in earlier pieces.
        """
        costs = self._starts.astype(float)  # Of a track that begins with the piece.
        previous = np.full(len(costs), -1)
        follows_a_jump = np.zeros(len(costs), bool)
        for piece in range(1, len(costs)):
            earlier = np.arange(max(0, piece - _MOST_PIECES_SKIPPED), piece)
            joins = self._costs_of_joining(earlier, piece)
            left_out = self._starts[piece] - self._ends[earlier]
            totals = costs[earlier] + left_out + joins
            best = totals.argmin()
            if totals[best] <= costs[piece]:
                costs[piece] = totals[best]
                previous[piece] = earlier[best]
                follows_a_jump[piece] = joins[best] == self._cost_of_a_jump

        is_kept = np.zeros(len(self._fixes), bool)
        jumps = 0
        piece = int(np.argmin(costs + len(self._fixes) - self._ends))
        while piece >= 0:
            is_kept[self._starts[piece] : self._ends[piece]] = True
            jumps += int(follows_a_jump[piece])
            piece = previous[piece]
        return is_kept, jumps

    def _costs_of_joining(self, earlier: Array, piece: int) -> Array:
        """The last of the `earlier` pieces is the one just before."""
        last_fixes = self._ends[earlier] - 1
        is_jump = self._fixes.are_out_of_reach(last_fixes, self._starts[piece], self._speeds_at_ends[earlier])
        is_jump[-1] = self._ends_in_a_jump[piece - 1]
        is_over_a_gap = self._gaps_before[earlier] < self._gaps_before[piece]
        costs = np.where(is_over_a_gap, _JUMP_OVER_A_GAP, self._cost_of_a_jump)
        return np.where(is_jump, costs, 0)
