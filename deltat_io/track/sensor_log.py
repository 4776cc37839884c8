"""The sources in the lines of a log, or in the sentences of a sonar's file."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from itertools import chain, repeat
from typing import Any

import numpy as np

from deltat_schemas.catalog import LINES
from deltat_schemas.meaning import Meaning
from deltat_schemas.sensors import Fields, Found

from ..arrays import Array
from ..stream import Batch, many_lines
from .series import FileReadings, Series
from .stamp_columns import StampColumn
from .timing import Timing, spread, timing

_MOST_LABELS = 8
"""More different words beside one sentence are a counter, and no instruments' names."""
_MOST_SOURCES = 1000
_SAMPLED = 5
_ZONE = re.compile(r"\b([CEW]ES?T|(A[CEKW]?|[BCEJMNP]|NZ)[SD]T|LT|[Ll]ocal)\b")
_COMMENTED = re.compile(r"(?:#|//|[;%]|REM )[^\r\n$]{0,80}\$[A-Z]{4}")


class _Source:
    """The lines of one sentence from one sender."""

    def __init__(self, name: str, table: Fields) -> None:
        self.name, self.table = name, table
        meaning, fields = table.meaning, table.layout.visible
        clocks = [key for key, field in fields.items() if field.kind == "time_of_day" or getattr(field, "utc", False)]
        self.clock = clocks[0] if clocks else None
        self.has_date = bool(clocks) and fields[clocks[0]].kind == "time"
        self.names = (*meaning.quantities, *meaning.grades, *(meaning.reduced or ())[:1], *clocks[:1])
        self.last_used = max((table.places[name][0] for name in meaning.quantities), default=-1)
        self.columns: defaultdict[str, list[Array]] = defaultdict(list)
        self.steps: dict[str, float] = {}
        self.labels: dict[str, int] = {}

    def add(self, tokens: list[Sequence[str]], about: Mapping[str, Array], labels: Sequence[str]) -> int:
        """`about` has more columns. Returns how many of the lines have another layout."""
        meaning, read = self.table.meaning, list(map(self.table.reader(self.names), tokens))
        fits = np.array([values is not None for values in read])
        if not (values := list(chain.from_iterable(filter(None, read)))):
            return len(read)
        columns = {name: values[n :: len(self.names)] for n, name in enumerate(self.names)}
        found = {name: np.array(columns[name], np.float64) for name in (*meaning.quantities, *meaning.grades)}
        if meaning.reduced:
            found["is_reduced"] = np.array([value in meaning.reduced[1] for value in columns[meaning.reduced[0]]])
        if self.clock:
            found["own"] = np.array(list(map(_since_1970 if self.has_date else _since_midnight, columns[self.clock])))
        for label in sorted(set(labels))[: _MOST_LABELS + 1]:
            if len(self.labels) <= _MOST_LABELS:
                self.labels.setdefault(label, len(self.labels))
        more = {"tokens": np.array(list(map(len, tokens)), np.int16)}
        more["label"] = np.array(list(map(self.labels.get, labels, repeat(0))), np.int8)
        for name, column in (found | {name: column[fits] for name, column in (more | dict(about)).items()}).items():
            self.columns[name].append(column)
        for name in meaning.quantities:
            rows = np.flatnonzero(fits)[np.isfinite(found[name])][:_SAMPLED]
            self.steps[name] = min(
                [self.steps.get(name, np.inf), *(self.table.step(name, tokens[row]) for row in rows)]
            )
        return int((~fits).sum())

    def finished(self) -> dict[str, Array]:
        return {name: np.concatenate(self.columns.pop(name)) for name in list(self.columns)}

    def cut(self, columns: Mapping[str, Array]) -> Array:
        """A line with no checksum was cut if its like have one or have more fields, or if it ends in one of our numbers
        where more should follow."""
        tokens, is_checked = columns["tokens"], columns["is_checked"]
        is_short = (tokens < np.bincount(tokens).argmax()) | (
            (tokens == self.last_used + 1) & (tokens < self.table.span)
        )
        return ~is_checked & (is_short | (2 * is_checked.sum() >= len(tokens)))


def _since_1970(moment: datetime | None) -> float:
    return np.nan if moment is None else moment.timestamp()


def _since_midnight(moment: time | None) -> float:
    return np.nan if moment is None else seconds_of_day(moment)


def seconds_of_day(moment: datetime | time) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6


