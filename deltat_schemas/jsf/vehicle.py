"""What a vehicle's own systems add: the 4000 series."""

from __future__ import annotations

import math
from collections.abc import Iterable

from construct import Construct, Float32l, Float64l, Int16ul, Int32ul, this

from ..engine import Choose, Truncated, all_of, between
from ..fields import Bits, EpochTime, Flag, Float, Hidden, Reserved, Samples, TimeFrom1970On, Together
from ..meaning import ATTITUDE, POSITION
from .common import (
    ALTITUDE,
    DEPTH,
    HEADING,
    LATITUDE,
    LONGITUDE,
    PITCH,
    ROLL,
    SOUND_VELOCITY,
    TIME_MS,
    VALIDITY,
    body,
    gives,
    valid,
)

_AXES = {"x": "forward", "y": "to starboard", "z": "down"}
_DEGREES = 180 / math.pi

# The three counts are floats, and so can be anything. A volume whose counts are nonsense has no voxels.
_MOST_VOXELS_AN_AXIS = 65536
_COUNTS_MAKE_SENSE = all_of(
    between(this.voxels_x, 0, _MOST_VOXELS_AN_AXIS),
    between(this.voxels_y, 0, _MOST_VOXELS_AN_AXIS),
    between(this.voxels_z, 0, _MOST_VOXELS_AN_AXIS),
)
_VOXELS = Choose(_COUNTS_MAKE_SENSE, this.voxels_x * this.voxels_y * this.voxels_z, 0.0)

BeamformedVolume = body(
    "BeamformedVolume",
    *(f"voxel_size_{axis}" / Float(Float32l, unit="m") * f"Size of a voxel, {way}" for axis, way in _AXES.items()),
    *(f"voxels_{axis}" / Float32l * f"Number of voxels, {way}" for axis, way in _AXES.items()),
    "time" / TimeFrom1970On(Float64l) * "Time of the volume, in UTC",
    "voxels" / Samples(Float32l, Truncated(_VOXELS), axes=("voxel",)) * "Echo strength; reshape it by z, y and x",
)


def _together(
    number: Construct, bit: int, unit: str, fields: dict[str, str], also: Iterable[str] = ()
) -> list[Construct]:
    """Floats under one validity bit, which the fields in `also` share too. Angles are stored in radians."""
    scale = _DEGREES if unit.startswith("deg") else 1
    sharing = {*fields, *also}
    members = []
    for name, description in fields.items():
        partners = sorted(sharing - {name})
        field = Float(number, scale, unit=unit, when=(Together(*partners), valid(bit)))
        members.append(name / field * description)
    return members


_VELOCITIES = {
    "velocity_north": "Northward; with ship_coordinates, along the ship's first axis",
    "velocity_east": "Eastward; with ship_coordinates, along its second axis",
    "velocity_down": "Downward; with ship_coordinates, along its third axis",
}
_CURRENTS = {"current_north": "The water's flow, northward", "current_east": "The water's flow, eastward"}
_RATES = {f"angular_rate_{axis}": f"About the axis that points {way}" for axis, way in _AXES.items()}
_ACCELERATIONS = {f"acceleration_{axis}": f"Along the axis that points {way}" for axis, way in _AXES.items()}

VehicleNavigation = body(
    "VehicleNavigation",
    *TIME_MS,
    "reserved_8" / Reserved(4),
    "telegram_marker" / Hidden(Int32ul, default=0x76543210) * "Always 0x76543210",
    "telegram_length" / Int32ul * "Bytes in the vehicle's telegram",
    "telegram_id" / Int32ul * "Identifies the telegram",
    "source_time" / EpochTime(Int32ul, "microseconds", 10**6) * "Time of the measurement, in UTC",
    "microseconds" / Hidden(Int32ul) * "Microseconds within that second",
    "mode" / Int16ul * "The navigation system's mode",
    "validity" / Hidden(Int16ul) * VALIDITY,
    "ship_coordinates" / Flag(Bits("validity", 11, 1)) * "Velocities are along the ship's axes, not north and east",
    *_together(Float64l, 0, "deg", {"latitude": LATITUDE, "longitude": LONGITUDE}),
    *_together(Float32l, 1, "m", {"depth": DEPTH}),
    *_together(Float32l, 13, "m", {"altitude": ALTITUDE}),
    *_together(Float32l, 2, "deg", {"roll": ROLL, "pitch": PITCH}),
    *_together(Float32l, 3, "deg", {"heading": HEADING}),
    *_together(Float32l, 4, "m/s", _VELOCITIES),
    *_together(Float32l, 5, "deg/s", _RATES, also=_ACCELERATIONS),
    *_together(Float32l, 5, "m/s2", _ACCELERATIONS, also=_RATES),
    *_together(Float32l, 14, "m/s", _CURRENTS),
    *_together(Float32l, 15, "m/s", {"sound_velocity": SOUND_VELOCITY}),
    meaning=gives(*POSITION, *ATTITUDE, "heading", "depth", "altitude", "sound_velocity"),
)
