"""What the simulators share: their threads, their socket and their pace."""

from __future__ import annotations

import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from datetime import time as time_of_day
from typing import Any, Self

from deltat_schemas import FieldError, Record, RecordError
from deltat_schemas.engine import public_items

from ...errors import FormatError, LinkError
from ...files import read
from ...logs import seconds_of_day
from ...stream import Readable, Source
from ..link import POLL

LOOPBACK = "127.0.0.1"
_LONGEST_WAIT = 10.0
"""A longer step in a recording's time is a break between lines, and is not waited out."""

Feed = Iterator[tuple[float, Any]]
"""Things to send, each with the seconds to wait before it."""


def replayed(source: Readable, kinds: Collection[str], untimed: float) -> Feed:
    """A file's records of some kinds at their recorded pace; until a time is known, `untimed` seconds apart."""
    records = (record for record in read(source) if record.kind in kinds)
    first = next(records, None)
    if first is None:
        raise FormatError(f"{Source.of(source).name} has no record to replay here: that takes {', '.join(kinds)}")

    def paced() -> Feed:
        last = _seconds_of_day(first)
        yield 0, first
        for record in records:
            seconds = _seconds_of_day(record)
            if seconds is None or last is None:
                yield (untimed if last is None else 0), record
            else:
                step = (seconds - last + 43_200) % 86_400 - 43_200
                yield min(max(step, 0), _LONGEST_WAIT), record
                seconds = last if -_LONGEST_WAIT < step < 0 else seconds  # Sentences of one log lag each other.
            last = last if seconds is None else seconds

    return paced()


def _seconds_of_day(record: Record) -> float | None:
    body = record.get("body", record)
    moment = body.get("time", body.get("time_of_day")) if isinstance(body, Mapping) else None
    return seconds_of_day(moment) if isinstance(moment, datetime | time_of_day) else None


class Simulator:
    """Runs in threads while its `with` block does. `speed` multiplies the pace; infinity does not wait at all."""

    def __init__(self, speed: float) -> None:
        if not speed > 0:
            raise ValueError(f"the speed must be positive, not {speed}")
        self.commands: deque[Record] = deque(maxlen=10_000)
        """The latest commands that it got."""
        self.finished = threading.Event()
        """Is set when a replay has reached its end, or when the simulator has failed."""
        self._speed, self._due = speed, 0.0
        self._is_stopped = False
        self._threads: list[threading.Thread] = []
        self._failure: Exception | None = None

    def __enter__(self) -> Self:
        self._spawn(self._open())
        return self

    def __exit__(self, *_: object) -> None:
        self._is_stopped = True
        while self._threads:
            self._threads.pop(0).join()
        if self._failure:
            raise self._failure

    def _open(self) -> Callable[[], None]:
        """Claim the socket or port, and return what serves it."""
        raise NotImplementedError

    def _spawn(self, work: Callable[[], None]) -> None:
        def run() -> None:
            try:
                work()
            except Exception as error:
                self._failure = error
                self.finished.set()

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        self._threads.append(thread)

    def _next(self, feed: Feed, idle: Callable[[float], object] = time.sleep) -> Any:
        """The next thing of a feed, when it is due; or None at its end."""
        wait, item = next(feed, (0, None))
        if item is None:
            self.finished.set()
        # A little lateness is made up for, so that the rate holds. A long pause is not.
        self._due = max(self._due + wait / self._speed, time.monotonic() - 0.25)
        while not self._is_stopped and (left := self._due - time.monotonic()) > 0:
            idle(min(left, POLL))
        return None if self._is_stopped else item


class TcpServer(Simulator):
    """Serves one client at a time. Port 0 picks a free one: see `address`."""

    def __init__(self, host: str, port: int, speed: float) -> None:
        super().__init__(speed)
        self.address = (host, port)

    def _open(self) -> Callable[[], None]:
        try:
            server = socket.create_server(
                self.address, family=socket.AF_INET6 if ":" in self.address[0] else socket.AF_INET
            )
        except OSError as error:
            raise LinkError(
                f"cannot listen on {self.address[0]}:{self.address[1]}: {error.strerror or error}"
            ) from None
        server.settimeout(POLL)
        self.address = server.getsockname()[:2]

        def accept() -> None:
            with server:
                while not self._is_stopped and not self.finished.is_set():
                    with suppress(TimeoutError, ConnectionError), server.accept()[0] as connection:
                        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        self._due = time.monotonic()
                        self._serve(connection)

        return accept

    def _serve(self, connection: socket.socket) -> None:
        raise NotImplementedError

    @staticmethod
    def _send(connection: socket.socket, data: bytes) -> None:
        connection.settimeout(2)  # A client that reads nothing for this long is dropped.
        connection.sendall(data)

    def _requests(self, connection: socket.socket, schema: Any) -> Iterator[Record]:
        """The client's commands. Bytes that are none are passed over."""
        size, buffer = schema.sizeof(), b""
        while not self._is_stopped:
            if len(buffer) >= size:
                command = parsed(schema, buffer[:size])
                buffer = buffer[1 if command is None else size :]
                if command is not None:
                    self.commands.append(command)
                    yield command
                continue
            connection.settimeout(POLL)
            with suppress(TimeoutError):
                if not (data := connection.recv(4096)):
                    return
                buffer += data


def parsed(schema: Any, data: bytes) -> Record | None:
    with suppress(RecordError):
        return schema.parse(data) if len(data) == schema.sizeof() else None
    return None


def is_allowed(schema: Any, command: Record) -> bool:
    """Whether the vendor allows every value of a command."""
    values = dict(public_items(command))
    with suppress(FieldError):
        return None not in values.values() and bool(schema.build(values))
    return False
