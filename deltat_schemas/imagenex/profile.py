"""83P: one range for each beam of a ping. Versions 1.00, 1.03 and 1.10."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from construct import Const, Int8ub, Int16ub, this
from numpy.typing import ArrayLike, NDArray

from ..engine import Choose
from ..fields import (
    AsciiTime,
    Bit,
    Bits,
    Flag,
    FlagWithRoom,
    Hidden,
    Integer,
    Length,
    Nonzero,
    Reserved,
    Room,
    Samples,
    Scaled,
    Text,
    since,
)
from ..framed import ExactlyFramed, Framed
from ..meaning import NOMINAL_SOUND_VELOCITY, NOTE, Beams, Echoes, NamedColumns
from .common import (
    GEOMETRY,
    INTERNAL_ATTITUDE,
    NAVIGATION,
    OFFSET_ORDER,
    PING,
    SENSOR_ORDER,
    TIME,
    USER_BYTE,
    offsets,
    sensor_float,
)

if TYPE_CHECKING:
    from ..typed import CommentRecord, ProfilePingRecord

_V3 = since(3)
_V10 = since(10)
_HEADER_SIZE = 256
_COMMENT_MARKER = int.from_bytes(b"##")
_IS_COMMENT = (this.length == _HEADER_SIZE) & (this.marker == _COMMENT_MARKER)

# A range takes two bytes, and so does an intensity.
_SIZE_WITH_RANGES = _HEADER_SIZE + 2 * this.beams
_SIZE_WITH_INTENSITIES = _HEADER_SIZE + 4 * this.beams

_ROOM = Room("length", _SIZE_WITH_INTENSITIES)
"""MB-System's mbcopy leaves the intensities out, and their flag set."""
_FLAG_IS_BELIEVABLE = (
    (this.length >= _SIZE_WITH_INTENSITIES)
    | (this.length == _SIZE_WITH_RANGES)
    | (this.has_intensities == 0)
    | (this.version < 3)
)
"""Room for only some of the intensities means that the count of beams is wrong."""

Comment: Framed[CommentRecord] = ExactlyFramed(
    "Comment",
    "magic" / Const(b"83P"),
    "version" / Int8ub * "Version of the pings around it",
    "length" / Length(Int16ub) * "Always 256",
    "marker" / Hidden(Int16ub, default=_COMMENT_MARKER) * "The characters ##",
    "text" / Text(248) * "A comment by MB-System",
    kind="comment",
    size=_HEADER_SIZE,
    valid=_IS_COMMENT,
    meaning=NOTE,
)


def center_shift(ping: NamedColumns) -> NDArray[np.float64]:
    """Microseconds from the time to the middle one of the averaged pings. What an older version lacks counts as 0."""
    latency = _or_zero(ping["ping_latency"])
    offset = _or_zero(ping["center_ping_offset"])
    return np.rint((latency - offset) * 1e6)


def _or_zero(values: ArrayLike) -> NDArray[np.float64]:
    return np.nan_to_num(np.asarray(values, np.float64))


def _instants(pings: NamedColumns) -> NDArray[np.datetime64]:
    return pings["time"] + center_shift(pings).astype("timedelta64[us]")


def _beams(pings: NamedColumns) -> Beams:
    # A sample's length at the nominal velocity, over that velocity, is the time that it stands for.
    resolution = pings["range_resolution"]
    tick = np.where(resolution > 0, resolution / NOMINAL_SOUND_VELOCITY, np.nan)
    ticks = pings["range_samples"]
    forward_starboard_down = [pings["offset_y"], pings["offset_x"], pings["offset_z"]]
    lever = np.stack(forward_starboard_down, axis=1)
    is_roll_corrected = pings["roll_corrected"] == 1  # Before version 1.10 these flags are NaN.
    is_refracted = pings["ray_bending_corrected"] == 1
    return Beams(
        ticks=ticks,
        tick=tick,
        angles=_angles(pings, beams=ticks.shape[1]),
        tilt=_or_zero(pings["tilt"]),
        lever=_or_zero(lever),
        is_roll_corrected=is_roll_corrected,
        is_refracted=is_refracted,
    )


def _angles(pings: NamedColumns, beams: int) -> NDArray[np.float64]:
    """A row for each ping, or a single row if all have the same fan."""
    fans = np.stack([pings["start_angle"], pings["angle_increment"]], axis=1)
    if np.all(fans == fans[:1]):
        fans = fans[:1]
    start = fans[:, :1]
    increment = fans[:, 1:]
    return start + increment * np.arange(beams)


def _intensities(pings: NamedColumns) -> NDArray[np.float32]:
    stored = pings["intensities"]
    values = np.zeros(pings["range_samples"].shape, np.float32)
    values[:, : stored.shape[1]] = stored
    values[pings["has_intensities"] != 1] = np.nan
    return values


