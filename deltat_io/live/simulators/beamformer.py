"""Stand-ins for DeltaT.exe."""

from __future__ import annotations

import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from typing import Any

from deltat_schemas import ExternalControl, IdleMessage
from deltat_schemas.engine import SOURCE

from ...demo import imagenex, world
from ...errors import LinkError
from ...stream import Readable
from ..beamformer_protocol import SENT
from ..udp import LARGEST_DATAGRAM
from .base import LOOPBACK, Feed, Simulator, TcpServer, is_allowed, parsed, replayed
from .survey import voyage


class _Program:
    """The demo survey under the settings of the last command. A replay cannot change, so it ignores them."""

    def __init__(self, replay: Readable | None) -> None:
        self._state = (imagenex.Sonar(), "83P", False)
        self.feed: Feed = (
            voyage(imagenex.PING_INTERVAL, self._pings, lambda: self._state)
            if replay is None
            else replayed(replay, [schema.kind for schema in SENT], imagenex.PING_INTERVAL)
        )

    def obey(self, command: Any) -> None:
        if command.external_control and is_allowed(ExternalControl, command):
            sonar = imagenex.Sonar(**{field.name: command[field.name] for field in fields(imagenex.Sonar)})
            self._state = (sonar, command.output.name, command.receive_only)

    def _pings(self, pose: world.Pose, first: int) -> list[Any]:
        sonar, output, is_silent = self._state
        if output == "83F":  # Its layout is not published.
            return [IdleMessage.parse(IdleMessage.build({}))]
        table = (imagenex.profile_pings if output == "83P" else imagenex.beam_pings)(pose, sonar, first)
        for name in ("range_samples", "intensities", "image") if is_silent else ():
            if name in table:
                table[name][:] = 0
        return list(table)


class UdpSimulator(Simulator):
    """Sends pings to a listener at `host` and `port`, and obeys the commands that come back."""

    def __init__(self, host: str, port: int, *, replay: Readable | None = None, speed: float = 1.0) -> None:
        super().__init__(speed)
        self._listener, self._program = (host, port), _Program(replay)

    def _open(self) -> Callable[[], None]:
        try:
            family, *_, listener = socket.getaddrinfo(*self._listener, type=socket.SOCK_DGRAM)[0]
        except OSError as error:
            raise LinkError(f"{self._listener[0]}: {error.strerror or error}") from None
        link = socket.socket(family, socket.SOCK_DGRAM)
        link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * LARGEST_DATAGRAM)
        if ipaddress.ip_address(listener[0]).is_loopback:
            link.bind((LOOPBACK if family == socket.AF_INET else "::1", 0))

        def listen(seconds: float) -> None:
            link.settimeout(seconds)
            with suppress(OSError):  # Nothing has come, or nobody is listening yet.
                while True:
                    if (command := parsed(ExternalControl, link.recv(LARGEST_DATAGRAM))) is not None:
                        self.commands.append(command)
                        self._program.obey(command)
                    link.settimeout(0)

        def send() -> None:
            with link:
                while (record := self._next(self._program.feed, listen)) is not None:
                    link.settimeout(None)
                    link.sendto(record[SOURCE], listener)
                    listen(0)

        return send


class TcpSimulator(TcpServer):
    """Answers each command with one ping."""

    def __init__(
        self, host: str = LOOPBACK, port: int = 0, *, replay: Readable | None = None, speed: float = 1.0
    ) -> None:
        super().__init__(host, port, speed)
        self._program = _Program(replay)

    def _serve(self, connection: socket.socket) -> None:
        for command in self._requests(connection, ExternalControl):
            self._program.obey(command)
            if (record := self._next(self._program.feed)) is None:
                return
            self._send(connection, record[SOURCE])
