"""A link whose sender does not wait for us: UDP, or a serial port."""

from __future__ import annotations

import queue
import threading
import time
from datetime import datetime
from typing import NamedTuple

from deltat_schemas import Record

from ..errors import LinkError, LinkTimeout, warn
from .link import POLL, Counts, Link, with_arrival

BACKLOG = 1 << 28
"""Bytes that may wait for a slow consumer: about two hours of 83P."""


class Message(NamedTuple):
    """Bytes as they came."""

    data: bytes
    arrival: datetime
    sender: str = ""
    """Over UDP, its `HOST:PORT`."""


class PushedLink(Link):
    """A thread takes what comes at once and puts it in a queue, so that a slow consumer loses nothing.

    Records are decoded from the queue by whoever iterates, so warnings and errors are raised in the caller's thread.
    """

    def __init__(self, name: str, timeout: float | None, counts: Counts | None = None) -> None:
        super().__init__(name, timeout, counts)
        self._queue: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._decoded: list[Record] = []
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None
        self._overflows_reported = 0
        # Each of these two has one thread that writes it, so they need no lock.
        self._bytes_pushed = 0
        self._bytes_taken = 0

    def _start_thread(self) -> None:
        self._thread = threading.Thread(target=self._run, name=self.name, daemon=True)
        self._thread.start()

    def _join_thread(self) -> None:
        if self._thread:
            self._thread.join()

    # In the thread that receives.

    def _run(self) -> None:
        try:
            while not self._is_stopped:
                self._receive()
            self._after_receiving()
        except Exception as error:
            self._failure = error

    def _receive(self) -> None:
        """Wait up to `POLL` seconds, and `_push` what comes."""
        raise NotImplementedError

    def _after_receiving(self) -> None:
        """Once stopped, `_push` what was held back."""

    def _push(self, message: Message) -> None:
        waiting = self._bytes_pushed - self._bytes_taken
        if waiting + len(message.data) > BACKLOG:
            self.counts.overflowed += 1
            return
        self._bytes_pushed += len(message.data)
        self._queue.put(message)

    # In the thread that iterates.

    def poll(self) -> list[Record]:
        """The records that have come, without waiting."""
        for _ in range(self._queue.qsize()):
            self._take_message(wait=0)
        records = self._decoded
        self._decoded = []
        self.counts.records += len(records)
        return records

    def _next(self) -> Record | None:
        began = time.monotonic()
        while not self._decoded:
            if self._thread and self._thread.is_alive():
                self._take_message(wait=POLL)
            elif not self._take_message(wait=0):
                if self._failure:
                    raise LinkError(f"{self.name}: {self._failure}") from self._failure
                return None
            if not self._decoded:
                self._check_timeout(began)
        return self._decoded.pop(0)

    def _check_timeout(self, began: float) -> None:
        if self.timeout is not None and time.monotonic() - began > self.timeout:
            raise LinkTimeout(f"{self.name}: no record in {self.timeout:g} s{self._hint()}")

    def _take_message(self, wait: float) -> bool:
        """Decode the next message. False if none comes in that many seconds."""
        try:
            message = self._queue.get(timeout=wait)
        except queue.Empty:
            return False
        self._bytes_taken += len(message.data)
        self._report_overflow()
        for record in self._decode(message):
            self._decoded.append(with_arrival(record, message.arrival))
        return True

    def _report_overflow(self) -> None:
        """The first loss is reported at once. The total follows when the consumer has caught up."""
        dropped = self.counts.overflowed
        if dropped == self._overflows_reported:
            return
        if self._overflows_reported == 0 or self._queue.empty():
            self._overflows_reported = dropped
            warn(f"{self.name}: the consumer is too slow, and {dropped} messages have been dropped")

    def _decode(self, message: Message) -> list[Record]:
        raise NotImplementedError

    def _hint(self) -> str:
        """What to check when nothing comes. It continues a sentence, so it starts with its own punctuation."""
        raise NotImplementedError
