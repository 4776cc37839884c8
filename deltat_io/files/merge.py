"""Writing a track into pings."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.engine import Columns, Field, all_of
from deltat_schemas.fields import Scaled, Together, When
from deltat_schemas.meaning import Role

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note, Remarks
from ..tables import Table
from ..times import as_seconds
from ..track import GROUPS, Missed, NoPlace, Taken, Track, require_values
from .edits import Edit


class MergeNavigation(Edit):
    """A ping off the track keeps its values. `remarks` counts them, for whoever reports on the whole job."""

    def __init__(self, track: Track, remarks: Remarks) -> None:
        self._track = track
        self._of_the_job = remarks
        self._remarks = Remarks()
        """Of this output alone, which is refused if none of its pings takes a value."""

    def apply(self, table: Table) -> Table | None:
        meaning = table.meaning
        if meaning.role is not Role.PING or not table.has_time or not meaning.quantities:
            return None
        seconds = as_seconds(meaning.instants(table))
        self._remarks.count_pings(seconds)

        new_values = {}
        for name in self._track.chosen:
            if name in meaning.quantities:
                new_values[name] = self._track.values(name, seconds)
            else:
                self._remarks.count(NoPlace(name, records=table.stored.what), len(table))
        for name in new_values:
            is_written = _write(table, name, new_values)
            self._remarks.count(Taken(name), is_written)
            self._remarks.count(Missed(name), ~is_written)
        return table

    def finish(self) -> None:
        require_values(self._track, self._remarks, "the output")
        self._of_the_job.add(self._remarks)
        self._note_unapplied_latencies()

    def _note_unapplied_latencies(self) -> None:
        """`copy` changes only what the track replaces."""
        for quantity in self._track.corrections.latency:
            if self._track.chosen.keys().isdisjoint(GROUPS.get(quantity, [quantity])):
                text = (
                    f"--latency {quantity} is not applied, since the track has no {quantity}."
                    " To correct the pings' own, give their file alone as --nav"
                )
                self._of_the_job.note(Note(text, Cost.METRES))


def _write(table: Table, name: str, new_values: Mapping[str, Array]) -> NDArray[np.bool_]:
    """Write one quantity, in the format's own unit and sign. Returns which pings took a value.

    A format may have two fields for it, as 83P has for the roll. Each record takes the better one if it can.
    """
    meaning = table.meaning
    values = new_values[name] / meaning.factor(name)
    is_written = np.zeros(len(table), bool)
    for field_name in meaning.fields_of(name):
        part, field = table.fields[field_name]
        rows = ~is_written & _can_hold(part, field, values) & _has_its_partners(table, field, new_values)
        np.copyto(table[field_name], values, where=rows)
        is_written |= rows

    if name == "latitude" and meaning.towed:  # The flag would say that the layback is already in this position.
        table[meaning.towed.applied][is_written] = False
    return is_written


def _can_hold(part: Columns, field: Field, values: Array) -> Array:
    """Which records have the field, with room for their value. None can hold NaN."""
    conditions = [when.condition for when in field.when if isinstance(when, When)]
    has_field = part.evaluate(all_of(*conditions))
    low, high = field.range_in(part) if isinstance(field, Scaled) else (-np.inf, np.inf)
    return has_field & (values >= low) & (values <= high)


def _has_its_partners(table: Table, field: Field, new_values: Mapping[str, Array]) -> Array:
    """Where fields share one validity bit, writing one alone would make up a 0 for the others."""
    has_all = np.ones(len(table), bool)
    for condition in field.when:
        if not isinstance(condition, Together):
            continue
        for partner in condition.partners:
            has_one = ~np.isnan(table[partner])
            gets_one = ~np.isnan(new_values.get(partner, np.nan))
            has_all &= has_one | gets_one
    return has_all
