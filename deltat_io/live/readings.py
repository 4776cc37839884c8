"""What the sensors have just said, for stamping pings. No I/O.

As in a track, each quantity keeps to one source, since two gyros or receivers differ by more than either's noise. But
here we cannot see the whole log first. So the source is the best of those that have a value when one is first needed.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, SupportsFloat, cast

import numpy as np

from deltat_schemas import FieldError, RawShot, Record
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import SOURCE
from deltat_schemas.meaning import FullMeaning
from deltat_schemas.sensors import Fields, Line

from ..errors import OptionError, warn
from ..track import GROUPS, NONE, coarseness, slowness

GROUPS_IN_A_SHOT = {group: names for group, names in GROUPS.items() if names[0] in RawShot.meaning.quantities}
"""For each quantity that a shot can hold, such as `position`, the names of its values."""

_CALLER = "update"
"""The name of the source that is `Head.update`."""
_READINGS_KEPT = 256
"""Of each source: enough to judge its rate, and to look back to a triggered pulse."""
_MOST_SOURCES = 1000
"""A bound on memory, should noise make up ever new sentences."""
_INVALID = 2
"""The grade with which a sensor disowns a quantity. See `FullMeaning.grades`."""


class _Reading(NamedTuple):
    arrival: datetime
    values: dict[str, float]
    """Empty if the sensor says that it has none, as a void fix does."""


class _Grading(NamedTuple):
    """What a sensor last said of its own quality."""

    sentences: tuple[str, ...]
    """How the names of the sentences that it applies to start."""
    invalid: set[str]


@dataclass(eq=False)
class _Source:
    """One quantity from one sentence of one sensor."""

    sensor: str
    sentence: str
    """With its talker, as in `GPGGA`; or the kind of a line that is no NMEA."""
    group: str
    resolution: float = 0.0
    readings: deque[_Reading] = field(default_factory=lambda: deque(maxlen=_READINGS_KEPT))

    def __str__(self) -> str:
        if self.sensor:
            return f"{self.sentence} on {self.sensor}"
        return self.sentence

    @property
    def device(self) -> tuple[str, str]:
        """The sensor and the talker. One device often says the same in two sentences."""
        return self.sensor, self.sentence[:2]

    @property
    def latest_values(self) -> dict[str, float]:
        return self.readings[-1].values

    def at(self, moment: datetime, max_age: float) -> dict[str, float]:
        """The values of the last reading up to that moment, unless it is too old."""
        reading = self._last_before(moment)
        age = (moment - reading.arrival).total_seconds()
        if abs(age) > max_age:
            return {}
        return reading.values

    def _last_before(self, moment: datetime) -> _Reading:
        for reading in reversed(self.readings):
            if reading.arrival <= moment:
                return reading
        return self.readings[0]

    def coarseness(self) -> float:
        """How far off it may be, by its resolution and its rate. Until the rate is known, it counts as 1 Hz."""
        times = [reading.arrival for reading in self.readings if reading.values]
        interval = 1.0
        if len(times) > 1:
            span = times[-1] - times[0]
            interval = span.total_seconds() / (len(times) - 1)
        return coarseness(self.group, self.resolution, interval)

    def is_called(self, title: str) -> bool:
        without_talker = self.sentence[-3:]
        names = (self.sentence, without_talker, self.sensor, f"{self.sensor}:{self.sentence}")
        return any(title.lower() == name.lower() for name in names)


class Readings:
    """A reading is used for `max_age` seconds. `named` maps a quantity to its sentence or its port."""

    def __init__(self, max_age: float, named: Mapping[str, str] | None = None) -> None:
        self._max_age = max_age
        self._named = dict(named or {})
        for group in self._named:
            if group not in GROUPS_IN_A_SHOT:
                raise OptionError(f"--source takes one of {', '.join(GROUPS_IN_A_SHOT)}, not {group!r}")
        self._sources: dict[tuple[str, str, str], _Source] = {}
        self._chosen: dict[str, _Source] = {}
        self._gradings: dict[str, _Grading] = {}
        self._silent_since: dict[str, datetime] = {}
        self._reported_rivals: set[_Source] = set()
        self._reported_unheard: set[str] = set()

    # Taking readings.

    def update(self, record: Record, arrival: datetime, sensor: str = "") -> None:
        """Take a line from a sensor."""
        sentence, table, tokens = _sentence_in(record)
        body = record.get("body", record)
        if table is None or not isinstance(body, Mapping):
            return
        if table.meaning.grades:
            self._gradings[sensor] = _grading_in(body, table.meaning)
        values = _navigation_in(body, table.meaning)
        grading = self._gradings.get(sensor)
        if grading and sentence.startswith(grading.sentences):
            for name in grading.invalid & values.keys():
                values[name] = math.nan
        for source in self._add(sensor, sentence, values, arrival):
            if tokens and not source.resolution and source.latest_values:
                first_name = next(iter(source.latest_values))
                source.resolution = table.step(first_name, tokens)

    def overrule(self, values: Mapping[str, object], moment: datetime) -> None:
        """Take the caller's own values. From now on the caller is the source of those quantities."""
        quantities = RawShot.meaning.quantities
        for name in values:
            if name not in quantities:
                raise FieldError(f"a shot takes {', '.join(quantities)}; not {name}")
        if ("latitude" in values) != ("longitude" in values):
            raise FieldError("give latitude and longitude together")
        RawShot.build(values)  # Refuses what is no number, or does not fit.
        numbers = {}
        for name, value in values.items():
            numbers[name] = math.nan if value is None else float(cast(SupportsFloat, value))
        for source in self._add("", _CALLER, numbers, moment):
            self._chosen[source.group] = source

    def _add(self, sensor: str, sentence: str, values: Mapping[str, float], arrival: datetime) -> list[_Source]:
        """Give a reading to the source of each quantity among `values`, and return those sources."""
        sources = []
        for group, names in GROUPS_IN_A_SHOT.items():
            if values.keys().isdisjoint(names):
                continue
            key = (sensor, sentence, group)
            if key not in self._sources:
                if len(self._sources) >= _MOST_SOURCES:
                    continue
                self._sources[key] = _Source(sensor, sentence, group)
            source = self._sources[key]
            source.readings.append(_Reading(arrival, _present(values, names)))
            sources.append(source)
        return sources

    # Giving them out.

    def has_source(self, name: str) -> bool:
        """Whether a source has been chosen or named for a value such as `roll`, even if it is silent now."""
        groups = [*self._chosen, *filter(self._is_named, self._named)]
        return any(name in GROUPS_IN_A_SHOT[group] for group in groups)

    def _is_named(self, group: str) -> bool:
        return self._named.get(group, "").lower() not in ("", NONE)

    def lack_of(self, sensor: str) -> str | None:
        """What the first shot would still get from that sensor, `no fix` or `nothing`; or None if it is ready."""
        is_receiver = False
        groups_with_values = set()
        for source in list(self._sources.values()):  # A copy, since another thread may add one.
            if source.sensor != sensor:
                continue
            if source.group == "position" or source.sentence.startswith("G"):  # Talkers GP, GN, GL and so on.
                is_receiver = True
            if source.latest_values:
                groups_with_values.add(source.group)
        if is_receiver and "position" not in groups_with_values:
            return "no fix"
        if not groups_with_values:
            return "nothing"
        return None

    def at(self, moment: datetime) -> dict[str, float]:
        """The values for a shot. A source that stops or returns is warned of."""
        for group in GROUPS_IN_A_SHOT:
            self._choose(group, moment)
        values = {}
        silent = set()
        for group, source in self._chosen.items():
            found = self._values_of(source, moment)
            values.update(found)
            if not found:
                silent.add(group)
        self._report_silence(silent, moment)
        return values

    def _values_of(self, source: _Source, moment: datetime) -> dict[str, float]:
        """A quantity that changes slowly lasts longer than `max_age`. If the caller gave it, it lasts for ever."""
        times_as_long = slowness(source.group)
        if times_as_long > 1 and source.sentence == _CALLER:
            return source.at(moment, math.inf)
        return source.at(moment, self._max_age * times_as_long)

    def _choose(self, group: str, moment: datetime) -> None:
        candidates = self._candidates(group, moment)
        if not candidates:
            self._report_if_unheard(group)
            return
        if group not in self._chosen:
            self._chosen[group] = min(candidates, key=_Source.coarseness)
        self._report_rivals(self._chosen[group], candidates)

    def _candidates(self, group: str, moment: datetime) -> list[_Source]:
        """The sources that have a value now, and that the user has not ruled out."""
        title = self._named.get(group, "")
        if title.lower() == NONE:
            return []
        candidates = []
        for source in self._sources.values():
            if source.group != group:
                continue
            if title and not source.is_called(title):
                continue
            if self._values_of(source, moment):
                candidates.append(source)
        return candidates

    def _report_if_unheard(self, group: str) -> None:
        """A name that the user gave may be misspelt, so say which names have been heard."""
        if not self._is_named(group) or group in self._chosen or group in self._reported_unheard:
            return
        self._reported_unheard.add(group)
        text = f"--source {group}={self._named[group]} has given nothing yet: the shots lack the {group} until it does"
        heard = [str(source) for source in self._sources.values() if source.group == group]
        if heard:
            text += f". Heard so far: {', '.join(heard)}"
        warn(text)

    def _report_rivals(self, chosen: _Source, candidates: Sequence[_Source]) -> None:
        rivals = []
        for source in candidates:
            if source.device != chosen.device and source not in self._reported_rivals:
                rivals.append(source)
        if not rivals:
            return
        self._reported_rivals.update(rivals)
        first = rivals[0]
        title = first.sensor if first.sentence == chosen.sentence else first.sentence
        passed_over = " or ".join(map(str, rivals))
        group = chosen.group
        warn(f"the {group} is from {chosen}, and not {passed_over}. --source {group}={title} changes that")

    def _report_silence(self, silent: set[str], moment: datetime) -> None:
        """One warning for all that a sensor stops giving at once, and one for all that it gives again."""
        changes: dict[tuple[str, datetime | None], list[str]] = {}
        for group, source in self._chosen.items():
            since = self._silent_since.get(group)
            if group in silent and since is None:
                self._silent_since[group] = moment
            elif group not in silent and since is not None:
                del self._silent_since[group]
            else:
                continue
            sensor = source.sensor or source.sentence
            changes.setdefault((sensor, since), []).append(group)
        for (sensor, since), groups in changes.items():
            what = ", ".join(groups)
            if since is None:
                warn(f"{sensor}: no {what} at {moment:%H:%M:%S}: the shots lack it until it comes back")
            else:
                absence = (moment - since).total_seconds()
                warn(f"{sensor}: the {what} came back at {moment:%H:%M:%S}, after {absence:.0f} s")


def _sentence_in(record: Record) -> tuple[str, Fields | None, Sequence[str]]:
    """A line's name, and the table of its fields if we know it. For NMEA, also the text of each field."""
    schema = cast(Line[Record], KINDS[record.kind])
    if not schema.bodies:
        return record.kind, schema, ()
    found = schema.locate(record[SOURCE])
    return schema.contents(found.match, {})


def _grading_in(body: Mapping[str, object], meaning: FullMeaning) -> _Grading:
    invalid: set[str] = set()
    for name, quantities in meaning.grades.items():
        if body[name] == _INVALID:
            invalid.update(quantities)
    return _Grading(meaning.graded, invalid)


def _navigation_in(body: Mapping[str, object], meaning: FullMeaning) -> dict[str, float]:
    """In the track's signs, with NaN for what is absent. `FullMeaning` works on columns, so each has one row here."""
    columns = meaning.navigation(lambda name: np.array([body[name]], float))
    return {name: float(column[0]) for name, column in columns.items()}


def _present(values: Mapping[str, float], names: Sequence[str]) -> dict[str, float]:
    found = {}
    for name in names:
        if name in values and not math.isnan(values[name]):
            found[name] = values[name]
    return found
