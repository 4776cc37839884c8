"""What a DeltaT on the demo's boat would record."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from deltat_schemas.imagenex import BINS
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..tables import Table
from . import world
from .world import Array, Pose

PING_INTERVAL = 0.16
FREQUENCY = 260_000


@dataclass(frozen=True)
class Sonar:
    """The operator's settings."""

    range: int = 50
    beams: int = 480
    sector_size: int = 120
    tilt: float = 0
    sound_velocity: float = world.SOUND_VELOCITY
    gain_db: float = 10

    @property
    def increment(self) -> float:
        return round(self.sector_size / self.beams, 2)

    @property
    def start_angle(self) -> float:
        return -self.increment * self.beams / 2


def _shared(pose: Pose, sonar: Sonar) -> dict[str, Any]:
    names = ("time", "latitude", "longitude", "speed_knots", "course", "pitch", "roll")
    return {name: getattr(pose, name) for name in names} | {
        "heading": pose.heading.round(1) % 360,
        "range": sonar.range,
        "tilt": sonar.tilt,
        "frequency": FREQUENCY,
        "sound_velocity": sonar.sound_velocity,
        "ping_interval": PING_INTERVAL,
    }


def _fan(pose: Pose, sonar: Sonar, first_ping: int, samples: int) -> tuple[dict[str, Any], Array, Array]:
    """The geometry fields, and for each beam the sample at which the seabed lies and its strength."""
    ranges, strength = world.trace_beams(
        pose, sonar.tilt + sonar.start_angle + sonar.increment * np.arange(sonar.beams)
    )
    resolution = sonar.range / samples
    columns = _shared(pose, sonar) | {
        "ping_number": first_ping + np.arange(len(pose.time)),
        "sector_size": sonar.sector_size,
        "start_angle": sonar.start_angle,
        "angle_increment": sonar.increment,
        "range_resolution": resolution,
    }
    at_sample = ranges * NOMINAL_SOUND_VELOCITY / world.SOUND_VELOCITY / resolution
    return columns, at_sample, strength * 10 ** ((sonar.gain_db - 10) / 20)


def profile_pings(pose: Pose, sonar: Sonar, first_ping: int = 1) -> Table:
    columns, at_sample, strength = _fan(pose, sonar, first_ping, 5000)
    random = np.random.default_rng(first_ping)
    detected = at_sample < 5000
    columns |= {
        "high_resolution": True,
        "heave": pose.heave,
        "external_pitch": pose.pitch,
        "external_roll": pose.roll,
        "external_heading": pose.heading,
        "altitude": world.seabed_depth(pose.east, pose.north) + pose.heave,
        "range_samples": np.where(detected, at_sample + random.normal(0, 0.7, at_sample.shape), 0)
        .round()
        .clip(0, 4999),
        "intensities": (detected * strength * random.gamma(12, 2500, at_sample.shape)).clip(0, 65535).round(),
    }
    return Table.from_arrays("83P", columns)


def beam_pings(pose: Pose, sonar: Sonar, first_ping: int = 1) -> Table:
    """With noise, and a shoal of fish in the water to starboard."""
    columns, at_sample, strength = _fan(pose, sonar, first_ping, BINS)
    random = np.random.default_rng(first_ping)
    bins, beams = np.arange(BINS, dtype=np.float32), np.arange(sonar.beams)[:, np.newaxis]
    seabed = strength[..., np.newaxis] * np.exp(-(((bins - at_sample[..., np.newaxis]) / 2.2) ** 2))
    fish = 0.3 * np.exp(-(((bins * sonar.range / BINS - 9) / 0.25) ** 2) - ((beams - 0.7 * sonar.beams) / 2) ** 2)
    image = 420 * (seabed + fish) + random.rayleigh(5, seabed.shape)
    return Table.from_arrays("83B", columns | {"pulse_length": 6e-6 * sonar.range, "image": image.clip(0, 255).round()})


def raw_shots(pose: Pose, sonar: Sonar, data_points: int = 8000) -> Table:
    """The echo format is proprietary, so these hold noise in its place."""
    echo = np.random.default_rng(0).integers(96, 160, (len(pose.time), data_points), np.uint8)
    attitude = {"sensor_pitch": pose.pitch, "sensor_roll": pose.roll, "sensor_heading": pose.heading}
    settings = {"gain_db": sonar.gain_db, "pulse_length": 6e-6 * sonar.range, "firmware_version": 5}
    return Table.from_arrays("837", _shared(pose, sonar) | attitude | settings | {"heave": pose.heave, "echo": echo})
