"""What the sensors have just said, for stamping pings. As in a track, each quantity has one source. No I/O."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from deltat_schemas import FieldError, RawShot, Record
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import SOURCE
from deltat_schemas.meaning import Meaning

from ..errors import OptionError, warn
from ..survey import GROUPS, NONE, coarseness, lasting

IN_A_SHOT = {group: names for group, names in GROUPS.items() if names[0] in RawShot.meaning.quantities}
_CALLER = "update"
_KEPT, _MOST_SOURCES = 256, 1000


@dataclass(eq=False)
class _Source:
    """One quantity from one sentence of one sensor."""

    sensor: str
    name: str
    group: str
    step: float = 0.0
    readings: deque[tuple[datetime, dict[str, float]]] = field(default_factory=lambda: deque(maxlen=_KEPT))
    """One with no values says that there is none, as a void fix does."""

    def __str__(self) -> str:
        return f"{self.name} on {self.sensor}" if self.sensor else self.name

    def at(self, moment: datetime, max_age: float) -> dict[str, float]:
        arrival, values = next((pair for pair in reversed(self.readings) if pair[0] <= moment), self.readings[0])
        return values if abs((moment - arrival).total_seconds()) <= max_age else {}

    def coarseness(self) -> float:
        times = [arrival for arrival, values in self.readings if values]
        interval = (times[-1] - times[0]).total_seconds() / (len(times) - 1) if len(times) > 1 else 1
        return coarseness(self.group, self.step, interval)

    def is_called(self, title: str) -> bool:
        return title.lower() in {
            text.lower() for text in (self.name, self.name[-3:], self.sensor, f"{self.sensor}:{self.name}")
        }


class Readings:
    """A reading is used for `max_age` seconds. `named` maps a quantity to its sentence or its port."""

    def __init__(self, max_age: float, named: Mapping[str, str] | None = None) -> None:
        self._max_age, self._named = max_age, dict(named or {})
        if unknown := self._named.keys() - IN_A_SHOT.keys():
            raise OptionError(f"--source takes one of {', '.join(IN_A_SHOT)}, not {unknown.pop()!r}")
        self._sources: dict[tuple[str, str, str], _Source] = {}
        self._chosen: dict[str, _Source] = {}
        self._invalid: dict[str, tuple[Meaning, set[str]]] = {}
        self._silent_since: dict[str, datetime] = {}
        self._told: set[_Source] = set()

    @property
    def names(self) -> list[str]:
        """Of the values that have a source, whether or not it has one now."""
        return [name for group in self._chosen for name in IN_A_SHOT[group]]

    def update(self, record: Record, arrival: datetime, sensor: str = "") -> None:
        schema, body = KINDS[record.kind], record.get("body", record)
        name, table, tokens = record.kind, schema, None
        if schema.bodies:
            name, table, tokens = schema.contents(schema.locate(record[SOURCE]).match, {})
        if table is None or not isinstance(body, Mapping):
            return
        meaning = table.meaning
        if meaning.grades:
            self._invalid[sensor] = meaning, {q for key, some in meaning.grades.items() if body[key] == 2 for q in some}
        grader, invalid = self._invalid.get(sensor, (meaning, set()))
        found = meaning.navigation(lambda key: np.array([body[key]], float))
        values = {
            key: np.nan if key in invalid and name.startswith(grader.graded) else v[0] for key, v in found.items()
        }
        for source in self._add(sensor, name, values, arrival):
            if tokens and not source.step and source.readings[-1][1]:
                source.step = table.step(next(iter(source.readings[-1][1])), tokens)

    def given(self, values: Mapping[str, Any], moment: datetime) -> None:
        """The caller's own values overrule the sensors'."""
        if unknown := values.keys() - set(RawShot.meaning.quantities):
            raise FieldError(f"a shot takes {', '.join(RawShot.meaning.quantities)}; not {unknown.pop()}")
        if ("latitude" in values) != ("longitude" in values):
            raise FieldError("give latitude and longitude together")
        RawShot.build(values)
        numbers = {name: np.nan if value is None else value for name, value in values.items()}
        self._chosen |= {source.group: source for source in self._add("", _CALLER, numbers, moment)}

    def _add(self, sensor: str, name: str, values: Mapping[str, float], arrival: datetime) -> list[_Source]:
        sources = []
        for group, names in IN_A_SHOT.items():
            key = sensor, name, group
            if not values.keys().isdisjoint(names) and (key in self._sources or len(self._sources) < _MOST_SOURCES):
                sources.append(self._sources.get(key) or self._sources.setdefault(key, _Source(*key)))
                known = {n: float(values[n]) for n in names if not math.isnan(values.get(n, math.nan))}
                sources[-1].readings.append((arrival, known))
        return sources

    def awaited(self, sensor: str) -> str | None:
        """What the first shot would still lack of that sensor. A receiver must have a fix."""
        own = [source for source in list(self._sources.values()) if source.sensor == sensor]
        groups = {source.group for source in own if source.readings[-1][1]}
        if any(source.group == "position" or source.name.startswith("G") for source in own):
            return None if "position" in groups else "no fix"
        return None if groups else "nothing"

    def at(self, moment: datetime) -> dict[str, float]:
        """A source is chosen when its quantity is first there to be had. One that stops or returns is warned of."""
        for group in IN_A_SHOT:
            self._choose(group, moment)
        found = {group: source.at(moment, self._age(source)) for group, source in self._chosen.items()}
        self._report([group for group, values in found.items() if not values], moment)
        return {name: value for values in found.values() for name, value in values.items()}

    def _age(self, source: _Source) -> float:
        is_slow = lasting(source.group) > 1
        return math.inf if is_slow and source.name == _CALLER else self._max_age * lasting(source.group)

    def _choose(self, group: str, moment: datetime) -> None:
        title = self._named.get(group, "")
        able = [s for s in self._sources.values() if s.group == group and (not title or s.is_called(title))]
        able = [source for source in able if title.lower() != NONE and source.at(moment, self._age(source))]
        if able and group not in self._chosen:
            self._chosen[group] = min(able, key=_Source.coarseness)
        best = self._chosen.get(group)
        # One device often says the same in two sentences.
        others = [s for s in able if best and (s.sensor, s.name[:2]) != (best.sensor, best.name[:2])]
        if untold := [source for source in others if source not in self._told]:
            self._told.update(untold)
            change = f"--source {group}={untold[0].name if best and untold[0].name != best.name else untold[0].sensor}"
            warn(f"the {group} is from {best}, and not {' or '.join(map(str, untold))}. {change} changes that")

    def _report(self, lacking: list[str], moment: datetime) -> None:
        changed: dict[tuple[str, datetime | None], list[str]] = {}
        for group, source in self._chosen.items():
            if (group in lacking) != (group in self._silent_since):
                since = self._silent_since.pop(group, None)
                self._silent_since |= {} if since else {group: moment}
                changed.setdefault((source.sensor or source.name, since), []).append(group)
        for (sensor, since), groups in changed.items():
            what, time = ", ".join(groups), f"{moment:%H:%M:%S}"
            if since:
                warn(f"{sensor}: the {what} came back at {time}, after {(moment - since).total_seconds():.0f} s")
            else:
                warn(f"{sensor}: no {what} at {time}: the shots lack it until it comes back")
