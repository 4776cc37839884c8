"""The demo survey as files."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..files import write
from ..tables import save
from . import imagenex, jsf, sensors, world

_BOTH_LEGS = world.LAP / 2 + world.LEG / world.SPEED
_ABEAM_OF_THE_WRECK = world.WRECK[1] / world.SPEED


def _profiles(path: Path) -> None:
    pose = world.boat(np.arange(0, _BOTH_LEGS, imagenex.PING_INTERVAL))
    save(path, imagenex.profile_pings(pose, imagenex.Sonar()))


def _near_the_wreck(count: int) -> world.Pose:
    return world.boat(_ABEAM_OF_THE_WRECK + (np.arange(count) - count // 2) * imagenex.PING_INTERVAL)


def _beams(path: Path) -> None:
    save(path, imagenex.beam_pings(_near_the_wreck(24), imagenex.Sonar(beams=120)))


def _shots(path: Path) -> None:
    save(path, imagenex.raw_shots(_near_the_wreck(24), imagenex.Sonar()))


def _towfish(path: Path) -> None:
    write(path, jsf.messages(world.boat(np.arange(0, world.LEG / world.SPEED, jsf.PING_INTERVAL))))


def _navigation(path: Path) -> None:
    pose = world.boat(np.arange(0, _BOTH_LEGS + 1))
    write(path, (line for n in range(len(pose.time)) for line in sensors.gps(pose, n)))


FILES: dict[str, Callable[[Path], None]] = {
    "demo.83P": _profiles,
    "demo.83B": _beams,
    "demo.837": _shots,
    "demo.jsf": _towfish,
    "demo.nmea": _navigation,
}
"""The name of each file, and what writes it."""
