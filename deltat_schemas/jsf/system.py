"""Messages about the system and the file."""

from __future__ import annotations

from construct import Construct, Float32l, Int8ul, Int16sl, Int16ul, Int32sl, Int32ul

from ..fields import EpochTime, Flag, Float, Named, Raw, Reserved, Samples, Scaled, Text, TextToEnd
from ..meaning import NOTE
from .common import ALTITUDE, HEADING, TIME_MS, body, gives
from .sonar import COORDINATE_UNITS

_SYSTEMS = {
    1: "2xxx_sib", 2: "2xxx_fsic", 4: "4300_mpx", 5: "3200_xs_aic", 6: "4400_sas", 7: "3200_xs_sib", 11: "4200_fs",
    14: "3100_p", 128: "4100",
}  # fmt: skip
_ANGLES = ("latitude", "longitude", "heading", "pitch", "roll", "yaw")
_POSITIVE = {"aft": "aft", "starboard": "to starboard", "depth": "down", "pitch": "bow up", "roll": "port up"}
"""The offsets whose signs are documented."""


def _offsets(*names: str) -> list[Construct]:
    members = []
    for name in names:
        unit = "deg" if name in _ANGLES else "m"
        description = f"Navigation offset: {name}"
        if name in _POSITIVE:
            description += f"; {_POSITIVE[name]} is positive"
        members.append(f"offset_{name}" / Float(Float32l, unit=unit) * description)
    return members


SystemStatus = body(
    "SystemStatus",
    "overflows" / Int32ul * "Count of data overflows",
    "errors" / Int32ul * "Count of errors",
    "last_errors" / Samples(Int16sl, 10, axes=("error",)) * "Identifiers of the last ten errors",
    "free_disk_kb" / Scaled(Int32ul, unit="kB") * "Free disk space",
    "activity" / Int32ul * "Activity counter",
    "self_test_failures" / Int8ul * "A bit for each failed self-test",
    "reserved_37" / Reserved(2),
    "storage_flags" / Int8ul * "State of the data storage",
    "temperature_status" / Int8ul * "State of the temperature",
    "time_sync_status" / Int8ul * "State of the time synchronisation",
    "reserved_42" / Reserved(2),
    "bottle_temperature" / Scaled(Int32sl, 0.001, unit="degC") * "Inside the electronics bottle",
    "ambient_temperature" / Scaled(Int32sl, 0.001, unit="degC") * "Around it",
    "supply_volts" / Scaled(Int32sl, 0.001, unit="V") * "The 48 V supply",
    "reserved_56" / Reserved(4),
    "analog_values" / Samples(Int16sl, 4, axes=("input",)) * "Analog inputs",
    "serial_port_states" / Samples(Int8ul, 8, axes=("port_pair",)) * "Four bits for each serial port",
    "alerts" / Int32sl * "A bit for each alert",
    "reserved_80" / Reserved(20),
)

NavigationOffsets = body(
    "NavigationOffsets",
    *_offsets("x", "y", "latitude", "longitude", "aft", "starboard", "depth", "altitude"),
    *_offsets("heading", "pitch", "roll", "yaw"),
    "tow_point_elevation" / Float(Float32l, unit="m") * "Height of the tow point",
    "reserved_52" / Reserved(12),
    meaning=gives(unapplied=tuple(f"offset_{name}" for name in (*_POSITIVE, "heading", "yaw", "x", "y"))),
)

SystemInformation = body(
    "SystemInformation",
    "system_type" / Named(Int32sl, _SYSTEMS) * "Model of the sonar",
    "low_rate_io" / Flag(Int32sl) * "Low-rate input and output is enabled",
    "software_build" / Int32sl * "Version number of the sonar's software",
    "subsystems" / Int32sl * "Number of subsystems",
    "serial_devices" / Int32sl * "Number of serial devices",
    "serial_number" / Int32sl * "Of the towed vehicle",
)

FileTimestamp = body(
    "FileTimestamp",
    "time" / EpochTime(Int32sl) * "Time of the file, in UTC",
    "reserved_4" / Reserved(4) * "Of unknown use",
)

Target = body(
    "Target",
    *TIME_MS,
    "ping_number" / Int32ul * "The ping in which the target was marked",
    "source_subsystem" / Int8ul * "That ping's subsystem",
    "source_channel" / Int8ul * "Its channel",
    "coordinate_units" / Named(Int16sl, COORDINATE_UNITS) * "The unit of the next two",
    "stored_x" / Float32l * "X or longitude, as stored: how the units apply to a float is not documented",
    "stored_y" / Float32l * "Y or latitude, as stored",
    "altitude" / Float(Float32l, unit="m") * ALTITUDE,
    "course" / Float(Float32l, unit="deg") * "Over ground",
    "heading" / Float(Float32l, unit="deg") * HEADING,
    "slant_range" / Float(Float32l, unit="m") * "To the target",
    "target_length" / Float(Float32l, unit="m") * "Length of the target",
    "target_width" / Float(Float32l, unit="m") * "Its width",
    "target_height" / Float(Float32l, unit="m") * "Its height",
    "version" / Int16ul * "Of this message",
    "reserved_54" / Reserved(2),
    *_offsets("x", "y", "latitude", "longitude", "depth", "heading", "pitch", "roll", "aft", "starboard"),
    "name" / Text(40) * "Name of the target",
    "tag" / Text(40) * "Its tag",
    "description" / Text(128) * "Its description",
    "path" / Text(512) * "Its file",
    "image_size" / Int32ul * "Bytes of the picture",
    "reserved_820" / Reserved(4),
    "image" / Raw("image_size") * "A picture of it, as a JPEG file",
)

JsfComment = body("JsfComment", "text" / TextToEnd(terminator=b"\0") * "A comment by MB-System", meaning=NOTE)
