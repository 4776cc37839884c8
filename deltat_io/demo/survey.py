"""The demo survey as files: one in each format, with the navigation in the pings."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..files import write
from ..tables import save
from . import imagenex, jsf, sensors, world

# In seconds after the start.
_END_OF_FIRST_LEG = world.LEG / world.SPEED
_END_OF_SECOND_LEG = world.LAP / 2 + _END_OF_FIRST_LEG
_ABEAM_OF_THE_WRECK = world.WRECK[1] / world.SPEED

_LARGE_PINGS = 24
"""83B and .837 take much room, so their files have only this many."""


def _write_profiles(path: Path) -> None:
    pose = world.boat(np.arange(0, _END_OF_SECOND_LEG, imagenex.PING_INTERVAL))
    save(path, imagenex.profile_pings(pose, imagenex.Sonar()))


def _near_the_wreck() -> world.Pose:
    pings_past_it = np.arange(_LARGE_PINGS) - _LARGE_PINGS // 2
    return world.boat(_ABEAM_OF_THE_WRECK + pings_past_it * imagenex.PING_INTERVAL)


def _write_beams(path: Path) -> None:
    save(path, imagenex.beam_pings(_near_the_wreck(), imagenex.Sonar(beams=120)))


def _write_shots(path: Path) -> None:
    save(path, imagenex.raw_shots(_near_the_wreck(), imagenex.Sonar()))


def _write_towfish(path: Path) -> None:
    pose = world.boat(np.arange(0, _END_OF_FIRST_LEG, jsf.PING_INTERVAL))
    write(path, jsf.messages(pose))


def _write_gps_log(path: Path) -> None:
    """One fix a second."""
    pose = world.boat(np.arange(0, _END_OF_SECOND_LEG + 1))
    lines = []
    for row in range(len(pose.time)):
        lines += sensors.gps(pose, row)
    write(path, lines)


FILES: dict[str, Callable[[Path], None]] = {
    "demo.83P": _write_profiles,
    "demo.83B": _write_beams,
    "demo.837": _write_shots,
    "demo.jsf": _write_towfish,
    "demo.nmea": _write_gps_log,
}
"""The name of each file, and what writes it."""
