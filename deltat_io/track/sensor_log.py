"""The sources in the lines of a log, or in the sentences that a sonar's file has recorded.

While the file is read, its lines are sorted by sentence. At its end, every line gets a time as `line_times` explains,
and each sentence becomes a `Series`: or several, if the logger names several instruments that send it.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from deltat_schemas.catalog import LINES
from deltat_schemas.engine import BaseRecord
from deltat_schemas.sensors import Fields, Found, Line

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note
from ..stream import Batch, many_lines
from .compasses import HDM
from .line_times import LineTimes, StatedTimes, line_times
from .sentence_lines import NewLines, SentenceLines, SentenceReader
from .series import FileReadings, Series
from .stamp_columns import StampColumn, Stamps

_MOST_SENTENCES = 1000
"""Noise can make up any number of names, and memory must not grow with them."""
_ZONE_NAME = re.compile(r"\b([CEW]ES?T|(A[CEKW]?|[BCEJMNP]|NZ)[SD]T|LT|[Ll]ocal)\b")
"""Such as CEST, AKDT or `local`."""
_COMMENTED_SENTENCE = re.compile(r"(?:#|//|[;%]|REM )[^\r\n$]{0,80}\$[A-Z]{4}")
_TYPE_LETTERS = 3
"""`GPGGA` is the talker `GP` and the type `GGA`."""

# The grades of `FullMeaning.grades`.
_REDUCED = 1
_INVALID = 2

_Schema = Line[BaseRecord]


class SensorLog:
    """Is given the lines of one file in their order, and then gives its `readings`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._line_count = 0
        self._readers: dict[tuple[str, Fields], SentenceReader] = {}
        self._unused: Counter[str] = Counter()
        self._logger_stamps = StampColumn()
        self._sonar_stamps: list[Array] = []

    @many_lines()
    def add_batch(self, batch: Batch) -> None:
        """Lines of a log."""
        schemas = [batch.schemas[kind] for kind in batch.kinds.tolist()]
        labels = self._logger_stamps.add([found.margin for found in batch.lines])
        offsets = batch.offset + batch.starts
        lengths = batch.ends - batch.starts
        record_numbers = batch.first + np.arange(len(batch))
        places = np.stack([offsets, lengths, record_numbers], axis=1)
        self._add(schemas, batch.lines, labels, places, batch.options)
        self._count_commented_lines(batch)

    def _count_commented_lines(self, batch: Batch) -> None:
        text = batch.lines[0].match.string
        end = batch.lines[-1].match.end()
        line_endings = max(text.count("\r", 0, end), text.count("\n", 0, end))
        if line_endings >= len(batch):  # Only then are some lines no records, and the slow search worth making.
            self._unused["commented lines"] += len(_COMMENTED_SENTENCE.findall(text, 0, end))

    def add_messages(self, texts: Sequence[str], stamps: Array, labels: Sequence[str], places: Array) -> None:
        """Lines that a sonar recorded, with the times of its own clock."""
        # A line with no mark at its start, such as a bare number, could be any sensor's.
        candidates = [schema for schema in LINES if schema.marks]
        rows = []
        schemas = []
        lines = []
        for row, text in enumerate(map(str.strip, texts)):
            for schema in candidates:
                found = schema.find(text, 0, len(text))
                if found:
                    rows.append(row)
                    schemas.append(schema)
                    lines.append(found)
                    break
        self._unused["garbled sentences"] += len(texts) - len(rows)
        self._sonar_stamps.append(stamps[rows])
        self._add(schemas, lines, [labels[row] for row in rows], places[rows], options={})

    def _add(
        self,
        schemas: Sequence[_Schema],
        lines: Sequence[Found],
        labels: Sequence[str],
        places: Array,
        options: Mapping[str, object],
    ) -> None:
        """Sort the lines by sentence, and hand each sentence's to its reader."""
        tokens = []
        rows_of: defaultdict[tuple[str, Fields | None], list[int]] = defaultdict(list)
        for row, found in enumerate(lines):
            name, table, line_tokens = schemas[row].contents(found.match, options)
            rows_of[name, table].append(row)
            tokens.append(line_tokens)

        for (name, table), rows in rows_of.items():
            if table is None and name[-_TYPE_LETTERS:] == "HDM":
                table = HDM
            reader = self._reader_for(name, table)
            if reader is None:
                self._count_unused(name, len(rows))
                continue
            new_lines = NewLines(
                tokens=[tokens[row] for row in rows],
                numbers=self._line_count + np.array(rows),
                labels=[labels[row] for row in rows],
                is_checked=_are_checked([lines[row] for row in rows]),
                places=places[rows],
            )
            self._unused[name] += reader.add(new_lines)
        self._line_count += len(lines)

    def _reader_for(self, name: str, table: Fields | None) -> SentenceReader | None:
        """None for a sentence that has nothing for the track."""
        if table is None or len(self._readers) > _MOST_SENTENCES:
            return None
        if (name, table) not in self._readers:
            reader = SentenceReader(name, table)
            if not reader.is_of_use:
                return None
            self._readers[name, table] = reader
        return self._readers[name, table]

    def _count_unused(self, name: str, count: int) -> None:
        if name not in self._unused and len(self._unused) >= _MOST_SENTENCES:
            name = "others"
        self._unused[name] += count

    def readings(self, date_order: str | None = None) -> FileReadings:
        sentences = [reader.finish() for reader in self._readers.values() if reader.has_lines]
        sonar_stamps = None
        if self._sonar_stamps:
            sonar_stamps = np.concatenate(self._sonar_stamps)
            stamps = Stamps(sonar_stamps, are_dated=True)
        else:
            stamps = self._logger_stamps.result(date_order)
        stated = _stated_times(sentences, stamps, self._line_count)
        timed = line_times(stated)

        file = FileReadings(self.name, unused=self._unused, clock=timed.clock)
        if self._line_count and np.isnan(timed.times).all():
            file.has_times = False
            timed = LineTimes.in_order(self._line_count)
        file.needs_date_order = stamps.need_date_order and not timed.is_dated
        if timed.is_dated:
            file.span = _span(timed.times)
        if stated.is_stamped and timed.clock is None:
            file.stamp_span = _span(stamps.seconds)
        file.has_whole_seconds = timed.has_whole_seconds
        file.clock_place = _first_timed_place(sentences)

        _SeriesMaker(file, timed, stated.is_stamped, sonar_stamps).add_all(sentences)
        return file


