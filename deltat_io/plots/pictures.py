"""The picture that suits a file."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Unpack

import numpy as np

from deltat_schemas.jsf import SUB_BOTTOM
from deltat_schemas.meaning import Echoes

from ..options import declared
from ..survey.bathymetry import MultibeamLine
from ..survey.jobs import Input, Inputs, Job, job_sources, subsystems_of
from ..survey.options import MOSAIC, SOUNDING, TRACKING, Options, PlotOptions, Request
from .beam_images import fan
from .common import Subject, opened_together, picture_with
from .motion import motion
from .soundings import OF_A_GRID, depth_map, ping_profile
from .traces import SECTION, WATERFALL, mosaic, section, waterfall
from .water import water_picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES: dict[str, tuple[Callable[..., Figure], tuple[str, ...]]] = {
    "map": (depth_map, (*SOUNDING, "show_flyers", *OF_A_GRID)),
    "profile": (ping_profile, (*SOUNDING, "show_flyers", "ping_number")),
    "fan": (fan, ("ping_number",)),
    "waterfall": (waterfall, WATERFALL),
    "mosaic": (mosaic, MOSAIC),
    "section": (section, SECTION),
    "motion": (motion, TRACKING),
}
"""What draws each, and its options."""

_FOR_TRACES = {*WATERFALL, *MOSAIC, "channel"} - {"crs", "heading_offset", "mirror"}
"""Of a file that has both, the traces are drawn and not the soundings, unless another option is given."""
_ONLY_FOR_MOSAICS = {"layback", "cell_size", "crs", "overlap", "heading_offset", "mirror"}


_OF_SEVERAL = {"profile": "map", "waterfall": "mosaic"}
"""What takes the place of a picture that can show only one line."""


def _suited(subject: Subject, given: Collection[str]) -> str:
    """The name of a picture, from what the first file holds and from the names of the options that were `given`."""
    picture = _suited_to_file(subject.files[0], subject.job, given)
    if len(subject.files) > 1:
        return _OF_SEVERAL.get(picture, picture)
    return picture


def _suited_to_file(file: Input, job: Job, given: Collection[str]) -> str:
    subsystems = _subsystems_with_traces(file, job)
    are_all_for_traces = set(given) <= _FOR_TRACES
    prefers_traces = bool(subsystems) and are_all_for_traces
    if file.with_echoes(Echoes.BEAMS) and not prefers_traces:
        return _suited_to_soundings(file, job, given)
    if file.with_echoes(Echoes.TRACE):
        return _suited_to_traces(subsystems or {job.options["subsystem"] or 0}, given)
    if file.with_echoes(Echoes.IMAGE):
        return "fan"
    return "motion"


def _subsystems_with_traces(file: Input, job: Job) -> set[int]:
    """If a subsystem was asked for, no other."""
    subsystems = set()
    for pings in file.with_echoes(Echoes.TRACE):
        subsystems.update(subsystems_of(pings))
    if job.options["subsystem"] is None:
        return subsystems
    return subsystems & {job.options["subsystem"]}


def _suited_to_soundings(file: Input, job: Job, given: Collection[str]) -> str:
    columns = file.with_echoes(Echoes.BEAMS)[0].columns
    if "beams" in columns and not columns["beams"].any():
        return "motion"
    if "statistic" in given:
        return "map"
    latitude, _ = MultibeamLine.of(job, file).route.positions
    if "ping_number" in given or np.isnan(latitude).all():
        return "profile"
    return "map"


def _suited_to_traces(subsystems: set[int], given: Collection[str]) -> str:
    if subsystems.issubset(SUB_BOTTOM):
        return "section"
    if _ONLY_FOR_MOSAICS.intersection(given):
        return "mosaic"
    return "waterfall"


@picture_with(PlotOptions)
def plot(source: Inputs, /, picture: str | None = None, **options: Unpack[PlotOptions]) -> Figure:
    """The picture that suits the format, or the one named: map, profile, fan, waterfall, mosaic, section or motion.

    `source` is a file or a `Table`. A list of them, or a folder, is drawn as one map or mosaic.
    A cast or a tide file is drawn too, with the readings that are left out.
    """
    given = {**options, "picture": picture}
    request = Request.of(given)
    direct = request.given_directly()
    sources = job_sources(source, request.options)
    may_be_water = request.options["picture"] is None and len(sources) == 1
    if may_be_water and (of_water := water_picture(sources[0], request)):
        return of_water
    with opened_together(sources, given, declared(Options)) as subject:
        picture = request.options["picture"] or _suited(subject, direct)
        draw, takes = PICTURES[picture]
        if unused := set(direct) - set(takes):
            raise ValueError(f"the picture named {picture} has no use for {', '.join(sorted(unused))}")
        if "ping_number" in takes:
            return draw(subject, request.options["ping_number"])
        return draw(subject)
