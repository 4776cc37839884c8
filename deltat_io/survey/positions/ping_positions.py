"""Where the pings of one file were."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import POSITION

from ...arrays import Array, median_of
from ...errors import Cost, FormatError
from ...geodesy import distances, moved
from ...remarks import PingRemark, Remarks
from ...tables import Table
from ...track import FileReadings, Poses, between_fixes, require_values
from ..jobs import Input, Job, Pings
from ..options import FROM_FILE
from .layback import Wake

HEADING_FROM_COURSE = PingRemark("have no heading: the course over ground stood in for it", Cost.METRES)
NO_SOUND_VELOCITY = PingRemark(
    "have no sound velocity, and 1500 m/s was assumed. --nav or copy --set can give one", Cost.METRES
)
"""Soundings and side scan both fill these gaps in their poses."""
_NO_LAYBACK = PingRemark("give no layback, and were left at the logged position. --layback gives one", Cost.METRES)


class PingPositions:
    """With `for_a_map`, a fix that merely repeats is interpolated. `layback` is metres, `FROM_FILE` or None."""

    def __init__(
        self, job: Job, sensors: FileReadings, pings: Pings, *, for_a_map: bool, layback: float | str | None
    ) -> None:
        self.pose_sources, self._layback = job.pose_sources(sensors, pings.rows), layback
        self._clock_offset = job.clock_offset
        self._pings, self._fixes = pings, (pings["latitude"].copy(), pings["longitude"].copy())
        self._is_for_a_map = for_a_map and not job.options["keep_fixes"]
        for channel in np.unique(pings["channel"]).tolist() if for_a_map or layback is not None else ():
            own = pings["channel"] == channel
            self._fixes[0][own], self._fixes[1][own] = between_fixes(
                *(pings[name][own] for name in ("seconds", *POSITION))
            )

    @cached_property
    def _wake(self) -> Wake:
        return Wake(*self.pose_sources.path(self._pings["seconds"], self._fixes))

    @cached_property
    def positions(self) -> tuple[Array, Array]:
        """Of the ship at every ping, without reading the file again."""
        stated = dict(zip(POSITION, self._fixes, strict=True))
        poses = self.pose_sources.filled(self._pings["seconds"], stated, Remarks(), POSITION)
        return poses["latitude"], poses["longitude"]

    def poses(
        self, table: Table, rows: Any, remarks: Remarks, names: Sequence[str], *, needs_course: bool = False
    ) -> Poses:
        """For the table of those rows of the pings. With `needs_course`, the path gives one where nothing else does.

        Beside the `seconds` of the pings' clock, they have those of `utc`.
        """
        fixes = (self._fixes[0][rows], self._fixes[1][rows]) if self._is_for_a_map else None
        poses = self.pose_sources.poses(table, remarks, names, fixes)
        poses["utc"] = poses["seconds"] - self._clock_offset
        lacks_course = needs_course and np.isnan(poses["heading"]).any()
        aft, starboard = self._offsets(table, poses, remarks)
        if aft.any() or starboard.any() or lacks_course:
            latitude, longitude, course = self._wake.behind(poses, aft)
            turn = np.radians(course)
            north, east = (np.where(starboard == 0, 0, starboard * factor) for factor in (-np.sin(turn), np.cos(turn)))
            poses["latitude"], poses["longitude"] = moved(latitude, longitude, north, east)
            poses["longitude"] = (poses["longitude"] + 180) % 360 - 180
            poses["course"] = np.where(np.isnan(poses["course"]) | (aft != 0), course, poses["course"])
        return poses

    def _offsets(self, table: Table, poses: Poses, remarks: Remarks) -> tuple[Array, Array]:
        none, towed = np.zeros(len(table)), table.meaning.towed
        if self._layback != FROM_FILE:
            return none + float(self._layback or 0), none
        if not towed:
            remarks.count(_NO_LAYBACK, len(table))
            return none, none
        is_ships = (table[towed.applied] != 1) | poses["from_log"]
        aft = np.sum([np.nan_to_num(table[name]) for name in towed.aft], axis=0)
        remarks.count(_NO_LAYBACK, is_ships & (aft == 0))
        return aft * is_ships, np.nan_to_num(table[towed.starboard]) * is_ships


def require_positions(file: Input, job: Job, route: PingPositions, pings: Pings) -> NoReturn:
    """Say why no ping has one."""
    if job.track and "latitude" in job.track.chosen:
        route.pose_sources.filled(pings["seconds"], {}, remarks := Remarks(), POSITION)
        require_values(job.track, remarks, "a map")
    raise FormatError(f"{file.name}: no ping has a position. --nav can give them from a log")


def placed_pings(route: PingPositions, most: int) -> Offsets:
    placed = np.flatnonzero(~np.isnan(route.positions[0]))
    return placed[np.unique(np.linspace(0, len(placed) - 1, most).astype(int))]


def ping_step(route: PingPositions, pings: Pings) -> float:
    own = (pings["channel"] == pings["channel"][0]) & (pings.columns.get("packet_number", 1) <= 1)
    return median_of(distances(*(axis[own] for axis in route.positions)))
