"""What every live adapter has in common."""

from __future__ import annotations

import queue
import threading
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Self

from deltat_schemas import Record
from deltat_schemas.engine import ARRIVAL

from ..errors import LinkError, LinkTimeout, warn

POLL = 0.05
"""The longest that any wait blocks, in seconds, so that `stop` and Ctrl-C take effect on every platform."""
BACKLOG = 1 << 28
"""Bytes that may wait for a slow consumer: about two hours of 83P."""


@dataclass
class Counts:
    records: int = 0
    lost: int = 0
    """Pings that never came whole: gaps in the ping numbers, or pings of the head that were abandoned."""
    skipped: int = 0
    """Stray datagrams, or stretches of noise."""
    overflowed: int = 0
    """Messages that came but found the backlog full."""
    reconnections: int = 0
    without: Counter[str] = field(default_factory=Counter)
    """Of the head: how many shots lack each quantity, or a trigger."""


def now() -> datetime:
    return datetime.now(UTC)


def stamped(record: Record, arrival: datetime) -> Record:
    record[ARRIVAL] = arrival
    return record


class Link:
    """A context manager that iterates records. Each has the time of its `arrival`."""

    def __init__(self, name: str, timeout: float | None, counts: Counts | None = None) -> None:
        if timeout is not None and not timeout > 0:
            raise ValueError(f"the timeout must be positive, not {timeout}")
        self.name, self.timeout = name, timeout
        self.counts = counts or Counts()
        self._is_open = self._is_stopped = False

    def __enter__(self) -> Self:
        self._is_stopped = False
        try:
            self._open()
        except BaseException:
            self._close()
            raise
        self._is_open = True
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._is_open = False
        self._close()

    def stop(self) -> None:
        """End the iteration after what has already come. Safe in a signal handler and from another thread."""
        self._is_stopped = True

    def __iter__(self) -> Iterator[Record]:
        return self

    def require_open(self) -> None:
        if not self._is_open:
            raise LinkError(f"{self.name} is not open: use it in a with statement")

    def __next__(self) -> Record:
        self.require_open()
        record = self._next()
        if record is None:
            raise StopIteration
        self.counts.records += 1
        return record

    def _pause(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while not self._is_stopped and (left := until - time.monotonic()) > 0:
            time.sleep(min(left, POLL))
            self._while_waiting()

    def _while_waiting(self) -> None:
        pass

    def _open(self) -> None:
        pass

    def _close(self) -> None:
        raise NotImplementedError

    def _next(self) -> Record | None:
        """The next record, or None once stopped."""
        raise NotImplementedError


class PushedLink(Link):
    """A link whose sender does not wait. A thread takes what comes at once, so that a slow consumer loses nothing."""

    def __init__(self, name: str, timeout: float | None, counts: Counts | None = None) -> None:
        super().__init__(name, timeout, counts)
        self._queue: queue.SimpleQueue[tuple[bytes, datetime, str]] = queue.SimpleQueue()
        self._pushed = self._taken = self._overflows_told = 0  # Each has one thread that writes it.
        self._ready: list[Record] = []
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None

    def _start(self) -> None:
        self._thread = threading.Thread(target=self._run, name=self.name, daemon=True)
        self._thread.start()

    def _join(self) -> None:
        if self._thread:
            self._thread.join()

    def _run(self) -> None:
        try:
            while not self._is_stopped:
                self._receive()
            self._after_receiving()
        except Exception as error:
            self._failure = error

    def _push(self, data: bytes, arrival: datetime, sender: str = "") -> None:
        if self._pushed - self._taken + len(data) > BACKLOG:
            self.counts.overflowed += 1
        else:
            self._pushed += len(data)
            self._queue.put((data, arrival, sender))

    def _take(self, wait: float) -> bool:
        try:
            data, arrival, sender = self._queue.get(timeout=wait)
        except queue.Empty:
            return False
        self._taken += len(data)
        if self.counts.overflowed > self._overflows_told and (not self._overflows_told or self._queue.empty()):
            self._overflows_told = self.counts.overflowed
            warn(f"{self.name}: the consumer is too slow, and {self._overflows_told} messages have been dropped")
        self._ready += [stamped(record, arrival) for record in self._decode(data, arrival, sender)]
        return True

    def poll(self) -> list[Record]:
        """The records that have come, without waiting."""
        for _ in range(self._queue.qsize()):
            self._take(0)
        records, self._ready = self._ready, []
        self.counts.records += len(records)
        return records

    def _next(self) -> Record | None:
        began = time.monotonic()
        while not self._ready:
            is_running = self._thread is not None and self._thread.is_alive()
            if not self._take(POLL if is_running else 0) and not is_running:
                if self._failure:
                    raise LinkError(f"{self.name}: {self._failure}") from self._failure
                return None
            if not self._ready and self.timeout is not None and time.monotonic() - began > self.timeout:
                raise LinkTimeout(f"{self.name}: no record in {self.timeout:g} s{self._hint()}")
        return self._ready.pop(0)

    def _receive(self) -> None:
        """In the thread: wait up to `POLL` seconds, and `_push` what comes."""
        raise NotImplementedError

    def _after_receiving(self) -> None:
        """In the thread, once stopped: `_push` what was held back."""

    def _decode(self, data: bytes, arrival: datetime, sender: str) -> list[Record]:
        raise NotImplementedError

    def _hint(self) -> str:
        return ""
