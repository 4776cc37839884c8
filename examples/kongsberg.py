"""Kongsberg .all, little-endian: every datagram, with the position and XYZ 88 decoded.

    deltat --plugin kongsberg.py info line.all
    deltat --plugin kongsberg.py copy line.all -o edited.all --set sound_velocity=1500

To decode another datagram, declare it as `Position` is, and register it before `Datagram`.
"""

from construct import Const, Float32l, GreedyBytes, Int8sl, Int8ul, Int16sl, Int16ul, Int32sl, Int32ul, Padding, this

from deltat_schemas import Framed, Meaning, Schema, register_format
from deltat_schemas.fields import CalendarTime, Checksum, Float, Hidden, Length, Raw, Samples, Scaled, Unless

LONGEST = 1 << 20
"""Far more than any datagram has. One byte of magic turns up everywhere, and this rules most of those places out."""
IF_KNOWN = Unless(0xFFFF)
TRACK = Meaning({name: name for name in ("latitude", "longitude", "course", "heading")} | {"speed_knots": "speed"})


def datagram(title, kind, type_field, counter_name, *body, meaning=None):
    return Framed(
        title,
        "length" / Length(Int32ul, less=4) * "Bytes after this field",
        "stx" / Const(b"\x02"),
        "datagram_type" / type_field,
        "model" / Int16ul * "Of the echo sounder",
        "time" / CalendarTime(date="date", since_midnight="milliseconds", rate=1000),
        "date" / Hidden(Int32ul),
        "milliseconds" / Hidden(Int32ul),
        counter_name / Int16ul,
        "serial_number" / Int16ul,
        *body,
        "etx" / Const(b"\x03"),
        "checksum" / Checksum(Int16ul, sum, start=5, end=-3) * "Of the bytes between STX and ETX",
        kind=kind,
        size=this.length + 4,
        valid=this.length < LONGEST,
        meaning=meaning,
    )


Position = datagram(
    "EmPosition",
    "position",
    Const(b"P"),
    "counter",
    "latitude" / Scaled(Int32sl, 5e-8, unit="deg", when=Unless(0x7FFFFFFF)),
    "longitude" / Scaled(Int32sl, 1e-7, unit="deg", when=Unless(0x7FFFFFFF)),
    "fix_quality" / Scaled(Int16ul, 0.01, unit="m", when=IF_KNOWN),
    "speed" / Scaled(Int16ul, 0.01, unit="m/s", when=IF_KNOWN) * "Over ground",
    "course" / Scaled(Int16ul, 0.01, unit="deg", when=IF_KNOWN) * "Over ground",
    "heading" / Scaled(Int16ul, 0.01, unit="deg", when=IF_KNOWN),
    "descriptor" / Int8ul * "Which positioning system, and whether it is the active one",
    "input_size" / Int8ul,
    "input" / Raw("input_size") * "The sentence as it was received",
    "spare" / GreedyBytes * "A zero, where the length would otherwise be odd",
    meaning=TRACK,
)

Beam = Schema(
    "EmBeam",
    "depth" / Float(Float32l, unit="m") * "Below the transmitting transducer",
    "across" / Float(Float32l, unit="m") * "Starboard is positive",
    "along" / Float(Float32l, unit="m") * "Forward is positive",
    "window" / Int16ul * "Samples in the detection window",
    "quality" / Int8ul,
    "incidence_adjustment" / Scaled(Int8sl, 0.1, unit="deg"),
    "detection" / Int8ul * "From 128 up, the beam has no valid detection",
    "cleaning" / Int8sl * "Negative if the sonar has flagged the beam out",
    "reflectivity" / Scaled(Int16sl, 0.1, unit="dB"),
)

Xyz = datagram(
    "EmXyz88",
    "XYZ88",
    Const(b"X"),
    "ping_number",
    "heading" / Scaled(Int16ul, 0.01, unit="deg") * "Of the vessel, at the ping",
    "sound_velocity" / Scaled(Int16ul, 0.1, unit="m/s") * "At the transducer",
    "transducer_depth" / Float(Float32l, unit="m") * "Below the water line",
    "beams" / Int16ul,
    "detections" / Int16ul * "Beams with a valid detection",
    "sampling_frequency" / Float(Float32l, unit="Hz"),
    "scanning" / Int8ul,
    Padding(3),
    "soundings" / Samples(Beam, "beams", axes=("beam",)),
    Padding(1),
)

Datagram = datagram("EmDatagram", "ALL", Int8ul, "counter", "body" / GreedyBytes)

register_format(Position, Xyz, Datagram)
