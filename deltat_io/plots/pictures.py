"""The picture that suits a file."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Unpack

import numpy as np

from deltat_schemas.jsf import SUB_BOTTOM
from deltat_schemas.meaning import Echoes

from ..options import declared
from ..stream import Readable
from ..survey.bathymetry import MultibeamLine
from ..survey.jobs import Input, Job, subsystems_of
from ..survey.options import MOSAIC, SOUNDING, TRACKING, Options, PlotOptions, Request
from .common import opened, picture_with
from .motion import motion
from .soundings import depth_map, fan, ping_profile
from .traces import SECTION, WATERFALL, mosaic, section, waterfall

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES: dict[str, tuple[Callable[..., Figure], tuple[str, ...]]] = {
    "map": (depth_map, SOUNDING),
    "profile": (ping_profile, (*SOUNDING, "ping_number")),
    "fan": (fan, ("ping_number",)),
    "waterfall": (waterfall, WATERFALL),
    "mosaic": (mosaic, MOSAIC),
    "section": (section, SECTION),
    "motion": (motion, TRACKING),
}
"""What draws each, and its options."""


def _suited(file: Input, job: Job, given: Collection[str]) -> str:
    beams, traces = file.with_echoes(Echoes.BEAMS), file.with_echoes(Echoes.TRACE)
    subsystems = {n for pings in traces for n in subsystems_of(pings) if job.options["subsystem"] in (None, n)}
    if beams and not (subsystems and set(given) <= {*WATERFALL, *MOSAIC, "channel"} - {"crs"}):
        if not any(beams[0].columns.get("beams", [1])):
            return "motion"
        is_placed = not np.isnan(MultibeamLine.of(job, file).route.positions[0]).all()
        return "map" if is_placed and "ping_number" not in given else "profile"
    if traces:
        is_on_a_map = not {"layback", "cell_size", "crs"}.isdisjoint(given)
        is_sub_bottom = (subsystems or {job.options["subsystem"] or 0}) <= set(SUB_BOTTOM)
        return "section" if is_sub_bottom else "mosaic" if is_on_a_map else "waterfall"
    return "fan" if file.with_echoes(Echoes.IMAGE) else "motion"


@picture_with(PlotOptions)
def plot(source: Readable, /, picture: str | None = None, **options: Unpack[PlotOptions]) -> Figure:
    """The picture that suits the format, or the one named: map, profile, fan, waterfall, mosaic, section or motion."""
    given = {**options, "picture": picture}
    request = Request.of(given)
    direct = request.given_directly()
    with opened(source, given, declared(Options)) as subject:
        picture = request.options["picture"] or _suited(subject.file, subject.job, direct)
        draw, takes = PICTURES[picture]
        if unused := set(direct) - set(takes):
            raise ValueError(f"the picture named {picture} has no use for {', '.join(sorted(unused))}")
        if "ping_number" in takes:
            return draw(subject, request.options["ping_number"])
        return draw(subject)
