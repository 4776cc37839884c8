"""A stand-in for the sonar head."""

from __future__ import annotations

import socket
import time

from deltat_schemas import HeadReply, RawShot, Record, SwitchCommand
from deltat_schemas.imagenex import PAYLOAD

from ...demo import imagenex, world
from ...stream import Readable
from .base import LOOPBACK, TcpServer, is_allowed
from .feeds import Feed, demo_feed, replayed

_READ_ATTITUDE = 0x80
"""The vendor's `sensor_command` that asks for the head's pitch, roll and heading."""
_FEWEST_DATA_POINTS = 8000
_MOST_DATA_POINTS = 16000


class HeadSimulator(TcpServer):
    """Answers switch commands with the demo's attitude and noise for echoes, or with the shots of a .837 file."""

    def __init__(
        self, host: str = LOOPBACK, port: int = 0, *, replay: Readable | None = None, speed: float = 1.0
    ) -> None:
        super().__init__(host, port, speed)
        self._is_replay = replay is not None
        self._feed: Feed[Record]
        if replay is None:
            self._feed = demo_feed(imagenex.PING_INTERVAL, _demo_shots)
        else:
            self._feed = replayed(replay, [RawShot.kind], untimed=imagenex.PING_INTERVAL)

    def _serve(self, connection: socket.socket) -> None:
        shot = None
        for command in self._commands_from(connection, SwitchCommand):
            if command.packet_number == 0:
                shot = self._next_when_due(self._feed)
                if shot is None:
                    return
            time.sleep(command.switch_delay)
            self._send(connection, self._reply(command, shot))

    def _reply(self, command: Record, shot: Record | None) -> bytes:
        """`shot` is None if the client has not yet asked for packet 0, which is what makes a head ping."""
        is_accepted = is_allowed(SwitchCommand, command)
        settings = command
        if self._is_replay and shot is not None:
            settings = shot  # A recording cannot change.
        values = {
            "packet_number": command.packet_number,
            "firmware_version": imagenex.FIRMWARE_VERSION,
            "switch_error": not is_accepted,
            "switches_accepted": is_accepted,
            "range": settings.range,
            "data_points": settings.data_points or _FEWEST_DATA_POINTS,
            "echo": _echo_packet(shot, command.packet_number),
        }
        if command.packet_number == 0 and shot is not None:
            values["gain_db"] = settings.gain_db
            for name in ("receive_only", "tvg_disabled", "auto_gain"):
                values[name] = command[name]
            if command.sensor_command == _READ_ATTITUDE:
                values |= _own_sensors(shot)
        return HeadReply.build(values)


def _demo_shots(pose: world.Pose, _first_number: int) -> list[Record]:
    """With the most echo bytes, so that they serve any command."""
    return list(imagenex.raw_shots(pose, imagenex.Sonar(), _MOST_DATA_POINTS))


def _echo_packet(shot: Record | None, number: int) -> bytes:
    """Filled with zeros past the end of the echo."""
    if shot is None:
        return bytes(PAYLOAD)
    start = number * PAYLOAD
    return shot.echo[start : start + PAYLOAD].ljust(PAYLOAD, b"\0")


def _own_sensors(shot: Record) -> dict[str, object]:
    return {
        "pitch": shot.sensor_pitch,
        "roll": shot.sensor_roll,
        "heading": shot.sensor_heading,
        "sensor_type": shot.sensor_type,
        "timer_ticks": shot.timer_ticks,
    }
