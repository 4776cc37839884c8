"""Values that are stored well, but are unlikely to be true."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from deltat_schemas.engine import Columns, Field, Offsets
from deltat_schemas.fields import SURPLUS, AsciiPosition, Bit, FlagWithRoom, Float, LooseFloat
from deltat_schemas.meaning import Role

from ..arrays import Array
from ..stream import Batch, Mask
from ..tables import Table, channel_numbers

_LIKELY = {
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "course": (0, 360),
    "heading": (-180, 360),
    "pitch": (-90, 90),
    "roll": (-180, 180),
    "heave": (-30, 30),
    "sound_velocity": (1350, 1700),
    "altitude": (0, 12_000),
    "depth": (-100, 12_000),
    "weighting_factor": (-64, 64),
}
_LIKELY |= {f"external_{name}": _LIKELY[name] for name in ("heading", "pitch", "roll")}
_FIRST_YEAR = np.datetime64("1990")
_LAST_YEAR = np.datetime64("2100")
_ABSURDLY_SMALL = 1e-20


class Doubt(NamedTuple):
    topic: str
    rows: Mask
    values: Array | None = None
    """To show beside the topic, for each row."""


class Doubter:
    """Looks at the batches of one file in turn. It remembers the last record of each channel."""

    def __init__(self) -> None:
        self._last: dict[tuple[str, int | str | None, int, str], Array] = {}
        """By kind, message type, channel and field."""

    def doubts(self, batch: Batch, tables: Sequence[tuple[Offsets, Table]]) -> Iterator[tuple[Offsets, Doubt]]:
        """Each with the places in the batch of the rows that it speaks of."""
        is_in_a_table = np.zeros(len(batch), bool)
        for places, table in tables:
            is_in_a_table[places] = True
            for doubt in (*_odd_lengths(table), *_odd_values(table), *self._odd_steps(table)):
                yield places, doubt
        if (headers := batch.headers()) is not None:
            schema = batch.schemas[batch.kinds[0]]
            types = headers[schema.selector]
            is_short = np.isin(types, list(schema.bodies)) & ~is_in_a_table
            yield np.arange(len(batch)), Doubt("body is too short for its message type", is_short, types)

    def _odd_steps(self, table: Table) -> Iterator[Doubt]:
        if table.has_time:
            seconds = self._steps(table, "time") / np.timedelta64(1, "s")
            yield Doubt("time steps back, in seconds", seconds < 0, -seconds)
        if "ping_number" in table and table.meaning.role is Role.PING:
            skipped = self._steps(table, "ping_number") - 1
            yield Doubt("pings are missing before this one", skipped > 0, skipped)

    def _steps(self, table: Table, name: str) -> Array:
        """To each record from the one before it in its channel. The first of a file has a step of 0."""
        channels = channel_numbers(table)
        steps = table[name] - table[name]  # Zeros, of the type that a difference has.
        for channel in np.unique(channels).tolist():
            rows = channels == channel
            key = (table.kind, table.stored.message_type, channel, name)
            values = table[name][rows]
            steps[rows] = np.diff(values, prepend=self._last.get(key, values[:1]))
            self._last[key] = values[-1:]
        return steps


def _odd_lengths(table: Table) -> Iterator[Doubt]:
    header = table.parts[0]
    if SURPLUS in header.layout.fields:
        start, end = header.span(SURPLUS)
        yield Doubt("length leaves bytes beyond the fields", end > start, end - start)
    for name, (part, field) in table.fields.items():
        if isinstance(field, FlagWithRoom):
            is_unfounded = (part[name] != 0) & (table[name] == 0)
            yield Doubt(f"{name} is set, but the length leaves no room, so it reads as false", is_unfounded)


def _odd_values(table: Table) -> Iterator[Doubt]:
    for name, (part, field) in table.fields.items():
        yield from _out_of_range(table, name, field)
        yield from _unreadable(table, name, part, field)
    if "latitude" in table and "longitude" in table:
        yield Doubt("position is exactly 0, 0", (table["latitude"] == 0) & (table["longitude"] == 0))
    if table.has_time:
        time = table["time"]
        yield Doubt("time is unreadable", np.isnat(time))
        yield Doubt("time is not between 1990 and 2100", (time < _FIRST_YEAR) | (time >= _LAST_YEAR), time)
    if table.meaning.echoes and "range_resolution" in table:
        has_no_ranges = (table["range_resolution"] == 0) & (table["beams"] > 0)
        yield Doubt("range_resolution is 0, so no range can be known", has_no_ranges)


def _out_of_range(table: Table, name: str, field: Field) -> Iterator[Doubt]:
    low: float
    high: float
    if name in _LIKELY and field.is_numeric:
        low, high = _LIKELY[name]
    elif isinstance(field, LooseFloat):
        low, high = -field.largest, field.largest
    else:
        return
    values = table[name]
    yield Doubt(f"{name} is not between {low} and {high}", (values < low) | (values > high), values)
    if isinstance(field, LooseFloat):
        is_tiny = (np.abs(values) < _ABSURDLY_SMALL) & (values != 0)
        yield Doubt(f"{name} is absurdly small, as a float in the wrong byte order is", is_tiny, values)


def _unreadable(table: Table, name: str, part: Columns, field: Field) -> Iterator[Doubt]:
    """The field reads as absent, though something was stored."""
    has_a_validity_bit = any(isinstance(condition, Bit) for condition in field.when)
    if isinstance(field, Float) and has_a_validity_bit:
        is_flagged = part.evaluate(field.marked)
        yield Doubt(f"{name} is flagged as valid, but is not a number", np.isnan(table[name]) & is_flagged)
    elif isinstance(field, AsciiPosition):
        has_digits = ((part[name] >= ord("1")) & (part[name] <= ord("9"))).any(axis=1)
        yield Doubt(f"{name} is unreadable", np.isnan(table[name]) & has_digits)