def _are_checked(lines: Sequence[Found]) -> Array:
    """For lines of one kind. If that kind has no checksum, none is missing."""
    if "checksum" not in lines[0].match.re.groupindex:
        return np.ones(len(lines), bool)
    return np.array([bool(found.match["checksum"]) for found in lines])


def _stated_times(sentences: Sequence[SentenceLines], stamps: Stamps, line_count: int) -> StatedTimes:
    own = np.full(line_count, np.nan)
    own_is_dated = np.zeros(line_count, bool)
    for sentence in sentences:
        if sentence.own_times is None:
            continue
        own[sentence.numbers] = sentence.own_times
        if sentence.has_date:
            own_is_dated[sentence.numbers] = np.isfinite(sentence.own_times)
    return StatedTimes(own=own, own_is_dated=own_is_dated, stamps=stamps.seconds, stamps_are_dated=stamps.are_dated)


def _span(seconds: Array) -> tuple[float, float] | None:
    if np.isnan(seconds).all():
        return None
    return np.nanmin(seconds), np.nanmax(seconds)


def _first_timed_place(sentences: Sequence[SentenceLines]) -> tuple[int, int, int]:
    """The offset, length and number of the first line of a sentence that states its time."""
    places = []
    for sentence in sentences:
        if sentence.own_times is not None and sentence.places is not None:
            offset, length, number = sentence.places[0].tolist()
            places.append((offset, length, number))
    return min(places, default=(0, 0, 0))


