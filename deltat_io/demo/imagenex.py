"""What a DeltaT on the demo's boat would record."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from deltat_schemas.imagenex import BINS
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..tables import Table
from . import world
from .world import Array, Pose

PING_INTERVAL = 0.16
FREQUENCY = 260_000
FIRMWARE_VERSION = 5
RANGE_NOISE = 0.7
"""The standard deviation of a detection, in samples."""

PROFILE_SAMPLES = 5000
"""Into which 83P divides the range at high resolution."""
_PULSE_SECONDS_A_METRE = 6e-6
"""The pulse grows with the range, as in the vendor's table."""
_USUAL_GAIN_DB = 10


@dataclass(frozen=True)
class Sonar:
    """The operator's settings."""

    range: int = 50
    beams: int = 480
    sector_size: int = 120
    tilt: float = 0
    sound_velocity: float = world.SOUND_VELOCITY
    gain_db: float = _USUAL_GAIN_DB

    @property
    def increment(self) -> float:
        """Degrees between beams, as finely as the formats hold it."""
        return round(self.sector_size / self.beams, 2)

    @property
    def start_angle(self) -> float:
        return -self.increment * self.beams / 2

    @property
    def pulse_length(self) -> float:
        return _PULSE_SECONDS_A_METRE * self.range


def profile_pings(pose: Pose, sonar: Sonar, first_ping: int = 1) -> Table:
    """83P. A beam whose seabed is out of range has zeros."""
    random = np.random.default_rng(first_ping)
    seabed_sample, strength = _seabed_echoes(pose, sonar, PROFILE_SAMPLES)
    is_detected = seabed_sample < PROFILE_SAMPLES
    noise = random.normal(0, RANGE_NOISE, seabed_sample.shape)
    speckle = random.gamma(12, 2500, seabed_sample.shape)
    range_samples = np.where(is_detected, seabed_sample + noise, 0)
    intensities = np.where(is_detected, strength * speckle, 0)

    columns = _fan_columns(pose, sonar, first_ping, PROFILE_SAMPLES)
    columns |= {
        "high_resolution": True,
        "heave": pose.heave,
        "external_pitch": pose.pitch,
        "external_roll": pose.roll,
        "external_heading": pose.heading,
        "altitude": world.seabed_depth(pose.east, pose.north) + pose.heave,
        "range_samples": range_samples.round().clip(0, PROFILE_SAMPLES - 1),
        "intensities": intensities.clip(0, 0xFFFF).round(),
    }
    return Table.from_arrays("83P", columns)


def beam_pings(pose: Pose, sonar: Sonar, first_ping: int = 1) -> Table:
    """83B, with noise, and a shoal of fish in the water to starboard."""
    random = np.random.default_rng(first_ping)
    seabed_bin, strength = _seabed_echoes(pose, sonar, BINS)
    bins = np.arange(BINS, dtype=np.float32)
    bins_past_the_seabed = bins - seabed_bin[..., np.newaxis]
    seabed = strength[..., np.newaxis] * np.exp(-((bins_past_the_seabed / 2.2) ** 2))
    noise = random.rayleigh(5, seabed.shape)
    image = 420 * (seabed + _fish(sonar, bins)) + noise

    columns = _fan_columns(pose, sonar, first_ping, BINS)
    columns["pulse_length"] = sonar.pulse_length
    columns["image"] = image.clip(0, 0xFF).round()
    return Table.from_arrays("83B", columns)


def _fish(sonar: Sonar, bins: Array) -> Array:
    """A blob in an image of beams by bins: 9 m off, and 70% of the way across the fan."""
    metres = bins * sonar.range / BINS
    beams = np.arange(sonar.beams)[:, np.newaxis]
    off_in_range = (metres - 9) / 0.25
    off_in_angle = (beams - 0.7 * sonar.beams) / 2
    return 0.3 * np.exp(-(off_in_range**2) - off_in_angle**2)


def raw_shots(pose: Pose, sonar: Sonar, data_points: int = 8000) -> Table:
    """.837. The echo format is proprietary, so these hold noise in its place."""
    random = np.random.default_rng(0)
    columns = _common_columns(pose, sonar)
    columns |= {
        "sensor_pitch": pose.pitch,
        "sensor_roll": pose.roll,
        "sensor_heading": pose.heading,
        "gain_db": sonar.gain_db,
        "pulse_length": sonar.pulse_length,
        "firmware_version": FIRMWARE_VERSION,
        "heave": pose.heave,
        "echo": random.integers(96, 160, (len(pose.time), data_points), np.uint8),
    }
    return Table.from_arrays("837", columns)


def _seabed_echoes(pose: Pose, sonar: Sonar, samples: int) -> tuple[Array, Array]:
    """For each ping and beam, the sample at which the seabed lies, and its strength.

    The sonar times its samples for the nominal sound velocity, whatever that of the water is.
    """
    angles = sonar.tilt + sonar.start_angle + sonar.increment * np.arange(sonar.beams)
    ranges, strength = world.trace_beams(pose, angles)
    nominal_ranges = ranges * NOMINAL_SOUND_VELOCITY / world.SOUND_VELOCITY
    resolution = sonar.range / samples
    gain = 10 ** ((sonar.gain_db - _USUAL_GAIN_DB) / 20)
    return nominal_ranges / resolution, strength * gain


def _common_columns(pose: Pose, sonar: Sonar) -> dict[str, ArrayLike]:
    """What all three formats have."""
    return {
        "time": pose.time,
        "latitude": pose.latitude,
        "longitude": pose.longitude,
        "speed_knots": pose.speed_knots,
        "course": pose.course,
        "pitch": pose.pitch,
        "roll": pose.roll,
        "heading": pose.heading.round(1) % 360,
        "range": sonar.range,
        "tilt": sonar.tilt,
        "frequency": FREQUENCY,
        "sound_velocity": sonar.sound_velocity,
        "ping_interval": PING_INTERVAL,
    }


def _fan_columns(pose: Pose, sonar: Sonar, first_ping: int, samples: int) -> dict[str, ArrayLike]:
    """What 83P and 83B have."""
    return {
        **_common_columns(pose, sonar),
        "ping_number": first_ping + np.arange(len(pose.time)),
        "sector_size": sonar.sector_size,
        "start_angle": sonar.start_angle,
        "angle_increment": sonar.increment,
        "range_resolution": sonar.range / samples,
    }
