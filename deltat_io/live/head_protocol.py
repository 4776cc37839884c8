"""The protocol of the sonar head, with no I/O.

One ping is fetched in packets of 1,000 echo bytes. For each we send a switch command, which holds all the settings and
the packet's number. The command for packet 0 makes the head ping, and its reply also has the head's own sensors.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from deltat_schemas import FieldError, HeadReply, RawShot, Record, RecordError, SwitchCommand
from deltat_schemas.engine import SOURCE
from deltat_schemas.imagenex import PAYLOAD, with_reply
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..errors import LinkError, warn
from .link import Counts

if TYPE_CHECKING:
    from deltat_schemas.typed import HeadReplyRecord, SwitchCommandRecord

REPLY_SIZE = HeadReply.sizeof()
MOUNTING = ("tilt", "transducer_up")
"""Settings that are no part of the command. They go into each shot, and into the nadir offset."""
FAULTS = ("switch_error", "sensor_timeout", "overrun")
"""The flags with which a reply reports trouble."""
OWN_ATTITUDE = ("pitch", "roll", "heading")
"""What the head's own sensors measure."""

_STEPS_IN_A_TURN = 1 << 16
"""Of the nadir offset, which is a signed 16-bit angle."""
_LONGEST_PING_INTERVAL = 65.535
"""Seconds. A shot holds it as 16 bits of milliseconds."""
_FIRMWARE_BYTE = 6
_FIRMWARE_BITS = 0x0F
"""Where every reply has the firmware's version, by the vendor's table."""


class _Setup(NamedTuple):
    """The settings, once they have been checked and have got their defaults."""

    command: SwitchCommandRecord
    tilt: float
    transducer_up: bool


def nadir_offset(tilt: float, roll: float, transducer_up: bool) -> float:
    """The angle that automatic gain needs, from -180 up to 180 degrees."""
    angle = tilt + roll
    if not transducer_up:
        angle = -angle
    steps = round(angle / 360 * _STEPS_IN_A_TURN)
    half_turn = _STEPS_IN_A_TURN // 2
    signed_steps = (steps + half_turn) % _STEPS_IN_A_TURN - half_turn
    return signed_steps * 360 / _STEPS_IN_A_TURN


