"""A simulated survey as the files that would come off the boat."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from deltat_schemas.jsf import Bathymetry
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ...files import write
from ...tables import Table, save
from .. import imagenex, jsf, logs, sensors, world
from ..sensors import Values
from ..world import Array
from .boat import tide_level
from .lines import Line, Survey

_FIX_INTERVAL = 0.2
_MOTION_INTERVAL = 0.05
_LOG_MARGIN = 2
"""Seconds by which the logs start before each run, and end after it."""

# GGA's qualities, and how wrong the height of a poor fix is.
_RTK_FIXED = 4
_RTK_FLOAT = 5
_FLOAT_ERROR = 0.6

_TIME_STEPS = 60_000
"""Into which message 3000 divides the time of the longest echo. It has 16 bits for them."""
_ANGLE_STEP = 0.005


class SurveyFiles(NamedTuple):
    lines: list[Path]
    nav: list[Path]
    """The logs of the GPS and the motion sensor."""
    tide: Path


def write_survey(survey: Survey, folder: Path, suffix: Literal[".83P", ".jsf"] = ".83P") -> SurveyFiles:
    """The lines, the logs and the tide, in a folder that exists. An 83P line has no navigation of its own."""
    paths = []
    for number, line in enumerate(survey.lines, 1):
        paths.append(folder / f"line{number}{suffix}")
        if suffix == ".jsf":
            write(paths[-1], bathymetry_messages(survey, line))
        else:
            save(paths[-1], profile_pings(survey, line, with_navigation=False))
    write_gps_log(folder / "gps.log", survey)
    write_motion_log(folder / "motion.log", survey)
    write_tide(folder / "tide.csv", survey)
    return SurveyFiles(lines=paths, nav=[folder / "gps.log", folder / "motion.log"], tide=folder / "tide.csv")


def profile_pings(survey: Survey, line: Line, *, with_navigation: bool = True) -> Table:
    """83P. Its headers hold a position to 2 cm, which is coarser than a log's."""
    pose = line.passage.reported(line.seconds)
    resolution = survey.range / imagenex.PROFILE_SAMPLES
    nominal_ranges = np.nan_to_num(line.ranges) * NOMINAL_SOUND_VELOCITY / world.SOUND_VELOCITY
    columns: dict[str, ArrayLike] = {
        "time": pose.time,
        "ping_number": 1 + np.arange(len(pose.time)),
        "ping_interval": survey.head.ping_interval,
        "range": survey.range,
        "frequency": imagenex.FREQUENCY,
        "high_resolution": True,
        "sound_velocity": world.SOUND_VELOCITY,
        "sector_size": survey.head.sector,
        "start_angle": survey.head.angles[0],
        "angle_increment": survey.head.increment,
        "range_resolution": resolution,
        "range_samples": (nominal_ranges / resolution).round(),
    }
    if with_navigation:
        columns |= {
            "latitude": pose.latitude,
            "longitude": pose.longitude,
            "speed_knots": pose.speed_knots,
            "course": pose.course,
            "external_pitch": pose.pitch,
            "external_roll": pose.roll,
            "external_heading": pose.heading,
            "heave": pose.heave,
        }
    return Table.from_arrays("83P", columns)


def bathymetry_messages(survey: Survey, line: Line) -> Iterator[Values]:
    """JSF: a message for each side of each ping, and before them the navigation of that instant."""
    pose = line.passage.reported(line.seconds)
    angles = survey.head.angles
    sides = [np.flatnonzero(angles < 0)[::-1], np.flatnonzero(angles >= 0)]
    time_step = 2 * survey.range / world.SOUND_VELOCITY / _TIME_STEPS
    samples = np.zeros(line.ranges.shape, Bathymetry.parse(Bathymetry.build({}))["samples"].dtype)
    samples["delay_steps"] = np.rint(np.nan_to_num(line.ranges) / survey.range * _TIME_STEPS)
    samples["angle_steps"] = np.rint(np.abs(angles) / _ANGLE_STEP)
    samples["amplitude_db"] = 50
    samples["quality"] = jsf.BEST_QUALITY
    for row, time in enumerate(pose.time.tolist()):
        yield from jsf.bathymetry_navigation(pose, row, world.SOUND_VELOCITY)
        for channel, beams in enumerate(sides):
            body = {
                "time": time,
                "ping_number": row + 1,
                "samples": samples[row, beams],
                "time_scale": time_step,
                "angle_scale": _ANGLE_STEP,
            }
            yield jsf.bathymetry(body, channel)


def _log_seconds(line: Line, interval: float) -> Array:
    return np.arange(-_LOG_MARGIN, line.passage.run.seconds + _LOG_MARGIN, interval)


def write_gps_log(path: Path, survey: Survey) -> None:
    """An RTK receiver with two antennas: RMC, GGA with the antenna's height, and HDT."""
    text = []
    for line in survey.lines:
        seconds = _log_seconds(line, _FIX_INTERVAL)
        pose = line.passage.reported(seconds)
        heights = survey.datum_height - line.passage.place(seconds, survey.boat.antenna).down
        is_poor = (seconds >= survey.poor_fixes[0]) & (seconds < survey.poor_fixes[1])
        heights = np.where(is_poor, heights + _FLOAT_ERROR, heights)
        qualities = np.where(is_poor, _RTK_FLOAT, _RTK_FIXED)
        for row, time in enumerate(pose.time):
            for values in sensors.gps(pose, row, quality=int(qualities[row]), height=round(heights[row].item(), 3)):
                text.append(logs.stamped(time, values))
    logs.write_text(path, text)


def write_motion_log(path: Path, survey: Survey) -> None:
    text = []
    for line in survey.lines:
        text += logs.sensor_lines(sensors.motion, line.passage.reported(_log_seconds(line, _MOTION_INTERVAL)))
    logs.write_text(path, text)


def write_tide(path: Path, survey: Survey) -> None:
    """A gauge's level every six minutes, from before the first run until after the last."""
    last = survey.lines[-1].passage
    minutes = np.arange(-12, int(last.began + last.run.seconds) // 60 + 18, 6)
    times = world.START + minutes * np.timedelta64(1, "m")
    logs.write_tide(path, times, tide_level(60.0 * minutes, survey.tidal_range))
