"""A link that asks for each record over TCP, and starts afresh on a new connection after any fault."""

from __future__ import annotations

import socket
import time
from collections.abc import Callable

from deltat_schemas import Record

from ..errors import LinkError, LinkTimeout, warn
from .link import POLL, Counts, Link, reason_for

_FIRST_PAUSE = 0.1
"""Seconds before the first new try. Each further one waits twice as long, up to `_LONGEST_PAUSE`."""
_LONGEST_PAUSE = 2.0
_LARGEST_READ = 1 << 18
"""Bytes. It holds the largest answer: an 83B ping of 480 beams."""


class _Stopped(Exception):
    """The link was stopped while it waited for an answer."""


class AskingLink(Link):
    """`timeout` is for one answer. A fault is tried again `retries` times, and then raised.

    None tries for ever, and also waits for a server that has yet to start.
    """

    timeout: float

    def __init__(self, host: str, port: int, *, timeout: float, retries: int | None, counts: Counts) -> None:
        super().__init__(f"{host}:{port}", timeout, counts)
        self._address = (host, port)
        self._retries = retries
        self._socket: socket.socket | None = None
        self._has_connected = False

    def _open(self) -> None:
        try:
            self._connect()
        except OSError as error:
            if self._retries is not None:
                raise LinkError(f"{self.name}: cannot connect: {reason_for(error)}") from None

    def _connect(self) -> socket.socket:
        """The connection, which is made if there is none."""
        if self._socket is None:
            self._socket = socket.create_connection(self._address, self.timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.settimeout(POLL)
            if self._is_open and self._has_connected:
                self.counts.reconnections += 1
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
        deadline = time.monotonic() + self.timeout
        connection.sendall(request)
        while time.monotonic() < deadline:
            try:
                data = connection.recv(_LARGEST_READ)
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
        began = time.monotonic()
        faults = 0
        reported: set[str] = set()
        pause = _FIRST_PAUSE
        while not self._is_stopped:
            try:
                record = self._ask()
            except _Stopped:
                break
            except (LinkError, OSError) as error:
                if isinstance(error, OSError) and error.filename:
                    raise  # A sensor's log cannot be written, which is no fault of the link.
                faults += 1
                self._close()
                self._abandon()
                self._report_fault(error, faults, reported)
                self._pause(pause)
                pause = min(2 * pause, _LONGEST_PAUSE)
            else:
                if faults > 1:
                    warn(f"{self.name}: it answers again, after {time.monotonic() - began:.0f} s")
                return record
        return None

    def _report_fault(self, error: Exception, faults: int, reported: set[str]) -> None:
        """Raise it if no try is left. Otherwise warn, once for each reason."""
        reason = f"{self.name}: {reason_for(error)}"
        if self._retries is not None and faults > self._retries:
            tries = "1 try" if faults == 1 else f"{faults} tries"
            error_type = LinkTimeout if isinstance(error, TimeoutError) else LinkError
            raise error_type(f"{reason}; gave up after {tries}") from None
        if reason not in reported:
            reported.add(reason)
            warn(f"{reason}; connecting again")

    def _ask(self) -> Record:
        """Get one record, by as many calls of `_exchange` as that takes."""
        raise NotImplementedError

    def _abandon(self) -> None:
        """Forget an answer that was under way."""
