"""What the demo boat's serial sensors would send."""

from __future__ import annotations

from collections.abc import Callable

from . import world
from .world import Pose

Values = dict[str, object]
"""What a record is built from."""
Sensor = Callable[[Pose, int], list[Values]]
"""Gives the lines that are sent at one row of some poses."""


def gps(pose: Pose, row: int, *, quality: int = 2, height: float = 2.4) -> list[Values]:
    """RMC, GGA and HDT."""
    time = pose.time[row].item()
    position = pose.values_at(row, "latitude", "longitude")
    rmc = {
        "time": time,
        **position,
        "speed_knots": round(pose.speed_knots, 2),
        "course": pose.course[row].item(),
    }
    gga = {
        "time_of_day": time,
        **position,
        "quality": quality,
        "satellites": 11,
        "dilution": 0.8,
        "antenna_height": height,
    }
    hdt = pose.values_at(row, "heading")
    return [_sentence("RMC", rmc), _sentence("GGA", gga), _sentence("HDT", hdt)]


def _sentence(name: str, body: Values) -> Values:
    return {"kind": "NMEA", "sentence": name, "body": body}


def motion(pose: Pose, row: int) -> list[Values]:
    attitude = pose.values_at(row, "heave", "roll", "pitch")
    return [{"kind": "TSS1", "status": "F", **attitude}]


def probe(pose: Pose, row: int) -> list[Values]:
    return [{"kind": "SVP", "sound_velocity": world.SOUND_VELOCITY}]
