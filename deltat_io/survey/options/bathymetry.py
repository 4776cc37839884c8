"""The options of soundings."""

from typing import Annotated, TypedDict

from ...options import Choice, Flag, Number

_VESSEL = "Vessel"
_SOUNDINGS = "Soundings"
_DETECTION = "83B to 83P"
_DEEPEST = 100_000
"""Metres: ten times the deepest sea."""


class DirectionOptions(TypedDict, total=False):
    """Which way the sonar faces. Side scan takes these too."""

    heading_offset: Annotated[
        float,
        Number("Mounting angle in degrees; clockwise is positive.", default=0.0, unit="DEG", panel=_VESSEL),
    ]
    mirror: Annotated[
        bool,
        Flag("The head is mounted the other way round.", panel=_VESSEL),
    ]


class VesselOptions(DirectionOptions, total=False):
    """How the head is mounted. An output's history has all of these, whether they were given or not."""

    draft: Annotated[
        float,
        Number(
            "Metres from the waterline down to the head, less the file's own Z offset.",
            default=0.0,
            least=-_DEEPEST,
            most=_DEEPEST,
            unit="M",
            panel=_VESSEL,
        ),
    ]
    roll_offset: Annotated[
        float,
        Number("Mounting angle in degrees; port up is positive.", default=0.0, unit="DEG", panel=_VESSEL),
    ]
    pitch_offset: Annotated[
        float,
        Number("Mounting angle in degrees; bow up is positive.", default=0.0, unit="DEG", panel=_VESSEL),
    ]
    tilt_axis: Annotated[
        str,
        Choice(
            "What the file's tilt adds to. MB-System takes pitch.",
            words=("roll", "pitch"),
            default="roll",
            panel=_VESSEL,
        ),
    ]


class DepthOptions(TypedDict, total=False):
    depth_from: Annotated[
        str | None,
        Choice("The file's heave holds a vehicle's depth.", words=("heave",), panel=_SOUNDINGS),
    ]


class GateOptions(TypedDict, total=False):
    """Limits beyond which soundings are left out."""

    max_angle: Annotated[
        float | None,
        Number("Leave out beams that are more degrees than this from the vertical.", unit="DEG", panel=_SOUNDINGS),
    ]
    min_depth: Annotated[
        float | None,
        Number("Leave out what is shallower, in metres.", unit="M", panel=_SOUNDINGS),
    ]
    max_depth: Annotated[
        float | None,
        Number("Leave out what is deeper, in metres.", unit="M", panel=_SOUNDINGS),
    ]


class DetectionOptions(TypedDict, total=False):
    """How the bottom is found in a beamformed image."""

    detection: Annotated[
        str,
        Choice(
            "first_return, maximum_return or bottom_following. The algorithms are ours, not the vendor's.",
            words=("first_return", "maximum_return", "bottom_following"),
            default="bottom_following",
            unit="FILTER",
            panel=_DETECTION,
        ),
    ]
    threshold: Annotated[
        float,
        Number("An echo must be stronger than this.", default=40, least=0, most=255, unit="N", panel=_DETECTION),
    ]
    min_range: Annotated[
        float,
        Number("Ignore echoes nearer than this, in metres.", default=1.0, least=0, unit="M", panel=_DETECTION),
    ]
