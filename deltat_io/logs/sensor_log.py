"""A track from NMEA and TSS1 lines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, time
from typing import Any

from deltat_schemas import Record

from ..survey import Track
from .sensors import quantities

DAY = 86_400
_LONGEST_SPREAD = 5.0


def track_of_log(records: Iterable[Record], name: str) -> Track:
    """A line without a time, such as HDT, takes that of the line before. Several are spread up to the next time."""
    track, step = Track(name), 0.0
    now: Any = None
    track.is_dated = False
    untimed: defaultdict[str, list[Mapping[str, float | None]]] = defaultdict(list)

    def place_untimed(length: float) -> None:
        for group in untimed.values():
            usable = group if 0 < length <= _LONGEST_SPREAD else group[:1]
            for n, values in enumerate(usable):
                track.add(now + length * n / len(usable), values)
        untimed.clear()

    for record in records:
        body = record.get("body")
        moment = body.get("time", body.get("time_of_day")) if isinstance(body, Mapping) else None
        if moment is None:
            if now is not None and (values := quantities(record)) and "latitude" not in values:
                untimed[record.get("sentence", record.kind)].append(values)
            continue
        seconds = on_nearest_day(seconds_of_day(moment), now)
        if isinstance(moment, datetime):
            if not track.is_dated and now is not None:  # The first date also dates all that came before it.
                track.shift(moment.timestamp() - seconds)
                now += moment.timestamp() - seconds
            seconds, track.is_dated = moment.timestamp(), True
        if now is None or not -_LONGEST_SPREAD < seconds - now < 1e-5:  # Sentences of one log lag each other.
            step = 0 if now is None else seconds - now
            place_untimed(step)
            now = seconds
        track.add(seconds, quantities(record))
    place_untimed(step)
    return track


def seconds_of_day(moment: datetime | time) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6


def on_nearest_day(seconds: float, near: float | None) -> float:
    """`seconds`, moved by whole days to lie closest to `near`."""
    return seconds if near is None else seconds + DAY * round((near - seconds) / DAY)
