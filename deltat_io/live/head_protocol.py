"""The protocol of the sonar head, with no I/O."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from deltat_schemas import FieldError, HeadReply, RawShot, Record, RecordError, SwitchCommand
from deltat_schemas.engine import SOURCE
from deltat_schemas.imagenex import PAYLOAD, with_reply
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..errors import LinkError, warn
from .link import Counts

REPLY_SIZE = HeadReply.sizeof()
MOUNTING = ("tilt", "transducer_up")
"""Settings that are no part of the command. They go into each shot, and into the nadir offset."""
FAULTS = ("switch_error", "sensor_timeout", "overrun")
OWN_ATTITUDE = ("pitch", "roll", "heading")


def nadir_offset(tilt: float, roll: float, transducer_up: bool) -> float:
    """The angle that automatic gain needs, from -180 up to 180 degrees."""
    steps = round((tilt + roll) * (1 if transducer_up else -1) / 360 * 65536)
    return ((steps + 32768) % 65536 - 32768) * 360 / 65536


class HeadProtocol:
    """Turns 8 or 16 exchanges into one `RawShot`. `settings` are fields of `SwitchCommand`, `tilt` and `transducer_up`.

    Call `begin`; then, until `shot` is set, send `command()` and pass what comes to `receive` until that returns true.
    With an external trigger, call `pulsed` after the first reply.
    After a `LinkError` or a timeout, connect anew and `begin` again: the unfinished ping is dropped.
    """

    def __init__(self, /, **settings: Any) -> None:
        self.counts = Counts()
        self.settings: dict[str, Any] = {}
        self.shot: Record | None = None
        self._replies: list[Any] = []
        self._buffer, self._is_asked = b"", False
        self._last: Mapping[str, Any] = {}
        self._stamp: dict[str, Any] = {}
        self._time: datetime | None = None
        self._readings: dict[str, Any] = {}
        self._unfit: set[str] = set()
        self._commands: list[bytes] = []
        self.trigger_to_reply: timedelta | None = None
        """If this ping waits for a trigger: about how long after its pulse the first reply comes."""
        self.configure(**settings)

    def configure(self, /, **settings: Any) -> None:
        """Change settings from the next ping on. What the vendor forbids is refused here, before anything is sent."""
        if "packet_number" in settings:
            raise FieldError("packet_number is no setting: it counts through each ping")
        wanted = self.settings | settings
        mounting = RawShot.parse(
            RawShot.build({"tilt": 0} | {name: wanted[name] for name in MOUNTING if name in wanted})
        )
        command = SwitchCommand.parse(SwitchCommand.build({k: v for k, v in wanted.items() if k not in MOUNTING}))
        self.settings, self._wanted = wanted, (command, mounting.tilt or 0, mounting.transducer_up)

    def begin(self, time: datetime, readings: Mapping[str, Any] | None = None) -> None:
        """Start a ping at `time`. `readings` are values of the sensors, such as the latitude, for the shot."""
        command, tilt, transducer_up = self._wanted
        self._readings = readings = dict(readings or {})
        if command.auto_gain and "nadir_offset" not in self.settings:
            roll = readings.get("roll", self._last.get("sensor_roll")) or 0
            command = command.copy()
            command.nadir_offset = nadir_offset(tilt, roll, transducer_up)
        first = SwitchCommand.build(command)
        if [first] != self._commands[:1]:
            command, packets = SwitchCommand.parse(first), (command.data_points or 0) // PAYLOAD
            self._commands = [SwitchCommand.build(command | {"packet_number": n}) for n in range(packets)]
        self._stamp = {"time": time, "tilt": tilt, "transducer_up": transducer_up}
        self._stamp |= {"frequency": command.frequency, "pulse_length": command.pulse_length}
        echo = timedelta(seconds=2 * (command.range or 0) / NOMINAL_SOUND_VELOCITY + command.switch_delay)
        self.trigger_to_reply = echo if command.trigger_enabled else None
        self.counts.lost += self._is_asked and self.shot is None
        self.shot, self._replies, self._buffer, self._is_asked = None, [], b"", False

    def pulsed(self, time: datetime, readings: Mapping[str, Any] | None = None) -> None:
        """Give the ping that is under way the time and readings of its pulse, in place of those of `begin`."""
        self._stamp["time"], self._readings = time, dict(readings or {})

    @property
    def missed_trigger(self) -> bool:
        return self.trigger_to_reply is not None and bool(self._replies) and not self._replies[0].trigger_found

    def command(self) -> bytes:
        self._is_asked = True
        return self._commands[len(self._replies)]

    def receive(self, data: bytes) -> bool:
        """Whether the reply to the last command is now whole."""
        self._buffer += data
        if len(self._buffer) < REPLY_SIZE and b"I".startswith(self._buffer[:1]):
            return False
        data, self._buffer = self._buffer, b""
        self._replies.append(self._checked(data))
        if len(self._replies) == len(self._commands):
            self._last = self.shot = self._assemble()
        return True

    def _checked(self, data: bytes) -> Any:
        try:
            reply = HeadReply.parse(data)
        except RecordError:
            reply = None
        if (reply is None or len(data) > REPLY_SIZE) and data[:3] == b"IUX" and data[6:7] and not data[6] & 0xF:
            raise LinkError("the head has firmware 0, whose single reply of 8013 bytes is not supported")
        if reply is None:
            raise LinkError(f"the answer, which starts {data[:12]!r}, is not that of a DeltaT head")
        if len(data) > REPLY_SIZE:
            raise LinkError(f"the head sent {len(data)} bytes, where one reply is {REPLY_SIZE}")
        if reply.packet_number != len(self._replies):
            raise LinkError(f"the head sent packet {reply.packet_number} when asked for packet {len(self._replies)}")
        if reply.data_points != len(self._commands) * PAYLOAD:
            raise LinkError(
                f"the head answered for {reply.data_points} data points, not {len(self._commands) * PAYLOAD}"
            )
        return reply

    def _assemble(self) -> Any:
        first, before, self._time = self._replies[0], self._time, self._stamp["time"]
        values: dict[str, Any] = self._stamp | {name: any(reply[name] for reply in self._replies) for name in FAULTS}
        values["switches_accepted"] = all(reply.switches_accepted for reply in self._replies)
        values["ping_interval"] = min(max((values["time"] - before).total_seconds(), 0), 65.535) if before else 0
        values |= {"gain_db": first.gain_db, "heave": None, "echo": b"".join(reply.echo for reply in self._replies)}
        own = {} if values["sensor_timeout"] else {name: first[name] for name in OWN_ATTITUDE}
        readings = own | self._readings
        try:
            data = RawShot.build(values | readings)
        except FieldError:  # A reading that the format cannot hold must not cost the ping.
            data = RawShot.build(values | {name: value for name, value in readings.items() if self._fits(name, value)})
        return RawShot.parse(with_reply(data, first[SOURCE]), sensor_float_order="little", offset_float_order="big")

    def _fits(self, name: str, value: Any) -> bool:
        try:
            return bool(RawShot.build({name: value}))
        except FieldError as error:
            if name not in self._unfit:
                self._unfit.add(name)
                warn(f"{error}; such readings are left out of the shots")
            return False
