"""A surveyor's summary of a file."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.catalog import KINDS, format_of
from deltat_schemas.json_values import plain
from deltat_schemas.meaning import POSITION, Echoes, Role, is_position
from deltat_schemas.sensors import sentence_of

from ..stream import Batch, FloatOrders, Readable, Source, scan
from ..tables import Table, channel_in, channel_numbers, groups, subsystem_in
from ..times import as_times, time_text
from ..track import Collector, FileReadings, Series, group_of

_LISTED_DAMAGE = 100
_SPANS = ("range", "beams", "sound_velocity", "frequency", "sample_count", "start_frequency", "end_frequency")


def _counts(values: NDArray[Any]) -> dict[Any, int]:
    return dict(zip(*(column.tolist() for column in np.unique(values, return_counts=True)), strict=True))


class _Span:
    """The least and the greatest of the values that are present."""

    def __init__(self) -> None:
        self.ends: list[Any] = []

    def add(self, values: NDArray[Any]) -> None:
        values = values[values == values]
        if len(values):
            self.ends = [min([values.min(), *self.ends]), max([values.max(), *self.ends])]

    def listed(self) -> list[Any]:
        return [end.item() for end in self.ends]


class _Pings:
    """One sequence of pings: an Imagenex kind, or a JSF channel."""

    def __init__(self) -> None:
        self.count = self.missing = 0
        self.spans: defaultdict[str, _Span] = defaultdict(_Span)
        self._last: dict[str, NDArray[Any]] = {}
        self._intervals: Counter[int] = Counter()

    def _steps(self, name: str, values: NDArray[Any]) -> NDArray[Any]:
        values = np.concatenate([self._last.get(name, values[:0]), values])
        self._last[name] = values[-1:]
        return np.diff(values)

    def add(self, table: Table, rows: Any) -> None:
        if table.meaning.echoes is Echoes.TRACE:
            rows = rows & (table["packet_number"] <= 1)
        self.count += int(rows.sum())
        if "ping_number" in table:  # A step back is a restart, and no loss.
            self.missing += int(np.maximum(self._steps("ping_number", table["ping_number"][rows]) - 1, 0).sum())
        times = table["time"][rows] if table.has_time else np.empty(0, "datetime64[us]")
        steps = self._steps("time", times[~np.isnat(times)]) // np.timedelta64(1, "ms")
        self._intervals.update(_counts(steps[(steps >= 0) & (steps < 60_000)]))
        for name in _SPANS:
            if name in table and table.fields[name][1].is_numeric:
                self.spans[name].add(table[name][rows])

    def _rate(self) -> float | None:
        """From the mean interval, less the pauses: a coarse clock makes the median jump."""
        steps, counts = np.array(sorted(self._intervals.items())).reshape(-1, 2).T
        if not steps.any():
            return None
        usual = np.repeat(steps[steps > 0], counts[steps > 0])
        steady = steps <= 1.75 * np.median(usual)
        return round(1000 * float(counts[steady].sum() / (steps * counts)[steady].sum()), 3)

    def report(self) -> dict[str, Any]:
        spans = {name: span.listed() for name, span in self.spans.items() if span.ends}
        return {"pings": self.count, "ping_rate": self._rate(), "missing_pings": self.missing, **spans}


class _Summary:
    def __init__(self) -> None:
        self.counts: defaultdict[str, Counter[Any]] = defaultdict(Counter)
        self.spans: defaultdict[str, _Span] = defaultdict(_Span)
        self.pings: defaultdict[Any, _Pings] = defaultdict(_Pings)
        self.is_utc = False

    def count(self, name: str, values: NDArray[Any]) -> None:
        self.counts[name].update(_counts(values))

    def add(self, batch: Batch, tables: Iterable[Table]) -> None:
        for kind, count in _counts(batch.kinds).items():
            self.counts["kinds"][batch.schemas[kind].kind] += count
        if (header := batch.headers()) is not None:
            self.count("versions", header["protocol_version"])
            self.count("messages", header["message_type"])
        elif batch.is_text:
            sentences = (found.match["address"] for found in batch.lines if "address" in found.match.re.groupindex)
            self.counts["sentences"].update(map(sentence_of, sentences))
        for table in tables:
            self._add_table(table)

    def _add_table(self, table: Table) -> None:
        is_ping = table.meaning.role is Role.PING
        if table.stored.message_type is None:
            if is_ping:
                self.pings[table.kind].add(table, np.ones(len(table), bool))
            for name in ("version", *table.stored.settings) if is_ping else ():
                if name in table:
                    self.count(f"{name}s", table[name])
        elif table.meaning.echoes:
            channels = channel_numbers(table)
            for channel in np.unique(channels).tolist():
                self.pings[(subsystem_in(channel), channel_in(channel), table.stored.message_type)].add(
                    table, channels == channel
                )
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

    def _add_positions(self, latitude: NDArray[Any], longitude: NDArray[Any]) -> None:
        real = is_position(latitude, longitude)
        self.spans["latitude"].add(latitude[real])
        for half, rows in (("east", longitude[real] >= 0), ("west", longitude[real] < 0)):
            self.spans[half].add(longitude[real][rows])

    def add_log(self, contents: FileReadings) -> None:
        self.is_utc = True
        if contents.span:
            self.spans["time"].add(as_times(np.array(contents.span)))
        for series in (series for series in contents.series if "latitude" in series.values):
            self._add_positions(series.values["latitude"], series.values["longitude"])

    def _box(self) -> dict[str, float] | None:
        if not self.spans["latitude"].ends:
            return None
        south, north = self.spans["latitude"].listed()
        western, eastern = self.spans["west"].listed(), self.spans["east"].listed()
        west, east = min(western + eastern), max(western + eastern)
        if western and eastern and western[1] + 360 - eastern[0] < east - west:  # Across the 180th meridian.
            west, east = eastern[0], western[1]
        return {"south": south, "north": north, "west": west, "east": east}

    def report(self) -> dict[str, Any]:
        kinds = self.counts["kinds"]
        leading = max(kinds, key=lambda kind: (KINDS[kind].meaning.role is not Role.NOTE, kinds[kind]), default=None)
        # Other messages can carry a clock that was never set, so pings decide where there are any.
        times = self.spans["time"].listed() or self.spans["other_time"].listed()
        zone = "+00:00" * self.is_utc
        start, end = [plain(time) + zone for time in times] or (None, None)
        report = {
            "format": leading and _format_name(KINDS[leading]),
            "records": kinds.total(),
            "start": start,
            "end": end,
        }
        report |= {name: dict(sorted(counts.items())) for name, counts in self.counts.items() if counts}
        report["bounding_box"] = self._box()
        if self.spans["x"].ends:
            report["projected_box"] = {axis: self.spans[axis].listed() for axis in "xy"}
        if "messages" in report:
            names = ("subsystem", "channel", "message_type")
            report["channels"] = [
                dict(zip(names, key, strict=True)) | p.report() for key, p in sorted(self.pings.items())
            ]
        elif leading in self.pings:
            report |= self.pings[leading].report()
        return report


def _format_name(schema: Any) -> str:
    """A comment that starts as the pings around it do goes by their name."""
    is_note = schema.meaning.role is Role.NOTE
    return next(other for other in format_of(schema) if other.magic == schema.magic).kind if is_note else schema.kind


def info(source: Readable, *, float_order: FloatOrders = None) -> dict[str, Any]:
    """What `deltat info --json` prints: time, place, ping rate, settings, channels and damage."""
    source = Source.of(source, float_order=float_order)
    return json.loads(json.dumps(summarise(source, scan(source))[0]))


def _described(series: Series) -> dict[str, Any]:
    curve = series.curve(max(series.values, key=lambda name: len(series.curve(name).times)))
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
    summary, size, damaged, stretches = _Summary(), 0, 0, 0
    listed: list[dict[str, int]] = []
    sensors, is_log = Collector(source.name), False
    for batch in batches:
        size += len(batch.data)
        damaged += sum(damage.length for damage in batch.damage)
        stretches += len(batch.damage)
        listed += [damage._asdict() for damage in batch.damage[: _LISTED_DAMAGE - len(listed)]]
        if len(batch):
            tables, is_log = list(groups(batch, source.origin)), batch.is_text
            summary.add(batch, (table for _, table in tables))
            sensors.add(batch, tables if batch.schemas[0].bodies else ())
            for _, table in tables:
                watch(table)
    contents = sensors.contents()
    if is_log:
        summary.add_log(contents)
    report = {"file": source.name, "bytes": size, **summary.report()}
    by_own_clock = (
        series if series.stamps is None else series.on(series.stamps)
        for series in contents.series
        if contents.has_times
    )
    report |= {"sources": list(map(_described, by_own_clock))} if is_log or "messages" in report else {}
    return report | {"damaged_bytes": damaged, "damaged_stretches": stretches, "damage": listed}, contents
