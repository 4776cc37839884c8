"""What was applied to make an output, for the formats that have room to say so."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path

from ...options import declared
from ...text import printable
from ...track import Track
from ...version import VERSION
from ..options import VesselOptions, is_gps
from .inputs import Input
from .job import Job

_SAID_IN_OTHER_WORDS = ("nav", "svp", "tide", "source", "crs")
"""Options whose values can be long paths or whole objects. The history has what they led to."""


def history_of(job: Job, inputs: Sequence[Input], takes: Collection[str] = ()) -> dict[str, str]:
    """For an output that `takes` the options of those names. Files are named without their folders."""
    history = {
        "software": f"deltat-toolkit {VERSION}",
        "inputs": ", ".join(Path(file.name).name for file in inputs),
    }
    if job.track:
        history["nav"] = _without_folders(job.track.name)
    history["sources"] = _sources(job, inputs)
    if "svp" in takes:
        history.update(_of_soundings(job))
    for name, value in job.request.changed().items():
        if name in takes and name not in _SAID_IN_OTHER_WORDS:
            history[name] = str(value)
    return {name: printable(text) for name, text in history.items()}


def _sources(job: Job, inputs: Sequence[Input]) -> str:
    """In the order in which a ping asks them: the logs, its own header, and the sensors in its file."""
    in_the_files = []
    for file in inputs:
        for pings in file.pings:
            in_the_files += _assignments(job.pose_sources(file.sensors, pings.rows).own)
    steps = [
        ", ".join(_assignments(job.track)),
        "the pings' headers",
        ", ".join(dict.fromkeys(in_the_files)),
    ]
    return "; then ".join(step for step in steps if step)


def _assignments(track: Track | None) -> list[str]:
    """As `--source` takes them."""
    if track is None:
        return []
    return [f"{quantity}={name}" for quantity, name in track.sources.items()]


def _of_soundings(job: Job) -> dict[str, str]:
    """These are said even if they were not given, since a reader must know that too."""
    history = {
        "svp": ", ".join(Path(cast.name).name for cast in job.casts) or "none: straight rays",
        "tide": _without_folders(job.tide.name) if job.tide else "none",
    }
    if is_gps(job.options["tide"]):
        history["tide"] = "gps"
    for name, value in job.options.items():
        if name in declared(VesselOptions):
            history[name] = str(value)
    return history


def _without_folders(paths: str) -> str:
    return ", ".join(Path(path).name for path in paths.split(", "))
