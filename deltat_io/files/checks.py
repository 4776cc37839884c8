"""Damage, and values that are stored well but are unlikely to be true."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deltat_schemas.engine import Offsets
from deltat_schemas.fields import AsciiPosition, Bit, Float, LooseFloat
from deltat_schemas.jsf import BODIES

from ..stream import Batch, Source, scan
from ..tables import Table, groups, headers

DAMAGE = "damage"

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
_YEARS = np.datetime64("1990"), np.datetime64("2100")


class Finding(NamedTuple):
    offset: int
    record: int | None
    topic: str
    """`DAMAGE`, or the same words for every doubt of one sort."""
    detail: str


class Doubt(NamedTuple):
    topic: str
    rows: NDArray[np.bool_]
    values: NDArray[Any] | None = None


def findings(source: Source, most: int | None = None) -> Iterator[tuple[list[Finding], dict[str, int]]]:
    """For each batch, its findings in order, and their number by topic. At most `most` of one doubt are listed."""
    last: dict[tuple[Any, str], NDArray[Any]] = {}
    seen: dict[str, int] = {}
    for batch in scan(source):
        found = [Finding(offset, None, DAMAGE, f"{length} bytes") for offset, length in batch.damage]
        seen[DAMAGE] = seen.get(DAMAGE, 0) + len(found)
        for places, (topic, rows, values) in _doubts(batch, source.name, last):
            chosen = np.flatnonzero(rows)
            for row in chosen[: None if most is None else max(0, most - seen.get(topic, 0))].tolist():
                place, detail = int(places[row]), "" if values is None else str(values[row])
                found.append(Finding(batch.offset + int(batch.starts[place]), batch.first + place, topic, detail))
            seen[topic] = seen.get(topic, 0) + len(chosen)
        yield sorted(found, key=lambda finding: finding.offset), seen


def _doubts(batch: Batch, name: str, last: dict[Any, NDArray[Any]]) -> Iterator[tuple[Offsets, Doubt]]:
    in_a_table = np.zeros(len(batch), bool)
    for places, table in groups(batch, name):
        in_a_table[places] = True
        for doubt in (*_odd_values(table), *_odd_steps(table, last)):
            yield places, doubt
    if (header := headers(batch)) is not None:
        short = np.isin(header["message_type"], list(BODIES)) & ~in_a_table
        yield np.arange(len(batch)), Doubt("body is too short for its message type", short, header["message_type"])


def _odd_values(table: Table) -> Iterator[Doubt]:
    for name, (part, field) in table._fields.items():
        if name in _LIKELY or isinstance(field, LooseFloat):
            low, high = _LIKELY.get(name) or (-field.largest, field.largest)
            yield Doubt(
                f"{name} is not between {low} and {high}", (table[name] < low) | (table[name] > high), table[name]
            )
        if isinstance(field, LooseFloat):
            tiny = (np.abs(table[name]) < 1e-20) & (table[name] != 0)
            yield Doubt(f"{name} is absurdly small, as a float in the wrong byte order is", tiny, table[name])
        if any(isinstance(condition, Bit) for condition in field.when) and isinstance(field, Float):
            yield Doubt(
                f"{name} is flagged as valid, but is not a number", np.isnan(table[name]) & part.evaluate(field.marked)
            )
        elif isinstance(field, AsciiPosition):
            has_digits = ((part[name] >= ord("1")) & (part[name] <= ord("9"))).any(axis=1)
            yield Doubt(f"{name} is unreadable", np.isnan(table[name]) & has_digits)
    if "latitude" in table:
        yield Doubt("position is exactly 0, 0", (table["latitude"] == 0) & (table["longitude"] == 0))
    if "time" in table:
        time = table["time"]
        yield Doubt("time is unreadable", np.isnat(time))
        yield Doubt("time is not between 1990 and 2100", (time < _YEARS[0]) | (time >= _YEARS[1]), time)
    if "range_resolution" in table:
        yield Doubt(
            "range_resolution is 0, so no range can be known", (table["range_resolution"] == 0) & (table["beams"] > 0)
        )


def _odd_steps(table: Table, last: dict[Any, NDArray[Any]]) -> Iterator[Doubt]:
    """From each record to the next of its channel."""
    channels = table["subsystem"] * 256 + table["channel"] if "channel" in table else np.zeros(len(table), int)

    def steps(name: str) -> NDArray[Any]:
        result = table[name] - table[name]
        for channel in np.unique(channels).tolist():
            rows, key = channels == channel, (table.kind, table._rows.message_type, channel, name)
            values = table[name][rows]
            result[rows] = np.diff(values, prepend=last.get(key, values[:1]))
            last[key] = values[-1:]
        return result

    if "time" in table:
        seconds = steps("time") / np.timedelta64(1, "s")
        yield Doubt("time steps back, in seconds", seconds < 0, -seconds)
    if "ping_number" in table and ("samples" in table or "beams" in table):
        skipped = steps("ping_number") - 1
        yield Doubt("pings are missing before this one", skipped > 0, skipped)
