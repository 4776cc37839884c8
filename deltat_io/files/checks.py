"""`check`: a file's damage, its doubtful values, and the faults of its track."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import OVER_GROUND, POSITION

from ..stream import Batch, FloatOrders, Readable, Source, scan
from ..tables import groups
from ..track import WRONG_CLOCK, Collector, FileReadings, Jumps
from .doubts import Doubt, Doubter

DAMAGE = "damage"


class Finding(NamedTuple):
    """A damaged stretch, or a record with a doubtful value."""

    offset: int
    length: int
    record: int | None
    topic: str
    """`DAMAGE`, or the same words for every doubt of one sort."""
    detail: str

    @property
    def message(self) -> str:
        return f"{self.topic}: {self.detail}" if self.detail else self.topic

    @property
    def is_damage(self) -> bool:
        return self.topic == DAMAGE


def check(source: Readable, *, float_order: FloatOrders = None) -> list[Finding]:
    """All that `deltat check --all` lists. Each has an `offset`, a `length`, a `message` and `is_damage`."""
    every = []
    for found, _ in findings(Source.of(source, float_order=float_order)):
        every += found
    return sorted(every, key=_offset_of)


def _offset_of(finding: Finding) -> int:
    return finding.offset


def findings(source: Source, most: int | None = None) -> Iterator[tuple[list[Finding], Counter[str]]]:
    """For each batch, its findings in order, and the number of all so far by topic.

    At most `most` of one doubt are listed. Those of the track come last, since they need the whole file.
    """
    counts: Counter[str] = Counter()
    doubter = Doubter()
    sensors = Collector(source.name, of_pings=(*POSITION, *OVER_GROUND), with_places=True)
    jumps_of_pings: defaultdict[str, Jumps] = defaultdict(Jumps)
    for batch in scan(source):
        tables = list(groups(batch, source.origin))
        sensors.add(batch, tables)
        for series in sensors.take_pings():
            jumps_of_pings[series.title].add(series)

        found = [Finding(offset, length, None, DAMAGE, f"{length} bytes") for offset, length in batch.damage]
        counts[DAMAGE] += len(found)
        for places, doubt in doubter.doubts(batch, tables):
            rows = np.flatnonzero(doubt.rows)
            room = len(rows) if most is None else max(0, most - counts[doubt.topic])
            found += [_of_a_record(batch, int(places[row]), doubt, row) for row in rows[:room].tolist()]
            counts[doubt.topic] += len(rows)
        yield sorted(found, key=_offset_of), counts

    found = []
    for finding in _of_the_track(sensors.contents(), jumps_of_pings):
        counts[finding.topic] += 1
        if most is None or counts[finding.topic] <= most:
            found.append(finding)
    if found:
        yield found, counts


def _of_a_record(batch: Batch, place: int, doubt: Doubt, row: int) -> Finding:
    start = int(batch.starts[place])
    return Finding(
        offset=batch.offset + start,
        length=int(batch.ends[place]) - start,
        record=batch.first + place,
        topic=doubt.topic,
        detail="" if doubt.values is None else str(doubt.values[row]),
    )


def _of_the_track(contents: FileReadings, of_pings: Mapping[str, Jumps]) -> Iterator[Finding]:
    error = max(contents.clock.errors, key=abs) if contents.clock else 0
    if abs(error) > WRONG_CLOCK:
        detail = f"it is {abs(error):.1f} s {'ahead' if error > 0 else 'behind'}"
        yield Finding(*contents.clock_place, "the recording clock disagrees with the GPS sentences", detail)
    for series in contents.series:
        jumps = Jumps()
        jumps.add(series)
        yield from _of_jumps(series.title, jumps)
    for title, jumps in of_pings.items():
        yield from _of_jumps(title, jumps)


def _of_jumps(title: str, jumps: Jumps) -> Iterator[Finding]:
    for (offset, length, record), metres, seconds in jumps:
        detail = f"{metres:.0f} m in {seconds:.1f} s, in {title}"
        yield Finding(offset, length, record, "position jumps further than the speed explains", detail)
