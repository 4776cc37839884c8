"""What a simulator sends, and when: the demo survey without end, or a recording at its own pace."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import datetime, time
from typing import TypeVar

import numpy as np

from deltat_schemas import Record

from ...demo import world
from ...errors import FormatError
from ...files import read
from ...stream import Readable, Source
from ...track import seconds_of_day
from ..link import now

T = TypeVar("T")

Feed = Iterator[tuple[float, T]]
"""Things to send, each with the seconds to wait before it."""

_POSES_AT_ONCE = 16
"""The demo works on arrays, so several pings cost little more than one."""
_LONGEST_WAIT = 10.0
"""Seconds. A longer step in a recording's time is a break between lines, and is not waited out."""
_DAY = 86_400


def _no_settings() -> None:
    return None


def demo_feed(
    interval: float, make: Callable[[world.Pose, int], Sequence[T]], settings: Callable[[], object] = _no_settings
) -> Feed[T]:
    """One thing every `interval` seconds, from the demo's boat on today's clock.

    `make` makes one for each of some poses, given the number of the first. What was made ahead is thrown away when
    `settings()` changes.
    """
    start = np.datetime64(now().replace(tzinfo=None), "ms")
    sent = 0
    while True:
        made_with = settings()
        seconds = (sent + np.arange(_POSES_AT_ONCE)) * interval
        for thing in make(world.boat(seconds, start), sent + 1):
            if settings() != made_with:
                break
            wait = interval if sent else 0
            yield wait, thing
            sent += 1


def replayed(source: Readable, kinds: Collection[str], untimed: float) -> Feed[Record]:
    """A file's records of some kinds at their recorded pace; until a time is known, `untimed` seconds apart."""
    records = (record for record in read(source) if record.kind in kinds)
    first = next(records, None)  # Here, so that a wrong file is refused before the simulator starts.
    if first is None:
        raise FormatError(f"{Source.of(source).name} has no record to replay here: that takes {', '.join(kinds)}")
    return itertools.chain([(0, first)], _paced(records, _time_of_day(first), untimed))


def _paced(records: Iterator[Record], clock: float | None, untimed: float) -> Feed[Record]:
    """`clock` is the time of day that the replay has reached, once that is known."""
    for record in records:
        seconds = _time_of_day(record)
        if clock is None:
            clock = seconds
            yield untimed, record
        elif seconds is None:
            yield 0, record
        else:
            step = (seconds - clock + _DAY / 2) % _DAY - _DAY / 2  # The short way round midnight.
            only_lags = -_LONGEST_WAIT < step < 0  # As sentences of one log do, behind each other.
            if not only_lags:
                clock = seconds
            yield min(max(step, 0), _LONGEST_WAIT), record


def _time_of_day(record: Record) -> float | None:
    """In seconds, if the record has a time."""
    body = record.get("body", record)
    if not isinstance(body, Mapping):
        return None
    moment = body.get("time", body.get("time_of_day"))
    if not isinstance(moment, datetime | time):
        return None
    return seconds_of_day(moment)
