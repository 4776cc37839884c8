"""From travel times and angles to places on the seabed: orientation, rays, the vehicle's depth, tide and gates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deltat_schemas.meaning import ATTITUDE, NOMINAL_SOUND_VELOCITY, POSITION, Beams

from ...arrays import Array
from ...errors import Cost
from ...remarks import Fact, PingRemark, Remark, Remarks
from ...times import as_times
from ...track import Poses
from ..maps import Frame, Placer
from ..options import BathymetryOptions
from ..positions import HEADING_FROM_COURSE, NO_SOUND_VELOCITY
from ..water import Cast, Tide, far_from, nearest_casts, refract
from .orientation import Fan

_PIECE = 1 << 17
"""Soundings at a time, so that their arrays stay in cache."""
SOUNDING_QUANTITIES = (*POSITION, "heading", "course", *ATTITUDE, "heave", "depth", "sound_velocity", "speed_knots")


_NO_POSITION = PingRemark("have no position, so their soundings have none", Cost.DATA)
_NO_HEADING = PingRemark("have neither a heading nor a course, so their soundings have no position", Cost.DATA)
_NO_ATTITUDE = PingRemark("have no pitch or no roll, and were taken as level", Cost.METRES)
_HAS_HEAVE = Fact("pings have a heave")
_NO_HEAVE = PingRemark("have no heave where others do, and were taken to have none", Cost.METRES, only_with=_HAS_HEAVE)
_HEAVE_UNUSED = PingRemark(
    "have a heave, which the vehicle's depth took the place of. --source depth=none uses the heave", Cost.DATA
)
_NO_DEPTH = PingRemark(
    "have no depth of the vehicle, and were left out. --source depth=none takes it as afloat", Cost.DATA
)
_NO_TIDE = PingRemark("are not covered by the tide, and were left out", Cost.DATA)
_NO_CAST = PingRemark("have no time to choose a cast by, and were left out", Cost.DATA)
_BENT_ALREADY = PingRemark("are corrected for ray bending already, and were not bent again", Cost.LITTLE)
_FAR_FROM_CAST = PingRemark("are over a day from the nearest cast", Cost.METRES)
_REJECTED = Remark("samples are empty or were rejected by the sonar, and were left out", Cost.LITTLE)
_BELOW_CAST = Remark("soundings lie below the end of their cast, whose last velocity was held", Cost.LITTLE)
_ABOVE_WATER = Remark(
    "soundings lie above the water. If the heave holds a vehicle's depth, give --depth-from heave", Cost.METRES
)


class Gated(Remark):
    """Soundings that a gate left out."""


_BEYOND_ANGLE = Gated("soundings lie beyond --max-angle, and were left out", Cost.LITTLE)
_BEYOND_DEPTH = Gated("soundings lie beyond --min-depth or --max-depth, and were left out", Cost.LITTLE)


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
        remarks: Remarks,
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
        remarks.count(_NO_POSITION, self.without_position)
        remarks.count(_NO_HEADING, self.without_heading)
        remarks.count(HEADING_FROM_COURSE, self.heading_from_course)
        remarks.count(_NO_ATTITUDE, self.without_attitude)
        remarks.count(_REJECTED, beams.left_out)

        self._fan = Fan(beams, options, np.nan_to_num(poses["pitch"]), np.nan_to_num(poses["roll"]))
        self.sunk = poses["depth"] if is_submerged else np.zeros(len(self.seconds))
        self._head = self._fan.origin[:, 2] + (self.sunk if is_submerged else -np.nan_to_num(poses["heave"]))
        self.level = tide.at(self.seconds) if tide else np.zeros(len(self.seconds))
        self._cast_numbers = nearest_casts(casts, self.seconds) if casts else np.zeros(len(self.seconds), int)
        self._is_bent = bool(casts) & ~np.broadcast_to(beams.is_refracted, len(self.seconds))
        self._velocity = np.nan_to_num(poses["sound_velocity"], nan=NOMINAL_SOUND_VELOCITY)
        left_out: dict[Fact, Array] = {
            _NO_DEPTH: np.isnan(self._head),
            _NO_TIDE: np.isnan(self.level),
            _NO_CAST: self._cast_numbers < 0,
        }
        self._metres = np.where(np.any(list(left_out.values()), axis=0), np.nan, beams.tick * self._velocity)
        counted = left_out | {
            NO_SOUND_VELOCITY: np.isnan(poses["sound_velocity"]),
            _NO_HEAVE: np.isnan(poses["heave"]) & (not is_submerged),
            _HAS_HEAVE: ~np.isnan(poses["heave"]),
            _HEAVE_UNUSED: is_submerged & (np.nan_to_num(poses["heave"]) != 0),
            _BENT_ALREADY: bool(casts) & ~self._is_bent,
            _FAR_FROM_CAST: far_from(casts, self.seconds) if casts else False,
        }
        for fact, rows in counted.items():
            remarks.count(fact, rows & has_beams)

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

    def piece(self, rows: slice, remarks: Remarks) -> Piece:
        ticks = self._beams.ticks[rows]
        ranges = ticks.astype(np.float32) * _column(self._metres[rows])
        np.copyto(ranges, np.nan, where=ticks == 0)
        along, across, cosine = self._fan.directions(rows)
        if (max_angle := self._options["max_angle"]) is not None:
            _gate(ranges, cosine < math.cos(math.radians(min(max_angle + 1e-3, 180))), remarks, _BEYOND_ANGLE)
        length, depth = self._bent(rows, cosine, ranges, remarks) if self._casts else (ranges, ranges * cosine)
        depth += _column(self._head[rows])
        remarks.count(_ABOVE_WATER, np.count_nonzero(depth < 0))
        if self._tide:
            depth -= _column(self.level[rows])
        least, most = self._options["min_depth"], self._options["max_depth"]
        if least is not None or most is not None:
            is_outside = (depth < _as_depth(least, -np.inf)) | (depth > _as_depth(most, np.inf))
            np.copyto(length, np.nan, where=is_outside)
            _gate(depth, is_outside, remarks, _BEYOND_DEPTH)
        for axis, values in enumerate((along, across)):
            values *= length
            values += _column(self._fan.origin[rows, axis])
        return Piece(rows, along, across, depth)

    def _bent(self, rows: slice, cosine: Array, ranges: Array, remarks: Remarks) -> tuple[Array, Array]:
        numbers = np.where(self._is_bent[rows] & ~np.isnan(self._metres[rows]), self._cast_numbers[rows], -1)

        def bent(number: int, own: Any) -> tuple[Array, Array]:
            cast, head = self._casts[number], self._head[rows][own]
            length, down = refract(cast, head, self._velocity[rows][own], cosine[own], ranges[own])
            remarks.count(_BELOW_CAST, np.count_nonzero(down > _column(cast.depths[-1] - head)))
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


def _gate(values: Array, is_outside: Array, remarks: Remarks, remark: Gated) -> None:
    remarks.count(remark, np.count_nonzero(is_outside & ~np.isnan(values)))
    np.copyto(values, np.nan, where=is_outside)
