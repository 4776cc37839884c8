"""What a side-scan and sub-bottom towfish behind the demo's boat would record."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from deltat_schemas import NmeaSentence

from . import sensors, world
from .sensors import Values
from .world import Array, Pose

PING_INTERVAL = 0.2
SIDES = (-1, 1)
"""The sign of the way to starboard, for channel 0 (port) and channel 1."""
BEST_QUALITY = 7
"""Of a sample of bathymetry."""
_TOW_DEPTH = 9.0
_PINGS_A_FIX = 5
_PINGS_A_SUB_BOTTOM_PING = 2

# The vendor's message types.
_SONAR_DATA = 80
_SYSTEM_INFORMATION = 182
_NMEA_STRING = 2002
_PITCH_ROLL = 2020
_BATHYMETRY = 3000
_ATTITUDE = 3001
_PRESSURE = 3002
_POSITION = 3004

# And its subsystems.
_SUB_BOTTOM_SUBSYSTEM = 0
_SIDE_SCAN_SUBSYSTEM = 20
_BATHYMETRY_SUBSYSTEM = 41
_RAW_SERIAL_SUBSYSTEM = 100
_PARSED_SERIAL_SUBSYSTEM = 101

_SIDE_SCAN = {"sample_interval": 48e-6, "start_frequency": 380_000, "end_frequency": 420_000, "pulse_length": 0.002}
_SIDE_SCAN_SAMPLES = 1100
_SUB_BOTTOM = {"sample_interval": 40e-6, "start_frequency": 2_000, "end_frequency": 12_000, "pulse_length": 0.02}
_SUB_BOTTOM_SAMPLES = 800
_LARGEST_UNSIGNED = 0xFFFF
_LARGEST_SIGNED = 0x7FFF


def message(message_type: int, body: Values, *, subsystem: int = 0, channel: int = 0) -> Values:
    return {"kind": "JSF", "message_type": message_type, "subsystem": subsystem, "channel": channel, "body": body}


def attitude_at(pose: Pose, row: int) -> Values:
    """In JSF, heave is positive down."""
    attitude = pose.values_at(row, "time", "heading", "pitch", "roll")
    attitude["heave"] = -pose.heave[row]
    return attitude


def bathymetry(body: Values, channel: int) -> Values:
    """One side of an interferometric sonar's ping."""
    return message(_BATHYMETRY, body, subsystem=_BATHYMETRY_SUBSYSTEM, channel=channel)


def bathymetry_navigation(pose: Pose, row: int, sound_velocity: float) -> Iterator[Values]:
    """The messages that go with such a ping, which has no navigation of its own."""
    yield message(_ATTITUDE, attitude_at(pose, row))
    yield message(_POSITION, pose.values_at(row, "time", "latitude", "longitude"))
    yield message(_PRESSURE, {**pose.values_at(row, "time"), "sound_velocity": sound_velocity})


def messages(pose: Pose) -> Iterator[Values]:
    """A whole file, with a ping at each pose."""
    random = np.random.default_rng(1)
    altitudes = world.seabed_depth(pose.east, pose.north) - _TOW_DEPTH
    yield message(_SYSTEM_INFORMATION, {"system_type": "2xxx_sib", "subsystems": 2, "serial_devices": 2})
    for row, altitude in enumerate(altitudes):
        yield message(_PITCH_ROLL, attitude_at(pose, row), subsystem=_PARSED_SERIAL_SUBSYSTEM, channel=1)
        if row % _PINGS_A_FIX == 0:
            yield _fix(pose, row)
        header = _ping_header(pose, row, altitude)
        yield from side_scan(pose, row, header, tow_depth=_TOW_DEPTH, random=random)
        if row % _PINGS_A_SUB_BOTTOM_PING == 0:
            trace = _sub_bottom_trace(pose.north[row], altitude, random)
            body = {**header, **_SUB_BOTTOM, **_weighted(trace, _LARGEST_SIGNED)}
            body["ping_number"] = row // _PINGS_A_SUB_BOTTOM_PING + 1
            body["data_format"] = "analytic"
            yield message(_SONAR_DATA, body, subsystem=_SUB_BOTTOM_SUBSYSTEM)


def _fix(pose: Pose, row: int) -> Values:
    rmc, *_ = sensors.gps(pose, row)
    body = pose.values_at(row, "time")
    body["source"] = "discover"
    body["text"] = NmeaSentence.build(rmc).decode().strip()
    return message(_NMEA_STRING, body, subsystem=_RAW_SERIAL_SUBSYSTEM, channel=2)


