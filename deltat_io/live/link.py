"""What every live link has in common: opening, stopping, iterating and counting."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Self

from deltat_schemas import Record
from deltat_schemas.engine import ARRIVAL

from ..errors import LinkError

POLL = 0.05
"""The longest that any wait blocks, in seconds, so that `stop` and Ctrl-C take effect on every platform."""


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


def with_arrival(record: Record, arrival: datetime) -> Record:
    record[ARRIVAL] = arrival
    return record


def reason_for(error: Exception) -> str:
    """The system's own words if it has any, without the error's number."""
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return str(error)


class Link:
    """A context manager that iterates records. Each has the time of its `arrival`.

    There are two sorts. An `AskingLink` asks for each record, and a `PushedLink` is sent them unasked.
    """

    def __init__(self, name: str, timeout: float | None, counts: Counts | None = None) -> None:
        if timeout is not None and not timeout > 0:
            raise ValueError(f"the timeout must be positive, not {timeout}")
        self.name = name
        self.timeout = timeout
        self.counts = counts or Counts()
        self._is_open = False
        self._is_stopped = False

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

    def require_open(self) -> None:
        if not self._is_open:
            raise LinkError(f"{self.name} is not open: use it in a with statement")

    def __iter__(self) -> Iterator[Record]:
        return self

    def __next__(self) -> Record:
        self.require_open()
        record = self._next()
        if record is None:
            raise StopIteration
        self.counts.records += 1
        return record

    def _pause(self, seconds: float) -> None:
        """Sleep, but no longer once the link is stopped."""
        deadline = time.monotonic() + seconds
        while not self._is_stopped:
            left = deadline - time.monotonic()
            if left <= 0:
                return
            time.sleep(min(left, POLL))
            self._while_waiting()

    def _while_waiting(self) -> None:
        """Is called every `POLL` seconds during a wait, for work that must go on."""

    def _open(self) -> None:
        raise NotImplementedError

    def _close(self) -> None:
        """Is also called if `_open` fails half-way."""
        raise NotImplementedError

    def _next(self) -> Record | None:
        """The next record, or None once stopped."""
        raise NotImplementedError
