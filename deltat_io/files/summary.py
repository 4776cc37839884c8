"""A surveyor's summary of a file."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from deltat_schemas.catalog import KINDS, format_of
from deltat_schemas.json_values import plain
from deltat_schemas.meaning import POSITION, Role, is_position
from deltat_schemas.sensors import sentence_of

from ..arrays import Array
from ..stream import Batch, RecordSchema, Source, scan
from ..tables import Table, channel_in, channel_numbers, groups, subsystem_in
from ..times import as_times, time_text
from ..track import Collector, FileReadings, Series, group_of
from .ping_summary import PingSummary, Span, value_counts

_LISTED_DAMAGE = 100


class _Summary:
    """Is shown a file batch by batch, and keeps only counts and extremes."""

    def __init__(self) -> None:
        self.counts: defaultdict[str, Counter[Any]] = defaultdict(Counter)
        self.spans: defaultdict[str, Span] = defaultdict(Span)
        self.pings: defaultdict[Any, PingSummary] = defaultdict(PingSummary)
        """By kind; or by subsystem, channel and message type."""
        self.is_utc = False

    def count(self, name: str, values: Array) -> None:
        self.counts[name].update(value_counts(values))

    def add(self, batch: Batch, tables: Iterable[Table]) -> None:
        for kind, count in value_counts(batch.kinds).items():
            self.counts["kinds"][batch.schemas[kind].kind] += count
        if (header := batch.headers()) is not None:
            self.count("versions", header["protocol_version"])
            self.count("messages", header["message_type"])
        elif batch.is_text:
            for line in batch.lines:
                if "address" in line.match.re.groupindex:
                    self.counts["sentences"][sentence_of(line.match["address"])] += 1
        for table in tables:
            self._add_table(table)

    def _add_table(self, table: Table) -> None:
        is_ping = table.meaning.role is Role.PING
        if table.stored.message_type is None:
            if is_ping:
                self._add_pings(table)
        elif table.meaning.echoes:
            self._add_channels(table)
        if table.has_time:
            self.spans["time" if is_ping else "other_time"].add(table["time"])
            self.is_utc = getattr(table.fields["time"][1], "utc", False)
        if "latitude" in table.meaning.quantities:
            self._add_positions(**table.meaning.only(POSITION).navigation(table.__getitem__))
        elif "latitude" in table and "longitude" in table:
            self._add_positions(table["latitude"], table["longitude"])
        if table.stored.message_type is not None and "x" in table and "y" in table:
            self.spans["x"].add(table["x"])
            self.spans["y"].add(table["y"])

    def _add_pings(self, table: Table) -> None:
        self.pings[table.kind].add(table, np.ones(len(table), bool))
        for name in ("version", *table.stored.settings):
            if name in table:
                self.count(f"{name}s", table[name])

    def _add_channels(self, table: Table) -> None:
        channels = channel_numbers(table)
        for channel in np.unique(channels).tolist():
            key = (subsystem_in(channel), channel_in(channel), table.stored.message_type)
            self.pings[key].add(table, channels == channel)

    def _add_positions(self, latitude: Array, longitude: Array) -> None:
        """The two halves of the Earth are kept apart, so that a box can cross the 180th meridian."""
        is_real = is_position(latitude, longitude)
        self.spans["latitude"].add(latitude[is_real])
        self.spans["east"].add(longitude[is_real & (longitude >= 0)])
        self.spans["west"].add(longitude[is_real & (longitude < 0)])

    def add_log(self, contents: FileReadings) -> None:
        self.is_utc = True
        if contents.span:
            self.spans["time"].add(as_times(np.array(contents.span)))
        for series in contents.series:
            if "latitude" in series.values:
                self._add_positions(series.values["latitude"], series.values["longitude"])

    def _box(self) -> dict[str, float] | None:
        if not self.spans["latitude"].listed():
            return None
        south, north = self.spans["latitude"].listed()
        western = self.spans["west"].listed()
        eastern = self.spans["east"].listed()
        west = min(western + eastern)
        east = max(western + eastern)
        if western and eastern:
            width_across_180 = western[1] + 360 - eastern[0]
            if width_across_180 < east - west:
                west, east = eastern[0], western[1]
        return {"south": south, "north": north, "west": west, "east": east}

    def _leading_kind(self) -> str | None:
        """The most numerous, but a comment only if there is nothing else."""
        kinds = self.counts["kinds"]
        others = [kind for kind in kinds if KINDS[kind].meaning.role is not Role.NOTE]
        return max(others or kinds, key=kinds.__getitem__, default=None)

    def _start_and_end(self) -> list[str] | list[None]:
        """Other messages can carry a clock that was never set, so pings decide where there are any."""
        times = self.spans["time"].listed() or self.spans["other_time"].listed()
        if not times:
            return [None, None]
        zone = "+00:00" if self.is_utc else ""
        return [plain(time) + zone for time in times]

    def _channels(self) -> list[dict[str, Any]]:
        channels = []
        for (subsystem, channel, message_type), pings in sorted(self.pings.items()):
            channels.append(
                {"subsystem": subsystem, "channel": channel, "message_type": message_type, **pings.report()}
            )
        return channels

    def report(self) -> dict[str, Any]:
        leading = self._leading_kind()
        start, end = self._start_and_end()
        report: dict[str, Any] = {
            "format": _format_name(KINDS[leading]) if leading else None,
            "records": self.counts["kinds"].total(),
            "start": start,
            "end": end,
        }
        for name, counts in self.counts.items():
            if counts:
                report[name] = dict(sorted(counts.items()))
        report["bounding_box"] = self._box()
        if self.spans["x"].listed():
            report["projected_box"] = {axis: self.spans[axis].listed() for axis in "xy"}
        if "messages" in report:
            report["channels"] = self._channels()
        elif leading in self.pings:
            report.update(self.pings[leading].report())
        return report


def _format_name(schema: RecordSchema) -> str:
    """A comment that starts as the pings around it do goes by their name."""
    if schema.meaning.role is Role.NOTE:
        for other in format_of(schema):
            if other.magic == schema.magic:
                return other.kind
    return schema.kind


def info_of_records(source: Source) -> dict[str, Any]:
    """Time, place, ping rate, settings, channels and damage."""
    summary, _ = summarise(source, scan(source))
    return json.loads(json.dumps(summary))  # So that its keys are text, as in the command's.


def _described(series: Series) -> dict[str, Any]:
    """A source, by the quantity of which it has the most readings."""
    curves = [series.curve(name) for name in series.values]
    curve = max(curves, key=lambda curve: len(curve.times))
    gaps = np.diff(curve.times)[curve.gaps()]
    start, end = (time_text(seconds, series.is_dated) for seconds in series.span)
    return {
        "name": series.title,
        "quantities": list(dict.fromkeys(map(group_of, series.values))),
        "readings": len(curve.times),
        "rate": round(1 / curve.interval, 3) if curve.interval else None,
        "start": start,
        "end": end,
        "gaps": len(gaps),
        "longest_gap": round(float(gaps.max(initial=0)), 3),
    }


def summarise(
    source: Source, batches: Iterable[Batch], watch: Callable[[Table], None] = lambda table: None
) -> tuple[dict[str, Any], FileReadings]:
    """A summary, whose keys `docs/commands.md` lists, and the file's sensors. `watch` is shown each table."""
    summary = _Summary()
    damage = _DamageSummary()
    sensors = Collector(source.name)
    size = 0
    is_log = False
    for batch in batches:
        size += len(batch.data)
        damage.add(batch)
        if not len(batch):
            continue
        is_log = batch.is_text
        tables = list(groups(batch, source.origin))
        summary.add(batch, [table for _, table in tables])
        has_sensor_messages = bool(batch.schemas[0].bodies)
        sensors.add(batch, tables if has_sensor_messages else ())
        for _, table in tables:
            watch(table)

    readings = sensors.contents()
    if is_log:
        summary.add_log(readings)
    report = {"file": source.name, "bytes": size, **summary.report()}
    if is_log or "messages" in report:
        report["sources"] = _sources(readings)
    report.update(damage.report())
    return report, readings


def _sources(readings: FileReadings) -> list[dict[str, Any]]:
    """Those in a sonar's file are shown by the sonar's clock, as its pings are."""
    if not readings.has_times:
        return []
    described = []
    for series in readings.series:
        if series.stamps is not None:
            series = series.on(series.stamps)
        described.append(_described(series))
    return described


class _DamageSummary:
    def __init__(self) -> None:
        self._bytes = 0
        self._stretches = 0
        self._listed: list[dict[str, int]] = []

    def add(self, batch: Batch) -> None:
        for damage in batch.damage:
            self._bytes += damage.length
            self._stretches += 1
            if len(self._listed) < _LISTED_DAMAGE:
                self._listed.append(damage._asdict())

    def report(self) -> dict[str, Any]:
        return {"damaged_bytes": self._bytes, "damaged_stretches": self._stretches, "damage": self._listed}
