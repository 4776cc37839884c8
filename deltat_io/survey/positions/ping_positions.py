"""Where the pings of one file were: at the logged position, or a layback behind it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NoReturn

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import POSITION

from ...arrays import Array, median_of
from ...errors import Cost, FormatError
from ...geodesy import distances, moved
from ...remarks import PingRemark, Remarks
from ...tables import Table
from ...track import FileReadings, Headers, Poses, require_values
from ..jobs import Input, Job, Pings
from .layback import Wake
from .projected import in_degrees
from .tow import Layback, layback_of

HEADING_FROM_COURSE = PingRemark("have no heading: the course over ground stood in for it", Cost.METRES)
NO_SOUND_VELOCITY = PingRemark(
    "have no sound velocity, and 1500 m/s was assumed. --nav or copy --set can give one", Cost.METRES
)
"""Soundings and side scan both fill these gaps in their poses."""


class PingPositions:
    """Gives poses to the pings of a file, a chunk at a time, from what holds for the whole file.

    With `for_a_map`, pings that merely repeat a fix are placed between it and the next. `layback` is metres,
    `FROM_FILE`, `FROM_CABLE` or None.
    """

    def __init__(
        self, job: Job, sensors: FileReadings, pings: Pings, *, for_a_map: bool, layback: float | str | None
    ) -> None:
        self.pose_sources = job.pose_sources(sensors, pings.rows)
        if for_a_map and not self.pose_sources.gives("latitude"):
            pings = in_degrees(pings, job)
        self._pings = pings
        self._layback = layback
        self._clock = job.clock
        self._moves_repeated_fixes = for_a_map and not job.options["keep_fixes"]
        fixes = pings.fixes(keeps_wild_fixes=job.corrections.keeps_wild_fixes)
        self._header_fixes = fixes
        self._headers = Headers(pings.columns, fixes, job.corrections, pings.rows.name)
        self._fixes = self._headers.positions(between_fixes=for_a_map or layback is not None)

    @cached_property
    def positions(self) -> tuple[Array, Array]:
        """The ship's latitude and longitude at every ping, without reading the file again."""
        poses = self.pose_sources.filled(self._pings["seconds"], self._fixes, Remarks(), POSITION)
        return poses["latitude"], poses["longitude"]

    @property
    def has_repeated_fixes(self) -> bool:
        """Whether most pings are placed by a header that only repeats a fix."""
        return not self.pose_sources.gives("latitude") and bool(self._header_fixes.repeats_a_fix.mean() > 0.5)

    def motion(self, name: str, seconds: Array) -> Array:
        """The roll, pitch or heave at any instants: as it was logged, or else from the headers of the pings around."""
        values = self.pose_sources.logged(name, seconds)
        if name in self.pose_sources.unwanted or not np.isnan(values).any():
            return values
        return np.where(np.isnan(values), self._headers.at(name, seconds), values)

    def poses(
        self, table: Table, rows: Array | slice, remarks: Remarks, names: Sequence[str], *, needs_course: bool = False
    ) -> Poses:
        """Those quantities for those rows of the pings, which have been read as that table.

        Beside the `seconds` of the pings' clock, the poses have those of `utc`. With `needs_course`, the ship's path
        gives a course where nothing else does.
        """
        headers = self._headers.take(rows, between_fixes=self._moves_repeated_fixes)
        poses = self.pose_sources.poses(table, remarks, names, headers)
        poses["utc"] = self._clock.to_utc(poses["seconds"])

        cable_out = self._pings["cable_out"][rows] if "cable_out" in self._pings.columns else np.zeros(len(table))
        layback = layback_of(self._layback, table, poses, cable_out, remarks)
        is_towed = layback.aft.any() or layback.starboard.any()
        lacks_course = needs_course and np.isnan(poses["heading"]).any()
        if is_towed or lacks_course:
            self._follow_the_wake(poses, layback)
        return poses

    @cached_property
    def _wake(self) -> Wake:
        return Wake(*self.pose_sources.path(self._pings["seconds"], self._fixes))

    def _follow_the_wake(self, poses: Poses, layback: Layback) -> None:
        """Move the poses back along the ship's path and then to its side, and give them the path's course there."""
        on_path = self._wake.behind(poses, layback.aft)
        course = np.radians(on_path.course)
        is_to_the_side = layback.starboard != 0  # The others keep their position even if the course is unknown.
        north = np.where(is_to_the_side, -layback.starboard * np.sin(course), 0)
        east = np.where(is_to_the_side, layback.starboard * np.cos(course), 0)
        latitude, longitude = moved(on_path.latitude, on_path.longitude, north, east)
        poses["latitude"] = latitude
        poses["longitude"] = (longitude + 180) % 360 - 180

        takes_the_paths_course = np.isnan(poses["course"]) | (layback.aft != 0)
        poses["course"] = np.where(takes_the_paths_course, on_path.course, poses["course"])


def require_positions(file: Input, job: Job, route: PingPositions, pings: Pings) -> NoReturn:
    """Raise the error that says why no ping has a position."""
    if job.track and "latitude" in job.track.chosen:
        remarks = Remarks()
        route.pose_sources.filled(pings["seconds"], {}, remarks, POSITION)
        require_values(job.track, remarks, "a map")
    raise FormatError(f"{file.name}: no ping has a position. --nav can give them from a log")


def placed_pings(route: PingPositions, most: int) -> Offsets:
    """The rows of that many pings at most, spread evenly over those that have a position."""
    latitude, _ = route.positions
    placed = np.flatnonzero(~np.isnan(latitude))
    evenly_spread = np.linspace(0, len(placed) - 1, most).astype(int)
    return placed[np.unique(evenly_spread)]


def ping_step(route: PingPositions, pings: Pings) -> float:
    """The usual metres from one ping to the next. Each has a record for each channel, or several if it is long."""
    is_first_record = pings["channel"] == pings["channel"][0]
    if "packet_number" in pings.columns:
        is_first_record &= pings["packet_number"] <= 1
    latitude, longitude = route.positions
    return median_of(distances(latitude[is_first_record], longitude[is_first_record]))
