"""The latest readings of the serial sensors, for stamping pings. No I/O."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from deltat_schemas import RawShot, Record

from ..logs import readings_of

_SLOW = {"sound_velocity": 10}
"""Probes report seldom and water changes slowly, so their readings last this many times as long."""


def _values(record: Record) -> dict[str, Any]:
    _, meaning, body = readings_of(record)
    return {name: body[name] for name in meaning.quantities if name in RawShot.meaning.quantities}


class Readings:
    """A reading is used for `max_age` seconds. One that says it has no value, as a void fix does, ends that at once."""

    def __init__(self, max_age: float) -> None:
        self._max_age = max_age
        self._latest: dict[str, tuple[Any, datetime]] = {}

    def update(self, record: Record, arrival: datetime) -> None:
        self._latest |= {name: (value, arrival) for name, value in _values(record).items()}

    def at(self, moment: datetime) -> Mapping[str, Any]:
        return {
            name: value
            for name, (value, arrival) in self._latest.items()
            if value is not None and abs((moment - arrival).total_seconds()) <= self._max_age * _SLOW.get(name, 1)
        }
