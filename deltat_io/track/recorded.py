"""The sources in any file of records: a log's lines, a sonar's sensor messages, and the headers of its pings."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from deltat_schemas.engine import Field, Offsets
from deltat_schemas.fields import Scaled
from deltat_schemas.meaning import QUANTITIES, FullMeaning, Role

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note
from ..stream import Batch
from ..tables import Table, channel_name, channel_numbers
from ..times import as_seconds
from .clocks import UTC, Clock
from .sensor_log import SensorLog
from .series import FileReadings, Series


class _Sensor(NamedTuple):
    """The records of one kind or message type on one channel."""

    name: str
    channel: int


class _Kind(NamedTuple):
    """What holds for all the records of one name."""

    meaning: FullMeaning
    steps: dict[str, float]


class Collector:
    """Is given a file's batches and their tables, in one pass with whatever else needs them."""

    def __init__(self, name: str, *, of_pings: Sequence[str] = QUANTITIES, with_places: bool = False) -> None:
        """`of_pings` names the quantities to take from the headers of pings. `with_places` fills `Series.places`."""
        self._name = name
        self._of_pings = of_pings
        self._with_places = with_places
        self._log = SensorLog(name)
        self._parts: defaultdict[_Sensor, list[dict[str, Array]]] = defaultdict(list)
        self._kinds: dict[str, _Kind] = {}
        self._ping_channels: dict[str, int] = {}
        self._refused: Counter[str] = Counter()

    def add(self, batch: Batch, tables: Iterable[tuple[Offsets, Table]]) -> None:
        """Each table comes with the places of its records in the batch."""
        if batch.lines:
            self._log.add_batch(batch)
        for places_in_batch, table in tables:
            record_numbers = batch.first + places_in_batch
            meaning = table.meaning
            self._refused.update(dict.fromkeys(meaning.refused, len(table)))
            is_wanted = bool(self._of_pings) or meaning.role is not Role.PING
            if meaning.sentence:
                self._add_sentences(table, meaning.sentence, record_numbers)
            elif meaning.quantities and is_wanted:
                self._add_readings(table, record_numbers)

    def _add_sentences(self, table: Table, text_field: str, record_numbers: Offsets) -> None:
        """The port on which a sentence came in tells its device from others."""
        channels = channel_numbers(table).tolist()
        names = {number: channel_name(number) for number in set(channels)}
        self._log.add_messages(
            texts=list(table[text_field]),
            stamps=as_seconds(table["time"]),
            labels=[names[number] for number in channels],
            places=_places(table, record_numbers),
        )

    def _add_readings(self, table: Table, record_numbers: Offsets) -> None:
        name = str(table.stored.message_type or table.kind)
        meaning = table.meaning
        is_ping = meaning.role is Role.PING
        if is_ping:
            meaning = meaning.only(self._of_pings)
        if name not in self._kinds:
            self._kinds[name] = _Kind(meaning, _steps(table, meaning))

        columns: dict[str, Array] = meaning.navigation(table.stated)
        columns["seconds"] = as_seconds(meaning.instants(table))
        if self._with_places:
            columns["place"] = _places(table, record_numbers)
        is_magnetic = meaning.is_magnetic(table.stated)
        if is_magnetic is not None:
            columns["is_magnetic"] = is_magnetic
        if meaning.error_flag:
            columns["is_error"] = table[meaning.error_flag] == 1

        channels = channel_numbers(table)
        wanted = np.unique(channels).tolist()
        if is_ping:  # The channels of a sonar all repeat the same navigation, and the first is enough.
            wanted = [self._ping_channels.setdefault(name, int(channels[0]))]
        for channel in wanted:
            is_on_channel = channels == channel
            part = {key: column[is_on_channel] for key, column in columns.items()}
            self._parts[_Sensor(name, channel)].append(part)

    def take_pings(self) -> list[Series]:
        """Hand over what the headers of pings have said since the last time, by their own clock, and forget it."""
        sensors = [_Sensor(name, channel) for name, channel in self._ping_channels.items()]
        return [self._take(sensor) for sensor in sensors if sensor in self._parts]

    def contents(self, date_order: str | None = None) -> FileReadings:
        """All that the file holds, once the last batch has been added."""
        file = self._log.readings(date_order)
        file.unused.update(self._refused)
        channel_counts = Counter(sensor.name for sensor in self._parts)
        for sensor in list(self._parts):
            series = self._take(sensor, file.applied_clock)
            if channel_counts[sensor.name] > 1:
                series.label = channel_name(sensor.channel)
            if series.values:
                file.series.append(series)
            elif series.notes:
                file.unused[f"readings of {sensor.name} that are flagged as errors"] += len(series.times)
        return file

    def _take(self, sensor: _Sensor, clock: Clock = UTC) -> Series:
        parts = self._parts.pop(sensor)
        columns = {}
        for key in list(parts[0]):  # One at a time, so that no column is held twice for long.
            columns[key] = np.concatenate([part.pop(key) for part in parts])
        stamps = columns.pop("seconds")
        places = columns.pop("place", None)
        is_magnetic = columns.pop("is_magnetic", None)
        error_count = int(np.count_nonzero(columns.pop("is_error", False)))

        kind = self._kinds[sensor.name]
        series = Series(
            name=sensor.name,
            files=(self._name,),
            times=clock.to_utc(stamps),
            values=columns,
            steps=kind.steps,
            is_of_pings=kind.meaning.role is Role.PING,
            at_the_head=kind.meaning.at_the_head,
            stamps=stamps,
            places=places,
            is_magnetic=is_magnetic,
        )
        if error_count:
            text = f"readings of {sensor.name} are flagged as errors, and not used"
            series.notes.append(Note(text, Cost.DATA, self._name, error_count))
        return series


def _places(table: Table, record_numbers: Offsets) -> Array:
    return np.stack([table.stored.offsets, table.stored.sizes, record_numbers], axis=1)


def _steps(table: Table, meaning: FullMeaning) -> dict[str, float]:
    """The resolution of each quantity, in the best field that holds it."""
    steps = {}
    for name in meaning.quantities:
        _, field = table.fields[meaning.fields_of(name)[0]]
        steps[name] = _resolution(field) * abs(meaning.factor(name))
    return steps


def _resolution(field: Field) -> float:
    """0 for a float. Where another field chooses among several scales, the finest counts."""
    if not isinstance(field, Scaled):
        return 0.0
    scale = field.details().get("scale") or 0
    if isinstance(scale, dict):
        scale = min(scale.values())
    return float(abs(scale))
