"""Writing a track into pings."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.engine import Columns, Field, all_of
from deltat_schemas.fields import Scaled, Together, When
from deltat_schemas.meaning import Role

from ..arrays import Array
from ..remarks import Remarks
from ..tables import Table
from ..times import as_seconds
from ..track import Missed, NoPlace, Taken, Track, require_values
from .edits import Edit


class MergeNavigation(Edit):
    """A ping off the track keeps its values. `remarks` counts them, for whoever reports on the whole job."""

    def __init__(self, track: Track, remarks: Remarks) -> None:
        self._track, self._total, self._remarks = track, remarks, Remarks()

    def apply(self, table: Table) -> Table | None:
        meaning = table.meaning
        if meaning.role is not Role.PING or not table.has_time or not meaning.quantities:
            return None
        seconds = as_seconds(meaning.instants(table))
        self._remarks.count_pings(seconds)
        values = {name: self._track.values(name, seconds) for name in self._track.chosen if name in meaning.quantities}
        for name in self._track.chosen.keys() - values.keys():
            self._remarks.count(NoPlace(name, records=table.stored.what), len(table))
        for name in values:
            is_written = _write(table, name, values)
            self._remarks.count(Taken(name), is_written)
            self._remarks.count(Missed(name), ~is_written)
        return table

    def finish(self) -> None:
        require_values(self._track, self._remarks, "the output")
        self._total.add(self._remarks)


def _write(table: Table, name: str, every: Mapping[str, Array]) -> NDArray[np.bool_]:
    """In the format's unit and sign, and in the best of its fields that a record has. Returns which pings took one."""
    meaning = table.meaning
    values = every[name] / meaning.factor(name)
    is_left = ~np.isnan(values)
    for key in meaning.fields_of(name):
        part, field = table.fields[key]
        rows = is_left & _can_hold(part, field, values)
        for partner in (p for condition in field.when if isinstance(condition, Together) for p in condition.partners):
            # They have one validity bit, so one alone would make up a 0 for the other.
            rows &= ~np.isnan(table[partner]) | ~np.isnan(every.get(partner, np.nan))
        np.copyto(table[key], values, where=rows)
        is_left &= ~rows
    is_written = ~np.isnan(values) & ~is_left
    if name == "latitude" and meaning.towed:  # The flag would say that the layback is already in this position.
        table[meaning.towed.applied][is_written] = False
    return is_written


def _can_hold(part: Columns, field: Field, values: Array) -> Array:
    has_field = part.evaluate(all_of(*(condition.condition for condition in field.when if isinstance(condition, When))))
    low, high = field.range_in(part) if isinstance(field, Scaled) else (-np.inf, np.inf)
    return has_field & (values >= low) & (values <= high)