class _WithComments(Framed["ProfilePingRecord"]):
    """83P: `parse` gives a record of physical values, and `build` its bytes. `deltat schema 83P` lists the fields.

    It takes comments too: they have the same magic, and `GreedyRange` would stop in silence at the first one.
    """

    def measure(self, head: bytes) -> int:
        if Comment.starts(head):
            return Comment.measure(head)
        return super().measure(head)

    def decode(self, data: bytes, settings: Mapping[str, bool]) -> Any:
        if Comment.starts(data):
            return Comment.decode(data, settings)
        return super().decode(data, settings)

    def encode(self, values: Mapping[str, Any]) -> bytes:
        if isinstance(values, dict) and values.get("kind") == Comment.kind:
            return Comment.encode(values)
        return super().encode(values)


ProfilePing: Framed[ProfilePingRecord] = _WithComments(
    "ProfilePing",
    "magic" / Const(b"83P"),
    "version" / Integer(Int8ub, default=10) * "0, 3 or 10 for 1.00, 1.03 or 1.10; any other reads as the one below it",
    "length" / Length(Int16ub) * "Bytes in the record",
    "marker" / Hidden(Int16ub) * "Reserved; a comment record has ## here",
    "time" / AsciiTime("milliseconds", this.version >= 3) * TIME,
    *NAVIGATION,
    *INTERNAL_ATTITUDE,
    *GEOMETRY,
    *offsets(_V3),
    "milliseconds" / Reserved(5) * "The fraction of the time, as .mmm",
    "has_intensities" / FlagWithRoom(Int8ub, _ROOM, when=_V3) * "Intensities follow the ranges",
    "ping_latency" / Scaled(Int16ub, 1e-4, unit="s", when=_V3) * "From the time to the actual ping",
    "data_latency" / Scaled(Int16ub, 1e-4, unit="s", when=_V3) * "From the time to the datagram; not in playback",
    "high_resolution" / Flag(Int8ub, when=_V10) * "5000 samples a beam, where the standard is 500",
    "options" / Hidden(Int8ub) * "Option bits",
    "roll_corrected" / Flag(Bits("options", 0, 1), when=_V10) * "The beams are already corrected for roll",
    "ray_bending_corrected" / Flag(Bits("options", 1, 1), when=_V10) * "The ranges are corrected for ray bending",
    "overlapped" / Flag(Bits("options", 2, 1), when=_V10) * "The sonar runs in overlapped mode",
    "reserved_124" / Reserved(1),
    "pings_averaged" / Integer(Int8ub, when=_V10) * "Pings averaged into this one, 0 to 25",
    "center_ping_offset" / Scaled(Int16ub, 1e-4, unit="s", when=_V10) * "From the middle one of them to this one",
    "heave" / sensor_float(100, "m", _V10, Bit("external", 3)) * "External sensor; up is positive",
    "user_byte" / Integer(Int8ub, when=_V10) * USER_BYTE,
    "altitude" / sensor_float(12000, "m", _V10) * "Height above the seabed",
    "external" / Hidden(Int8ub) * "Which external values are present",
    "external_pitch" / sensor_float(360, "deg", _V10, Bit("external", 2)) * "External sensor; bow up is positive",
    "external_roll" / sensor_float(360, "deg", _V10, Bit("external", 1)) * "External sensor; port up is positive",
    "external_heading" / sensor_float(360, "deg", _V10, Bit("external", 0)) * "External sensor; clockwise from north",
    "auto_scan" / Flag(Int8ub, when=_V10) * "The transmit beam scans by itself, and not by hand",
    "transmit_scan_angle" / sensor_float(360, "deg", _V10) * "Angle of the transmit beam",
    "reserved_155" / Reserved(101),
    "range_samples" / Samples(Int16ub, "beams", axes=("beam",)) * "Range of each beam in samples; 0 is no detection",
    "intensities"
    / Samples(Int16ub, "beams", axes=("beam",), when=(_V3, Nonzero("has_intensities"), _ROOM))
    * "Normalised amplitude of each beam",
    OFFSET_ORDER,
    SENSOR_ORDER,
    kind="83P",
    size=this.length,
    valid=Choose(_IS_COMMENT, False, _FLAG_IS_BELIEVABLE),
    meaning=replace(
        PING,
        echoes=Echoes.BEAMS,
        quantities=(*PING.quantities, "heave", "altitude"),
        preferred={"pitch": "external_pitch", "roll": "external_roll", "heading": "external_heading"},
        zero_is_absent=(*PING.zero_is_absent, ("altitude",)),
        instants=_instants,
        unapplied=("transmit_scan_angle",),
        beams=_beams,
        intensities=_intensities,
    ),
)
