"""Acoustic data: messages 80, 82 and 86."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from construct import Construct, Float32l, Float64l, Int8ul, Int16sl, Int16ul, Int32sl, Int32ul, this

from ..engine import Choose
from ..fields import (
    Bits,
    CalendarOrEpochTime,
    CalendarTime,
    Flag,
    Float,
    Hidden,
    HiddenFloat,
    Integer,
    LenientBit,
    LenientFlag,
    Named,
    Reserved,
    Samples,
    ScaleBy,
    Scaled,
    Split,
    Text,
    Together,
    Unless,
)
from ..meaning import ATTITUDE, POSITION, QUANTITIES, Compass, Echoes, Role, Towed
from .common import (
    ALTITUDE,
    DEPTH,
    HALF_TURN,
    HEADING,
    HEAVE,
    LATITUDE,
    LONGITUDE,
    PITCH,
    ROLL,
    SOUND_VELOCITY,
    body,
    gives,
)

_FORMATS = {0: "envelope", 1: "analytic", 2: "raw", 3: "real", 4: "pixel", 9: "analytic_unfiltered"}
SAMPLE_TYPES = {0: Int16ul, 1: Int16sl[2], 2: Int16sl, 3: Int16sl, 4: Int16sl, 9: Int16sl[2]}

_MILLIMETRES = 1
_GEOGRAPHIC = 2
_DECIMETRES = 3
CENTIMETRES = 4
COORDINATE_UNITS = {
    _MILLIMETRES: "millimetres",
    _GEOGRAPHIC: "geographic",
    _DECIMETRES: "decimetres",
    CENTIMETRES: "centimetres",
}
CENTIMETRES_SINCE = 17
"""The protocol version that brought that unit."""
_TRIGGERS = {0: "internal", 1: "external", 2: "coupled"}
_KNOTS = Fraction(3600, 1852)
"""In one metre per second."""

_DATA_FORMAT = "How the samples are stored"
_PING_NUMBER = "ping_number" / Int32ul * "Rises by one a ping, and can restart"
_PACKET_NUMBER = "packet_number" / Integer(Int16ul, default=1) * "Part of the ping, from 1"
_START_SAMPLE = "start_sample" / Int32ul * "Samples between the ping and the first one stored: the window offset"
_SAMPLE_INTERVAL = "sample_interval" / Scaled(Int32ul, 1e-9, unit="s") * "Time between samples"
_WEIGHTING = "weighting_factor" / Int16sl * "N: a sample's true value is what is stored times 2^-N"
_ADC_GAIN = "adc_gain" / Int16ul * "Gain factor of the analog to digital converter"
_ADC_MAXIMUM = "adc_maximum" / Int16ul * "Largest absolute converter value in this packet"
_PULSE_ID = "pulse_id" / Int16ul * "Identifies the transmitted pulse"
_TEMPERATURE = "temperature" / Scaled(Int16sl, 0.1, unit="degC") * "Of the towfish's electronics"
_SAMPLES = (
    "samples"
    / Samples(SAMPLE_TYPES, "sample_count", by="data_format", axes=("sample", "part"))
    * "As stored, near to far on both sides: numbers, (real, imaginary) pairs, or bytes in a format that is not public"
)


def _valid(bit: int) -> LenientBit:
    return LenientBit("validity", bit)


def _wide(nibble: int) -> Split:
    """16 bits here, and from protocol 10 on, four more in `high_bits`."""
    high = Bits("high_bits", first=4 * nibble, width=4)
    return Split(coarse=high, fine=Int16ul, radix=2**16, coarse_if=this._.protocol_version >= 10)


def _finer(coarse: Construct, fine: Bits | str, radix: int) -> Split:
    """A number with a fraction in bytes 16 to 21, which are reserved up to protocol 8."""
    return Split(coarse, fine, radix, fine_if=this._.protocol_version > 8)


def _geographic(source: Construct, partner: str, largest: int) -> Scaled:
    """Stored in ten-thousandths of a minute."""
    scale = ScaleBy("coordinate_units", {_GEOGRAPHIC: Fraction(1, 60 * 10_000)})
    return Scaled(source, scale, unit="deg", when=(Together(partner), _valid(0)), limits=(-largest, largest))


def _projected(source: str, partner: str) -> Scaled:
    # The finest unit that reaches a UTM northing, which millimetres do not.
    usual = Choose(this._.protocol_version >= CENTIMETRES_SINCE, CENTIMETRES, _DECIMETRES)
    scale = ScaleBy("coordinate_units", {CENTIMETRES: 0.01, _MILLIMETRES: 0.001, _DECIMETRES: 0.1}, usual)
    return Scaled(source, scale, unit="m", when=(Together(partner), _valid(0)))


def _pitch_or_roll(partner: str) -> Scaled:
    return Scaled(Int16sl, HALF_TURN, unit="deg", when=(Together(partner, or_zero=True), _valid(5)))


def _calendar(prefix: str = "") -> dict[str, Any]:
    """The names of a time's hidden fields, which are those of its pieces, after `prefix`."""
    return {piece: prefix + piece for piece in ("year", "day_of_year", "hour", "minute", "second")}


