"""The picture that suits a file."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from deltat_schemas.jsf import SUB_BOTTOM
from deltat_schemas.meaning import Echoes

from ..errors import OptionError
from ..stream import Readable
from ..survey.bathymetry import MultibeamLine
from ..survey.jobs import Input, Job, subsystems_of
from ..survey.options import MOSAIC, SOUNDING, TRACKING, Options
from .common import opened
from .motion import motion
from .soundings import depth_map, fan, ping_profile
from .traces import WATERFALL, mosaic, section, waterfall

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES: dict[str, tuple[Callable[..., Figure], tuple[str, ...]]] = {
    "map": (depth_map, SOUNDING),
    "profile": (ping_profile, (*SOUNDING, "ping_number")),
    "fan": (fan, ("ping_number",)),
    "waterfall": (waterfall, WATERFALL),
    "mosaic": (mosaic, (*MOSAIC, "crs")),
    "section": (section, ("subsystem", "channel")),
    "motion": (motion, TRACKING),
}
"""What draws each, and its options."""


def _suited(file: Input, job: Job, given: Collection[str]) -> str:
    beams, traces = file.with_echoes(Echoes.BEAMS), file.with_echoes(Echoes.TRACE)
    subsystems = {n for pings in traces for n in subsystems_of(pings) if job.options.subsystem in (None, n)}
    if beams and not (subsystems and set(given) <= {*WATERFALL, *MOSAIC, "channel"}):
        if not any(beams[0].columns.get("beams", [1])):
            return "motion"
        is_placed = not np.isnan(MultibeamLine.of(job, file).route.positions[0]).all()
        return "map" if is_placed and "ping_number" not in given else "profile"
    if traces:
        is_on_a_map = not {"layback", "cell_size", "crs"}.isdisjoint(given)
        is_sub_bottom = (subsystems or {job.options.subsystem or 0}) <= set(SUB_BOTTOM)
        return "section" if is_sub_bottom else "mosaic" if is_on_a_map else "waterfall"
    return "fan" if file.with_echoes(Echoes.IMAGE) else "motion"


def plot(source: Readable, picture: str | None = None, **options: Any) -> Figure:
    """The picture that suits the format, or the one named: map, profile, fan, waterfall, mosaic, section or motion."""
    if picture not in (None, *PICTURES):
        raise OptionError(f"the picture is one of {', '.join(PICTURES)}, not {picture!r}")
    given = [name for name, value in options.items() if value is not None]
    with opened(source, {name: options[name] for name in given if name in Options.names()}) as subject:
        picture = picture or _suited(*subject, given)
        draw, takes = PICTURES[picture]
        if unused := set(given) - set(takes):
            raise ValueError(f"the picture named {picture} has no use for {', '.join(sorted(unused))}")
        return draw(subject, options["ping_number"]) if "ping_number" in given else draw(subject)
