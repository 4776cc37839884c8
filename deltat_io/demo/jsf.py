"""What a side-scan and sub-bottom towfish behind the demo's boat would record."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from deltat_schemas import NmeaSentence

from . import sensors, world
from .world import Array, Pose

PING_INTERVAL = 0.2
_TOW_DEPTH = 9.0
_SIDE_SCAN = {"sample_interval": 48e-6, "start_frequency": 380_000, "end_frequency": 420_000, "pulse_length": 0.002}
_SIDE_SCAN_SAMPLES = 1100
_SUB_BOTTOM = {"sample_interval": 40e-6, "start_frequency": 2_000, "end_frequency": 12_000, "pulse_length": 0.02}
_SUB_BOTTOM_SAMPLES = 800


def messages(pose: Pose) -> Iterator[dict[str, Any]]:
    random = np.random.default_rng(1)
    altitude = world.seabed_depth(pose.east, pose.north) - _TOW_DEPTH
    yield message(182, 0, 0, {"system_type": "2xxx_sib", "subsystems": 2, "serial_devices": 2})
    for n, time in enumerate(pose.time.tolist()):
        attitude = {"heading": pose.heading[n], "pitch": pose.pitch[n], "roll": pose.roll[n], "heave": -pose.heave[n]}
        yield message(2020, 101, 1, {"time": time, **attitude})
        if n % 5 == 0:
            text = NmeaSentence.build(sensors.gps(pose, n)[0]).decode().strip()
            yield message(2002, 100, 2, {"time": time, "source": "discover", "text": text})
        ping = attitude | {name: getattr(pose, name)[n] for name in ("time", "latitude", "longitude", "course")}
        ping |= {"speed_knots": pose.speed_knots, "depth": _TOW_DEPTH, "altitude": altitude[n]}
        ping |= {"sound_velocity": world.SOUND_VELOCITY, "position_interpolated": True}
        yield from side_scan(pose, n, ping, random)
        if n % 2 == 0:
            trace = _weighted(_sub_bottom(pose.north[n], altitude[n], random), 32767)
            yield message(80, 0, 0, ping | _SUB_BOTTOM | trace | {"ping_number": n // 2 + 1, "data_format": "analytic"})


def side_scan(pose: Pose, n: int, ping: dict[str, Any], random: np.random.Generator) -> Iterator[dict[str, Any]]:
    for channel, side in enumerate((-1, 1)):
        trace = _weighted(_side(pose, n, side, ping["depth"], random), 65535)
        yield message(80, 20, channel, ping | _SIDE_SCAN | trace | {"ping_number": n + 1})


def message(message_type: int, subsystem: int, channel: int, body: dict[str, Any]) -> dict[str, Any]:
    return {"kind": "JSF", "message_type": message_type, "subsystem": subsystem, "channel": channel, "body": body}


def _weighted(values: Array, largest: int) -> dict[str, Any]:
    weighting = int(np.log2(largest / np.abs(values).max()) // 1)
    return {"weighting_factor": weighting, "samples": np.round(values * 2.0**weighting)}


def _side(pose: Pose, n: int, side: int, depth: float, random: np.random.Generator) -> Array:
    metres_a_sample = _SIDE_SCAN["sample_interval"] * world.SOUND_VELOCITY / 2
    across = np.arange(0.02, _SIDE_SCAN_SAMPLES * metres_a_sample, metres_a_sample / 2)
    course = np.radians(pose.course[n])
    east, north = pose.east[n] + side * across * np.cos(course), pose.north[n] - side * across * np.sin(course)
    below = world.seabed_depth(east, north) - depth
    sight = np.arctan2(across, below)
    is_lit = sight >= np.maximum.accumulate(sight)
    facing = np.cos(sight + np.arctan(np.gradient(below, across))).clip(0.02)
    sample = (np.hypot(across, below) / metres_a_sample).astype(int)
    echoes = np.bincount(sample, is_lit * np.sqrt(facing) * world.reflectivity(east, north), _SIDE_SCAN_SAMPLES)
    level = (echoes / np.bincount(sample, minlength=_SIDE_SCAN_SAMPLES).clip(1))[:_SIDE_SCAN_SAMPLES]
    return (level + 0.012) * random.gamma(9, 400, _SIDE_SCAN_SAMPLES)


def _sub_bottom(north: float, altitude: float, random: np.random.Generator) -> Array:
    """The seabed, two layers and a buried channel, as (real, imaginary) pairs."""
    metres = np.arange(_SUB_BOTTOM_SAMPLES) * _SUB_BOTTOM["sample_interval"] * world.SOUND_VELOCITY / 2
    channel = 3.5 * np.exp(-(((north - 70) / 14) ** 2))
    layers = ((altitude, 1.0), (11.6 + 0.012 * north + channel, 0.45), (17.5 - 0.015 * north, 0.3))
    echo: Any = sum(strength * np.exp(-(((metres - at) / 0.12) ** 2) + 60j * (metres - at)) for at, strength in layers)
    noise = random.normal(0, 1, (_SUB_BOTTOM_SAMPLES, 2)) * np.where(metres > altitude, 0.035, 0.008)[:, np.newaxis]
    return 900 * (np.stack([np.real(echo), np.imag(echo)], axis=-1) + noise)
