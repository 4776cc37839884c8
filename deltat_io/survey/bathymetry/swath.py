"""From travel times and angles to places on the seabed: orientation, rays, the vehicle's depth, tide and gates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas.meaning import ATTITUDE, NOMINAL_SOUND_VELOCITY, POSITION, Beams

from ...arrays import Array
from ...times import as_times
from ...track import Poses, Tally
from ..maps import Frame, Placer
from ..options import BathymetryOptions
from ..water import Cast, Tide, far_from, nearest_casts, refract
from .orientation import Fan

_PIECE = 1 << 17
"""Soundings at a time, so that their arrays stay in cache."""
SOUNDING_QUANTITIES = (*POSITION, "heading", "course", *ATTITUDE, "heave", "depth", "sound_velocity", "speed_knots")


class Piece(NamedTuple):
    """Arrays of pings by beams, in metres, with NaN where there is no sounding."""

    rows: slice
    along: Array
    across: Array
    depth: Array


class Swath:
    """The soundings of some pings. With `is_submerged`, the poses' depth takes the place of their heave."""

    def __init__(
        self,
        beams: Beams,
        poses: Poses,
        options: BathymetryOptions,
        tally: Tally,
        *,
        casts: Sequence[Cast],
        tide: Tide | None,
        is_submerged: bool = False,
    ) -> None:
        self._beams = beams
        self._options = options
        self._casts = casts
        self._tide = tide
        self.poses = poses
        self.shape = beams.ticks.shape
        self.seconds = poses["utc"]
        has_beams = beams.ticks.any(axis=1)
        self.without_position = np.isnan(poses["latitude"])
        self.without_attitude = np.isnan(poses["pitch"]) | (
            np.isnan(poses["roll"]) & ~np.asarray(beams.is_roll_corrected)
        )
        self.heading_from_course = np.isnan(poses["heading"]) & ~np.isnan(poses["course"])
        self.heading = np.where(self.heading_from_course, poses["course"], poses["heading"])
        self.without_heading = np.isnan(self.heading)
        for name in ("without_position", "without_heading", "heading_from_course", "without_attitude"):
            tally.add(name, getattr(self, name))
        tally.add("rejected", beams.left_out)

        self._fan = Fan(beams, options, np.nan_to_num(poses["pitch"]), np.nan_to_num(poses["roll"]))
        self.sunk = poses["depth"] if is_submerged else np.zeros(len(self.seconds))
        self._head = self._fan.origin[:, 2] + (self.sunk if is_submerged else -np.nan_to_num(poses["heave"]))
        self.level = tide.at(self.seconds) if tide else np.zeros(len(self.seconds))
        self._cast_numbers = nearest_casts(casts, self.seconds) if casts else np.zeros(len(self.seconds), int)
        self._is_bent = bool(casts) & ~np.broadcast_to(beams.is_refracted, len(self.seconds))
        self._velocity = np.nan_to_num(poses["sound_velocity"], nan=NOMINAL_SOUND_VELOCITY)
        left_out = {
            "without_depth": np.isnan(self._head),
            "without_tide": np.isnan(self.level),
            "without_cast": self._cast_numbers < 0,
        }
        self._metres = np.where(np.any(list(left_out.values()), axis=0), np.nan, beams.tick * self._velocity)
        counted = left_out | {
            "nominal_velocity": np.isnan(poses["sound_velocity"]),
            "without_heave": np.isnan(poses["heave"]) & (not is_submerged),
            "with_heave": ~np.isnan(poses["heave"]),
            "heave_unused": is_submerged & (np.nan_to_num(poses["heave"]) != 0),
            "refracted_already": bool(casts) & ~self._is_bent,
            "far_from_cast": far_from(casts, self.seconds) if casts else False,
        }
        for name, rows in counted.items():
            tally.add(name, rows & has_beams)

    @cached_property
    def times(self) -> Array:
        """In UTC."""
        return as_times(self.seconds)

    def placer(self, frame: Frame) -> Placer:
        reach = self._beams.ticks.max(axis=1, initial=0) * self._metres + np.abs(self._fan.origin[:, :2]).sum(axis=1)
        return Placer(frame, self.poses["latitude"], self.poses["longitude"], self.heading, reach)

    def slices(self) -> list[slice]:
        count, width = self._beams.ticks.shape
        step = max(1, _PIECE // max(width, 1))
        return [slice(start, min(start + step, count)) for start in range(0, count, step)]

    def piece(self, rows: slice, tally: Tally) -> Piece:
        ticks = self._beams.ticks[rows]
        ranges = ticks.astype(np.float32) * _column(self._metres[rows])
        np.copyto(ranges, np.nan, where=ticks == 0)
        along, across, cosine = self._fan.directions(rows)
        if (max_angle := self._options["max_angle"]) is not None:
            _gate(ranges, cosine < math.cos(math.radians(min(max_angle + 1e-3, 180))), tally, "beyond_angle")
        length, depth = self._bent(rows, cosine, ranges, tally) if self._casts else (ranges, ranges * cosine)
        depth += _column(self._head[rows])
        tally.add("above_water", np.count_nonzero(depth < 0))
        if self._tide:
            depth -= _column(self.level[rows])
        least, most = self._options["min_depth"], self._options["max_depth"]
        if least is not None or most is not None:
            is_outside = (depth < _as_depth(least, -np.inf)) | (depth > _as_depth(most, np.inf))
            np.copyto(length, np.nan, where=is_outside)
            _gate(depth, is_outside, tally, "beyond_depth")
        for axis, values in enumerate((along, across)):
            values *= length
            values += _column(self._fan.origin[rows, axis])
        return Piece(rows, along, across, depth)

    def _bent(self, rows: slice, cosine: Array, ranges: Array, tally: Tally) -> tuple[Array, Array]:
        numbers = np.where(self._is_bent[rows] & ~np.isnan(self._metres[rows]), self._cast_numbers[rows], -1)

        def bent(number: int, own: Any) -> tuple[Array, Array]:
            cast, head = self._casts[number], self._head[rows][own]
            length, down = refract(cast, head, self._velocity[rows][own], cosine[own], ranges[own])
            tally.add("below_cast", np.count_nonzero(down > _column(cast.depths[-1] - head)))
            return length, down

        if numbers.min() == numbers.max() >= 0:
            return bent(numbers[0], slice(None))
        length, down = ranges.copy(), ranges * cosine
        for number in np.unique(numbers[numbers >= 0]).tolist():
            length[numbers == number], down[numbers == number] = bent(number, numbers == number)
        return length, down


def _column(values: Array) -> Array:
    return values.astype(np.float32)[:, np.newaxis]


def _as_depth(metres: float | None, default: float) -> float:
    """Depths are 32-bit floats, with which NumPy cannot compare a larger number."""
    if metres is None:
        return default
    largest = float(np.finfo(np.float32).max)
    return min(max(metres, -largest), largest)


def _gate(values: Array, is_outside: Array, tally: Tally, topic: str) -> None:
    tally.add(topic, np.count_nonzero(is_outside & ~np.isnan(values)))
    np.copyto(values, np.nan, where=is_outside)