_TO_THE_MILLISECOND: dict[str, Any] = _calendar() | {"since_midnight": "milliseconds", "rate": 1000}

# The sample rate in hertz, from the interval in nanoseconds. It is halved for raw data, and 0 if there is no interval.
_RAW = 2
_NANOSECONDS_A_SECOND = 10**9
_INTERVAL = this.sample_interval * Choose(this.data_format == _RAW, 2, 1)
_LONGER_THAN_A_SECOND = 10 * _NANOSECONDS_A_SECOND
_RATE = _NANOSECONDS_A_SECOND // Choose(this.sample_interval == 0, _LONGER_THAN_A_SECOND, _INTERVAL)

SonarData = body(
    "SonarData",
    "time" / CalendarOrEpochTime("seconds", **_TO_THE_MILLISECOND) * "Start of the ping, in UTC",
    "seconds" / Hidden(Int32sl) * "Seconds since 1970; 0 before protocol 8",
    _START_SAMPLE,
    _PING_NUMBER,
    "reserved_12" / Reserved(4),
    "high_bits" / Hidden(Int16ul) * "Bits 16-19 of four fields, from protocol 10 on",
    "sample_interval_fraction" / Int8ul * "A fraction of the sample interval, as stored: its scale is not documented",
    "course_hundredths" / Hidden(Int8ul) * "Hundredths of a degree of the course, after protocol 8",
    "low_bits" / Hidden(Int16ul) * "Fine parts of the speed and the sweep length, after protocol 8",
    "reserved_22" / Reserved(6),
    "id_code" / Integer(Int16sl, default=1) * "Always 1, for seismic data",
    "validity" / Hidden(Int16ul) * "Which values are present; some writers leave it at 0",
    "position_interpolated" / LenientFlag("validity", 13) * "The position is for this ping, not the ship's last fix",
    "reserved_32" / Reserved(2),
    "data_format" / Named(Int16sl, _FORMATS) * _DATA_FORMAT,
    "tow_point_aft" / Scaled(Int16sl, 0.01, unit="m") * "From the antenna to the tow point; aft is positive",
    "tow_point_starboard" / Scaled(Int16sl, 0.01, unit="m") * "From the antenna to the tow point, to starboard",
    "reserved_40" / Reserved(4),
    "pipe_km" / Float(Float32l, unit="km", when=_valid(12)) * "Kilometre of pipe",
    "heave" / Float(Float32l, unit="m", when=_valid(7)) * HEAVE,
    "reserved_52" / Reserved(24),
    "gap_filler_offset" / Float(Float32l, unit="m") * "Gap filler's position; starboard is positive",
    "longitude" / _geographic(Int32sl, "latitude", 360) * LONGITUDE,
    "x" / _projected("longitude", "y") * "Projected position, in place of the longitude",
    "latitude" / _geographic(Int32sl, "longitude", 90) * LATITUDE,
    "y" / _projected("latitude", "x") * "Projected position, in place of the latitude",
    "coordinate_units" / Named(Int16sl, COORDINATE_UNITS, default=2) * "How the position is stored",
    "annotation" / Text(24, when=_valid(10)) * "Operator's note",
    "sample_count" / Integer(_wide(2)) * "Samples in this packet",
    _SAMPLE_INTERVAL,
    _ADC_GAIN,
    "transmit_power_percent" / Scaled(Int16sl, unit="%") * "Operator's power setting",
    "reserved_124" / Reserved(2),
    "start_frequency" / Scaled(_wide(0), 10, unit="Hz") * "Start of the chirp",
    "end_frequency" / Scaled(_wide(1), 10, unit="Hz") * "End of the chirp",
    "pulse_length" / Scaled(_finer(Int16ul, Bits("low_bits", 4, 10), 1000), 1e-6, unit="s") * "Length of the sweep",
    "pressure_psi" / Scaled(Int32sl, 0.001, unit="psi", when=_valid(4)) * "At the towfish",
    "depth" / Scaled(Int32sl, 0.001, unit="m", when=_valid(9)) * DEPTH,
    "sample_frequency_modulo"
    / Integer(Int16ul, default=_RATE % 65536)
    * "Sample rate in hertz, modulo 65536, and halved for raw data; use sample_interval",
    _PULSE_ID,
    "altitude" / Scaled(Int32sl, 0.001, unit="m", when=(_valid(6), Unless(0))) * ALTITUDE,
    "sound_velocity" / Float(Float32l, unit="m/s", when=_valid(14)) * SOUND_VELOCITY,
    "mixer_frequency" / Float(Float32l, unit="Hz") * "Mixer frequency",
    "year" / Hidden(Int16sl) * "Year of the ping",
    "day_of_year" / Hidden(Int16sl) * "Its day, from 1",
    "hour" / Hidden(Int16sl) * "Its hour; written, but not read",
    "minute" / Hidden(Int16sl) * "Its minute; written, but not read",
    "second" / Hidden(Int16sl) * "Its second; written, but not read",
    "time_basis" / Integer(Int16sl, default=3) * "Always 3",
    _WEIGHTING,
    "pulses" / Int16sl * "Pulses in the water at once",
    "heading" / Scaled(Int16ul, 0.01, unit="deg", when=_valid(3)) * "Magnetic, or true where a gyro is connected",
    "pitch" / _pitch_or_roll("roll") * PITCH,
    "roll" / _pitch_or_roll("pitch") * ROLL,
    _TEMPERATURE,
    "reserved_180" / Reserved(2),
    "trigger_source" / Named(Int16sl, _TRIGGERS) * "What started the ping",
    "mark_number" / Integer(_wide(3)) * "Event mark; 0 is none",
    "fix_time" / CalendarTime(**_calendar(prefix="fix_")) * "Time of the position fix, in UTC",
    "fix_hour" / Hidden(Int16sl) * "Hour of the fix",
    "fix_minute" / Hidden(Int16sl) * "Its minute",
    "fix_second" / Hidden(Int16sl) * "Its second",
    "course" / Scaled(_finer(Int16sl, "course_hundredths", 100), 0.01, unit="deg", when=_valid(1)) * "Over ground",
    "speed_knots"
    / Scaled(_finer(Int16sl, Bits("low_bits", 0, 4), 10), 0.01, unit="kn", when=_valid(2))
    * "Over ground",
    "fix_day_of_year" / Hidden(Int16sl) * "Day of the fix, from 1",
    "fix_year" / Hidden(Int16sl) * "Its year",
    "milliseconds" / Hidden(Int32ul) * "Milliseconds from midnight to the ping",
    _ADC_MAXIMUM,
    "reserved_206" / Reserved(4),
    "software_version" / Text(6) * "Of the sonar's software",
    "spherical_correction"
    / Scaled(Int32sl, 0.01, when=Unless(-1, may_store=True))
    * "Initial spherical correction factor; absent if switched off",
    _PACKET_NUMBER,
    "adc_decimation" / Scaled(Int16sl, 0.01) * "Decimation factor of the converter",
    "fft_decimation" / Int16sl * "Decimation factor after the FFT",
    "water_temperature" / Scaled(Int16sl, 0.1, unit="degC", when=_valid(8)) * "At the towfish",
    "layback" / Float(Float32l, unit="m") * "From the tow point to the towfish",
    "reserved_232" / Reserved(4),
    "cable_out" / Scaled(Int16ul, 0.1, unit="m", when=_valid(11)) * "Length of cable paid out",
    "towfish_depth" / Scaled(Int16ul, 0.1, unit="m") * "The towfish's depth, more coarsely",
    _SAMPLES,
    meaning=gives(
        *QUANTITIES,
        role=Role.PING,
        echoes=Echoes.TRACE,
        towed=Towed(
            tow_point_aft="tow_point_aft",
            tow_point_starboard="tow_point_starboard",
            layback="layback",
            depths=("depth", "towfish_depth"),
            applied="position_interpolated",
        ),
        compass=Compass(),
    ),
)

