"""What a track needs to know of the files whose pings it is made for."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from deltat_schemas.meaning import POSITION, Role

from ..arrays import Array
from ..errors import EXPECTED
from ..stream import Batch, Source, scan
from ..tables import Table, groups
from ..times import as_seconds
from .clocks import Clock
from .recorded import Collector
from .series import Series
from .witnesses import Witness, witnesses_in

_HEAD_BYTES = 1 << 16
_START_BYTES = 1 << 20
"""How much of a file is read to judge its clock."""
_MOST_WITNESSED = 3
"""Files whose first pings are compared with the logs."""


class PingFiles:
    """Each question takes a look of its own at the files. One that cannot be read is left for the job to report."""

    def __init__(self, sources: Sequence[Source], table: Table | None = None) -> None:
        """If the pings have been loaded as a `table`, that is asked for their times, since it may have been edited."""
        self._table = table
        self._sources = [replace(source, progress=None) for source in sources]
        self._rereadable = [source for source in self._sources if source.origin.thing is not None]

    @property
    def can_be_read(self) -> bool:
        """Whether there are any, and none is a stream, which a look would use up."""
        if self._table is not None:
            return True
        return bool(self._sources) and len(self._rereadable) == len(self._sources)

    def include(self, log: Source) -> bool:
        """Whether that file, which was given with `--nav`, is one of them."""
        return any(source.origin.thing == log.origin.thing for source in self._rereadable)

    def are_all_among(self, logs: Sequence[Source]) -> bool:
        things = [log.origin.thing for log in logs]
        return all(source.origin.thing in things for source in self._sources)

    @cached_property
    def carry_sensors(self) -> bool:
        """Whether they are all of a format with sensor messages, as JSF is. A stream cannot be asked, and may be."""
        for source in self._rereadable:
            batch = _first_batch(source, _HEAD_BYTES)
            if batch is not None and not batch.schemas[0].bodies:
                return False
        return True

    def times(self) -> Array:
        """Of all the pings, by their own clock."""
        if self._table is not None:
            return as_seconds(self._table.meaning.instants(self._table))
        times = [np.empty(0)]
        for source in self._rereadable:
            with suppress(*EXPECTED):
                for batch in scan(source):
                    times += [as_seconds(table.meaning.instants(table)) for table in _timed_pings(batch, source)]
        return np.concatenate(times)

    def positions(self) -> list[Series]:
        """Those in the pings' headers, by their own clock."""
        found = []
        for source in self._rereadable:
            headers = Collector(source.name, of_pings=POSITION)
            with suppress(*EXPECTED):
                for batch in scan(source):
                    headers.add(batch, groups(batch, source.origin))
            found += [series for series in headers.take_pings() if "latitude" in series.values]
        return found

    @cached_property
    def witnesses(self) -> list[Witness]:
        """From the start of a few files, spread over the job."""
        if self._table is not None:
            return list(witnesses_in(self._table, self._table.stored.name))
        found: list[Witness] = []
        step = max(1, math.ceil(len(self._rereadable) / _MOST_WITNESSED))
        for source in self._rereadable[::step]:
            batch = _first_batch(source, _START_BYTES)
            with suppress(*EXPECTED):
                for table in _timed_pings(batch, source) if batch else ():
                    found += witnesses_in(table, source.name)
        return sorted(found, key=lambda witness: witness.echo_time is None)

    def clocks(self) -> Iterator[tuple[str, Clock]]:
        """For each file that starts with GPS sentences: its name, and its clock as they show it."""
        for source in self._rereadable:
            batch = _first_batch(source, _START_BYTES)
            if batch is None:
                continue
            sensors = Collector(source.name, of_pings=())
            with suppress(*EXPECTED):
                sensors.add(batch, groups(batch, source.origin))
                if clock := sensors.contents().clock:
                    yield source.name, clock


def _first_batch(source: Source, size: int) -> Batch | None:
    """The first that holds any records."""
    with suppress(*EXPECTED):
        for batch in scan(source, size):
            if len(batch):
                return batch
    return None


def _timed_pings(batch: Batch, source: Source) -> list[Table]:
    tables = [table for _, table in groups(batch, source.origin)]
    return [table for table in tables if table.meaning.role is Role.PING and table.has_time]
