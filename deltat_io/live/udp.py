"""Listening for datagrams."""

from __future__ import annotations

import socket
from contextlib import suppress
from typing import NamedTuple

from ..errors import LinkError
from .link import POLL, reason_for

LARGEST_DATAGRAM = 65535
_RECEIVE_BUFFER = 1 << 23
"""Bytes that the system is asked to keep for us while our thread does not run."""


class Datagram(NamedTuple):
    data: bytes
    origin: tuple[str, int]
    """The address to answer to."""

    @property
    def host(self) -> str:
        return self.origin[0]

    @property
    def sender(self) -> str:
        return f"{self.host}:{self.origin[1]}"


def listening(host: str | None, port: int | None) -> socket.socket:
    """A socket that is bound there, and waits up to `POLL` for a datagram."""
    listener = None
    try:
        if not host or port is None:
            raise OSError("it needs a host and a port")
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        listener = socket.socket(family, socket.SOCK_DGRAM)
        with suppress(OSError):  # Some systems refuse a size that others would cut down.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        listener.settimeout(POLL)
        listener.bind(address)
    except OSError as error:
        if listener:
            listener.close()
        hint = "It must be a free port at an address of this computer"
        raise LinkError(f"udp://{host}:{port}: cannot listen there: {reason_for(error)}. {hint}") from None
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"udp://{host}:{port}"


def receive(listener: socket.socket) -> Datagram | None:
    """The next datagram, or None if none comes in time."""
    try:
        data, origin = listener.recvfrom(LARGEST_DATAGRAM)
    except (TimeoutError, ConnectionResetError):  # Windows reports here that an answer found nobody.
        return None
    return Datagram(data, origin)
