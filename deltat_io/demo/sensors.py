"""What the demo boat's serial sensors would send."""

from __future__ import annotations

from typing import Any

from . import world
from .world import Pose


def of(pose: Pose, n: int, *names: str) -> dict[str, Any]:
    return {name: getattr(pose, name)[n].item() for name in names}


def gps(pose: Pose, n: int) -> list[dict[str, Any]]:
    position, time = of(pose, n, "latitude", "longitude"), pose.time[n].item()
    motion = {"speed_knots": round(pose.speed_knots, 2), **of(pose, n, "course")}
    quality = {"quality": 2, "satellites": 11, "dilution": 0.8, "antenna_height": 2.4}
    bodies = {
        "RMC": {"time": time, **position, **motion},
        "GGA": {"time_of_day": time, **position, **quality},
        "HDT": of(pose, n, "heading"),
    }
    return [{"kind": "NMEA", "sentence": sentence, "body": body} for sentence, body in bodies.items()]


def motion(pose: Pose, n: int) -> list[dict[str, Any]]:
    return [{"kind": "TSS1", "status": "F", **of(pose, n, "heave", "roll", "pitch")}]


def probe(pose: Pose, n: int) -> list[dict[str, Any]]:
    return [{"kind": "SVP", "sound_velocity": world.SOUND_VELOCITY}]
