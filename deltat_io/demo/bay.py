"""A survey of the demo's seabed as it comes off a boat: raw lines, sensor logs, a cast and a tide gauge."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from deltat_schemas.jsf import Bathymetry
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..files import write
from ..tables import Table, save
from . import imagenex, jsf, logs, sensors, water, world
from .sensors import Values
from .world import Array, Pose

LAYBACK = 25.0
TOW_DEPTH = 13.0
_LEGS = (0, 1)
_BETWEEN_LEGS = np.timedelta64(3, "h")
"""The second leg is run on another tide."""
_LOG_MARGIN = 2
"""Seconds by which the logs start before each leg, and end after it."""

# The DeltaT.
_PING_INTERVAL = 0.125
_BEAMS = 240
_SECTOR = 120
_RANGE_RESOLUTION = 0.01

# The interferometric sonar: its samples on each side, and the steps in which it stores seconds and degrees.
_SAMPLES = 120
_TIME_STEP = 2e-6
_ANGLE_STEP = 0.005
_TIME_NOISE = 1e-5


def _poses_on(leg: int, interval: float, *, margin: float = 0, lag: float = 0) -> Pose:
    """The boat's, every `interval` seconds. With a `lag`, those of something that follows it by that many seconds."""
    duration = world.LEG / world.SPEED
    leg_start = leg * round(world.LAP / 2, 1)
    seconds = np.arange(-margin, duration + margin, interval) + leg_start
    clock_start = world.START + leg * _BETWEEN_LEGS + np.timedelta64(round(lag * 1000), "ms")
    return world.boat(seconds - lag, clock_start)


def _write_line(path: Path, leg: int) -> None:
    """The head had no sensor but its sound velocity probe."""
    random = np.random.default_rng(leg)
    pose = _poses_on(leg, _PING_INTERVAL)
    increment = _SECTOR / _BEAMS
    start_angle = -_SECTOR // 2
    seconds, strength = water.trace_beams(pose, start_angle + increment * np.arange(_BEAMS))
    samples = seconds * NOMINAL_SOUND_VELOCITY / _RANGE_RESOLUTION
    noise = random.normal(0, imagenex.RANGE_NOISE, samples.shape)
    columns: dict[str, ArrayLike] = {
        "time": pose.time,
        "ping_number": 1 + np.arange(len(pose.time)),
        "ping_interval": _PING_INTERVAL,
        "range": 50,
        "frequency": imagenex.FREQUENCY,
        "high_resolution": True,
        "sound_velocity": water.WARM_VELOCITY,
        "sector_size": _SECTOR,
        "start_angle": start_angle,
        "angle_increment": increment,
        "range_resolution": _RANGE_RESOLUTION,
        "range_samples": (samples + noise).round(),
        "intensities": (30_000 * strength).round(),
    }
    save(path, Table.from_arrays("83P", columns))


def _write_log(path: Path, sensor: sensors.Sensor, interval: float) -> None:
    """Each line has a logger's stamp before it."""
    lines = []
    for leg in _LEGS:
        lines += logs.sensor_lines(sensor, _poses_on(leg, interval, margin=_LOG_MARGIN))
    logs.write_text(path, lines)


def _write_cast(path: Path) -> None:
    """In the format of CARIS."""
    lines = ["[SVP_VERSION_2]", path.name, f"Section {world.START.item():%Y-%j %H:%M:%S}"]
    for depth, velocity in zip(water.DEPTHS, water.VELOCITIES, strict=True):
        lines.append(f"{depth:.1f} {velocity:.1f}")
    logs.write_text(path, lines)


def _write_tide(path: Path) -> None:
    """A gauge's level every six minutes, from before the first leg until after the second."""
    minutes = np.arange(-30, 241, 6)
    times = world.START + minutes * np.timedelta64(1, "m")
    logs.write_tide(path, times, water.tide(times))


def _write_bathymetry(path: Path) -> None:
    write(path, _bathymetry_messages())


def _bathymetry_messages() -> Iterator[Values]:
    """An interferometric sonar on the boat, whose pings have no navigation of their own."""
    random = np.random.default_rng(3)
    angles = np.linspace(0.25, 62, _SAMPLES)
    sample_type = Bathymetry.parse(Bathymetry.build({}))["samples"].dtype
    for leg in _LEGS:
        pose = _poses_on(leg, jsf.PING_INTERVAL)
        sides = [water.trace_beams(pose, side * angles) for side in jsf.SIDES]
        for row, time in enumerate(pose.time.tolist()):
            yield from jsf.bathymetry_navigation(pose, row, water.WARM_VELOCITY)
            for channel, (seconds, strength) in enumerate(sides):
                body = {
                    "time": time,
                    "ping_number": row + 1,
                    "samples": _samples(sample_type, angles, seconds[row], strength[row], random),
                    "time_scale": _TIME_STEP,
                    "angle_scale": _ANGLE_STEP,
                }
                yield jsf.bathymetry(body, channel)


def _samples(
    sample_type: np.dtype[np.void], angles: Array, one_way: Array, strength: Array, random: Generator
) -> NDArray[np.void]:
    """Of one side of one ping."""
    two_way = 2 * one_way + random.normal(0, _TIME_NOISE, _SAMPLES)
    samples = np.zeros(_SAMPLES, sample_type)
    samples["delay_steps"] = np.rint(two_way / _TIME_STEP)
    samples["angle_steps"] = np.rint(angles / _ANGLE_STEP)
    samples["amplitude_db"] = np.rint(60 + 20 * np.log10(strength))
    samples["quality"] = jsf.BEST_QUALITY
    return samples


def _write_towed(path: Path) -> None:
    write(path, _towed_messages())


def _towed_messages() -> Iterator[Values]:
    """A side scan that pings while it is on a leg. Its headers have the boat's position, a layback and no altitude."""
    random = np.random.default_rng(4)
    for leg in _LEGS:
        boat = _poses_on(leg, jsf.PING_INTERVAL)
        fish = _poses_on(leg, jsf.PING_INTERVAL, lag=LAYBACK / world.SPEED)
        is_on_the_leg = np.abs(fish.north - world.LEG / 2) <= world.LEG / 2
        for row in np.flatnonzero(is_on_the_leg).tolist():
            header = boat.values_at(row, "time", "latitude", "longitude", "course")
            header["heading"] = fish.course[row].item()  # It does not yaw, as the boat does.
            header["layback"] = LAYBACK
            header["depth"] = TOW_DEPTH
            header["sound_velocity"] = world.SOUND_VELOCITY
            yield from jsf.side_scan(fish, row, header, tow_depth=TOW_DEPTH, random=random)


BAY: dict[str, Callable[[Path], None]] = {
    "line1.83P": partial(_write_line, leg=0),
    "line2.83P": partial(_write_line, leg=1),
    "gps.log": partial(_write_log, sensor=sensors.gps, interval=0.5),
    "motion.log": partial(_write_log, sensor=sensors.motion, interval=0.1),
    "cast.svp": _write_cast,
    "tide.csv": _write_tide,
    "bathymetry.jsf": _write_bathymetry,
    "towed.jsf": _write_towed,
}
"""The name of each file, and what writes it."""
