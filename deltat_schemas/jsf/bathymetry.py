"""Interferometric bathymetry and its sensors: the 3000 series."""

from __future__ import annotations

from typing import Any

import numpy as np
from construct import Construct, Float32l, Float64l, Int8ul, Int16sl, Int16ul, Int32ul, this
from numpy.typing import NDArray

from ..engine import Field
from ..fields import Bits, Flag, Float, Hidden, Integer, Reserved, Samples, Scaled
from ..meaning import ATTITUDE, POSITION, Beams, Echoes, NamedColumns, Role
from ..schema import Schema
from .common import (
    ALTITUDE,
    DEPTH,
    HEADING,
    HEAVE,
    LATITUDE,
    LONGITUDE,
    PITCH,
    PORT_SIDE,
    ROLL,
    SOUND_VELOCITY,
    TIME_NS,
    VALIDITY,
    body,
    flagged_floats,
    gives,
    valid,
)

_Sounding: Schema[Any] = Schema(
    "BathymetrySample",
    "delay_steps" / Int16ul * "Two-way time after first_sample_delay, in steps of time_scale",
    "angle_steps" / Int16sl * "Angle of arrival, in steps of angle_scale",
    "amplitude_db" / Scaled(Int8ul, 0.5, unit="dB") * "Echo strength",
    "angle_uncertainty" / Scaled(Int8ul, 0.02, unit="deg") * "Uncertainty of the angle",
    "filter_flags" / Integer(Bits(Int8ul, 0, 5)) * "A bit for each filter that rejected the sample",
    "empty" / Flag(Bits("filter_flags", 5, 1)) * "The bin holds no sample",
    "other_flags" / Integer(Bits("filter_flags", 6, 2)) * "The rest of the flags",
    "snr_db" / Scaled(Bits(Int8ul, 0, 5), unit="dB") * "Signal to noise ratio",
    "quality" / Integer(Bits("snr_db", 5, 3)) * "Quality, 0 to 7",
)

_SAMPLES_SINCE = 4
"""The format revision from which the samples have this layout."""


def _beams(pings: NamedColumns) -> Beams:
    samples = pings["samples"]
    is_good = _is_good(pings)
    first_delay = pings["first_sample_delay"][:, np.newaxis]
    time_scale = pings["time_scale"][:, np.newaxis]
    two_way_seconds = first_delay + samples["delay_steps"] * time_scale

    # The stored angle is outward on both sides.
    angle_scale = pings["angle_scale"]
    angle_step = np.where(pings["channel"] == PORT_SIDE, -angle_scale, angle_scale)
    angles = samples["angle_steps"] * angle_step[:, np.newaxis]

    ticks = np.where(is_good, two_way_seconds, 0).astype(np.float32)
    half_a_second = np.full(len(ticks), 0.5)  # Which makes the time one-way.
    stored = int(pings["sample_count"].sum())
    left_out = stored - np.count_nonzero(is_good)
    return Beams(ticks=ticks, tick=half_a_second, angles=angles, left_out=int(left_out))


def _is_good(pings: NamedColumns) -> NDArray[np.bool_]:
    """The vendor advises dropping quality 0, which is under 50%."""
    samples = pings["samples"]
    counts = np.where(pings["format_revision"] >= _SAMPLES_SINCE, pings["sample_count"], 0)
    is_stored = np.arange(samples.shape[1]) < counts[:, np.newaxis]
    is_rejected = samples["empty"] | (samples["filter_flags"] != 0)
    return is_stored & ~is_rejected & (samples["quality"] > 0)


def _intensities(pings: NamedColumns) -> NDArray[np.float32]:
    """In the half decibels that are stored, since LAS takes whole numbers."""
    return (2 * pings["samples"]["amplitude_db"]).astype(np.float32)


