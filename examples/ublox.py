"""u-blox UBX: every frame, with NAV-PVT decoded, and the NMEA lines that a receiver sends between its frames.

    deltat --plugin ublox.py info rover.ubx
    deltat --plugin ublox.py convert line7.83P --nav rover.ubx -o line7.las

To decode another message, declare it as `NavPvt` is, and register it before `Frame`.
"""

from itertools import accumulate

from construct import Const, GreedyBytes, Int8ul, Int16sl, Int16ul, Int32sl, Int32ul, Padding, this

from deltat_schemas import Framed, Meaning, TextLine, register_format
from deltat_schemas.fields import Bit, CalendarTime, Checksum, Hidden, Length, Named, Scaled


def fletcher(data):
    """Two bytes: the sum of the data, and then the sum of its running sums."""
    return sum(data) % 256 + sum(accumulate(data)) % 256 * 256


def frame(title, kind, class_type, id_type, *payload, meaning=None):
    return Framed(
        title,
        "sync" / Const(b"\xb5\x62"),
        "message_class" / class_type,
        "message_id" / id_type,
        "length" / Length(Int16ul, less=8) * "Bytes in the payload",
        *payload,
        "checksum" / Checksum(Int16ul, fletcher, start=2),
        kind=kind,
        size=this.length + 8,
        meaning=meaning,
    )


CLOCK = {name: name for name in ("year", "month", "day", "hour", "minute", "second")}
HAS_DATE_AND_TIME = Bit("validity", 0), Bit("validity", 1)
HAS_FIX = Bit("flags", 0)
TRACK = Meaning({name: name for name in ("latitude", "longitude", "course", "heading")} | {"speed_knots": "speed"})
FIX_TYPES = {0: "none", 1: "dead_reckoning", 2: "fix_2d", 3: "fix_3d", 4: "combined", 5: "time_only"}

NavPvt = frame(
    "NavPvt",
    "NAV-PVT",
    Const(0x01, Int8ul),
    Const(0x07, Int8ul),
    "time_of_week" / Scaled(Int32ul, 0.001, unit="s") * "GPS time",
    "time" / CalendarTime(**CLOCK, fraction="nanoseconds", rate=10**9, when=HAS_DATE_AND_TIME) * "In UTC",
    "year" / Hidden(Int16ul),
    "month" / Hidden(Int8ul),
    "day" / Hidden(Int8ul),
    "hour" / Hidden(Int8ul),
    "minute" / Hidden(Int8ul),
    "second" / Hidden(Int8ul),
    "validity" / Hidden(Int8ul),
    "time_accuracy" / Scaled(Int32ul, 1e-9, unit="s"),
    "nanoseconds" / Hidden(Int32sl),
    "fix_type" / Named(Int8ul, FIX_TYPES),
    "flags" / Hidden(Int8ul),
    "more_flags" / Hidden(Int8ul),
    "satellites" / Int8ul * "Used in the solution",
    "longitude" / Scaled(Int32sl, 1e-7, unit="deg", when=HAS_FIX),
    "latitude" / Scaled(Int32sl, 1e-7, unit="deg", when=HAS_FIX),
    "ellipsoid_height" / Scaled(Int32sl, 0.001, unit="m", when=HAS_FIX),
    "sea_level_height" / Scaled(Int32sl, 0.001, unit="m", when=HAS_FIX),
    "horizontal_accuracy" / Scaled(Int32ul, 0.001, unit="m"),
    "vertical_accuracy" / Scaled(Int32ul, 0.001, unit="m"),
    "velocity_north" / Scaled(Int32sl, 0.001, unit="m/s", when=HAS_FIX),
    "velocity_east" / Scaled(Int32sl, 0.001, unit="m/s", when=HAS_FIX),
    "velocity_down" / Scaled(Int32sl, 0.001, unit="m/s", when=HAS_FIX),
    "speed" / Scaled(Int32sl, 0.001, unit="m/s", when=HAS_FIX) * "Over ground",
    "course" / Scaled(Int32sl, 1e-5, unit="deg", when=HAS_FIX) * "Over ground",
    "speed_accuracy" / Scaled(Int32ul, 0.001, unit="m/s"),
    "course_accuracy" / Scaled(Int32ul, 1e-5, unit="deg"),
    "pdop" / Scaled(Int16ul, 0.01) * "Dilution of the position's precision",
    Padding(6),
    "heading" / Scaled(Int32sl, 1e-5, unit="deg", when=Bit("flags", 5)) * "Of the vehicle, with sensor fusion",
    "declination" / Scaled(Int16sl, 0.01, unit="deg", when=Bit("validity", 3)),
    "declination_accuracy" / Scaled(Int16ul, 0.01, unit="deg", when=Bit("validity", 3)),
    meaning=TRACK,
)

Frame = frame("UbxFrame", "UBX", Int8ul, Int8ul, "payload" / GreedyBytes)

register_format(NavPvt, Frame, TextLine("UbxText", kind="UBX-text"))
