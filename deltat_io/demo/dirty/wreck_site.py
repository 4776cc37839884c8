"""The demo's dirty survey: four lines over a wreck, from a boat whose head has never had a patch test."""

from __future__ import annotations

from pathlib import Path

from .. import logs
from .boat import Boat, Run
from .flyers import USUAL_FLYERS
from .lines import Survey
from .recordings import write_survey
from .seabed import Seabed, cube, wreck

_BOAT = Boat(
    draft=0.8,
    antenna=(2.1, -1.3, -3.2),
    motion_sensor=(1.2, -1.3, -0.9),
    roll_offset=1.2,
    pitch_offset=-0.9,
    heading_offset=1.5,
    latency=0.04,
    rolls_during_echo=True,
)
_SEABED = Seabed(
    depth=13,
    slope_north=2,
    wave_height=0.4,
    solids=(*wreck(-7, 45, bed=14.6, bearing=35), cube(8, 18, bed=13.6)),
)
_RUNS = (
    Run(east=0, north=0, course=0, seconds=40),
    Run(east=1, north=80, course=180, seconds=40),
    Run(east=-18, north=0, course=0, seconds=40),
    Run(east=18, north=80, course=180, seconds=40),
)
"""The first two are one line run both ways, which shows the roll and the pitch. The others, beside it, the heading."""

WRECK_SITE_FILES = (
    "line1.83P",
    "line2.83P",
    "line3.83P",
    "line4.83P",
    "gps.log",
    "motion.log",
    "tide.csv",
    "boat.toml",
)


def write_wreck_site(folder: Path) -> None:
    """Its settings hold what a tape measure gives. The mounting angles and the latency are left to be found."""
    survey = Survey(runs=_RUNS, seabed=_SEABED, boat=_BOAT, flyers=USUAL_FLYERS, tidal_range=1.6)
    files = write_survey(survey, folder)
    settings = [
        "# What is known of the boat. Lever arms are metres forward, to starboard and down from the head.",
        f"nav = {[path.name for path in files.nav]}",
        f"tide = {files.tide.name!r}",
        f"draft = {_BOAT.draft}",
        f"antenna = {list(_BOAT.antenna)}",
        f"motion_sensor = {list(_BOAT.motion_sensor)}",
    ]
    logs.write_text(folder / "boat.toml", settings)
