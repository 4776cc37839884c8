"""The sources in any file of records: a log's lines, a sonar's sensor messages, and the headers of its pings."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from deltat_schemas.engine import Field, Offsets
from deltat_schemas.fields import Scaled
from deltat_schemas.meaning import QUANTITIES, Meaning, Role

from ..arrays import Array
from ..stream import Batch
from ..tables import Table, channel_name, channel_numbers
from ..times import as_seconds
from .sensor_log import SensorLog
from .series import FileReadings, Series
from .timing import correction


class Collector:
    """Is given a file's batches and their tables, in one pass with whatever else needs them."""

    def __init__(self, name: str, *, of_pings: Sequence[str] = QUANTITIES, with_places: bool = False) -> None:
        """`of_pings` names the quantities to take from the headers of pings."""
        self._log, self._of_pings, self._with_places = SensorLog(name), of_pings, with_places
        self._parts: defaultdict[tuple[str, int], list[dict[str, Array]]] = defaultdict(list)
        self._about: dict[str, tuple[dict[str, float], Meaning]] = {}
        self._ping_channels: dict[str, int] = {}

    def add(self, batch: Batch, tables: Iterable[tuple[Offsets, Table]]) -> None:
        if batch.lines:
            self._log.add_batch(batch)
        for numbers, table in tables:
            meaning = table.meaning
            if meaning.sentence:
                channels = channel_numbers(table).tolist()
                labels = {number: channel_name(number) for number in set(channels)}
                places, stamps = _places(table, batch.first + numbers), as_seconds(table["time"])
                self._log.add_messages(list(table[meaning.sentence]), stamps, [labels[n] for n in channels], places)
            elif meaning.quantities and (self._of_pings or meaning.role is not Role.PING):
                self._add_table(table, batch.first + numbers)

    def _add_table(self, table: Table, numbers: Offsets) -> None:
        name, meaning = str(table.stored.message_type or table.kind), table.meaning
        channels, is_ping = channel_numbers(table), meaning.role is Role.PING
        meaning = meaning.only(self._of_pings) if is_ping else meaning
        columns = meaning.navigation(table.stated) | {"seconds": as_seconds(meaning.instants(table))}
        columns |= {"place": _places(table, numbers)} if self._with_places else {}
        if meaning.error_flag:
            columns["is_error"] = table[meaning.error_flag] == 1
        if name not in self._about:
            fields = {key: table.fields[meaning.preferred.get(key, key)][1] for key in meaning.quantities}
            self._about[name] = {key: _step(field) for key, field in fields.items()}, meaning
        # The channels of a sonar all repeat the same navigation, and one is enough.
        wanted = [self._ping_channels.setdefault(name, int(channels[0]))] if is_ping else np.unique(channels).tolist()
        for channel in wanted:
            self._parts[name, channel].append({key: values[channels == channel] for key, values in columns.items()})

    def take_pings(self) -> list[Series]:
        """Hand over what the headers of pings have said since the last time, by their own clock, and forget it."""
        return [self._take(*key) for key in self._ping_channels.items() if key in self._parts]

    def contents(self, date_order: str | None = None) -> FileReadings:
        found = self._log.contents(date_order)
        names = Counter(name for name, _ in self._parts)
        for name, channel in list(self._parts):
            series = self._take(name, channel, correction(found.clock_error))
            series.label = channel_name(channel) if names[name] > 1 else ""
            if series.values:
                found.series.append(series)
            elif series.remarks:
                found.unused[f"readings of {name} that are flagged as errors"] += len(series.times)
        return found

    def _take(self, name: str, channel: int, ahead: float = 0) -> Series:
        parts, (steps, meaning) = self._parts.pop((name, channel)), self._about[name]
        columns = {key: np.concatenate([part.pop(key) for part in parts]) for key in list(parts[0])}
        stamps, places = columns.pop("seconds"), columns.pop("place", None)
        errors = np.count_nonzero(columns.pop("is_error", False))
        series = Series(name, (self._log.name,), stamps - ahead, columns, steps)
        series.stamps, series.places = stamps, places
        series.is_of_pings = meaning.role is Role.PING
        series.at_the_head = meaning.at_the_head
        if errors:
            series.remarks.append(f"{self._log.name}: {errors} readings of {name} are flagged as errors, and not used")
        return series


def _places(table: Table, numbers: Offsets) -> Array:
    return np.stack([table.stored.offsets, table.stored.sizes, numbers], axis=1)


def _step(field: Field) -> float:
    scale = field.details().get("scale") if isinstance(field, Scaled) else None
    return abs(min(scale.values()) if isinstance(scale, dict) else scale or 0)
