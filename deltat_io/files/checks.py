"""Damage, and values that are stored well but are unlikely to be true."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.engine import Offsets
from deltat_schemas.fields import SURPLUS, AsciiPosition, Bit, FlagWithRoom, Float, LooseFloat
from deltat_schemas.meaning import OVER_GROUND, POSITION, Role

from ..stream import Batch, FloatOrders, Readable, Source, scan
from ..tables import Table, channel_numbers, groups
from ..track import WRONG_CLOCK, Collector, FileReadings, Jumps

DAMAGE = "damage"

_LIKELY = {
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "course": (0, 360),
    "heading": (-180, 360),
    "pitch": (-90, 90),
    "roll": (-180, 180),
    "heave": (-30, 30),
    "sound_velocity": (1350, 1700),
    "altitude": (0, 12_000),
    "depth": (-100, 12_000),
    "weighting_factor": (-64, 64),
}
_LIKELY |= {f"external_{name}": _LIKELY[name] for name in ("heading", "pitch", "roll")}
_YEARS = np.datetime64("1990"), np.datetime64("2100")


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


class Doubt(NamedTuple):
    topic: str
    rows: NDArray[np.bool_]
    values: NDArray[Any] | None = None


def check(source: Readable, *, float_order: FloatOrders = None) -> list[Finding]:
    """All that `deltat check --all` lists. Each has an `offset`, a `length`, a `message` and `is_damage`."""
    batches = findings(Source.of(source, float_order=float_order))
    return sorted((finding for found, _ in batches for finding in found), key=lambda finding: finding.offset)


def findings(source: Source, most: int | None = None) -> Iterator[tuple[list[Finding], dict[str, int]]]:
    """For each batch, its findings in order, and their number by topic. At most `most` of one doubt are listed."""
    last: dict[tuple[Any, str], NDArray[Any]] = {}
    seen: dict[str, int] = {}
    sensors = Collector(source.name, of_pings=(*POSITION, *OVER_GROUND), with_places=True)
    of_pings: defaultdict[str, Jumps] = defaultdict(Jumps)
    for batch in scan(source):
        tables = list(groups(batch, source.origin))
        sensors.add(batch, tables)
        for series in sensors.take_pings():
            of_pings[series.title].add(series)
        found = [Finding(offset, length, None, DAMAGE, f"{length} bytes") for offset, length in batch.damage]
        seen[DAMAGE] = seen.get(DAMAGE, 0) + len(found)
        for places, (topic, rows, values) in _doubts(batch, tables, last):
            chosen = np.flatnonzero(rows)
            for row in chosen[: None if most is None else max(0, most - seen.get(topic, 0))].tolist():
                place, detail = int(places[row]), "" if values is None else str(values[row])
                start, end = int(batch.starts[place]), int(batch.ends[place])
                found.append(Finding(batch.offset + start, end - start, batch.first + place, topic, detail))
            seen[topic] = seen.get(topic, 0) + len(chosen)
        yield sorted(found, key=lambda finding: finding.offset), seen
    found = []
    for finding in _of_the_track(sensors.contents(), of_pings):
        seen[finding.topic] = seen.get(finding.topic, 0) + 1
        found += [finding] * (most is None or seen[finding.topic] <= most)
    if found:
        yield found, seen


def _of_the_track(contents: FileReadings, of_pings: Mapping[str, Jumps]) -> Iterator[Finding]:
    if abs(error := contents.clock_error or 0) > WRONG_CLOCK:
        detail = f"it is {abs(error):.1f} s {'ahead' if error > 0 else 'behind'}"
        yield Finding(*contents.clock_place, "the recording clock disagrees with the GPS sentences", detail)
    for series in contents.series:
        (jumps := Jumps()).add(series)
        yield from _of_jumps(series.title, jumps)
    for title, jumps in of_pings.items():
        yield from _of_jumps(title, jumps)


def _of_jumps(title: str, jumps: Jumps) -> Iterator[Finding]:
    for (offset, length, record), metres, seconds in jumps:
        detail = f"{metres:.0f} m in {seconds:.1f} s, in {title}"
        yield Finding(offset, length, record, "position jumps further than the speed explains", detail)


def _doubts(
    batch: Batch, tables: Sequence[tuple[Offsets, Table]], last: dict[Any, NDArray[Any]]
) -> Iterator[tuple[Offsets, Doubt]]:
    in_a_table = np.zeros(len(batch), bool)
    for places, table in tables:
        in_a_table[places] = True
        for doubt in (*_odd_lengths(table), *_odd_values(table), *_odd_steps(table, last)):
            yield places, doubt
    if (header := batch.headers()) is not None:
        schema = batch.schemas[batch.kinds[0]]
        short = np.isin(header[schema.selector], list(schema.bodies)) & ~in_a_table
        yield np.arange(len(batch)), Doubt("body is too short for its message type", short, header[schema.selector])


def _odd_lengths(table: Table) -> Iterator[Doubt]:
    header = table.parts[0]
    if SURPLUS in header.layout.fields:
        start, end = header.span(SURPLUS)
        yield Doubt("length leaves bytes beyond the fields", end > start, end - start)
    for name, (part, field) in table.fields.items():
        if isinstance(field, FlagWithRoom):
            is_unfounded = (part[name] != 0) & (table[name] == 0)
            yield Doubt(f"{name} is set, but the length leaves no room, so it reads as false", is_unfounded)


def _odd_values(table: Table) -> Iterator[Doubt]:
    for name, (part, field) in table.fields.items():
        if (name in _LIKELY and field.is_numeric) or isinstance(field, LooseFloat):
            low, high = _LIKELY.get(name) or (-field.largest, field.largest)
            yield Doubt(
                f"{name} is not between {low} and {high}", (table[name] < low) | (table[name] > high), table[name]
            )
        if isinstance(field, LooseFloat):
            tiny = (np.abs(table[name]) < 1e-20) & (table[name] != 0)
            yield Doubt(f"{name} is absurdly small, as a float in the wrong byte order is", tiny, table[name])
        if any(isinstance(condition, Bit) for condition in field.when) and isinstance(field, Float):
            yield Doubt(
                f"{name} is flagged as valid, but is not a number", np.isnan(table[name]) & part.evaluate(field.marked)
            )
        elif isinstance(field, AsciiPosition):
            has_digits = ((part[name] >= ord("1")) & (part[name] <= ord("9"))).any(axis=1)
            yield Doubt(f"{name} is unreadable", np.isnan(table[name]) & has_digits)
    if "latitude" in table and "longitude" in table:
        yield Doubt("position is exactly 0, 0", (table["latitude"] == 0) & (table["longitude"] == 0))
    if table.has_time:
        time = table["time"]
        yield Doubt("time is unreadable", np.isnat(time))
        yield Doubt("time is not between 1990 and 2100", (time < _YEARS[0]) | (time >= _YEARS[1]), time)
    if table.meaning.echoes and "range_resolution" in table:
        yield Doubt(
            "range_resolution is 0, so no range can be known", (table["range_resolution"] == 0) & (table["beams"] > 0)
        )


def _odd_steps(table: Table, last: dict[Any, NDArray[Any]]) -> Iterator[Doubt]:
    """From each record to the next of its channel."""
    channels = channel_numbers(table)

    def steps(name: str) -> NDArray[Any]:
        result = table[name] - table[name]
        for channel in np.unique(channels).tolist():
            rows, key = channels == channel, (table.kind, table.stored.message_type, channel, name)
            values = table[name][rows]
            result[rows] = np.diff(values, prepend=last.get(key, values[:1]))
            last[key] = values[-1:]
        return result

    if table.has_time:
        seconds = steps("time") / np.timedelta64(1, "s")
        yield Doubt("time steps back, in seconds", seconds < 0, -seconds)
    if "ping_number" in table and table.meaning.role is Role.PING:
        skipped = steps("ping_number") - 1
        yield Doubt("pings are missing before this one", skipped > 0, skipped)
