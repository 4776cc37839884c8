"""The options of soundings."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict

from ...options import Choice, Flag, Number, Option

_VESSEL = "Vessel"
_SOUNDINGS = "Soundings"
_DETECTION = "83B to 83P"
_LARGEST_DRAFT = 100
"""Metres. No hull is that deep, and no antenna from which a file's offsets start is that high."""


class Lever(NamedTuple):
    """Metres from the head, on a level boat."""

    forward: float
    starboard: float
    down: float

    def __str__(self) -> str:
        return ",".join(f"{metres:g}" for metres in self)


_LONGEST_LEVER = Lever(forward=200, starboard=50, down=75)
"""Half the length of the longest ships, and about their beam and their height."""


class _LeverArm(Option):
    """Three numbers, or a text such as `1.2,-0.5,-3`."""

    def read(self, value: Any) -> Lever:
        try:
            forward, starboard, down = map(Number("").read, _numbers_in(value))
        except (TypeError, ValueError):
            raise ValueError(
                f"takes three numbers, the metres forward, to starboard and down, as in 1.2,-0.5,-3; not {value!r}"
            ) from None
        lever = Lever(forward=forward, starboard=starboard, down=down)
        for way, metres, most in zip(Lever._fields, lever, _LONGEST_LEVER, strict=True):
            if abs(metres) > most:
                raise ValueError(f"has {metres:g} m {way}, and no boat has over {most:g}. It takes metres")
        return lever


def _numbers_in(value: str | Iterable[object]) -> Iterable[object]:
    """Where a text has semicolons between its numbers, its commas are decimal."""
    if not isinstance(value, str):
        return value
    text = value.strip().strip("()[]").replace("\N{MINUS SIGN}", "-")
    if ";" in text:
        return [float(number.replace(",", ".")) for number in text.split(";")]
    return [float(number) for number in re.split(r"\s*,\s*|\s+", text.strip())]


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
            "Metres from the waterline down to the head. Without lever arms, the file's own Z offset is added.",
            default=0.0,
            least=-_LARGEST_DRAFT,
            most=_LARGEST_DRAFT,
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


class LeverOptions(TypedDict, total=False):
    """Where the other instruments are, seen from the head."""

    antenna: Annotated[
        Sequence[float] | str | None,
        _LeverArm(
            "Metres forward, to starboard and down from the head to the GPS antenna. It replaces the file's offsets.",
            unit="F,S,D",
            panel=_VESSEL,
        ),
    ]
    motion_sensor: Annotated[
        Sequence[float] | str | None,
        _LeverArm("The same, to the point whose heave is logged.", unit="F,S,D", panel=_VESSEL),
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


class CleanOption(TypedDict, total=False):
    clean: Annotated[
        bool,
        Flag("Leave out flyers: fish, bubbles, multiples and side lobes. LAS keeps them, marked.", panel=_SOUNDINGS),
    ]


class ShowFlyersOption(TypedDict, total=False):
    show_flyers: Annotated[
        bool,
        Flag("As --clean, and mark where the flyers were.", panel=_SOUNDINGS),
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