Bathymetry = body(
    "Bathymetry",
    *TIME_NS,
    "ping_number" / Int32ul * "Rises by one a ping",
    "sample_count" / Int16ul * "Samples in this message",
    "source_channel" / Integer(Int8ul, default=this._.channel) * "0 is port, 1 starboard",
    "algorithm" / Int8ul * "Identifies the algorithm",
    "pulses" / Int8ul * "Pulses in the water at once",
    "pulse_phase" / Int8ul * "Phase of the pulse",
    "pulse_length" / Scaled(Int16ul, 1e-6, unit="s") * "Transmit pulse",
    "transmit_amplitude" / Float32l * "Amplitude of the pulse",
    "start_frequency" / Float(Float32l, unit="Hz") * "Start of the chirp",
    "end_frequency" / Float(Float32l, unit="Hz") * "End of the chirp",
    "mixer_frequency" / Float(Float32l, unit="Hz") * "Mixer frequency",
    "sample_frequency" / Float(Float32l, unit="Hz") * "Sample rate",
    "first_sample_delay" / Scaled(Int32ul, 1e-9, unit="s") * "From the ping to the first sample",
    "delay_uncertainty" / Float(Float32l, unit="s") * "Uncertainty of a sample's delay",
    "time_scale" / Float(Float32l, unit="s") * "One step of a sample's delay",
    "time_scale_accuracy_percent" / Float(Float32l, unit="%") * "Accuracy of that step",
    "angle_scale" / Float(Float32l, unit="deg") * "One step of a sample's angle; that it is a float is inferred",
    "reserved_60" / Reserved(4),
    "first_bottom_return" / Scaled(Int32ul, 1e-9, unit="s") * "From the ping to the first echo of the bottom",
    "format_revision" / Integer(Int8ul, default=4) * "Revision of this message",
    "binning" / Int8ul * "How the samples are binned",
    "tvg_db_per_100m" / Scaled(Int8ul, unit="dB/100 m") * "Time-varied gain",
    "reserved_71" / Reserved(1),
    "span" / Float32l * "Extent of the bins, in metres or degrees as binning says",
    "bin_size" / Float32l * "Size of a bin, likewise",
    "samples"
    / Samples(_Sounding, "sample_count", known=this.format_revision >= _SAMPLES_SINCE)
    * "A structured array; bytes before format revision 4",
    meaning=gives(role=Role.PING, echoes=Echoes.BEAMS, beams=_beams, intensities=_intensities),
)

Attitude = body(
    "Attitude",
    *TIME_NS,
    "validity" / Hidden(Int32ul) * VALIDITY,
    *flagged_floats(
        Float32l,
        0,
        ("heading", "deg", HEADING),
        ("heave", "m", HEAVE),
        ("pitch", "deg", PITCH),
        ("roll", "deg", ROLL),
        ("yaw", "deg", "Yaw"),
    ),
    meaning=gives(*ATTITUDE, "heave", "heading"),
)

Pressure = body(
    "Pressure",
    *TIME_NS,
    "validity" / Hidden(Int32ul) * "Which values are present; that the bits are in field order is presumed",
    *flagged_floats(
        Float32l,
        0,
        ("pressure_psi", "psi", "At the sensor"),
        ("water_temperature", "degC", "At the sensor"),
        ("salinity_ppm", "ppm", "Salinity"),
        ("conductivity", "", "As stored: the unit is not documented"),
        ("sound_velocity", "m/s", SOUND_VELOCITY),
        ("depth", "m", DEPTH),
    ),
    # The vendor's later revision says that the ranges of message 3000 must use this velocity.
    meaning=gives("depth", "sound_velocity", at_the_head=("sound_velocity",)),
)

_SPEED = ("speed_knots", "kn", "Over ground")
_HEADING = ("heading", "deg", HEADING)

Altitude = body(
    "Altitude",
    *TIME_NS,
    "validity" / Hidden(Int32ul) * VALIDITY,
    *flagged_floats(Float32l, 0, ("altitude", "m", ALTITUDE), _SPEED, _HEADING),
    meaning=gives("altitude", "speed_knots", "heading"),
)

