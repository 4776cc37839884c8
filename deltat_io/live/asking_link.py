"""A link that asks for each record over TCP, and starts afresh on a new connection after any fault."""

from __future__ import annotations

import socket
import time
from collections.abc import Callable

from deltat_schemas import Record

from ..errors import LinkError, LinkTimeout, warn
from .link import POLL, Counts, Link

_LONGEST_PAUSE = 2.0


class _Stopped(Exception):
    pass


class AskingLink(Link):
    """`timeout` is for one answer. A fault is tried again `retries` times, and then raised.

    None tries for ever, and also waits for a server that has yet to start.
    """

    def __init__(self, host: str, port: int, timeout: float, retries: int | None, counts: Counts) -> None:
        super().__init__(f"{host}:{port}", timeout, counts)
        self._address, self._retries, self._answer_within = (host, port), retries, timeout
        self._socket: socket.socket | None = None
        self._has_connected = False

    def _open(self) -> None:
        try:
            self._connect()
        except OSError as error:
            if self._retries is not None:
                raise LinkError(f"{self.name}: cannot connect: {error.strerror or error}") from None

    def _connect(self) -> socket.socket:
        if self._socket is None:
            self._socket = socket.create_connection(self._address, self.timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.settimeout(POLL)
            self.counts.reconnections += self._is_open and self._has_connected
            self._has_connected = True
        return self._socket

    def _close(self) -> None:
        """A head that is left with half-open connections can refuse new ones until it is switched off."""
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def _exchange(self, request: bytes, receive: Callable[[bytes], bool]) -> None:
        """Send, and give what comes to `receive` until it says that the answer is whole."""
        connection = self._connect()
        until = time.monotonic() + self._answer_within
        connection.sendall(request)
        while time.monotonic() < until:
            try:
                data = connection.recv(1 << 18)
            except TimeoutError:
                if self._is_stopped:
                    raise _Stopped from None
                self._while_waiting()
                continue
            if not data:
                raise LinkError("the connection was closed")
            if receive(data):
                return
        raise LinkTimeout(f"no whole answer in {self.timeout:g} s")

    def _next(self) -> Record | None:
        faults, began, told = 0, time.monotonic(), set[str]()
        while not self._is_stopped:
            try:
                record = self._ask()
                if faults > 1:
                    warn(f"{self.name}: it answers again, after {time.monotonic() - began:.0f} s")
                return record
            except _Stopped:
                break
            except (LinkError, OSError) as error:
                if getattr(error, "filename", None):  # A sensor's log cannot be written, which is no fault of the link.
                    raise
                self._close()
                self._abandon()
                faults += 1
                reason = f"{self.name}: {getattr(error, 'strerror', None) or error}"
                if self._retries is not None and faults > self._retries:
                    kind = LinkTimeout if isinstance(error, TimeoutError) else LinkError
                    raise kind(f"{reason}; gave up after {faults} tr{'ies' if faults > 1 else 'y'}") from None
                if reason not in told:
                    warn(f"{reason}; connecting again")
                    told.add(reason)
                self._pause(min(0.1 * 2 ** min(faults - 1, 8), _LONGEST_PAUSE))
        return None

    def _ask(self) -> Record:
        raise NotImplementedError

    def _abandon(self) -> None:
        """Forget an answer that was under way."""
        raise NotImplementedError