SideScanData = body(
    "SideScanData",
    "source_subsystem" / Integer(Int16ul, default=this._.subsystem) * "The subsystem again",
    "source_channel" / Integer(Int16ul, default=this._.channel) * "The channel again",
    _PING_NUMBER,
    _PACKET_NUMBER,
    "trigger_source" / Named(Int16ul, _TRIGGERS) * "What started the ping",
    "sample_count" / Int32ul * "Samples in this packet",
    _SAMPLE_INTERVAL,
    _START_SAMPLE,
    _WEIGHTING,
    _ADC_GAIN,
    _ADC_MAXIMUM,
    "range" / Scaled(Int16ul, 0.1, unit="m") * "Range setting",
    _PULSE_ID,
    "mark_number" / Int16ul * "Event mark; 0 is none",
    "data_format" / Named(Int16ul, _FORMATS) * _DATA_FORMAT,
    "pulses" / Int8ul * "Pulses in the water at once",
    "reserved_39" / Reserved(1),
    "time" / CalendarTime(**_TO_THE_MILLISECOND) * "Start of the ping, in UTC",
    "milliseconds" / Hidden(Int32ul) * "Milliseconds from midnight to the ping",
    "year" / Hidden(Int16sl) * "Year of the ping",
    "day_of_year" / Hidden(Int16ul) * "Its day, from 1",
    "hour" / Hidden(Int16ul) * "Its hour; written, but not read",
    "minute" / Hidden(Int16ul) * "Its minute; written, but not read",
    "second" / Hidden(Int16ul) * "Its second; written, but not read",
    "heading" / Scaled(Int16ul, Fraction(1, 60), unit="deg") * "Compass heading",
    "pitch" / Scaled(Int16sl, HALF_TURN, unit="deg") * PITCH,
    "roll" / Scaled(Int16sl, HALF_TURN, unit="deg") * ROLL,
    "heave" / Scaled(Int16sl, 0.01, unit="m") * "Sign not documented; the other messages have down as positive",
    "yaw" / Scaled(Int16sl, Fraction(1, 60), unit="deg") * "Yaw",
    "pressure_psi" / Scaled(Int32ul, 0.001, unit="psi") * "At the towfish",
    _TEMPERATURE,
    "water_temperature" / Scaled(Int16sl, 0.1, unit="degC") * "At the towfish",
    "altitude" / Scaled(Int32sl, 0.001, unit="m", when=Unless(-1), default=math.nan) * ALTITUDE,
    "reserved_76" / Reserved(4),
    _SAMPLES,
    meaning=gives(
        "heading",
        *ATTITUDE,
        "heave",
        "altitude",
        role=Role.PING,
        echoes=Echoes.TRACE,
        compass=Compass(),
        zero_is_absent=(("heading", *ATTITUDE), ("heave",), ("altitude",)),
    ),
)


