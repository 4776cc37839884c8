"""What is read once for a whole job, and what the job has to say at its end."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...arrays import Array
from ...errors import warn
from ...options import as_list, declared
from ...stream import Source
from ...tables import Rows
from ...text import printable
from ...track import GROUPS, NONE, FileReadings, Navigation, PoseSources, Tally, Track, report_track, require_values
from ...version import VERSION
from ..maps import Operation
from ..options import Options, Request, VesselOptions
from ..water import Cast, Tide, read_casts, read_tide, require_casts
from .inputs import Input

_OF_PINGS = {
    "without_position": "have no position, so their soundings have none",
    "without_heading": "have neither a heading nor a course, so their soundings have no position",
    "without_heave": "have no heave where others do, and were taken to have none",
    "heading_from_course": "have no heading: the course over ground stood in for it",
    "without_attitude": "have no pitch or no roll, and were taken as level",
    "nominal_velocity": "have no sound velocity, and 1500 m/s was assumed. --nav or copy --set can give one",
    "between_fixes": "repeat the last fix, and were placed between it and the next. --keep-fixes leaves them",
    "without_depth": "have no depth of the vehicle, and were left out. --source depth=none takes it as afloat",
    "heave_unused": "have a heave, which the vehicle's depth took the place of. --source depth=none uses the heave",
    "without_tide": "are not covered by the tide, and were left out",
    "without_cast": "have no time to choose a cast by, and were left out",
    "refracted_already": "are corrected for ray bending already, and were not bent again",
    "far_from_cast": "are over a day from the nearest cast",
    "unplaced": "have no position or no direction, and were left out. --nav can give them",
    "bottom_found": "have no altitude, and took that of their first strong echo",
    "without_bottom": "have no altitude and no clear first echo, and were left out",
    "without_time": "have no time, and carry that of the start of GPS, in 1980",
    "without_fish_depth": "have no depth of the towfish, so their water depth is just the altitude",
    "without_layback": "give no layback, and were left at the logged position. --layback gives one",
}
_OF_SOUNDINGS = {
    "rejected": "samples are empty or were rejected by the sonar, and were left out",
    "beyond_angle": "soundings lie beyond --max-angle, and were left out",
    "beyond_depth": "soundings lie beyond --min-depth or --max-depth, and were left out",
    "below_cast": "soundings lie below the end of their cast, whose last velocity was held",
    "above_water": "soundings lie above the water. If the heave holds a vehicle's depth, give --depth-from heave",
}
_ZEROS = "have no {}; this format can only show that as zeros"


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
    tally: Tally = field(default_factory=Tally)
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
        return replace(self, tally=Tally())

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

    def report(self, names: Sequence[str], output: str) -> None:
        """Refuse an output to which the logs gave nothing, and say what was assumed or left out."""
        name, counts = names[0] if len(names) == 1 else f"{len(names)} files from {names[0]} on", self.tally.counts
        if self.track and counts["pings"]:
            require_values(self.track, self.tally, output)
        counts["without_heave"] *= counts["with_heave"] > 0
        for what, count in self.tally.by_name("zeros").items():
            warn(f"{name}: {count} of {counts['pings']} pings {_ZEROS.format(what)}")
        for key in (key for key in _OF_PINGS if counts[key]):
            warn(f"{name}: {counts[key]} of {counts['pings']} pings {_OF_PINGS[key]}")
        for key in (key for key in _OF_SOUNDINGS if counts[key]):
            warn(f"{name}: {counts[key]} {_OF_SOUNDINGS[key]}")
        for what, count in self.tally.by_name("unapplied").items():
            warn(
                f"{name}: {count} records have a {what.replace('_', ' ')}, whose use is undocumented: it is not applied"
            )
        for remark in self.tally.by_name("remark"):
            warn(remark)

    def report_track(self, output: str) -> None:
        if self.track and self.tally.counts["pings"]:
            report_track(self.track, self.tally, output)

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
