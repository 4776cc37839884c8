""".837: the head's own echo data for a ping. Its format is proprietary, so it is carried and not beamformed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from construct import Const, Int8ub, Int16ub, Int32ub, this

from ..engine import Choose
from ..fields import (
    AsciiTime,
    Bit,
    Bits,
    Coded,
    Fill,
    Flag,
    Flagged,
    Hidden,
    Integer,
    Named,
    Raw,
    Reserved,
    Samples,
    Scaled,
)
from ..framed import ExactlyFramed, Framed
from . import common

if TYPE_CHECKING:
    from ..typed import RawShotRecord

_IS_IUX = this.data_points == 10
_IS_IVX = this.data_points == 11
_SHOT_SIZE = Choose(_IS_IVX, 16384, 8192)
_HAS_VIDEO = Bit("video_length", 31)
_VIDEO_SIZE = Choose(this.video_length >= 2**31, this.video_length & 0x7FFFFFFF, 0)
"""The low 31 bits, if the top one is set."""
LARGEST_VIDEO = 1 << 28
"""Far more than any frame. A header that claims more is damage, and not a reason to wait for gigabytes."""

RawShot: Framed[RawShotRecord] = ExactlyFramed(
    "RawShot",
    "magic" / Const(b"837"),
    "data_points" / Coded(Int8ub, {10: 8000, 11: 16000}, default=8000) * "Echo bytes: 8000 in IUX mode, 16000 in IVX",
    "length" / Hidden(Int16ub, default=_SHOT_SIZE) * "Bytes in the record, without the video frame",
    "sonar_bytes" / Hidden(Int16ub, default=Choose(_IS_IVX, 16013, 8013)) * "Bytes that came from the head",
    "time" / AsciiTime("milliseconds") * common.TIME,
    "video_length" / Integer(Bits(Int32ub, 0, 31), when=Bit(None, 31), limits=(0, LARGEST_VIDEO)) * "Bytes of video",
    "display" / Hidden(Int8ub, default=0x80) * "Display bits",
    "transducer_up" / Flag(Bits("display", 6, 1)) * "The transducer is set to up, and not down",
    "display_mode" / Named(Bits("display", 0, 3), common.DISPLAY_MODES) * "What DeltaT.exe was showing",
    "gain_db" / Scaled(Int8ub, unit="dB") * "Start gain, 0 to 20",
    "tilt" / Flagged(Int16ub, 0.1, bias=1800, unit="deg", limits=(-180, 180)) * "Mounting angle of the head",
    "reserved_41" / Reserved(2),
    "pings_averaged" / Int8ub * "Pings averaged in the display; 0 if that does not apply",
    "pulse_length" / Scaled(Int8ub, 1e-5, unit="s") * "Transmit pulse",
    "user_byte" / Int8ub * common.USER_BYTE,
    common.SOUND_VELOCITY,
    *common.NAVIGATION,
    "reserved_79" / Reserved(1),
    common.FREQUENCY,
    *common.INTERNAL_ATTITUDE,
    common.PING_INTERVAL,
    "display_gain_percent" / Scaled(Int8ub, unit="%") * "Display gain",
    "reserved_91" / Reserved(2),
    "milliseconds" / Reserved(5) * "The fraction of the time, as .mmm",
    "reserved_98" / Reserved(2),
    "reply_i" / Hidden(Int8ub, default=ord("I")) * "The letter I",
    "reply_mode" / Hidden(Int8ub, default=Choose(_IS_IVX, ord("V"), ord("U"))) * "The letter U or V",
    "reply_x" / Hidden(Int8ub, default=ord("X")) * "The letter X",
    *common.HEAD_STATUS,
    "echo" / Samples(Int8ub, "data_points", opaque=True, axes=("byte",)) * "The head's 8 or 16 payloads, in order",
    "terminator" / Hidden(Int8ub, default=0xFC) * "Always 0xFC",
    *common.offsets(),
    "sensor_type" / Int8ub * common.SENSOR_TYPE,
    *common.head_attitude("sensor_"),
    "azimuth_position" / Int16ub * "Position of the azimuth drive; neither its scale nor its byte order is documented",
    "azimuth_up" / Flag(Int8ub) * "The azimuth drive is set to up, and not down",
    "heave" / common.sensor_float(100, "m") * "Up is positive",
    "reserved_extra" / Reserved(7),
    "zero_fill" / Fill(Choose(_IS_IVX, 236, 44)) * "Reserved, up to byte 8191 or 16383",
    "video" / Raw("video_length", when=_HAS_VIDEO) * "A video frame, as a BMP file",
    common.OFFSET_ORDER,
    common.SENSOR_ORDER,
    kind="837",
    size=_SHOT_SIZE + _VIDEO_SIZE,
    valid=(_IS_IUX | _IS_IVX) & (this.length == _SHOT_SIZE) & (_VIDEO_SIZE <= LARGEST_VIDEO),
    meaning=replace(common.PING, quantities=(*common.PING.quantities, "heave")),
)
