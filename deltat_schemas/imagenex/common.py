"""Runs of fields that several Imagenex formats share."""

from __future__ import annotations

from fractions import Fraction

from construct import Construct, Int8ub, Int16sl, Int16ub, Int16ul, Int32ub, this

from ..engine import Choose, Presence
from ..fields import (
    AsciiPosition,
    Bits,
    Coded,
    Flag,
    Flagged,
    FloatOrder,
    Hidden,
    Integer,
    LooseFloat,
    Reserved,
    ScaleBy,
    Scaled,
    Unless,
)
from ..meaning import ATTITUDE, OVER_GROUND, POSITION, Compass, FullMeaning, Role

TIME = "When the sonar was told to ping, by the PC's clock, which names no zone"

RANGE_CODES = {metres: metres for metres in (5, 10, 20, 30, 40, 50, 60, 80, 100, 150, 200)} | {201: 250, 202: 300}
"""The range in metres for each code. The two longest have codes of their own."""
DISPLAY_MODES = {0: "sector", 1: "linear", 2: "perspective", 3: "profile", 4: "beamtest"}

NAVIGATION = (
    "latitude" / AsciiPosition("NS", 90) * "Ship's latitude; south is negative",
    "longitude" / AsciiPosition("EW", 180) * "Ship's longitude; west is negative",
    "speed_knots" / Scaled(Int8ub, 0.1, unit="kn") * "Ship's speed over ground",
    "course" / Scaled(Int16ub, 0.1, unit="deg") * "Ship's course over ground",
)

INTERNAL_ATTITUDE = (
    "pitch" / Flagged(Int16ub, 0.1, bias=900, unit="deg") * "Internal sensor; bow up is positive",
    "roll" / Flagged(Int16ub, 0.1, bias=900, unit="deg") * "Internal sensor; port up is positive",
    "heading" / Flagged(Int16ub, 0.1, unit="deg") * "Internal sensor; clockwise from north",
)

PING = FullMeaning(
    Role.PING,
    quantities=(*POSITION, *OVER_GROUND, *ATTITUDE, "heading", "sound_velocity"),
    zero_is_absent=(OVER_GROUND,),
    compass=Compass(),
)
"""With no GPS, course and speed are both 0."""

FREQUENCY = "frequency" / Scaled(Int16ub, 1000, unit="Hz") * "Acoustic frequency"
SOUND_VELOCITY = "sound_velocity" / Flagged(Int16ub, 0.1, unit="m/s", fallback=1500.0) * "At the transducer"
PING_INTERVAL = "ping_interval" / Scaled(Int16ub, 0.001, unit="s") * "Time between pings: the repetition rate"
USER_BYTE = "Free for the operator's use"

# A new ping's fan is centred and fills its sector. Too few beams cannot, since the increment's byte holds 255
# hundredths of a degree at most. They are then a degree apart.
_CAN_FILL = this.beams * 255 >= this.sector_size * 100
_START_ANGLE = Choose(_CAN_FILL, this.sector_size, this.beams) / -2
_BEAMS_BUT_NEVER_ZERO = this.beams + 1e-9
_INCREMENT = Choose(_CAN_FILL, this.sector_size / _BEAMS_BUT_NEVER_ZERO, 1)

GEOMETRY = (
    "beams" / Int16ub * "Number of beams",
    "samples_per_beam" / Integer(Int16ub, default=500) * "Samples along each beam",
    "sector_size" / Scaled(Int16ub, unit="deg", default=120) * "Width of the fan",
    "start_angle" / Scaled(Int16ub, 0.01, bias=18000, unit="deg", default=_START_ANGLE) * "Beam 0; negative is to port",
    "angle_increment" / Scaled(Int8ub, 0.01, unit="deg", default=_INCREMENT) * "Angle from one beam to the next",
    "range" / Scaled(Int16ub, unit="m") * "Range setting",
    FREQUENCY,
    SOUND_VELOCITY,
    "range_resolution" / Scaled(Int16ub, 0.001, unit="m") * "Length of one sample at 1500 m/s",
    "pulse_length" / Scaled(Int16ub, 1e-6, unit="s", when=Unless(0)) * "Transmit pulse; in 83P, by some writers only",
    "tilt"
    / Scaled(Int16ub, bias=180, unit="deg", when=Unless(0), fallback=0, default=0, limits=(-179, 360))
    * "Mounting angle of the head",
    PING_INTERVAL,
    "ping_number" / Int32ub * "Rises by one a ping",
    "reserved_97" / Reserved(3),
)

