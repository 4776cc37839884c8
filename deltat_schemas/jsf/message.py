"""The JSF header, and which body each message type has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from construct import Const, Construct, Int8ul, Int16ul, Int32ul, this

from ..engine import SOURCE, Columns, Values, between, check_export_names
from ..errors import RecordError
from ..fields import Body, Integer, Length, Reserved
from ..framed import CERTAIN, COULD_BE_CHANCE, LOOKS_WRONG, ExactlyFramed, Framed
from ..own_meaning import Meaning
from ..schema import Schema
from . import bathymetry, sensors, sonar, system, vehicle
from .common import PROTOCOL, body

if TYPE_CHECKING:
    from ..typed import JsfMessageRecord

HEADER = 16
"""Its size in bytes."""
LARGEST_BODY = 1 << 28
"""Far more than any message has. A header that claims more is damage."""
_SONAR_DATA = 80
_LAST_PLAUSIBLE_PROTOCOL = 31
"""Well beyond the latest version that we know, which is 17."""

BODIES: dict[int, Schema[Any]] = {
    40: system.SystemStatus,
    80: sonar.SonarData,
    82: sonar.SideScanData,
    86: sonar.SasData,
    181: system.NavigationOffsets,
    182: system.SystemInformation,
    426: system.FileTimestamp,
    1260: system.Target,
    2002: sensors.NmeaString,
    2020: sensors.PitchRoll,
    2060: sensors.PressureReading,
    2071: sensors.ReflectionCoefficient,
    2080: sensors.DopplerVelocity,
    2090: sensors.Situation,
    2091: sensors.ComprehensiveSituation,
    2100: sensors.CableCounter,
    2101: sensors.PipeKilometre,
    2111: sensors.ContainerTimestamp,
    3000: bathymetry.Bathymetry,
    3001: bathymetry.Attitude,
    3002: bathymetry.Pressure,
    3003: bathymetry.Altitude,
    3004: bathymetry.Position,
    3005: bathymetry.GnssStatus,
    3041: bathymetry.BathymetrySettings,
    4000: vehicle.BeamformedVolume,
    4034: vehicle.VehicleNavigation,
    17229: system.JsfComment,
}
_REPLACEABLE = {BODIES[number] for number in (3041, 4000, 4034)}
"""Programs written for 0.1, which lacked these, may register their own."""


class _Message(ExactlyFramed["JsfMessageRecord"]):
    def encode(self, values: Mapping[str, Any]) -> bytes:
        if _needs_centimetres(values):
            values = {"protocol_version": sonar.CENTIMETRES_SINCE, **values}
        return super().encode(values)

    def _header_and_body(self, head: bytes) -> tuple[dict[str, Any], Schema[Any] | None]:
        header, _ = self.layout.decode_scalars(head, {}, {})
        return header, BODIES.get(header["message_type"])

    def confidence(self, head: bytes, size: int) -> int:
        """The two bytes of the marker turn up in samples by chance, so the rest must make sense too."""
        header, schema = self._header_and_body(head)
        if schema is None:
            return self._confidence_in_unknown_type(header, head)
        try:
            schema.layout.bounds(head[HEADER:], size - HEADER, header)
        except RecordError:
            return LOOKS_WRONG
        return CERTAIN

    def _confidence_in_unknown_type(self, header: Mapping[str, Any], head: bytes) -> int:
        if header["message_type"] == 0:
            return LOOKS_WRONG
        reserved_at = self.layout.places["reserved_10"]
        reserved_is_zero = not any(head[reserved_at : reserved_at + 2])
        if reserved_is_zero and 1 <= header["protocol_version"] <= _LAST_PLAUSIBLE_PROTOCOL:
            return CERTAIN
        return COULD_BE_CHANCE

    def may_be_certain(self, heads: Columns) -> Values:
        types = heads["message_type"]
        is_plausible_protocol = between(heads["protocol_version"], 1, _LAST_PLAUSIBLE_PROTOCOL)
        reserved_is_zero = ~heads["reserved_10"].any(axis=1)
        is_known = np.isin(types, list(BODIES))
        return is_known | ((types != 0) & is_plausible_protocol & reserved_is_zero)

    def header_size(self, head: bytes) -> int:
        _, schema = self._header_and_body(head)
        if schema is None:
            return HEADER
        return HEADER + schema.layout.segments[0].size


def _needs_centimetres(values: Mapping[str, Any]) -> bool:
    """Whether this is a new trace with a position in that unit, which the usual protocol version lacks."""
    if not isinstance(values, dict) or values.get(SOURCE) is not None:
        return False
    trace = values.get("body")
    if not isinstance(trace, dict) or values.get("message_type", _SONAR_DATA) != _SONAR_DATA:
        return False
    if "coordinate_units" in trace:
        return trace["coordinate_units"] in (sonar.CENTIMETRES, sonar.COORDINATE_UNITS[sonar.CENTIMETRES])
    return trace.get("x") is not None


JsfMessage: Framed[JsfMessageRecord] = _Message(
    "JsfMessage",
    "marker" / Const(0x1601, Int16ul),
    "protocol_version" / Integer(Int8ul, default=PROTOCOL) * "Revision of the format; one file can mix them",
    "session_id" / Int8ul * "Identifies the session",
    "message_type" / Integer(Int16ul, default=80) * "Names the layout of the body",
    "command_type" / Integer(Int8ul, default=2) * "2 for ordinary data",
    "subsystem"
    / Int8ul
    * "0 sub-bottom; 20-22 side scan, by rising frequency; 40-42, 70-72 bathymetry; 100, 101 serial; 120 gap filler",
    "channel" / Int8ul * "For side scan, 0 is port and 1 starboard; for serial data, the port",
    "sequence_number" / Int8ul * "Sequence number",
    "reserved_10" / Reserved(2),
    "length" / Length(Int32ul, less=HEADER, largest=LARGEST_BODY) * "Bytes in the body",
    "body"
    / Body(BODIES, by="message_type", size="length", shares="protocol_version")
    * "A record; or bytes, if the type has no schema or the body is too short for it",
    kind="JSF",
    size=this.length + HEADER,
    valid=this.length <= LARGEST_BODY,
)


def register_jsf_message(
    message_type: int, title: str, *fields: Construct, meaning: Meaning | None = None
) -> Schema[Any]:
    """Give a JSF message type a body of your own. From then on it parses, builds, loads and exports like any other."""
    taken = BODIES.get(message_type)
    if taken is not None and taken.title != title and taken not in _REPLACEABLE:
        raise ValueError(f"JSF message type {message_type} is already {taken.title}")
    others = {other.title.lower() for number, other in BODIES.items() if number != message_type}
    if not (title.isascii() and title[:1].isalpha()) or title.lower() in others:
        raise ValueError(f"the exports make names of the title, so it must be new and start with a letter: {title!r}")
    schema = body(title, *fields, meaning=meaning)
    check_export_names(schema.layout)  # Or else the export of all messages would fail.
    clashes = schema.layout.visible.keys() & JsfMessage.layout.visible.keys()
    if clashes:
        raise ValueError(f"{title} cannot have a field named {min(clashes)}: the JSF header has one")
    BODIES[message_type] = schema
    return schema