class SensorLog:
    """Is given the lines of one file in their order, and then gives its `contents`."""

    def __init__(self, name: str) -> None:
        self.name, self._count = name, 0
        self._sources: dict[tuple[str, Any], _Source] = {}
        self._unused: Counter[str] = Counter()
        self._stamps = StampColumn()
        self._sonar_stamps: list[Array] = []
        self._borrowers: dict[Series, int] = {}

    @many_lines()
    def add_batch(self, batch: Batch) -> None:
        labels = self._stamps.add([found.margin for found in batch.lines])
        places = np.stack([batch.offset + batch.starts, batch.ends - batch.starts, batch.first + np.arange(len(batch))])
        self._add([batch.schemas[kind] for kind in batch.kinds.tolist()], batch.lines, labels, places.T, batch.options)
        text, end = batch.lines[0].match.string, batch.lines[-1].match.end()
        if max(text.count(ending, 0, end) for ending in "\r\n") >= len(batch):  # Some lines are no records.
            self._unused["commented lines"] += len(_COMMENTED.findall(text, 0, end))

    def add_messages(self, texts: Sequence[str], stamps: Array, labels: Sequence[str], places: Array) -> None:
        """Lines that a sonar recorded, with the times of its own clock."""
        marked = [schema for schema in LINES if schema.marks]
        found = {}
        for row, text in enumerate(text.strip() for text in texts):
            for schema in marked:
                if line := schema.find(text, 0, len(text)):
                    found[row] = schema, line
                    break
        rows, schemas, lines = list(found), [pair[0] for pair in found.values()], [pair[1] for pair in found.values()]
        self._unused["garbled sentences"] += len(texts) - len(rows)
        self._sonar_stamps.append(stamps[rows])
        self._add(schemas, lines, [labels[row] for row in rows], places[rows], {})

    def _add(
        self,
        schemas: Sequence[Any],
        lines: Sequence[Found],
        labels: Sequence[str],
        places: Array,
        options: Mapping[str, Any],
    ) -> None:
        tokens = []
        rows_of: defaultdict[tuple[str, Any], list[int]] = defaultdict(list)
        for row, found in enumerate(lines):
            name, table, texts = schemas[row].contents(found.match, options)
            rows_of[name, table].append(row)
            tokens.append(texts)
        for (name, table), rows in rows_of.items():
            source = self._sources.get((name, table)) or (table and _Source(name, table))
            if not (source and source.names) or len(self._sources) > _MOST_SOURCES:
                self._unused[name if name in self._unused or len(self._unused) < _MOST_SOURCES else "others"] += len(
                    rows
                )
                continue
            self._sources[name, table] = source
            can_check = "checksum" in lines[rows[0]].match.re.groupindex
            is_checked = [bool(lines[row].match["checksum"]) for row in rows] if can_check else [True] * len(rows)
            about = {"line": self._count + np.array(rows), "is_checked": np.array(is_checked)}
            about |= {"place": places[rows]} if source.clock or "latitude" in source.names else {}
            self._unused[name] += source.add([tokens[row] for row in rows], about, [labels[row] for row in rows])
        self._count += len(lines)

    def contents(self, date_order: str | None = None) -> FileReadings:
        sources = {source: source.finished() for source in self._sources.values() if source.columns}
        own, own_is_dated = np.full(self._count, np.nan), np.zeros(self._count, bool)
        for source, columns in sources.items():
            columns["is_cut"] = source.cut(columns)
            if source.clock:
                is_void = np.isnan(columns.get("latitude", 0))  # With no fix, a receiver's clock can be anything.
                own[columns["line"]] = np.where(columns["is_cut"] | is_void, np.nan, columns.pop("own"))
                own_is_dated[columns["line"]] = source.has_date
                columns["has_own_time"] = np.isfinite(own[columns["line"]])
        own_is_dated &= np.isfinite(own)
        sonar_stamps = np.concatenate(self._sonar_stamps) if self._sonar_stamps else None
        stamps, are_dated, needs_order = (
            self._stamps.result(date_order) if sonar_stamps is None else (sonar_stamps, True, False)
        )
        timed = timing(own, own_is_dated, stamps, are_dated)
        is_stamped = 2 * np.isfinite(stamps).sum() >= len(stamps)

        found = FileReadings(self.name, unused=self._unused, clock_error=timed.clock_error)
        if self._count and not np.isfinite(timed.times).any():
            timed, found.has_times = Timing(np.arange(self._count, dtype=float), False, np.zeros(self._count)), False
        found.needs_date_order = needs_order and not timed.is_dated
        if timed.is_dated and np.isfinite(timed.times).any():
            found.span = np.nanmin(timed.times), np.nanmax(timed.times)
        if places := [columns["place"][0] for source, columns in sources.items() if source.clock]:
            found.clock_place = tuple(min(places, key=lambda place: place[0]).tolist())
        if is_stamped and are_dated and timed.clock_error is None and np.isfinite(stamps).any():
            found.stamp_span = np.nanmin(stamps), np.nanmax(stamps)
        graders = [
            (source.table.meaning, columns) for source, columns in sources.items() if source.table.meaning.grades
        ]
        for source, columns in sources.items():
            if source.table.meaning.quantities:
                found.series += self._series(source, columns, graders, timed, is_stamped, sonar_stamps)
            elif not (source.has_date or source.table.meaning.grades):
                self._unused[source.name] += len(columns["line"])
        counts = ", ".join(f"{count} lines of {series.title}" for series, count in self._borrowers.items())
        for series in self._borrowers:
            series.remarks.append(f"{self.name}: {counts} have no time, and took that of the line before")
        return found

    def _series(
        self,
        source: _Source,
        columns: Mapping[str, Array],
        graders: Sequence[tuple[Meaning, Mapping[str, Array]]],
        timed: Timing,
        is_stamped: bool,
        sonar_stamps: Array | None,
    ) -> Iterator[Series]:
        values = source.table.meaning.navigation(columns.__getitem__)
        is_reduced = _graded(source.name, columns["line"], values, graders) | columns.get("is_reduced", False)
        self._unused["cut lines"] += int(columns["is_cut"].sum())
        is_void = np.all(np.isnan(list(values.values())), axis=0)
        self._unused["lines with no valid value"] += int((is_void & ~columns["is_cut"]).sum())
        labels = source.labels if 1 < len(source.labels) <= _MOST_LABELS else {"": -1}
        for label, number in labels.items():
            rows = np.flatnonzero(((columns["label"] == number) | (number < 0)) & ~columns["is_cut"])
            lines = columns["line"][rows]
            times = spread(timed.times[lines], timed.spreads[lines])
            self._unused["lines with no time"] += int((np.isnan(times) & ~is_void[rows]).sum())
            series = Series(
                source.name, (self.name,), times, {name: v[rows] for name, v in values.items()}, source.steps
            )
            series.is_dated, series.label, series.sender = timed.is_dated, label, source.name[:-3]
            series.stamps = None if sonar_stamps is None else sonar_stamps[lines]
            series.places = columns["place"][rows] if "place" in columns else None
            series.instrument = next(iter(source.labels)) if len(source.labels) == 1 else label
            if source.clock and "latitude" in values:
                series.fix_times = np.where(columns["has_own_time"][rows], times, np.nan)
            borrowed = 0 if is_stamped else int(((timed.spreads[lines] != 0) & np.isfinite(times)).sum())
            series.has_borrowed_times = 2 * borrowed > len(lines)
            self._borrowers |= {series: borrowed} if borrowed and series.values else {}
            if reduced := int((is_reduced & ~is_void)[rows].sum()):
                series.remarks.append(
                    f"{self.name}: {reduced} lines of {series.title} say that their quality is reduced"
                )
            if timed.clock_error is None and (zone := _ZONE.search(" ".join(source.labels))):
                remedy = "If that is their zone, allow for it with --clock-offset"
                series.remarks.append(f"{self.name}: its stamps say {zone[0]}, and were taken as UTC. {remedy}")
            if timed.rolled_over and source.clock:
                series.remarks.append(
                    f"{self.name}: {timed.rolled_over} dates are 1024 weeks early, and took the logger's"
                )
            if series.values:
                yield series


def _graded(
    name: str, lines: Array, values: dict[str, Array], graders: Sequence[tuple[Meaning, Mapping[str, Array]]]
) -> Array:
    """Void the values that the nearest line of grades calls invalid. Returns which lines it calls reduced."""
    is_reduced = np.zeros(len(lines), bool)
    for meaning, columns in graders:
        if name.startswith(meaning.graded):
            nearest = ((columns["line"][1:] + columns["line"][:-1]) / 2).searchsorted(lines)
            for field, quantities in meaning.grades.items():
                for quantity in values.keys() & set(quantities):
                    values[quantity][columns[field][nearest] == 2] = np.nan
                    is_reduced |= columns[field][nearest] == 1
    return is_reduced