def _sas_side(side: str) -> list[Construct]:
    """The same fields serve port and starboard. Each name gets its side in front."""
    has_samples = this[f"{side}_sample_count"] > 0
    fields = {
        "available": Flag(Int32sl, true=-1, default=has_samples) * "This side has data",
        "frequency": Scaled(Int32sl, unit="Hz") * "Carrier frequency",
        "waveform_id": Int32sl * "Identifies the waveform",
        "along_track_spacing": Float(Float32l, unit="m") * "Size of a sample along the track",
        "along_track_resolution": Float(Float32l, unit="m") * "Resolution along the track",
        "across_track_spacing": Float(Float32l, unit="m") * "Size of a sample across the track",
        "across_track_resolution": Float(Float32l, unit="m") * "Resolution across the track",
        "start_range": Float(Float32l, unit="m") * "Range of the first sample",
        "sample_count": Int32sl * "Samples on this side",
    }
    return [f"{side}_{name}" / field for name, field in fields.items()]


def _sas_samples(side: str) -> Construct:
    types = {7: Float32l[2], 8: Float32l}
    axes = (f"{side}_sample", "part")
    samples = Samples(types, f"{side}_sample_count", by="data_format", axes=axes)
    return f"{side}_samples" / samples * "Numbers, or (real, imaginary) pairs"


_SAS_TIME = CalendarTime(year="year", month="month", day="day", hour="hour", minute="minute", second="second")

SasData = body(
    "SasData",
    "range_line" / Int32sl * "Counts the range lines",
    "time" / _SAS_TIME * "Time of the line, in UTC",
    "year" / Hidden(Int32sl) * "Year of the line",
    "month" / Hidden(Int32sl) * "Its month",
    "day" / Hidden(Int32sl) * "Its day of the month",
    "hour" / Hidden(Int32sl) * "Its hour",
    "minute" / Hidden(Int32sl) * "Its minute",
    "second" / HiddenFloat(Float32l) * "Its second, with a fraction",
    "latitude" / Float(Float64l, unit="deg", limits=(-90, 90)) * LATITUDE,
    "longitude" / Float(Float64l, unit="deg", limits=(-360, 360)) * LONGITUDE,
    "heading" / Float(Float32l, unit="deg") * HEADING,
    "pitch" / Float(Float32l, unit="deg") * "Sign not documented; the other messages have bow up as positive",
    "roll" / Float(Float32l, unit="deg") * "Sign not documented; the other messages have port up as positive",
    "speed_knots" / Float(Float32l, _KNOTS, unit="kn") * "Over ground; stored in metres per second",
    "depth" / Float(Float32l, unit="m") * DEPTH,
    "altitude" / Float(Float32l, unit="m") * ALTITUDE,
    "sound_velocity" / Float(Float32l, unit="m/s") * SOUND_VELOCITY,
    "beam_number" / Int32sl * "Beam, from 0",
    "data_format" / Named(Int32sl, {7: "analytic", 8: "envelope"}, default=8) * _DATA_FORMAT,
    *_sas_side("port"),
    *_sas_side("starboard"),
    _sas_samples("port"),
    _sas_samples("starboard"),
    meaning=gives(
        *POSITION, "heading", *ATTITUDE, "speed_knots", "depth", "altitude", "sound_velocity", role=Role.PING
    ),
)