class _SeriesMaker:
    """Adds the series of a log's sentences to its `FileReadings`, and counts there the lines that were left out."""

    def __init__(self, file: FileReadings, timed: LineTimes, is_stamped: bool, sonar_stamps: Array | None) -> None:
        self._file = file
        self._timed = timed
        self._is_stamped = is_stamped
        self._sonar_stamps = sonar_stamps
        self._borrowed_counts: dict[Series, int] = {}

    def add_all(self, sentences: Sequence[SentenceLines]) -> None:
        graders = [sentence for sentence in sentences if sentence.meaning.grades]
        for sentence in sentences:
            if sentence.meaning.quantities:
                self._add(sentence, graders)
            elif not (sentence.has_date or sentence.meaning.grades):
                self._file.unused[sentence.name] += len(sentence.numbers)

        counts = ", ".join(f"{count} lines of {series.title}" for series, count in self._borrowed_counts.items())
        borrowed = Note(f"{counts} have no time, and took that of the line before", Cost.METRES, self._file.name)
        for series in self._borrowed_counts:
            series.notes.append(borrowed)

    def _add(self, sentence: SentenceLines, graders: Sequence[SentenceLines]) -> None:
        values = sentence.meaning.navigation(sentence.fields.__getitem__)
        is_reduced = sentence.is_reduced | _apply_grades(sentence, values, graders)
        has_value = np.logical_or.reduce([np.isfinite(column) for column in values.values()])
        is_whole = ~sentence.is_cut
        unused = self._file.unused
        unused["cut lines"] += int(np.count_nonzero(sentence.is_cut))
        unused["lines with no valid value"] += int(np.count_nonzero(is_whole & ~has_value))

        for label, is_of_device in sentence.devices().items():
            rows = np.flatnonzero(is_of_device & is_whole)
            series = self._series_of(sentence, values, rows, label)
            unused["lines with no time"] += int(np.count_nonzero(has_value[rows] & np.isnan(series.times)))
            if not series.values:
                continue
            self._note_borrowed_times(series, sentence.numbers[rows])
            reduced_count = int(np.count_nonzero(is_reduced[rows] & has_value[rows]))
            series.notes += self._notes_on(sentence, series.title, reduced_count)
            self._file.series.append(series)

    def _series_of(self, sentence: SentenceLines, values: Mapping[str, Array], rows: Array, label: str) -> Series:
        lines = sentence.numbers[rows]
        states_its_time = np.zeros(len(rows), bool)
        if sentence.own_times is not None:
            states_its_time = np.isfinite(sentence.own_times[rows])
        instrument = sentence.labels[0] if len(sentence.labels) == 1 else label
        series = Series(
            name=sentence.name,
            files=(self._file.name,),
            times=self._timed.spread(lines),
            values={name: column[rows] for name, column in values.items()},
            steps=sentence.steps,
            is_dated=self._timed.is_dated,
            label=label,
            sender=sentence.name[:-_TYPE_LETTERS],
            states_its_times=bool(states_its_time.any()),
            instrument=instrument,
        )
        if self._sonar_stamps is not None:
            series.stamps = self._sonar_stamps[lines]
        if sentence.heights is not None and "latitude" in series.values:
            series.heights = sentence.heights[rows]
        is_magnetic = sentence.meaning.is_magnetic(sentence.fields.__getitem__)
        if is_magnetic is not None:
            series.is_magnetic = is_magnetic[rows]
        if sentence.places is not None:
            series.places = sentence.places[rows]
        if sentence.own_times is not None and "latitude" in values:
            series.fix_times = np.where(states_its_time, series.times, np.nan)
        return series

    def _note_borrowed_times(self, series: Series, lines: Array) -> None:
        if self._is_stamped:
            return
        count = int(np.count_nonzero(self._timed.is_inexact(lines) & np.isfinite(series.times)))
        series.has_borrowed_times = count > len(lines) / 2
        if count:
            self._borrowed_counts[series] = count

    def _notes_on(self, sentence: SentenceLines, title: str, reduced_count: int) -> list[Note]:
        file = self._file.name
        notes = []
        if reduced_count:
            notes.append(Note(f"lines of {title} say that their quality is reduced", Cost.DATA, file, reduced_count))
        zone = _ZONE_NAME.search(" ".join(sentence.labels))
        if zone and self._timed.clock is None:
            text = (
                f"its stamps say {zone[0]}, and were taken as UTC."
                " If that is their zone, allow for it with --clock-offset"
            )
            notes.append(Note(text, Cost.METRES, file))
        if self._timed.rolled_over and sentence.own_times is not None:
            text = "dates are 1024 weeks early, and took the logger's"
            notes.append(Note(text, Cost.LITTLE, file, self._timed.rolled_over))
        return notes


def _apply_grades(sentence: SentenceLines, values: Mapping[str, Array], graders: Sequence[SentenceLines]) -> Array:
    """Some sensors grade their values in a sentence of its own, as the Seapath does in `$PSXN,20`.

    Each line goes by the nearest line of grades. The values that this calls invalid are made NaN. Returns which lines
    it calls reduced.
    """
    is_reduced = np.zeros(len(sentence.numbers), bool)
    for grader in graders:
        if not sentence.name.startswith(grader.meaning.graded):
            continue
        halfway = (grader.numbers[1:] + grader.numbers[:-1]) / 2
        nearest = halfway.searchsorted(sentence.numbers)
        for field, quantities in grader.meaning.grades.items():
            grades = grader.fields[field][nearest]
            for quantity in values.keys() & set(quantities):
                values[quantity][grades == _INVALID] = np.nan
                is_reduced |= grades == _REDUCED
    return is_reduced
