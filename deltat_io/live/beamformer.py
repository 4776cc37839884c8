"""DeltaT.exe's output over UDP and TCP, with external control."""

from __future__ import annotations

import socket
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from deltat_schemas import ExternalControl, FieldError, Record
from deltat_schemas.catalog import PORT

from ..errors import LinkError, warn
from ..stream import FloatOrders
from .beamformer_protocol import BeamformerProtocol
from .link import PushedLink, now, stamped
from .senders import SENDER
from .tcp import AskingLink
from .udp import LARGEST_DATAGRAM, listening, url_of


class UdpBeamformer(PushedLink):
    """Receives what DeltaT.exe sends to `host`, an address of this computer. Port 0 picks a free one: see `address`.

    With `control`, each message is answered with those `ExternalControl` settings. With `sender`, datagrams from any
    other host are strays. Waiting `timeout` seconds for a record raises a `TimeoutError`. `senders` has the counts of
    each `HOST:PORT` that has sent.
    """

    def __init__(
        self,
        host: str,
        port: int = PORT,
        *,
        control: Mapping[str, Any] | None = None,
        sender: str | None = None,
        timeout: float | None = None,
        float_order: FloatOrders = None,
    ) -> None:
        self._protocol = BeamformerProtocol(float_order)
        super().__init__(f"udp://{host}:{port}", timeout, self._protocol.counts)
        self.address, self._sender = (host, port), sender
        self.senders, self._has_several = self._protocol.senders, False
        self._senders: set[Any] = set()
        self._socket: socket.socket | None = None
        if control is not None:
            self.configure(**control)

    def configure(self, /, **settings: Any) -> None:
        """Take control, or change settings, from the next message on."""
        self._protocol.configure(**settings)

    def _open(self) -> None:
        self._socket = listening(*self.address)
        self.address, self.name = self._socket.getsockname()[:2], url_of(self._socket)
        try:
            if self._sender:
                self._senders = {found[4][0] for found in socket.getaddrinfo(self._sender, None, self._socket.family)}
        except OSError as error:
            raise LinkError(f"the sender {self._sender} is unknown: {error.strerror or error}") from None
        self._start()

    def _close(self) -> None:
        self._join()
        if self._socket:
            self._socket.close()

    def _receive(self) -> None:
        assert self._socket is not None
        try:
            datagram, origin = self._socket.recvfrom(LARGEST_DATAGRAM)
        except (TimeoutError, ConnectionResetError):  # Windows reports here that an answer found nobody.
            return
        if (self._senders and origin[0] not in self._senders) or not self._protocol.is_message(datagram):
            self.counts.skipped += 1
            return
        self._push(datagram, now(), "{}:{}".format(*origin))
        if command := self._protocol.command:
            with suppress(OSError):  # The next message gets another answer.
                self._socket.sendto(command, origin)

    def _decode(self, data: bytes, arrival: datetime, sender: str) -> list[Record]:
        if (record := self._protocol.receive_datagram(data, sender)) is None:
            return []
        if len(self.senders) > 1 and not self._has_several:
            self._has_several = True
            hint = "In the name of a recording, {sender} gives each its own file"
            warn(f"{self.name} has several senders, which are counted apart: {', '.join(self.senders)}. {hint}")
        record[SENDER] = sender
        return [record]

    def _hint(self) -> str:
        if self.counts.skipped:
            return f", though {self.counts.skipped} stray datagrams came"
        return ". Check IPAddress_Output1 and RemotePort_Output1 in DeltaT.INI, and the firewall"


class TcpBeamformer(AskingLink):
    """The client of DeltaT.exe's TCP version. Each record is asked for with the `ExternalControl` settings."""

    def __init__(
        self,
        host: str,
        port: int = PORT,
        *,
        control: Mapping[str, Any] | None = None,
        timeout: float = 5.0,
        retries: int | None = 3,
        float_order: FloatOrders = None,
    ) -> None:
        self._protocol = BeamformerProtocol(float_order)
        super().__init__(host, port, timeout, retries, self._protocol.counts)
        self._ready: list[Record] = []
        self.configure(**(control or {}))

    def configure(self, /, **settings: Any) -> None:
        """Change settings, from the next ping on."""
        command: Any = ExternalControl.parse(ExternalControl.build(self._protocol.settings | settings))
        if command.output.name == "83F":
            raise FieldError("output 83F has no published length, so it cannot be read over TCP: choose 83P or 83B")
        if command.output.name == "83P" and command.display_mode.name != "profile":
            raise FieldError("output 83P over TCP needs display_mode=profile")
        self._protocol.configure(**settings)

    def _ask(self) -> Record:
        if not self._ready:
            assert self._protocol.command is not None
            self._exchange(self._protocol.command, self._receive)
        return self._ready.pop(0)

    def _receive(self, data: bytes) -> bool:
        arrival = now()
        self._ready += [stamped(record, arrival) for record in self._protocol.receive_stream(data)]
        return bool(self._ready)

    def _abandon(self) -> None:
        self._protocol.reset()
