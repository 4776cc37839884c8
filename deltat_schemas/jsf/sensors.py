"""Readings from the sensors around the sonar: the 2000 series."""

from __future__ import annotations

from fractions import Fraction

from construct import Construct, Float32l, Float64l, Int8sl, Int8ul, Int16sl, Int16ul, Int32sl, Int32ul, Int64ul

from ..fields import (
    Bits,
    EpochTime,
    Flag,
    Float,
    Hidden,
    Integer,
    Named,
    Nonzero,
    Reserved,
    Scaled,
    SharedBit,
    TextToEnd,
    Together,
    Unless,
)
from ..meaning import ATTITUDE, POSITION, Compass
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
    TIME_MS,
    VALIDITY,
    body,
    flagged_floats,
    gives,
    valid,
)

_START = (*TIME_MS, "reserved_8" / Reserved(4))
_SOURCE_TIME = "The time that the sensor itself gave, in UTC"

NmeaString = body(
    "NmeaString",
    *TIME_MS,
    "source" / Named(Int8sl, {1: "sonar", 2: "discover", 3: "etsi"}) * "Where the sentence came in",
    "reserved_9" / Reserved(3),
    "text" / TextToEnd() * "One NMEA sentence, without its line ending",
    meaning=gives(sentence="text"),
)

# One step of an acceleration and of an angular rate.
_G = Fraction(30, 32768)
_DEGREES_A_SECOND = Fraction(750, 32768)

PitchRoll = body(
    "PitchRoll",
    *_START,
    "acceleration_x_g" / Scaled(Int16sl, _G, unit="g", when=valid(0)) * "Along x",
    "acceleration_y_g" / Scaled(Int16sl, _G, unit="g", when=valid(1)) * "Along y",
    "acceleration_z_g" / Scaled(Int16sl, _G, unit="g", when=valid(2)) * "Along z",
    "angular_rate_x" / Scaled(Int16sl, _DEGREES_A_SECOND, unit="deg/s", when=valid(3)) * "About x",
    "angular_rate_y" / Scaled(Int16sl, _DEGREES_A_SECOND, unit="deg/s", when=valid(4)) * "About y",
    "angular_rate_z" / Scaled(Int16sl, _DEGREES_A_SECOND, unit="deg/s", when=valid(5)) * "About z",
    "pitch" / Scaled(Int16sl, HALF_TURN, unit="deg", when=valid(6)) * PITCH,
    "roll" / Scaled(Int16sl, HALF_TURN, unit="deg", when=valid(7)) * ROLL,
    "temperature" / Scaled(Int16sl, 0.1, unit="degC", when=valid(10)) * "Of the sensor",
    "device_info" / Integer(Int16ul, when=valid(11)) * "Diagnostics, which depend on the device",
    "heave" / Scaled(Int16sl, 0.001, unit="m", when=valid(8)) * HEAVE,
    "heading" / Scaled(Int16ul, 0.01, unit="deg", when=valid(9)) * HEADING,
    "validity" / Hidden(Int32ul) * VALIDITY,
    "yaw" / Scaled(Int16ul, 0.01, unit="deg", when=valid(12)) * "0 to 360",
    "reserved_42" / Reserved(2),
    meaning=gives(*ATTITUDE, "heave", "heading", compass=Compass()),
)

PressureReading = body(
    "PressureReading",
    *_START,
    "pressure_psi" / Scaled(Int32sl, 0.001, unit="psi", when=valid(0)) * "Usually absolute",
    "water_temperature" / Scaled(Int32sl, 0.001, unit="degC", when=valid(1)) * "At the sensor",
    "salinity_ppm" / Scaled(Int32sl, unit="ppm", when=valid(2)) * "Salinity",
    "validity" / Hidden(Int32ul) * VALIDITY,
    "conductivity_us_cm" / Scaled(Int32sl, unit="uS/cm", when=valid(3)) * "Conductivity",
    "sound_velocity" / Scaled(Int32sl, 0.001, unit="m/s", when=valid(4)) * SOUND_VELOCITY,
    "depth" / Scaled(Int32sl, unit="m", when=valid(5)) * DEPTH,
    "reserved_40" / Reserved(36),
    meaning=gives("depth", "sound_velocity"),
)

