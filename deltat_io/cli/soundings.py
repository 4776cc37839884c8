"""The options of soundings and mosaics, which `convert` and `plot` share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from . import options

SOUNDINGS, SIDE_SCAN_PANEL = "Soundings", "Side scan"


class TiltAxis(StrEnum):
    roll = "roll"
    pitch = "pitch"


class DepthFrom(StrEnum):
    heave = "heave"


def _option(text: str, metavar: str) -> Any:
    return options.option(SOUNDINGS, text, metavar=metavar)


Draft = Annotated[float, _option("Metres from the waterline down to the head, less the file's own Z offset.", "M")]
RollOffset = Annotated[float, _option("Mounting angle in degrees; port up is positive.", "DEG")]
PitchOffset = Annotated[float, _option("Mounting angle in degrees; bow up is positive.", "DEG")]
HeadingOffset = Annotated[float, _option("Mounting angle in degrees; clockwise is positive.", "DEG")]
Tilt = Annotated[TiltAxis, options.option(SOUNDINGS, "What the file's tilt adds to. MB-System takes pitch.")]
Mirror = Annotated[bool, options.flag("--mirror", "The head is mounted the other way round.", SOUNDINGS)]
Svp = Annotated[list[Path] | None, _option("Trace rays through this cast, or the nearest in time of several.", "FILE")]
AnyDay = Annotated[bool, options.flag("--any-day", "Use a cast that is over a day from the pings.", SOUNDINGS)]
Level = Annotated[
    list[str] | None, _option("The level above the datum: metres, or a gauge's file for each day.", "FILE|M")
]
Depths = Annotated[DepthFrom | None, options.option(SOUNDINGS, "The file's heave holds a vehicle's depth.")]
MaxAngle = Annotated[float | None, _option("Leave out beams further than this from the vertical.", "DEG")]
MinDepth = Annotated[float | None, _option("Leave out what is shallower.", "M")]
MaxDepth = Annotated[float | None, _option("Leave out what is deeper.", "M")]
KeepFixes = Annotated[bool, options.flag("--keep-fixes", "Do not interpolate a fix that pings repeat.", SOUNDINGS)]
Crs = Annotated[str | None, _option("Such as EPSG:32620. Default: WGS 84 for text, else the UTM zone.", "CRS")]
CellSize = Annotated[
    float | None,
    options.option(
        SOUNDINGS, "Of a grid or a mosaic, in the CRS's unit. Default: by the sonar.", min=1e-9, metavar="SIZE"
    ),
]
Layback = Annotated[
    str | None,
    options.option(
        SIDE_SCAN_PANEL,
        "How far the towfish is behind the position. Default: file for a mosaic, else 0.",
        metavar="M|file",
    ),
]
EvenGain = Annotated[
    bool | None,
    options.flag(
        "--even-gain/--no-even-gain",
        "Even out the fall of strength with range. Default: only in a mosaic.",
        SIDE_SCAN_PANEL,
        show_default=False,
    ),
]
