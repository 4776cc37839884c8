"""The sonar head's own protocol: a 27-byte command, and a 1033-byte reply for each 1000 bytes of a ping."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from construct import Const, Int8ub, Int16sb, Int16ub, this

from ..engine import CompiledLayout, RecordEditor, Rule, lookup, split
from ..fields import Bits, Coded, Flag, Hidden, Integer, Named, Reserved, Samples, Scaled, When
from ..schema import Schema
from .common import GAIN_SETTING, HEAD_STATUS, RANGE_CODES, SENSOR_TYPE, TRIGGER, head_attitude
from .raw import RawShot

if TYPE_CHECKING:
    from construct import Construct

    from ..typed import HeadReplyRecord, SwitchCommandRecord

PAYLOAD = 1000

_FREQUENCIES = {58: 120_000, 83: 245_000, 84: 250_000, 85: 255_000, 86: 260_000, 169: 675_000, 68: 1_700_000}

# The vendor's recommendations: the absorption for each code of frequency, and 6 microseconds of pulse a metre of range.
_ABSORPTION = lookup(this.frequency, {58: 0.03, 169: 0.2, 68: 1.7}, default=0.1)
_PULSE_LENGTH = lookup(this.range, {code: metres * 6 / 1e6 for code, metres in RANGE_CODES.items()})

_SENSOR_COMMANDS = {
    0x00: "none",
    0x02: "start_compass_calibration",
    0x03: "stop_compass_calibration",
    0x04: "start_level_calibration",
    0x05: "stop_level_calibration",
    0x80: "read_attitude",
}
_FIRST_PACKET = When(this.packet_number == 0, "packet_number is not 0")


def _run_mode(*when: When) -> tuple[Construct, ...]:
    return (
        "run_mode" / Hidden(Int8ub) * "Mode bits",
        "receive_only" / Flag(Bits("run_mode", 0, 1), when=when) * "The transmitter is off",
        "tvg_disabled" / Flag(Bits("run_mode", 1, 1), when=when) * "Time-varied gain is off",
        "auto_gain" / Flag(Bits("run_mode", 4, 1), when=when) * "Automatic gain, by nadir_offset and agc_threshold",
    )


SwitchCommand: Schema[SwitchCommandRecord] = Schema(
    "SwitchCommand",
    "magic" / Const(b"\xfe\x44"),
    "head_id" / Integer(Int8ub, default=0x10) * "Always 16",
    "range" / Coded(Int8ub, RANGE_CODES, unit="m", default=20) * "Range; over 100 needs a 120 kHz head",
    "reserved_4" / Reserved(1),
    "nadir_offset" / Scaled(Int16sb, Fraction(360, 65536), unit="deg") * "For automatic gain: mounting angle plus roll",
    "reserved_7" / Reserved(1),
    GAIN_SETTING,
    "reserved_9" / Hidden(Int8ub, default=1) * "Always 1",
    "absorption_db_per_m" / Scaled(Int8ub, 0.01, unit="dB/m", default=_ABSORPTION) * "By default, for the frequency",
    "agc_threshold" / Integer(Int8ub, limits=(10, 250), default=120) * "Low for a hard bottom; 120 suits sand",
    "reserved_12" / Reserved(1),
    "packet_number" / Integer(Int8ub, limits=(0, 15)) * "0 pings; the others fetch the rest of that ping",
    "pulse_length"
    / Scaled(Int8ub, 1e-5, unit="s", limits=(1e-5, 0.0018), default=_PULSE_LENGTH)
    * "Transmit pulse; by default, as recommended for the range",
    "reserved_15" / Reserved(1),
    *TRIGGER,
    "data_points" / Coded(Int8ub, {8: 8000, 16: 16000}, default=8000) * "Echo bytes a ping: IUX or IVX mode",
    "data_bits" / Coded(Int8ub, {8: 8}, default=8) * "Bits a data point",
    "sensor_command" / Named(Int8ub, _SENSOR_COMMANDS, closed=True, default=0x80) * "For the internal attitude sensor",
    *_run_mode(),
    "reserved_23" / Reserved(1),
    "switch_delay" / Scaled(Int8ub, 0.002, unit="s", limits=(0, 0.5)) * "How long the head waits before it answers",
    "frequency" / Coded(Int8ub, _FREQUENCIES, unit="Hz", default=260_000) * "That of the head",
    "terminator" / Const(b"\xfd"),
    kind="switch",
    # A rule reads the stored codes: frequency 58 is 120 kHz, and a pulse_length of 100 is 0.001 s.
    rules=(
        Rule(
            (this.range > 100) & (this.frequency != 58),
            "range over 100 is for 120 kHz heads only: set frequency=120000, or a range from 5 to 100",
        ),
        Rule((this.packet_number > 7) & (this.data_points == 8), "packet_number is 0 to 7 while data_points is 8000"),
        Rule(
            (this.pulse_length > 100) & (this.range < 200),
            "pulse_length over 0.001 is for ranges of 200 and more: choose 0.00001 to 0.001",
        ),
    ),
)

HeadReply: Schema[HeadReplyRecord] = Schema(
    "HeadReply",
    "magic" / Const(b"I"),
    "data_points" / Coded(Int8ub, {ord("U"): 8000, ord("V"): 16000}, default=8000) * "Echo bytes a ping: IUX or IVX",
    "letter_x" / Const(b"X"),
    *HEAD_STATUS,
    "trigger_status" / Hidden(Int8ub) * "Trigger bits",
    "trigger_supported" / Flag(Bits("trigger_status", 0, 1)) * "The head has the external trigger option",
    "trigger_is_input" / Flag(Bits("trigger_status", 1, 1)) * "It is set up as an input, not an output",
    "trigger_found" / Flag(Bits("trigger_status", 7, 1)) * "The ping followed a trigger, not the 2 s timeout",
    "sensor_type" / Integer(Int8ub, when=_FIRST_PACKET) * SENSOR_TYPE,
    *head_attitude("", _FIRST_PACKET),
    *_run_mode(_FIRST_PACKET),
    "reserved_23" / Reserved(1),
    "gain_db" / Scaled(Int8ub, unit="dB", when=_FIRST_PACKET) * "As commanded, or as the automatic gain has set it",
    "agc_range_bin" / Integer(Int16ub, when=_FIRST_PACKET) * "Where the automatic gain found its echo, 0 to 499",
    "agc_maximum" / Integer(Int16ub, when=_FIRST_PACKET) * "The strength of that echo",
    "reserved_29" / Reserved(3),
    "echo" / Samples(Int8ub, PAYLOAD, opaque=True, axes=("byte",)) * "This packet's part of the proprietary echo data",
    "terminator" / Const(b"\xfc"),
    kind="reply",
)


_REPEATED_IN_A_SHOT = {
    "head_id": "head_id",
    "firmware_version": "firmware_version",
    "range": "range",
    "reserved_internal": "reserved_internal",
    "data_bytes": "data_bytes",
    "sensor_type": "sensor_type",
    "timer_ticks": "timer_ticks",
    "pitch": "sensor_pitch",
    "roll": "sensor_roll",
    "heading": "sensor_heading",
}
"""Fields of a `HeadReply`, and their names in a `RawShot`."""


def with_reply(shot: bytes, reply: bytes) -> bytes:
    """A .837 shot with the bytes that it repeats from its first reply, exactly as they came, known to us or not."""
    source = _stored_numbers(HeadReply.layout, reply)
    target = _stored_numbers(RawShot.layout, shot)
    for in_reply, in_shot in _REPEATED_IN_A_SHOT.items():
        target[in_shot] = source[in_reply]
    return target.joined()


def _stored_numbers(layout: CompiledLayout, data: bytes) -> RecordEditor:
    parts = split(layout, data, outer={})
    return RecordEditor(layout, parts, outer={}, settings={})