ReflectionCoefficient = body(
    "ReflectionCoefficient",
    *_START,
    "ping_number" / Int32ul * "The ping that it was measured on",
    "coefficient_db" / Float(Float32l, unit="dB") * "Reflection coefficient of the seabed",
    "altitude_ms" / Float(Float32l, unit="ms") * "Altitude, as a travel time",
    "calibration_gain_db" / Float(Float32l, unit="dB") * "Calibration gain",
    "calibration_reference_db" / Float(Float32l, unit="dB") * "Calibration reference",
)


_BEAMS = (1, 2, 3, 4)
_NO_VELOCITY = Unless(-32768)


def _velocities(name: str, against: str, level_bit: int, vertical_bit: int) -> tuple[Construct, ...]:
    def level(partner: str) -> Scaled:
        when = (Together(f"{name}_{partner}"), SharedBit("validity", level_bit), _NO_VELOCITY)
        return Scaled(Int16sl, 0.001, unit="m/s", when=when)

    vertical = Scaled(Int16sl, 0.001, unit="m/s", when=(valid(vertical_bit), _NO_VELOCITY))
    return (
        f"{name}_x" / level("y") * f"Against {against}; starboard or east is positive",
        f"{name}_y" / level("x") * f"Against {against}; forward or north is positive",
        f"{name}_z" / vertical * f"Against {against}; up is positive",
    )


def _bottom_range(beam: int) -> Construct:
    names = [f"bottom_range_{other}" for other in _BEAMS if other != beam]
    others = Together(*names, or_zero=True)
    distance = Scaled(Int32sl, 0.01, unit="m", when=(others, SharedBit("validity", 5), Unless(0)))
    return f"bottom_range_{beam}" / distance * f"Distance to the bottom along beam {beam}"


DopplerVelocity = body(
    "DopplerVelocity",
    *_START,
    "validity" / Hidden(Int32ul) * VALIDITY,
    "ship_coordinates" / Flag(Bits("validity", 1, 1)) * "Velocities are along the ship's axes, not east and north",
    "error" / Flag(Bits("validity", 31, 1)) * "The log detected an error",
    *map(_bottom_range, _BEAMS),
    *_velocities("velocity", "the bottom", level_bit=0, vertical_bit=2),
    *_velocities("water_velocity", "a layer of water", level_bit=3, vertical_bit=4),
    "depth" / Scaled(Int16ul, 0.1, unit="m", when=valid(10)) * DEPTH,
    "pitch" / Scaled(Int16sl, 0.01, unit="deg", when=valid(7)) * PITCH,
    "roll" / Scaled(Int16sl, 0.01, unit="deg", when=valid(8)) * ROLL,
    "heading" / Scaled(Int16ul, 0.01, unit="deg", when=valid(6)) * HEADING,
    "salinity_ppm" / Scaled(Int16ul, 1000, unit="ppm", when=valid(11)) * "Stored in parts per thousand",
    "water_temperature" / Scaled(Int16sl, 0.01, unit="degC", when=valid(9)) * "At the log",
    "sound_velocity" / Scaled(Int16sl, unit="m/s", when=valid(12)) * SOUND_VELOCITY,
    "reserved_58" / Reserved(14),
    meaning=gives(*ATTITUDE, "heading", "depth", "sound_velocity", error_flag="error", compass=Compass()),
)

