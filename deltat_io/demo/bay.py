"""A survey of the demo's seabed as it comes off a boat: raw lines, sensor logs, a cast and a tide gauge."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas.catalog import KINDS
from deltat_schemas.jsf import Bathymetry
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..files import write
from ..output import whole_file
from ..tables import Table, save
from . import jsf, sensors, water, world
from .world import Array, Pose

LAYBACK, TOW_DEPTH = 25.0, 13.0
_LATER = np.timedelta64(3, "h")
"""The second leg is run on another tide."""
_BEAMS, _RESOLUTION = 240, 0.01
_BINS, _TIME_STEP, _ANGLE_STEP = 120, 2e-6, 0.005


def _leg(number: int, interval: float, margin: float = 0, lag: float = 0) -> Pose:
    """With a `lag`, of something that follows the boat by that many seconds."""
    seconds = np.arange(-margin, world.LEG / world.SPEED + margin, interval) + number * round(world.LAP / 2, 1)
    return world.boat(seconds - lag, world.START + number * _LATER + np.timedelta64(round(lag * 1000), "ms"))


def _line(number: int, path: Path) -> None:
    """The head had no sensor but its sound velocity probe."""
    pose, step = _leg(number, 0.125), 120 / _BEAMS
    seconds, strength = water.trace_beams(pose, step * np.arange(_BEAMS) - 60)
    random = np.random.default_rng(number)
    samples = seconds * NOMINAL_SOUND_VELOCITY / _RESOLUTION + random.normal(0, 0.7, seconds.shape)
    columns: dict[str, Any] = {"time": pose.time, "ping_number": 1 + np.arange(len(pose.time)), "ping_interval": 0.125}
    columns |= {"range": 50, "frequency": 260_000, "high_resolution": True, "sound_velocity": water.VELOCITIES[0]}
    columns |= {"sector_size": 120, "start_angle": -60, "angle_increment": step, "range_resolution": _RESOLUTION}
    echoes = {"range_samples": samples.round(), "intensities": (30_000 * strength).round()}
    save(path, Table.from_arrays("83P", columns | echoes))


def _text(path: Path, lines: Iterator[str]) -> None:
    with whole_file(path) as file:
        file.write("".join(f"{line}\r\n" for line in lines).encode())


def _log(sensor: Callable[[Pose, int], list[dict[str, Any]]], interval: float, path: Path) -> None:
    readings = (
        (pose.time[n], KINDS[line["kind"]].build(line))
        for pose in (_leg(number, interval, margin=2) for number in range(2))
        for n in range(len(pose.time))
        for line in sensor(pose, n)
    )
    _text(path, (f"{time.astype('M8[ms]')}Z {data.decode().strip()}" for time, data in readings))


def _cast(path: Path) -> None:
    rows = (f"{depth:.1f} {velocity:.1f}" for depth, velocity in zip(water.DEPTHS, water.VELOCITIES, strict=True))
    _text(path, iter(["[SVP_VERSION_2]", path.name, f"Section {world.START.item():%Y-%j %H:%M:%S}", *rows]))


def _gauge(path: Path) -> None:
    times = world.START + np.arange(-30, 241, 6) * np.timedelta64(1, "m")
    rows = (f"{time.item():%Y-%m-%d %H:%M},{level:.3f}" for time, level in zip(times, water.tide(times), strict=True))
    _text(path, iter(["time (UTC),level (m)", *rows]))


def _bathymetry() -> Iterator[dict[str, Any]]:
    """An interferometric sonar on the boat, whose pings have no navigation of their own."""
    angles, random = np.linspace(0.25, 62, _BINS), np.random.default_rng(3)
    blank = np.zeros(_BINS, Bathymetry.parse(Bathymetry.build({}))["samples"].dtype)
    scales = {"time_scale": _TIME_STEP, "angle_scale": _ANGLE_STEP}
    for pose in (_leg(number, 0.2) for number in range(2)):
        sides = [water.trace_beams(pose, sign * angles) for sign in (-1, 1)]
        for n, time in enumerate(pose.time.tolist()):
            attitude = sensors.of(pose, n, "time", "heading", "pitch", "roll") | {"heave": -pose.heave[n]}
            yield jsf.message(3001, 0, 0, attitude)
            yield jsf.message(3004, 0, 0, {"time": time, **sensors.of(pose, n, "latitude", "longitude")})
            yield jsf.message(3002, 0, 0, {"time": time, "sound_velocity": water.VELOCITIES[0]})
            for channel, (seconds, strength) in enumerate(sides):
                samples = _filled(blank.copy(), 2 * seconds[n] + random.normal(0, 1e-5, _BINS), angles, strength[n])
                yield jsf.message(3000, 41, channel, {"time": time, "ping_number": n + 1, "samples": samples} | scales)


def _filled(samples: Array, two_way: Array, angles: Array, strength: Array) -> Array:
    samples["delay_steps"], samples["angle_steps"] = np.rint(two_way / _TIME_STEP), np.rint(angles / _ANGLE_STEP)
    samples["amplitude_db"], samples["quality"] = np.rint(60 + 20 * np.log10(strength)), 7
    return samples


def _towed() -> Iterator[dict[str, Any]]:
    """Its headers have the boat's position and a layback, and no altitude."""
    random = np.random.default_rng(4)
    for number in range(2):
        boat, fish = _leg(number, 0.2), _leg(number, 0.2, lag=LAYBACK / world.SPEED)
        fish = fish._replace(heading=fish.course)
        for n in np.flatnonzero(np.abs(fish.north - world.LEG / 2) <= world.LEG / 2).tolist():
            ping = sensors.of(boat, n, "time", "latitude", "longitude", "course") | sensors.of(fish, n, "heading")
            ping |= {"layback": LAYBACK, "depth": TOW_DEPTH, "sound_velocity": world.SOUND_VELOCITY}
            yield from jsf.side_scan(fish, n, ping, random)


BAY: dict[str, Callable[[Path], Any]] = {
    "line1.83P": partial(_line, 0),
    "line2.83P": partial(_line, 1),
    "gps.log": partial(_log, sensors.gps, 0.5),
    "motion.log": partial(_log, sensors.motion, 0.1),
    "cast.svp": _cast,
    "tide.csv": _gauge,
    "bathymetry.jsf": lambda path: write(path, _bathymetry()),
    "towed.jsf": lambda path: write(path, _towed()),
}
"""The name of each file, and what writes it."""
