"""Interferometric bathymetry and its sensors: the 3000 series."""

from __future__ import annotations

from typing import Any

from construct import Float32l, Float64l, Int8ul, Int16sl, Int16ul, Int32ul, this

from ..fields import Bits, Flag, Float, Hidden, Integer, Reserved, Samples, Scaled
from ..schema import Schema
from .common import (
    ALTITUDE,
    DEPTH,
    HEADING,
    HEAVE,
    LATITUDE,
    LONGITUDE,
    PITCH,
    ROLL,
    SOUND_VELOCITY,
    TIME_NS,
    VALIDITY,
    body,
    flagged_floats,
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

Bathymetry = body(
    "Bathymetry",
    *TIME_NS,
    "ping_number" / Int32ul * "Rises by one a ping",
    "sample_count" / Int16ul * "Samples in this message",
    "source_channel" / Int8ul * "0 is port, 1 starboard",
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
    / Samples(_Sounding, "sample_count", known=this.format_revision >= 4)
    * "A structured array; bytes before format revision 4",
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
)

_SPEED, _HEADING = ("speed_knots", "kn", "Over ground"), ("heading", "deg", HEADING)

Altitude = body(
    "Altitude",
    *TIME_NS,
    "validity" / Hidden(Int32ul) * VALIDITY,
    *flagged_floats(Float32l, 0, ("altitude", "m", ALTITUDE), _SPEED, _HEADING),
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