def _ping_header(pose: Pose, row: int, altitude: float) -> Values:
    return {
        **attitude_at(pose, row),
        **pose.values_at(row, "latitude", "longitude", "course"),
        "speed_knots": pose.speed_knots,
        "depth": _TOW_DEPTH,
        "altitude": altitude,
        "sound_velocity": world.SOUND_VELOCITY,
        "position_interpolated": True,
    }


def side_scan(fish: Pose, row: int, header: Values, *, tow_depth: float, random: Generator) -> Iterator[Values]:
    """The two messages of one ping. They get the values of `header`, which need not say where the fish really was."""
    for channel, side in enumerate(SIDES):
        trace = _side_scan_trace(fish, row, side, tow_depth, random)
        body = {**header, **_SIDE_SCAN, **_weighted(trace, _LARGEST_UNSIGNED)}
        body["ping_number"] = row + 1
        yield message(_SONAR_DATA, body, subsystem=_SIDE_SCAN_SUBSYSTEM, channel=channel)


def _weighted(trace: Array, largest: int) -> Values:
    """JSF stores samples times a power of two. This takes the highest with which none passes `largest`."""
    headroom = largest / np.abs(trace).max()
    weighting = math.floor(np.log2(headroom))
    return {"weighting_factor": weighting, "samples": np.round(trace * 2.0**weighting)}


def _side_scan_trace(fish: Pose, row: int, side: int, tow_depth: float, random: Generator) -> Array:
    """Each sample is the mean echo of the points abeam that lie at its range.

    A point's echo is stronger the more it faces the fish. It has none if a nearer point hides it: that is a shadow.
    """
    metres_a_sample = _SIDE_SCAN["sample_interval"] * world.SOUND_VELOCITY / 2
    across = np.arange(0.02, _SIDE_SCAN_SAMPLES * metres_a_sample, metres_a_sample / 2)
    course = np.radians(fish.course[row])
    east = fish.east[row] + side * across * np.cos(course)
    north = fish.north[row] - side * across * np.sin(course)
    below = world.seabed_depth(east, north) - tow_depth

    from_vertical = np.arctan2(across, below)
    is_lit = from_vertical >= np.maximum.accumulate(from_vertical)
    slope = np.arctan(np.gradient(below, across))
    facing = np.cos(from_vertical + slope).clip(0.02)
    echoes = np.where(is_lit, np.sqrt(facing) * world.reflectivity(east, north), 0)

    sample = (np.hypot(across, below) / metres_a_sample).astype(int)
    totals = np.bincount(sample, weights=echoes, minlength=_SIDE_SCAN_SAMPLES)
    points = np.bincount(sample, minlength=_SIDE_SCAN_SAMPLES)
    level = totals / points.clip(1)
    noise_floor = 0.012
    speckle = random.gamma(9, 400, _SIDE_SCAN_SAMPLES)
    return (level[:_SIDE_SCAN_SAMPLES] + noise_floor) * speckle


def _sub_bottom_trace(north: float, altitude: float, random: Generator) -> Array:
    """The seabed, two layers and a buried channel, as (real, imaginary) pairs."""
    metres = np.arange(_SUB_BOTTOM_SAMPLES) * _SUB_BOTTOM["sample_interval"] * world.SOUND_VELOCITY / 2
    buried_channel = 3.5 * np.exp(-(((north - 70) / 14) ** 2))
    upper_layer = 11.6 + 0.012 * north + buried_channel
    lower_layer = 17.5 - 0.015 * north

    echo = np.zeros(_SUB_BOTTOM_SAMPLES, complex)
    for distance, strength in ((altitude, 1.0), (upper_layer, 0.45), (lower_layer, 0.3)):
        beyond = metres - distance
        envelope = -((beyond / 0.12) ** 2)
        phase = 60j * beyond
        echo += strength * np.exp(envelope + phase)

    noise_level = np.where(metres > altitude, 0.035, 0.008)  # Sediment scatters more than water does.
    noise = random.normal(0, 1, (_SUB_BOTTOM_SAMPLES, 2)) * noise_level[:, np.newaxis]
    pairs = np.stack([echo.real, echo.imag], axis=-1)
    return 900 * (pairs + noise)