OFFSET_ORDER = "offset_float_order" / FloatOrder("big") * "Byte order of the three offsets"
SENSOR_ORDER = "sensor_float_order" / FloatOrder("little") * "Byte order of the floats that come from sensors"


def offsets(*when: Presence) -> tuple[Construct, ...]:
    offset = LooseFloat("offset_float_order", largest=1000, unit="m", when=when)
    return (
        "offset_x" / offset * "Sonar's offset, to starboard",
        "offset_y" / offset * "Sonar's offset, forward",
        "offset_z" / offset * "Sonar's offset, down",
    )


def sensor_float(largest: float, unit: str, *when: Presence) -> LooseFloat:
    """`largest` is the greatest plausible value, from which the byte order is inferred."""
    return LooseFloat("sensor_float_order", largest, unit=unit, when=when)


HEAD_STATUS = (
    "head_id" / Integer(Int8ub, default=0x10) * "Always 16",
    "serial_status" / Hidden(Int8ub) * "Status bits",
    "switch_error" / Flag(Bits("serial_status", 0, 1)) * "The head found a setting wrong",
    "sensor_timeout" / Flag(Bits("serial_status", 2, 1)) * "The internal attitude sensor did not answer",
    "switches_accepted" / Flag(Bits("serial_status", 6, 1), default=True) * "The head took the command",
    "overrun" / Flag(Bits("serial_status", 7, 1)) * "Character overrun",
    "packet_number" / Int8ub * "Which 1000 bytes of the ping: 0 to 7, or 0 to 15",
    "firmware_version" / Integer(Bits(Int8ub, 0, 4)) * "1 sends packets, 4 adds overlapped I/O, 5 adds automatic gain",
    "range" / Coded(Int8ub, RANGE_CODES, unit="m") * "Range setting",
    "reserved_internal" / Reserved(2),
    "data_bytes" / Integer(Int16ub, default=1000) * "Echo bytes in the packet",
)
"""Bytes 3 to 11 of the head's reply, which .837 files repeat."""

TRIGGER = (
    "trigger_control" / Hidden(Int8ub) * "For heads with the external trigger option",
    "trigger_rising_edge" / Flag(Bits("trigger_control", 0, 1)) * "Trigger on the positive edge, not the negative",
    "trigger_enabled" / Flag(Bits("trigger_control", 1, 1)) * "Wait for the external trigger, for 2 s at most",
    "trigger_delay" / Scaled(Int16ub, 1e-4, unit="s", limits=(0, 1)) * "From the trigger to the pulse",
)
GAIN_SETTING = "gain_db" / Scaled(Int8ub, unit="dB", limits=(0, 20), default=6) * "Start gain"

SENSOR_TYPE = "Attitude sensor: 0 none, 1 in an 837A, 2 in an 837B, 5 in an 837"


def head_attitude(prefix: str, *when: Presence) -> tuple[Construct, ...]:
    """The sensor's own words, little-endian. An 837B reverses pitch and roll, and an unknown type has no known sign."""
    step = Fraction(360, 65536)
    tilt = ScaleBy("sensor_type", {5: step, 1: step, 2: -step})
    bearing = ScaleBy("sensor_type", {5: step, 1: step, 2: step})
    return (
        f"{prefix}pitch" / Scaled(Int16sl, tilt, unit="deg", when=when) * "From the head's sensor; bow up is positive",
        f"{prefix}roll" / Scaled(Int16sl, tilt, unit="deg", when=when) * "From the head's sensor; port up is positive",
        f"{prefix}heading" / Scaled(Int16sl, bearing, bias=-32768, unit="deg", when=when) * "From the head's sensor",
        "timer_ticks" / Integer(Int16ul, when=when) * "The sensor's clock, by default in ticks of 6.5536 ms",
    )
