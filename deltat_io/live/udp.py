"""Listening for datagrams."""

from __future__ import annotations

import re
import socket
from contextlib import suppress

from ..errors import LinkError
from .link import POLL

LARGEST_DATAGRAM = 65535
_RECEIVE_BUFFER = 1 << 23


def listening(host: str | None, port: int | None) -> socket.socket:
    found = None
    try:
        if not host or port is None:
            raise OSError("it needs a host and a port")
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        found = socket.socket(family, socket.SOCK_DGRAM)
        with suppress(OSError):  # Some systems refuse a size that others would cut down.
            found.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        found.settimeout(POLL)
        found.bind(address)
    except OSError as error:
        if found:
            found.close()
        hint = "It must be a free port at an address of this computer"
        raise LinkError(f"udp://{host}:{port}: cannot listen there: {error.strerror or error}. {hint}") from None
    return found


def url_of(bound: socket.socket) -> str:
    return "udp://{}:{}".format(*bound.getsockname())


class DatagramPort:
    """Lines in datagrams, read as a serial port is. Some senders leave out line endings, and some split lines."""

    in_waiting = 0

    def __init__(self, host: str | None, port: int | None) -> None:
        self._socket, self._is_ended = listening(host, port), True
        self.url = url_of(self._socket)

    def read(self, size: int) -> bytes:
        """A whole datagram."""
        try:
            data = self._socket.recv(LARGEST_DATAGRAM)
        except TimeoutError:
            return b""
        data = b"\r\n" * (not self._is_ended and data[:1] in (b"$", b"!", b":")) + data
        data += b"\r\n" * bool(re.search(rb"\*[0-9A-Fa-f]{2}\Z", data))
        self._is_ended = data.endswith((b"\r", b"\n"))
        return data

    def close(self) -> None:
        self._socket.close()
