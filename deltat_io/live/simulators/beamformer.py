"""Stand-ins for DeltaT.exe."""

from __future__ import annotations

import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple, cast

from deltat_schemas import ExternalControl, IdleMessage, Record
from deltat_schemas.engine import SOURCE

from ...demo import imagenex, world
from ...errors import LinkError
from ...stream import Readable
from ..beamformer_protocol import SENT
from ..link import reason_for
from ..udp import LARGEST_DATAGRAM
from .base import LOOPBACK, Simulator, TcpServer, is_allowed, parse_command
from .feeds import Feed, demo_feed, replayed

_SEND_BUFFER = 4 * LARGEST_DATAGRAM
"""By default, some systems have less than one 83B datagram needs."""
_ECHO_FIELDS = ("range_samples", "intensities", "image")


class _Controls(NamedTuple):
    """Those that change what the demo sends."""

    sonar: imagenex.Sonar = imagenex.Sonar()
    output: str = "83P"
    receive_only: bool = False


class _Program:
    """The demo survey under the settings of the last command. A replay cannot change, so it ignores them."""

    def __init__(self, replay: Readable | None) -> None:
        self._controls = _Controls()
        self.feed: Feed[Record]
        if replay is None:
            self.feed = demo_feed(imagenex.PING_INTERVAL, self._pings, settings=lambda: self._controls)
        else:
            kinds = [schema.kind for schema in SENT]
            self.feed = replayed(replay, kinds, untimed=imagenex.PING_INTERVAL)

    def obey(self, command: Record) -> None:
        if not command.external_control or not is_allowed(ExternalControl, command):
            return
        sonar = imagenex.Sonar(
            range=command.range,
            beams=command.beams,
            sector_size=command.sector_size,
            tilt=command.tilt,
            sound_velocity=command.sound_velocity,
            gain_db=command.gain_db,
        )
        self._controls = _Controls(sonar, command.output.name, command.receive_only)

    def _pings(self, pose: world.Pose, first_number: int) -> list[Record]:
        sonar, output, receive_only = self._controls
        if output == "83F":  # Its layout is not published.
            idle = IdleMessage.parse(IdleMessage.build({}))
            return [cast(Record, idle)]
        if output == "83P":
            table = imagenex.profile_pings(pose, sonar, first_number)
        else:
            table = imagenex.beam_pings(pose, sonar, first_number)
        if receive_only:
            for name in _ECHO_FIELDS:
                if name in table:
                    table[name][:] = 0
        return list(table)


class UdpSimulator(Simulator):
    """Sends pings to a listener at `host` and `port`, and obeys the commands that come back."""

    def __init__(self, host: str, port: int, *, replay: Readable | None = None, speed: float = 1.0) -> None:
        super().__init__(speed)
        self._host = host
        self._port = port
        self._program = _Program(replay)

    def _open(self) -> Callable[[], None]:
        try:
            family, *_, listener = socket.getaddrinfo(self._host, self._port, type=socket.SOCK_DGRAM)[0]
        except OSError as error:
            raise LinkError(f"{self._host}: {reason_for(error)}") from None
        link = socket.socket(family, socket.SOCK_DGRAM)
        link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        if ipaddress.ip_address(listener[0]).is_loopback:  # Then no other computer can send it commands.
            own_host = LOOPBACK if family == socket.AF_INET else "::1"
            link.bind((own_host, 0))
        return partial(self._send_pings, link, listener)

    def _send_pings(self, link: socket.socket, listener: tuple[object, ...]) -> None:
        listen = partial(self._take_commands, link)
        with link:
            for record in self._each_when_due(self._program.feed, idle=listen):
                link.settimeout(None)
                link.sendto(record[SOURCE], listener)
                listen(0)

    def _take_commands(self, link: socket.socket, seconds: float) -> None:
        """Wait up to that long for one, and obey all that have come."""
        link.settimeout(seconds)
        with suppress(OSError):  # No more has come, or nobody is listening yet.
            while True:
                command = parse_command(ExternalControl, link.recv(LARGEST_DATAGRAM))
                if command is not None:
                    self.commands.append(command)
                    self._program.obey(command)
                link.settimeout(0)


class TcpSimulator(TcpServer):
    """Answers each command with one ping."""

    def __init__(
        self, host: str = LOOPBACK, port: int = 0, *, replay: Readable | None = None, speed: float = 1.0
    ) -> None:
        super().__init__(host, port, speed)
        self._program = _Program(replay)

    def _serve(self, connection: socket.socket) -> None:
        for command in self._commands_from(connection, ExternalControl):
            self._program.obey(command)
            record = self._next_when_due(self._program.feed)
            if record is None:
                return
            self._send(connection, record[SOURCE])
