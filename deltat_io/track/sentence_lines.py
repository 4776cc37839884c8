"""The lines of one sentence in a log, such as all its `$GPGGA`, as columns of numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import chain

import numpy as np

from deltat_schemas.meaning import FullMeaning
from deltat_schemas.sensors import Fields

from ..arrays import Array

_MOST_LABELS = 8
"""More different words beside one sentence are a counter, and no instruments' names."""
_SAMPLED = 5
"""How many lines of each batch are looked at for their number of decimals."""


@dataclass(frozen=True)
class NewLines:
    """Some lines of one sentence, as the log has them. Each field has a row for each line."""

    tokens: Sequence[Sequence[str]]
    numbers: Array
    """Their places among all the lines of the log, from 0."""
    labels: Sequence[str]
    """What the logger wrote beside the time, such as an instrument's name."""
    is_checked: Array
    """Whether the line has a checksum, or is of a kind that never has."""
    places: Array
    """The offset, length and number of each one's record."""


@dataclass(frozen=True)
class SentenceLines:
    """All the lines of one sentence from one talker. Each array has a row for each line."""

    name: str
    meaning: FullMeaning
    numbers: Array
    """Their places among all the lines of the log, from 0."""
    fields: dict[str, Array]
    """Those that the meaning names as quantities or grades."""
    steps: dict[str, float]
    """The resolution of each quantity."""
    own_times: Array | None
    """Seconds since 1970 if it `has_date`, or else since midnight. NaN where a line has none to be trusted."""
    has_date: bool
    is_cut: Array
    is_reduced: Array
    """Whether the sensor says that it is not at its best."""
    heights: Array | None
    """Of a receiver's antenna, with NaN where the fix is not precise."""
    labels: Sequence[str]
    label_numbers: Array
    """Indexes into `labels`."""
    places: Array | None
    """Only kept for times and positions, of which `check` may have something to say."""

    def devices(self) -> dict[str, Array]:
        return _devices(self.labels, self.label_numbers)


def _devices(labels: Sequence[str], label_numbers: Array) -> dict[str, Array]:
    """Which lines are of each instrument that the logger names. If it names only one, its label is empty."""
    if not 1 < len(labels) <= _MOST_LABELS:
        return {"": np.ones(len(label_numbers), bool)}
    return {label: label_numbers == number for number, label in enumerate(labels)}


def _without_numbers(label: str) -> str:
    return "-".join(word for word in label.split("-") if not word.isdigit())