class HeadProtocol:
    """Turns 8 or 16 exchanges into one `RawShot`. `settings` are fields of `SwitchCommand`, `tilt` and `transducer_up`.

    Call `begin`; then, until `shot` is set, send `command()` and pass what comes to `receive` until that returns true.
    With an external trigger, call `pulsed` after the first reply.
    After a `LinkError` or a timeout, connect anew and `begin` again: the unfinished ping is dropped.
    """

    def __init__(self, /, **settings: object) -> None:
        self.counts = Counts()
        self.settings: dict[str, Any] = {}
        self.shot: Record | None = None
        self.trigger_to_reply: timedelta | None = None
        """If this ping waits for a trigger: about how long after its pulse the first reply comes."""

        # Of the ping that is under way.
        self._commands: list[bytes] = []
        self._replies: list[HeadReplyRecord] = []
        self._partial_reply = b""
        self._has_asked = False
        self._time = datetime.min
        self._shot_settings: dict[str, object] = {}
        self._readings: dict[str, float | None] = {}

        # Of earlier pings.
        self._last_time: datetime | None = None
        self._last_roll: float | None = None
        self._reported_misfits: set[str] = set()
        self.configure(**settings)

    def configure(self, /, **settings: object) -> None:
        """Change settings from the next ping on. What the vendor forbids is refused here, before anything is sent."""
        if "packet_number" in settings:
            raise FieldError("packet_number is no setting: it counts through each ping")
        wanted = self.settings | settings
        self._setup = _checked_setup(wanted)
        self.settings = wanted

    def begin(self, time: datetime, readings: Mapping[str, float | None] | None = None) -> None:
        """Start a ping at `time`. `readings` are values of the sensors, such as the latitude, for the shot."""
        self.pulsed(time, readings)
        command = self._command_with_nadir_offset()
        self._build_commands(command)
        self._shot_settings = {
            "tilt": self._setup.tilt,
            "transducer_up": self._setup.transducer_up,
            "frequency": command.frequency,
            "pulse_length": command.pulse_length,
        }
        self.trigger_to_reply = None
        if command.trigger_enabled:
            echo_seconds = 2 * (command.range or 0) / NOMINAL_SOUND_VELOCITY
            self.trigger_to_reply = timedelta(seconds=echo_seconds + command.switch_delay)

        if self._has_asked and self.shot is None:
            self.counts.lost += 1
        self.shot = None
        self._replies = []
        self._partial_reply = b""
        self._has_asked = False

    def _command_with_nadir_offset(self) -> SwitchCommandRecord:
        """Automatic gain must know where straight down is. With no motion sensor, the last shot's own roll tells."""
        command, tilt, transducer_up = self._setup
        if not command.auto_gain or "nadir_offset" in self.settings:
            return command
        roll = self._readings.get("roll", self._last_roll)
        command = command.copy()
        command.nadir_offset = nadir_offset(tilt, roll or 0, transducer_up)
        return command

    def _build_commands(self, command: SwitchCommandRecord) -> None:
        """One for each packet. Building is slow, so those of the last ping serve again if nothing has changed."""
        first = SwitchCommand.build(command)
        if self._commands and self._commands[0] == first:
            return
        template = SwitchCommand.parse(first)
        packets = (command.data_points or 0) // PAYLOAD
        self._commands = []
        for number in range(packets):
            self._commands.append(SwitchCommand.build(template | {"packet_number": number}))

    def pulsed(self, time: datetime, readings: Mapping[str, float | None] | None = None) -> None:
        """Give the ping that is under way the time and readings of its pulse, in place of those of `begin`."""
        self._time = time
        self._readings = dict(readings or {})

    @property
    def missed_trigger(self) -> bool:
        """Whether the head gave up waiting for its trigger, and pinged without one."""
        if self.trigger_to_reply is None or not self._replies:
            return False
        return not self._replies[0].trigger_found

    def command(self) -> bytes:
        """The bytes that ask for the next packet."""
        self._has_asked = True
        return self._commands[len(self._replies)]

    def receive(self, data: bytes) -> bool:
        """Whether the reply to the last command is now whole."""
        data = self._partial_reply + data
        may_be_a_reply = not data or data.startswith(b"I")
        if len(data) < REPLY_SIZE and may_be_a_reply:
            self._partial_reply = data
            return False
        self._partial_reply = b""
        reply = _parse_reply(data)
        self._check_order(reply)
        self._replies.append(reply)
        if len(self._replies) == len(self._commands):
            self.shot = self._assemble_shot()
            self._last_time = self._time
            self._last_roll = self.shot.sensor_roll
        return True

    def _check_order(self, reply: HeadReplyRecord) -> None:
        packet = len(self._replies)
        if reply.packet_number != packet:
            raise LinkError(f"the head sent packet {reply.packet_number} when asked for packet {packet}")
        data_points = len(self._commands) * PAYLOAD
        if reply.data_points != data_points:
            raise LinkError(f"the head answered for {reply.data_points} data points, not {data_points}")

    def _assemble_shot(self) -> Record:
        first = self._replies[0]
        values = self._shot_settings | {
            "time": self._time,
            "ping_interval": self._ping_interval(),
            "gain_db": first.gain_db,
            "heave": None,
        }
        values["echo"] = b"".join(reply.echo for reply in self._replies)
        values["switches_accepted"] = all(reply.switches_accepted for reply in self._replies)
        for name in FAULTS:
            values[name] = any(reply[name] for reply in self._replies)

        readings = dict(self._readings)
        if not values["sensor_timeout"]:
            for name in OWN_ATTITUDE:
                readings.setdefault(name, first[name])
        try:
            data = RawShot.build(values | readings)
        except FieldError:  # A reading that the format cannot hold must not cost the ping.
            data = RawShot.build(values | self._those_that_fit(readings))
        data = with_reply(data, first[SOURCE])
        shot = RawShot.parse(data, sensor_float_order="little", offset_float_order="big")
        return cast(Record, shot)

    def _ping_interval(self) -> float:
        if self._last_time is None:
            return 0
        seconds = (self._time - self._last_time).total_seconds()
        return min(max(seconds, 0), _LONGEST_PING_INTERVAL)

    def _those_that_fit(self, readings: Mapping[str, float | None]) -> dict[str, float | None]:
        fitting = {}
        for name, value in readings.items():
            try:
                RawShot.build({name: value})
            except FieldError as error:
                if name not in self._reported_misfits:
                    self._reported_misfits.add(name)
                    warn(f"{error}; such readings are left out of the shots")
            else:
                fitting[name] = value
        return fitting


def _checked_setup(settings: Mapping[str, object]) -> _Setup:
    """Building refuses what the vendor forbids, and parsing the result fills in the defaults."""
    mounting: dict[str, object] = {"tilt": 0}
    switches = {}
    for name, value in settings.items():
        if name in MOUNTING:
            mounting[name] = value
        else:
            switches[name] = value
    shot = RawShot.parse(RawShot.build(mounting))
    command = SwitchCommand.parse(SwitchCommand.build(switches))
    return _Setup(command, shot.tilt or 0, shot.transducer_up)


def _parse_reply(data: bytes) -> HeadReplyRecord:
    try:
        reply = HeadReply.parse(data)
    except RecordError:
        _refuse_firmware_0(data)
        raise LinkError(f"the answer, which starts {data[:12]!r}, is not that of a DeltaT head") from None
    if len(data) > REPLY_SIZE:
        _refuse_firmware_0(data)
        raise LinkError(f"the head sent {len(data)} bytes, where one reply is {REPLY_SIZE}")
    return reply


def _refuse_firmware_0(data: bytes) -> None:
    if not data.startswith(b"IUX") or len(data) <= _FIRMWARE_BYTE:
        return
    if data[_FIRMWARE_BYTE] & _FIRMWARE_BITS == 0:
        raise LinkError("the head has firmware 0, whose single reply of 8013 bytes is not supported") from None
