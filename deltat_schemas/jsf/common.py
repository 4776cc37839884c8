"""Fields that many JSF bodies share."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from construct import Construct, Int32sl, Int32ul

from ..fields import Bit, EpochTime, Float, Hidden, Raw
from ..meaning import FullMeaning, Role
from ..own_meaning import Meaning
from ..schema import Schema, takes_the_rest

PROTOCOL = 13
"""The protocol version of a new message."""

# Subsystems.
SIDE_SCAN = range(20, 30)
SUB_BOTTOM = range(1)

# Channels of side scan and of bathymetry.
PORT_SIDE = 0
STARBOARD_SIDE = 1

HALF_TURN = Fraction(180, 32768)
"""Degrees in one step of a 16-bit angle."""

PITCH = "Bow up is positive"
ROLL = "Port up is positive"
HEAVE = "Down is positive"
HEADING = "Clockwise from north"
LATITUDE = "South is negative"
LONGITUDE = "West is negative"
DEPTH = "Below the surface"
ALTITUDE = "Above the seabed"
SOUND_VELOCITY = "In the water"
VALIDITY = "Which values are present"

TIME_MS = (
    "time" / EpochTime(Int32sl, "milliseconds", 1000) * "Time of the reading, in UTC",
    "milliseconds" / Hidden(Int32sl) * "Milliseconds within that second",
)
TIME_NS = (
    "time" / EpochTime(Int32ul, "nanoseconds", 10**9) * "Time of the reading, in UTC, to the microsecond",
    "nanoseconds" / Hidden(Int32ul) * "Nanoseconds within that second",
)


_LIMITS = {"latitude": (-90, 90), "longitude": (-360, 360)}


def valid(bit: int) -> Bit:
    """Present when that bit of the body's validity word is set."""
    return Bit("validity", bit)


def flagged_floats(number: Construct, first_bit: int, *fields: tuple[str, str, str]) -> tuple[Construct, ...]:
    """Floats, each given as name, unit and description, whose validity bits follow each other as they do."""
    members = []
    for bit, (name, unit, description) in enumerate(fields, start=first_bit):
        field = Float(number, unit=unit, when=valid(bit), limits=_LIMITS.get(name))
        members.append(name / field * description)
    return tuple(members)


def gives(*quantities: str, role: Role = Role.READING, **more: Any) -> FullMeaning:
    """The meaning of a body that gives these quantities to the track. In JSF, heave is positive down."""
    return FullMeaning(role, quantities=quantities, heave_sign=-1, **more)


def body(title: str, *fields: Construct, meaning: Meaning | FullMeaning | None = None) -> Schema[Any]:
    """The schema of a message's body. Later protocols lengthen bodies, so whatever follows the fields is kept."""
    if not fields or not takes_the_rest(fields[-1]):
        fields += ("extra" / Raw() * "Whatever follows the documented fields",)
    usual_header = {"protocol_version": PROTOCOL, "subsystem": 0, "channel": 0}
    return Schema(title, *fields, outer=usual_header, meaning=meaning)
