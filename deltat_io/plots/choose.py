"""The picture that suits a file."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from deltat_schemas.jsf import SUB_BOTTOM

from ..pipeline import Input, channels
from ..stream import Readable
from ..survey import Installation
from .common import opened
from .imagenex import depth_map, fan, ping_profile
from .jsf import section, waterfall
from .motion import motion

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES: dict[str, Callable[..., Figure]] = {
    "map": depth_map,
    "profile": ping_profile,
    "fan": fan,
    "waterfall": waterfall,
    "section": section,
    "motion": motion,
}


def _suited(file: Input, options: dict[str, Any]) -> str:
    if file.format == "83P":
        if not any(file.summary.get("beams", ())):
            return "motion"
        return "map" if file.summary["bounding_box"] and "ping_number" not in options else "profile"
    subsystems = {options["subsystem"]} if "subsystem" in options else {number for number, _ in channels(file)}
    if subsystems and file.format == "JSF":
        return "section" if subsystems <= set(SUB_BOTTOM) else "waterfall"
    return "fan" if file.format == "83B" else "motion"


def plot(source: Readable, picture: str | None = None, **options: Any) -> Figure:
    """The picture that suits the format, or the one named: map, profile, fan, waterfall, section or motion."""
    if picture not in (None, *PICTURES):
        raise ValueError(f"the picture is one of {', '.join(PICTURES)}, not {picture!r}")
    with opened(source) as file:
        picture = picture or _suited(file, options)
        takes = set(inspect.signature(PICTURES[picture]).parameters)
        takes |= set(inspect.signature(Installation).parameters) if "installation" in takes else set()
        if unused := options.keys() - takes:
            raise ValueError(f"the picture named {picture} has no use for {', '.join(sorted(unused))}")
        return PICTURES[picture](file, **options)
