"""DeltaT.exe's output over UDP and TCP, with external control."""

from __future__ import annotations

import socket
from collections.abc import Mapping
from contextlib import suppress

from deltat_schemas import ExternalControl, FieldError, Record
from deltat_schemas.catalog import PORT

from ..errors import LinkError, warn
from ..stream import FloatOrders
from .asking_link import AskingLink
from .beamformer_protocol import BeamformerProtocol
from .link import now, reason_for, with_arrival
from .pushed_link import Message, PushedLink
from .senders import SENDER
from .udp import Datagram, listening, receive, url_of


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
        control: Mapping[str, object] | None = None,
        sender: str | None = None,
        timeout: float | None = None,
        float_order: FloatOrders = None,
    ) -> None:
        self._protocol = BeamformerProtocol(float_order)
        super().__init__(f"udp://{host}:{port}", timeout, self._protocol.counts)
        self.address = (host, port)
        self.senders = self._protocol.senders
        self._only_sender = sender
        self._accepted_hosts: set[str] = set()
        """The addresses of that sender. Empty if any is accepted."""
        self._has_reported_senders = False
        self._socket: socket.socket | None = None
        if control is not None:
            self.configure(**control)

    def configure(self, /, **settings: object) -> None:
        """Take control, or change settings, from the next message on."""
        self._protocol.configure(**settings)

    def _open(self) -> None:
        self._socket = listening(*self.address)
        self.address = self._socket.getsockname()[:2]
        self.name = url_of(self._socket)
        if self._only_sender:
            self._accepted_hosts = _addresses_of(self._only_sender, self._socket.family)
        self._start_thread()

    def _close(self) -> None:
        self._join_thread()
        if self._socket:
            self._socket.close()

    def _receive(self) -> None:
        """A command goes out as the answer to each message. It is sent from here, so no slow consumer delays it."""
        assert self._socket is not None
        datagram = receive(self._socket)
        if datagram is None:
            return
        if self._is_stray(datagram):
            self.counts.skipped += 1
            return
        self._push(Message(datagram.data, now(), datagram.sender))
        command = self._protocol.command
        if command:
            with suppress(OSError):  # The next message gets another answer.
                self._socket.sendto(command, datagram.origin)

    def _is_stray(self, datagram: Datagram) -> bool:
        if self._accepted_hosts and datagram.host not in self._accepted_hosts:
            return True
        return not self._protocol.is_message(datagram.data)

    def _decode(self, message: Message) -> list[Record]:
        record = self._protocol.receive_datagram(message.data, message.sender)
        if record is None:
            return []
        if len(self.senders) > 1 and not self._has_reported_senders:
            self._has_reported_senders = True
            hint = "In the name of a recording, {sender} gives each its own file"
            warn(f"{self.name} has several senders, which are counted apart: {', '.join(self.senders)}. {hint}")
        record[SENDER] = message.sender
        return [record]

    def _hint(self) -> str:
        if self.counts.skipped:
            return f", though {self.counts.skipped} stray datagrams came"
        return ". Check IPAddress_Output1 and RemotePort_Output1 in DeltaT.INI, and the firewall"


def _addresses_of(sender: str, family: socket.AddressFamily) -> set[str]:
    try:
        found = socket.getaddrinfo(sender, None, family)
    except OSError as error:
        raise LinkError(f"the sender {sender} is unknown: {reason_for(error)}") from None
    return {str(address[0]) for *_, address in found}


class TcpBeamformer(AskingLink):
    """The client of DeltaT.exe's TCP version. Each record is asked for with the `ExternalControl` settings."""

    def __init__(
        self,
        host: str,
        port: int = PORT,
        *,
        control: Mapping[str, object] | None = None,
        timeout: float = 5.0,
        retries: int | None = 3,
        float_order: FloatOrders = None,
    ) -> None:
        self._protocol = BeamformerProtocol(float_order)
        super().__init__(host, port, timeout=timeout, retries=retries, counts=self._protocol.counts)
        self._decoded: list[Record] = []
        self.configure(**(control or {}))

    def configure(self, /, **settings: object) -> None:
        """Change settings, from the next ping on."""
        _check_for_tcp(self._protocol.settings | settings)
        self._protocol.configure(**settings)

    def _ask(self) -> Record:
        if not self._decoded:
            assert self._protocol.command is not None
            self._exchange(self._protocol.command, self._receive)
        return self._decoded.pop(0)

    def _receive(self, data: bytes) -> bool:
        """Whether a record is whole."""
        arrival = now()
        for record in self._protocol.receive_stream(data):
            self._decoded.append(with_arrival(record, arrival))
        return bool(self._decoded)

    def _abandon(self) -> None:
        self._protocol.reset()


def _check_for_tcp(settings: Mapping[str, object]) -> None:
    command = ExternalControl.parse(ExternalControl.build(settings))  # Which fills in the defaults.
    output = command["output"].name
    if output == "83F":
        raise FieldError("output 83F has no published length, so it cannot be read over TCP: choose 83P or 83B")
    if output == "83P" and command["display_mode"].name != "profile":
        raise FieldError("output 83P over TCP needs display_mode=profile")
