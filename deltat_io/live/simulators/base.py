"""What the simulators share: their thread, their socket and their pace."""

from __future__ import annotations

import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, Self, TypeVar

from deltat_schemas import FieldError, Record, RecordError, Schema
from deltat_schemas.engine import public_items

from ...errors import LinkError
from ..link import POLL, reason_for
from .feeds import Feed

T = TypeVar("T")

LOOPBACK = "127.0.0.1"
_COMMANDS_KEPT = 10_000
_MOST_CATCHING_UP = 0.25
"""Seconds of lateness that are made up for, so that the rate holds. A longer pause is not."""
_SEND_TIMEOUT = 2.0
"""A client that reads nothing for this many seconds is dropped."""
_LARGEST_READ = 4096


class Simulator:
    """Runs in a thread while its `with` block does. `speed` multiplies the pace; infinity does not wait at all."""

    def __init__(self, speed: float) -> None:
        if not speed > 0:
            raise ValueError(f"the speed must be positive, not {speed}")
        self.commands: deque[Record] = deque(maxlen=_COMMANDS_KEPT)
        """The latest commands that it got."""
        self.finished = threading.Event()
        """Is set when a replay has reached its end, or when the simulator has failed."""
        self._speed = speed
        self._due = 0.0
        """When the last thing was to be sent, by the monotonic clock."""
        self._is_stopped = False
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None

    def __enter__(self) -> Self:
        work = self._open()
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_stopped = True
        if self._thread:
            self._thread.join()
        if self._failure:
            raise self._failure

    def _open(self) -> Callable[[], None]:
        """Claim the socket or port, and return the work of the thread, which closes it."""
        raise NotImplementedError

    def _run(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self._failure = error
            self.finished.set()

    def _next_when_due(self, feed: Feed[T], idle: Callable[[float], object] = time.sleep) -> T | None:
        """The next thing of a feed; or None at its end, or once stopped. `idle` passes the seconds until then."""
        wait, thing = next(feed, (0, None))
        if thing is None:
            self.finished.set()
        self._due = max(self._due + wait / self._speed, time.monotonic() - _MOST_CATCHING_UP)
        while not self._is_stopped:
            left = self._due - time.monotonic()
            if left <= 0:
                return thing
            idle(min(left, POLL))
        return None

    def _each_when_due(self, feed: Feed[T], idle: Callable[[float], object] = time.sleep) -> Iterator[T]:
        while True:
            thing = self._next_when_due(feed, idle)
            if thing is None:
                return
            yield thing


class TcpServer(Simulator):
    """Serves one client at a time. Port 0 picks a free one: see `address`."""

    def __init__(self, host: str, port: int, speed: float) -> None:
        super().__init__(speed)
        self.address = (host, port)

    def _open(self) -> Callable[[], None]:
        host, port = self.address
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            server = socket.create_server(self.address, family=family)
        except OSError as error:
            raise LinkError(f"cannot listen on {host}:{port}: {reason_for(error)}") from None
        server.settimeout(POLL)
        self.address = server.getsockname()[:2]
        return partial(self._accept_clients, server)

    def _accept_clients(self, server: socket.socket) -> None:
        with server:
            while not self._is_stopped and not self.finished.is_set():
                with suppress(TimeoutError, ConnectionError):  # Nobody has come, or the client has left.
                    self._accept_client(server)

    def _accept_client(self, server: socket.socket) -> None:
        connection, _address = server.accept()
        with connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._due = time.monotonic()
            self._serve(connection)

    def _serve(self, connection: socket.socket) -> None:
        raise NotImplementedError

    @staticmethod
    def _send(connection: socket.socket, data: bytes) -> None:
        connection.settimeout(_SEND_TIMEOUT)
        connection.sendall(data)

    def _commands_from(self, connection: socket.socket, schema: Schema[Any]) -> Iterator[Record]:
        """The client's commands, until it leaves. Bytes that are none are passed over, one by one."""
        size = schema.sizeof()
        received = b""
        while not self._is_stopped:
            if len(received) < size:
                connection.settimeout(POLL)
                try:
                    data = connection.recv(_LARGEST_READ)
                except TimeoutError:
                    continue
                if not data:
                    return
                received += data
                continue
            command = parse_command(schema, received[:size])
            if command is None:
                received = received[1:]
                continue
            received = received[size:]
            self.commands.append(command)
            yield command


def parse_command(schema: Schema[Any], data: bytes) -> Record | None:
    """None unless the bytes are exactly one command."""
    if len(data) != schema.sizeof():
        return None
    try:
        return schema.parse(data)
    except RecordError:
        return None


def is_allowed(schema: Schema[Any], command: Record) -> bool:
    """Whether the vendor allows every value of a command. A code that has no meaning parses as None."""
    values = dict(public_items(command))
    if None in values.values():
        return False
    try:
        schema.build(values)
    except FieldError:
        return False
    return True
