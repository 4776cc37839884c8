"""What is read once for a whole job, and what the job has to say at its end."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...arrays import Array
from ...errors import FormatError, OptionError
from ...options import as_list
from ...remarks import PINGS, Note, Remarks
from ...stream import Source
from ...tables import Rows, Table
from ...track import (
    GROUPS,
    NONE,
    Clock,
    Corrections,
    FileReadings,
    Navigation,
    PoseSources,
    Track,
    report_track,
    require_values,
    was_asked,
)
from ..maps import Operation
from ..options import Options, Request, is_gps
from ..water import Cast, Tide, read_casts, read_tide, require_casts
from .inputs import Input


@dataclass
class Job:
    request: Request
    track: Track | None
    casts: Sequence[Cast]
    tide: Tide | None
    """None with `--tide gps` too, whose heights are in the track."""
    clock: Clock
    """Of the pings."""
    corrections: Corrections
    remarks: Remarks = field(default_factory=Remarks)
    operation: Operation | None = None
    """To the CRS of the options, where it has been chosen for several inputs together."""
    notes_on_headers: Sequence[Note] = ()
    """They are said if any sounding takes the roll in its ping's header."""

    @classmethod
    def of(cls, request: Request, sources: Sequence[Source], table: Table | None = None) -> Job:
        """Reads the logs, the casts and the tide for the pings of those sources, or of a table from them."""
        options = request.options
        navigation = request.navigation
        casts = read_casts(options["svp"], options["date_order"])
        tide = _tide_of(request)
        track = navigation.track(sources, table)
        if tide and not track:
            navigation.check_clocks(sources)
        clock = track.clock if track else navigation.clock(sources)
        corrections = track.corrections if track else navigation.corrections
        job = cls(request=request, track=track, casts=casts, tide=tide, clock=clock, corrections=corrections)
        if track is None or "roll" not in track.chosen:
            job.notes_on_headers = navigation.notes_on_headers(sources, table)
        return job

    @property
    def options(self) -> Options:
        return self.request.options

    @property
    def navigation(self) -> Navigation:
        return self.request.navigation

    @property
    def needs_motion_between_pings(self) -> bool:
        """If so, the motion in all of a file's headers is kept, and not just read with each chunk."""
        return bool(self.corrections.latency) or is_gps(self.options["tide"])

    def afresh(self) -> Job:
        """The same job for another output or worker, with nothing counted yet."""
        return replace(self, remarks=Remarks())

    def with_latency(self, latency: Mapping[str, float]) -> Job:
        """The same job with those latencies, in seconds by quantity, over its own. No log is read again."""
        latency = {**self.corrections.latency, **latency}
        track = self.track.with_latency(latency) if self.track else None
        return replace(self, track=track, corrections=replace(self.corrections, latency=latency), notes_on_headers=())

    def pose_sources(self, sensors: FileReadings, pings: Rows) -> PoseSources:
        """For pings of a file with those sensors."""
        named = self.navigation.source
        unwanted: set[str] = set()
        for group, title in named.items():
            if str(title).lower() == NONE:
                unwanted.update(GROUPS.get(group, (group,)))
        return PoseSources(self.track, self._track_of_the_file(sensors, pings), unwanted, self.corrections.declination)

    def _track_of_the_file(self, sensors: FileReadings, pings: Rows) -> Track:
        """From the sensor messages beside the pings, on the clock that both share. The pings' headers are not in it."""
        own = []
        for series in sensors.series:
            if series.stamps is not None and series.name != str(pings.message_type) and self.navigation.takes(series):
                own.append(series.on(series.stamps))
        named = {}
        if not self.track:  # With logs, --source chooses among those.
            headers = str(pings.message_type or pings.kind).lower()
            named = {group: title for group, title in self.navigation.source.items() if str(title).lower() != headers}
        return Track(own, named, max_gap=self.navigation.max_gap, corrections=self.corrections)

    def check_water(self, seconds: Array) -> None:
        """Refuse a tide or casts that are for another day than pings with those times."""
        if self.tide:
            self.tide.require(self.clock.to_utc(seconds))
        if self.casts and not self.options["any_day"]:
            require_casts(self.casts, self.clock.to_utc(seconds))

    def _has_used_its_track(self) -> bool:
        """Logs from a settings file may be meant for other outputs. Then they are no error, and get no remark."""
        if not self.remarks.total(PINGS):
            return False
        return was_asked(self.remarks) or "nav" in self.request.given_directly()

    def require_track(self, output: str) -> None:
        """Refuse an output to which the logs gave nothing."""
        if self.track and self._has_used_its_track():
            require_values(self.track, self.remarks, output)

    def report(self, names: Sequence[str], output: str) -> None:
        """Say what was assumed or left out on the way from the inputs of those names."""
        self.remarks.report(names)
        if self.track and self._has_used_its_track():
            report_track(self.track, self.remarks, output)

    def nothing_left(self, inputs: Sequence[Input], output: str, reason: str) -> FormatError:
        """The error for an output that would be empty. The remarks that explain it are said first."""
        names = [file.name for file in inputs]
        self.require_track(output)
        self.remarks.report(names)
        return FormatError(f"{', '.join(names)}: {reason}")


def _tide_of(request: Request) -> Tide | None:
    options = request.options
    if is_gps(options["tide"]):
        return None
    if "datum_height" in request.given_directly():
        raise OptionError("--datum-height goes with --tide gps. A gauge's levels are above their datum already")
    if not as_list(options["tide"]):
        return None
    return read_tide(options["tide"], options["date_order"])
