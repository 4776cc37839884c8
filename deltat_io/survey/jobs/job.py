"""What is read once for a whole job, and what the job has to say at its end."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...arrays import Array
from ...errors import FormatError
from ...options import as_list, declared
from ...remarks import PINGS, Remarks
from ...stream import Source
from ...tables import Rows
from ...text import printable
from ...track import GROUPS, NONE, FileReadings, Navigation, PoseSources, Track, report_track, require_values, was_asked
from ...version import VERSION
from ..maps import Operation
from ..options import Options, Request, VesselOptions
from ..water import Cast, Tide, read_casts, read_tide, require_casts
from .inputs import Input


def _file_names(paths: str) -> str:
    return ", ".join(Path(path).name for path in paths.split(", "))


@dataclass
class Job:
    request: Request
    track: Track | None
    casts: Sequence[Cast]
    tide: Tide | None
    clock_offset: float
    """Seconds by which the pings' clock is ahead of UTC."""
    remarks: Remarks = field(default_factory=Remarks)
    operation: Operation | None = None
    """To the CRS of the options, where it has been chosen for several inputs together."""

    @classmethod
    def of(cls, request: Request, sources: Sequence[Source]) -> Job:
        """Reads the logs, the casts and the tide for the pings of those sources."""
        options = request.options
        navigation = request.navigation
        casts = read_casts([Source.of(thing) for thing in as_list(options["svp"])], options["date_order"])
        tide = read_tide(options["tide"], options["date_order"]) if as_list(options["tide"]) else None
        track = navigation.track(sources)
        if tide and not track:
            navigation.check_clocks(sources)
        clock_offset = track.clock_offset if track else navigation.clock_offset or 0
        return cls(request=request, track=track, casts=casts, tide=tide, clock_offset=clock_offset)

    @property
    def options(self) -> Options:
        return self.request.options

    @property
    def navigation(self) -> Navigation:
        return self.request.navigation

    def afresh(self) -> Job:
        """The same job for another output or worker, with nothing counted yet."""
        return replace(self, remarks=Remarks())

    def pose_sources(self, sensors: FileReadings, pings: Rows) -> PoseSources:
        """For pings of a file with those sensors."""
        named = self.navigation.source
        unwanted = {
            name for key, title in named.items() if str(title).lower() == NONE for name in GROUPS.get(key, (key,))
        }
        own = [s.on(s.stamps) for s in sensors.series if s.stamps is not None and s.name != str(pings.message_type)]
        headers = str(pings.message_type or pings.kind).lower()
        named = {key: title for key, title in named.items() if not self.track and str(title).lower() != headers}
        return PoseSources(self.track, Track(own, named, max_gap=self.navigation.max_gap), unwanted)

    def check_water(self, seconds: Array) -> None:
        if self.tide:
            self.tide.require(seconds - self.clock_offset)
        if self.casts and not self.options["any_day"]:
            require_casts(self.casts, seconds - self.clock_offset)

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

    def history(self, inputs: Sequence[Input], takes: Collection[str] = ()) -> dict[str, str]:
        """What was applied, for an output that has room for it."""
        about = {"software": f"deltat-toolkit {VERSION}", "inputs": ", ".join(Path(file.name).name for file in inputs)}
        if self.track:
            about["nav"] = _file_names(self.track.name)
        sources = [f"{quantity}={name}" for quantity, name in self.track.sources.items()] if self.track else []
        own = [self.pose_sources(file.sensors, pings.rows).own for file in inputs for pings in file.pings]
        fillers = dict.fromkeys(f"{q}={name}" for track in own if track for q, name in track.sources.items())
        about["sources"] = "; then ".join(filter(None, [", ".join(sources), "the pings' headers", ", ".join(fillers)]))
        if "svp" in takes:
            about["svp"] = ", ".join(Path(cast.name).name for cast in self.casts) or "none: straight rays"
            about["tide"] = _file_names(self.tide.name) if self.tide else "none"
            about |= {name: str(value) for name, value in self.options.items() if name in declared(VesselOptions)}
        files = ("nav", "svp", "tide", "source", "crs")
        about |= {name: str(v) for name, v in self.request.changed().items() if name in takes and name not in files}
        return {name: printable(text) for name, text in about.items()}