Situation = body(
    "Situation",
    *_START,
    "validity" / Hidden(Int32ul) * VALIDITY,
    "reserved_16" / Reserved(4),
    "source_time" / EpochTime(Int64ul, rate=10**6, when=valid(0)) * _SOURCE_TIME,
    *flagged_floats(
        Float64l,
        1,
        ("latitude", "deg", LATITUDE),
        ("longitude", "deg", LONGITUDE),
        ("depth", "m", DEPTH),
        ("heading", "deg", HEADING),
        ("pitch", "deg", PITCH),
        ("roll", "deg", ROLL),
        ("surge", "m", "Relative position; forward is positive"),
        ("sway", "m", "Relative position; starboard is positive"),
        ("heave", "m", HEAVE),
        ("velocity_forward", "m/s", "Along the vehicle's x axis"),
        ("velocity_starboard", "m/s", "Along its y axis"),
        ("velocity_keel", "m/s", "Along its z axis; down is positive"),
        ("velocity_north", "m/s", "Northward"),
        ("velocity_east", "m/s", "Eastward"),
        ("velocity_down", "m/s", "Downward"),
        ("angular_rate_x", "deg/s", ROLL),
        ("angular_rate_y", "deg/s", PITCH),
        ("angular_rate_z", "deg/s", "Turning to starboard is positive"),
        ("acceleration_x", "m/s2", "Forward is positive"),
        ("acceleration_y", "m/s2", "Starboard is positive"),
        ("acceleration_z", "m/s2", "Down is positive"),
        ("latitude_deviation", "m", "Standard deviation of the latitude"),
        ("longitude_deviation", "m", "Standard deviation of the longitude"),
        ("depth_deviation", "m", "Standard deviation of the depth"),
        ("heading_deviation", "deg", "Standard deviation of the heading"),
        ("pitch_deviation", "deg", "Standard deviation of the pitch"),
        ("roll_deviation", "deg", "Standard deviation of the roll"),
    ),
    "reserved_244" / Reserved(32),
    meaning=gives(*POSITION, *ATTITUDE, "heave", "heading", "depth"),
)


def _planar_velocity(partner: str) -> Float:
    return Float(Float32l, unit="m/s", when=(Together(partner), valid(6)))


ComprehensiveSituation = body(
    "ComprehensiveSituation",
    *_START,
    "validity" / Hidden(Int32ul) * VALIDITY,
    "velocity_frame" / Named(Int8ul, {0: "north_east", 1: "forward_starboard", 2: "turned_45"}) * "Axes of velocity",
    "reserved_17" / Reserved(3),
    "source_time" / EpochTime(Int64ul, rate=10**7, when=valid(0)) * _SOURCE_TIME,
    *flagged_floats(Float64l, 2, ("latitude", "deg", LATITUDE)),
    *flagged_floats(Float64l, 1, ("longitude", "deg", LONGITUDE)),
    *flagged_floats(Float32l, 3, ("depth", "m", DEPTH), ("altitude", "m", ALTITUDE), ("heave", "m", HEAVE)),
    "velocity_1" / _planar_velocity("velocity_2") * "Along the first axis of velocity_frame",
    "velocity_2" / _planar_velocity("velocity_1") * "Along its second axis",
    *flagged_floats(
        Float32l,
        7,
        ("velocity_down", "m/s", "Downward"),
        ("pitch", "deg", PITCH),
        ("roll", "deg", ROLL),
        ("heading", "deg", HEADING),
        ("sound_velocity", "m/s", SOUND_VELOCITY),
        ("water_temperature", "degC", "At the vehicle"),
    ),
    "reserved_88" / Reserved(12),
    meaning=gives(*POSITION, *ATTITUDE, "heave", "heading", "depth", "altitude", "sound_velocity"),
)

CableCounter = body(
    "CableCounter",
    *_START,
    "cable_out" / Float(Float32l, unit="m", when=Nonzero("length_valid")) * "Length of cable paid out",
    "cable_speed" / Float(Float32l, unit="m/s", when=Nonzero("speed_valid")) * "Speed of the cable",
    "length_valid" / Hidden(Int16sl) * "Whether the length is present",
    "speed_valid" / Hidden(Int16sl) * "Whether the speed is present",
    "error_code" / Int16sl * "The counter's error; 0 is none",
    "tension_valid" / Hidden(Int16sl) * "Whether the tension is present",
    "tension_kg" / Float(Float32l, unit="kg", when=Nonzero("tension_valid")) * "Tension in the cable",
)

PipeKilometre = body(
    "PipeKilometre",
    *TIME_MS,
    "source" / Int8ul * "Where the reading came in",
    "reserved_9" / Reserved(3),
    "pipe_km" / Float(Float32l, unit="km", when=Nonzero("pipe_valid")) * "Kilometre of pipe",
    "pipe_valid" / Hidden(Int16sl) * "Whether it is present",
    "error_code" / Int16sl * "The sensor's error; 0 is none",
)

ContainerTimestamp = body("ContainerTimestamp", *_START)