class SentenceReader:
    """Is given the lines of one sentence batch by batch. It reads only the fields that the track needs."""

    def __init__(self, name: str, table: Fields) -> None:
        self._name = name
        self._table = table
        self._meaning = table.meaning
        self._time_field = _time_field(table)
        self._has_date = self._time_field is not None and table.layout.visible[self._time_field].kind == "time"

        self._fields = {quantity: self._meaning.fields_of(quantity)[0] for quantity in self._meaning.quantities}
        """The field of each quantity, grade and correction of a compass."""
        self._fields |= {name: name for name in (*self._meaning.grades, *self._meaning.compass_fields)}

        wanted = list(self._fields.values())
        if self._meaning.reduced:
            wanted.append(self._meaning.reduced[0])
        if height := self._meaning.antenna_height:
            wanted += [height.metres, height.quality]
        if self._time_field:
            wanted.append(self._time_field)
        self._wanted = tuple(dict.fromkeys(wanted))

        self._parts: defaultdict[str, list[Array]] = defaultdict(list)
        self._steps: dict[str, float] = {}
        self._label_numbers: dict[str, int] = {}
        self._has_a_counter = False

    @property
    def is_of_use(self) -> bool:
        return bool(self._wanted)

    @property
    def has_lines(self) -> bool:
        return bool(self._parts)

    def add(self, lines: NewLines) -> int:
        """Returns how many of the lines have another layout than the sentence's, and are left out."""
        read = self._table.reader(self._wanted)
        rows = list(map(read, lines.tokens))
        fits = np.array([row is not None for row in rows])
        if not fits.any():
            return len(rows)

        columns = self._columns_of([row for row in rows if row is not None])
        columns["line"] = lines.numbers[fits]
        columns["is_checked"] = lines.is_checked[fits]
        columns["token_count"] = np.array(list(map(len, lines.tokens)), np.int16)[fits]
        columns["label"] = self._numbered(lines.labels)[fits]
        if self._time_field or "latitude" in self._fields:
            columns["place"] = lines.places[fits]
        for name, column in columns.items():
            self._parts[name].append(column)

        for name in self._meaning.quantities:
            with_a_value = np.flatnonzero(fits)[np.isfinite(columns[name])]
            factor = abs(self._meaning.factor(name))
            steps = [
                self._table.step(self._fields[name], lines.tokens[row]) * factor for row in with_a_value[:_SAMPLED]
            ]
            self._steps[name] = min([self._steps.get(name, np.inf), *steps])
        return int(np.count_nonzero(~fits))

    def _columns_of(self, rows: Sequence[tuple[object, ...]]) -> dict[str, Array]:
        # Slices of one flat list are much quicker than `zip(*rows)`.
        flat = list(chain.from_iterable(rows))
        width = len(self._wanted)
        values = {name: flat[place::width] for place, name in enumerate(self._wanted)}

        columns: dict[str, Array] = {}
        for name, field in self._fields.items():
            columns[name] = np.array(values[field], np.float64)
        if self._meaning.reduced:
            field, reduced_values = self._meaning.reduced
            columns["is_reduced"] = np.array([value in reduced_values for value in values[field]])
        if height := self._meaning.antenna_height:
            is_precise = list(map(height.is_precise, values[height.quality]))
            columns["height"] = np.where(is_precise, np.array(values[height.metres], np.float64), np.nan)
        if self._time_field:
            columns["own_time"] = np.array(list(map(_as_seconds, values[self._time_field])))
        return columns

    def _numbered(self, labels: Sequence[str]) -> Array:
        """Labels get numbers until there is one too many for instruments. From then on they mean nothing."""
        if not self._has_a_counter and len(self._label_numbers.keys() | set(labels)) > _MOST_LABELS:
            self._drop_the_counter()
        if self._has_a_counter:
            labels = [_without_numbers(label) for label in labels]
        for label in sorted(set(labels)):
            if len(self._label_numbers) > _MOST_LABELS:
                break
            self._label_numbers.setdefault(label, len(self._label_numbers))
        return np.array([self._label_numbers.get(label, 0) for label in labels], np.int8)

    def _drop_the_counter(self) -> None:
        """The logger counts its lines, perhaps beside an instrument's name. So the earlier labels get new numbers."""
        self._has_a_counter = True
        earlier = list(self._label_numbers)
        self._label_numbers = {}
        if earlier:
            new_numbers = self._numbered(earlier)
            self._parts["label"] = [new_numbers[numbers] for numbers in self._parts["label"]]

    def finish(self) -> SentenceLines:
        columns = {name: np.concatenate(self._parts.pop(name)) for name in list(self._parts)}
        is_cut = np.zeros(len(columns["line"]), bool)
        for rows in _devices(list(self._label_numbers), columns["label"]).values():
            if rows.any():
                is_cut[rows] = self._is_cut(columns["token_count"][rows], columns["is_checked"][rows])
        own_times = columns.get("own_time")
        if own_times is not None:
            own_times[is_cut] = np.nan
            if "latitude" in columns:  # With no fix, a receiver's clock can be anything.
                own_times[np.isnan(columns["latitude"])] = np.nan
        return SentenceLines(
            name=self._name,
            meaning=self._meaning,
            numbers=columns["line"],
            fields={field: columns[name] for name, field in self._fields.items()},
            steps=self._steps,
            own_times=own_times,
            has_date=self._has_date,
            is_cut=is_cut,
            is_reduced=columns.get("is_reduced", np.zeros(len(is_cut), bool)),
            heights=columns.get("height"),
            labels=list(self._label_numbers),
            label_numbers=columns["label"],
            places=columns.get("place"),
        )

    def _is_cut(self, token_counts: Array, is_checked: Array) -> Array:
        """Which lines of one device were cut short. `$HEHDT,27` may be what is left of `$HEHDT,271.3,T*2B`.

        A line with a checksum is whole. One without was cut if most others have one, if it has fewer tokens than is
        usual, or if it ends in a number that we use although the sentence should go on.
        """
        most_are_checked = np.count_nonzero(is_checked) >= len(is_checked) / 2
        if most_are_checked:
            return ~is_checked
        usual_count = np.bincount(token_counts).argmax()
        used = [self._fields[name] for name in self._meaning.quantities]
        last_used = max(map(self._table.first_place, used), default=-1)
        ends_in_a_used_number = (token_counts == last_used + 1) & (token_counts < self._table.span)
        return ~is_checked & ((token_counts < usual_count) | ends_in_a_used_number)


def _time_field(table: Fields) -> str | None:
    """The field in which a sentence states its own time in UTC, if it has one."""
    for name, field in table.layout.visible.items():
        if field.kind == "time_of_day" or getattr(field, "utc", False):
            return name
    return None


def _as_seconds(moment: object) -> float:
    if isinstance(moment, datetime):
        return moment.timestamp()
    if isinstance(moment, time):
        return seconds_of_day(moment)
    return np.nan


def seconds_of_day(moment: datetime | time) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