Position = body(
    "Position",
    *TIME_NS,
    "validity" / Hidden(Int16ul) * VALIDITY,
    "utm_zone" / Integer(Int16ul, when=valid(0)) * "Zone of x and y",
    *flagged_floats(
        Float64l,
        1,
        ("x", "m", "Easting"),
        ("y", "m", "Northing"),
        ("latitude", "deg", LATITUDE),
        ("longitude", "deg", LONGITUDE),
    ),
    *flagged_floats(Float32l, 5, _SPEED, _HEADING, ("antenna_height", "m", "Height of the antenna")),
    meaning=gives(*POSITION, "speed_knots", "heading"),
)

GnssStatus = body(
    "GnssStatus",
    *TIME_NS,
    "validity" / Hidden(Int16ul) * VALIDITY,
    "version" / Int8ul * "Of this message",
    "gga_status" / Integer(Int8ul, when=valid(0)) * "Quality of the fix, as GGA gives it",
    "ggk_status" / Integer(Int8ul, when=valid(1)) * "Quality of the fix, as GGK gives it",
    "satellites" / Integer(Int8ul, when=valid(2)) * "Satellites in use",
    "reserved_14" / Reserved(2),
    "dilution" / Float(Float32l, when=valid(3)) * "Dilution of precision",
    "reserved_20" / Reserved(44),
)


def _sides(name: str, field: Field, description: str) -> tuple[Construct, ...]:
    return (
        f"port_{name}" / field * f"{description}, to port",
        f"starboard_{name}" / field * f"{description}, to starboard",
    )


_METRES = Float(Float32l, unit="m")

BathymetrySettings = body(
    "BathymetrySettings",
    "algorithm" / Int16ul * "Identifies the algorithm; 0 is off",
    "flags" / Hidden(Int16ul) * "Option bits",
    "heave_inverted" / Flag(Bits("flags", 0, 1)) * "The sign of the heave is inverted",
    "nmea_time_ignored" / Flag(Bits("flags", 3, 1)) * "The time in NMEA sentences is ignored",
    "altitude_is_manual" / Flag(Bits("flags", 4, 1)) * "The altitude is the operator's",
    "amplitude_is_automatic" / Flag(Bits("flags", 5, 1)) * "The amplitude threshold is automatic",
    *_sides("installation_angle", Float(Float32l, unit="deg"), "Mounting angle of the array"),
    "greatest_range" / _METRES * "Ignore what is further",
    "least_range" / _METRES * "Ignore what is nearer",
    "greatest_altitude" / _METRES * "Look for the bottom above this",
    "least_altitude" / _METRES * "Look for the bottom below this",
    "manual_altitude" / _METRES * "The operator's altitude",
    *_sides("elements", Integer(Int8ul), "Elements of the array"),
    *_sides("mounting_direction", Integer(Int8ul), "Which way the array is mounted"),
    *_sides("horizontal_offset", _METRES, "Offset of the array"),
    "amplitude_sensitivity" / Float32l * "Of the automatic threshold",
    "multipath_suppression" / Int32ul * "Level of multipath suppression",
    "covariance_region" / _METRES * "Length over which the covariance is taken",
    "amplitude_threshold" / Int32ul * "Ignore what is weaker",
    "least_quality" / Float32l * "Ignore what is worse, from 0 to 1",
    "greatest_angle" / Float(Float32l, unit="deg") * "Ignore what is further out",
    "decimation" / Int32ul * "Decimation factor",
    "altitude_source" / Int8ul * "Where the altitude comes from",
    "tvg" / Int8ul * "Time-varied gain",
    "greatest_tvg" / Int8ul * "Its limit",
    "snr_threshold_db" / Scaled(Int8ul, unit="dB") * "Ignore what is nearer to the noise",
    meaning=gives(unapplied=("heave_inverted", "port_horizontal_offset", "starboard_horizontal_offset")),
)
