"""A stand-in for the sonar head."""

from __future__ import annotations

import socket
import time
from typing import Any

from deltat_schemas import HeadReply, RawShot, SwitchCommand
from deltat_schemas.imagenex import PAYLOAD

from ...demo import imagenex
from ...stream import Readable
from .base import LOOPBACK, TcpServer, is_allowed, replayed
from .survey import voyage

_READ_ATTITUDE = 0x80


class HeadSimulator(TcpServer):
    """Answers switch commands with the demo's attitude and noise for echoes, or with the shots of a .837 file."""

    def __init__(
        self, host: str = LOOPBACK, port: int = 0, *, replay: Readable | None = None, speed: float = 1.0
    ) -> None:
        super().__init__(host, port, speed)
        self._is_replay = replay is not None
        if replay is None:
            self._feed = voyage(
                imagenex.PING_INTERVAL, lambda pose, _: list(imagenex.raw_shots(pose, imagenex.Sonar(), 16000))
            )
        else:
            self._feed = replayed(replay, [RawShot.kind], imagenex.PING_INTERVAL)

    def _serve(self, connection: socket.socket) -> None:
        shot = None
        for command in self._requests(connection, SwitchCommand):
            if command.packet_number == 0 and (shot := self._next(self._feed)) is None:
                return
            time.sleep(command.switch_delay)
            self._send(connection, HeadReply.build(self._reply(command, shot)))

    def _reply(self, command: Any, shot: Any) -> dict[str, Any]:
        is_good, number = is_allowed(SwitchCommand, command), command.packet_number
        reply = {
            "packet_number": number,
            "firmware_version": 5,
            "switch_error": not is_good,
            "switches_accepted": is_good,
        }
        recorded = shot if self._is_replay and shot else command
        reply |= {"range": recorded.range, "data_points": recorded.data_points or 8000}
        reply["echo"] = (shot.echo if shot else b"")[number * PAYLOAD :][:PAYLOAD].ljust(PAYLOAD, b"\0")
        if number == 0:
            reply |= {name: command[name] for name in ("receive_only", "tvg_disabled", "auto_gain")}
            reply["gain_db"] = recorded.gain_db
            if command.sensor_command == _READ_ATTITUDE:
                reply |= {name: shot[f"sensor_{name}"] for name in ("pitch", "roll", "heading")}
                reply |= {"sensor_type": shot.sensor_type, "timer_ticks": shot.timer_ticks}
        return reply
