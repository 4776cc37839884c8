"""Triton XTF: the file header, side-scan pings of two channels with 16 bits a sample, and all other packets as bytes.

    deltat --plugin xtf.py info line.xtf
    deltat --plugin xtf.py copy line.xtf -o part.xtf --start 2013-09-10T21:13:30

A position is absent where it is in metres, as it is unless the header's `navigation_units` are degrees.
"""

from construct import (
    Array,
    Const,
    Enum,
    Float32l,
    Float64l,
    GreedyBytes,
    Int8ul,
    Int16sl,
    Int16ul,
    Int32sl,
    Int32ul,
    Padding,
    Struct,
    this,
)

from deltat_schemas import FileHeader, Framed, register_format
from deltat_schemas.fields import CalendarTime, Float, Hidden, Integer, Length, Samples, Text, When

ChannelInfo = Struct(
    "type" / Enum(Int8ul, sub_bottom=0, port=1, starboard=2, bathymetry=3),
    "sub_channel" / Int8ul,
    "correction" / Enum(Int16ul, slant_range=1, ground_range=2),
    "unipolar" / Int16ul,
    "bytes_per_sample" / Int16ul,
    Padding(4),
    "name" / Text(16),
    "volt_scale" / Float32l,
    "frequency" / Float32l,
    "beam_angles" / Struct("horizontal" / Float32l, "tilt" / Float32l, "width" / Float32l),
    "offsets" / Struct(*(name / Float32l for name in ("x", "y", "z", "yaw", "pitch", "roll"))),
    Padding(56),
)

Header = FileHeader(
    "XtfHeader",
    "format" / Const(b"\x7b\x01"),
    "program" / Text(8),
    "program_version" / Text(8),
    "sonar_name" / Text(16),
    "sonar_type" / Int16ul,
    "note" / Text(64),
    "file_name" / Text(64),
    "navigation_units" / Enum(Int16ul, metres=0, degrees=3),
    "sonar_channels" / Int16ul,
    "bathymetry_channels" / Int16ul,
    Padding(34),
    "navigation_latency_ms" / Int32sl,
    Padding(48),
    "channels" / Array(6, ChannelInfo),
    kind="XTF-header",
    # Beyond the first six, channels are described in further blocks of 1024 bytes, eight in each.
    size=1024 + 1024 * ((this.sonar_channels + this.bathymetry_channels + 1) // 8),
    valid=this.sonar_channels + this.bathymetry_channels < 64,
)


def packet(title, kind, type_field, channels_field, *body, valid=True):
    return Framed(
        title,
        "magic" / Const(0xFACE, Int16ul),
        "packet_type" / type_field,
        "sub_channel" / Int8ul,
        "channels" / channels_field,
        Padding(4),
        "length" / Length(Int32ul),
        *body,
        kind=kind,
        size=this.length,
        valid=valid,
    )


def channel(side):
    """A channel's header of 64 bytes, and its samples."""
    return (
        f"{side}_channel" / Int16ul,
        Padding(2),
        f"{side}_slant_range" / Float(Float32l, unit="m"),
        Padding(4),
        f"{side}_delay" / Float(Float32l, unit="s"),
        f"{side}_duration" / Float(Float32l, unit="s"),
        Padding(22),
        f"{side}_count" / Int32ul,
        Padding(12),
        f"{side}_weight" / Int16sl * "The samples are to be multiplied by 2 to the power of minus this",
        Padding(4),
        side / Samples(Int16ul, f"{side}_count"),
    )


CLOCK = {name: name for name in ("year", "month", "day", "hour", "minute", "second")}
IN_DEGREES = When(
    (this.latitude >= -90) & (this.latitude <= 90) & (this.longitude >= -360) & (this.longitude <= 360),
    otherwise="the position is in metres",
)
# Only the file header states the size of a sample. Here the length shows it: a ping is padded to a multiple of 64.
PADDING = this.length - (256 + 2 * 64 + 2 * 2 * this.port_count)

Ping = packet(
    "XtfPing",
    "XTF",
    Const(0, Int8ul),
    Integer(Int16ul, default=2),
    "time" / CalendarTime(**CLOCK, fraction="hundredths", rate=100, utc=False),
    "year" / Hidden(Int16ul),
    *(name / Hidden(Int8ul) for name in ("month", "day", "hour", "minute", "second", "hundredths")),
    "julian_day" / Int16ul,
    "event_number" / Int32ul,
    "ping_number" / Int32ul,
    "stated_velocity" / Float(Float32l, unit="m/s") * "Of sound. Many programs state half of it",
    Padding(116),
    "sensor_speed" / Float(Float32l, unit="kn"),
    Padding(4),
    "latitude" / Float(Float64l, unit="deg", when=IN_DEGREES) * "Of the sensor",
    "longitude" / Float(Float64l, unit="deg", when=IN_DEGREES) * "Of the sensor",
    Padding(8),
    "layback" / Float(Float32l, unit="m"),
    Padding(4),
    "depth" / Float(Float32l, unit="m") * "Of the sensor",
    "altitude" / Float(Float32l, unit="m"),
    Padding(4),
    "pitch" / Float(Float32l, unit="deg") * "Nose up is positive",
    "roll" / Float(Float32l, unit="deg") * "A roll to starboard is positive",
    "heading" / Float(Float32l, unit="deg"),
    Padding(40),
    *channel("port"),
    *channel("starboard"),
    valid=(this.channels == 2) & (PADDING >= 0) & (PADDING < 64),
)

Packet = packet("XtfPacket", "XTF-packet", Int8ul, Int16ul, "body" / GreedyBytes)

register_format(Header, Ping, Packet)
