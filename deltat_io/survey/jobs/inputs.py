"""An input file after one pass over it: what it holds, where its pings are, and what its sensors said."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from deltat_schemas.catalog import KINDS
from deltat_schemas.meaning import POSITION, Echoes, Meaning, Role

from ...arrays import Array
from ...errors import Cost, FormatError
from ...files import summarise
from ...remarks import Note
from ...stream import Source, reported
from ...tables import Rows, Table, channel_numbers, listed, load_chunks, read_again
from ...times import as_seconds
from ...track import FileReadings
from ..options import Options

CHUNK_BYTES = 1 << 22
"""Bytes of input at a time. Soundings and their text take about twenty times that."""
_PING_FIELDS = (
    "ping_number",
    "packet_number",
    "sample_count",
    "start_sample",
    "sample_interval",
    "data_format",
    "beams",
)


@dataclass(frozen=True)
class Pings:
    """Where the pings of one kind or message type lie in a file, and enough of each to choose and order them."""

    rows: Rows
    columns: Mapping[str, Array]
    """`seconds`, `channel` as `channel_numbers` gives it, the header's position, and some fields."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    @property
    def meaning(self) -> Meaning:
        return self.rows.inner_schema.meaning

    def take(self, rows: Any) -> Pings:
        return Pings(self.rows.take(rows), {name: values[rows] for name, values in self.columns.items()})

    def read(self) -> Table:
        return read_again(self.rows)


def ping_columns(table: Table) -> dict[str, Array]:
    meaning = table.meaning
    columns = {name: table[name] for name in _PING_FIELDS if name in table and meaning.echoes}
    columns["seconds"] = as_seconds(meaning.instants(table)) if table.has_time else np.full(len(table), np.nan)
    position = meaning.only(POSITION).navigation(table.stated)
    columns |= {name: position.get(name, np.full(len(table), np.nan)) for name in POSITION}
    return columns | {"channel": channel_numbers(table)}


@dataclass
class Input:
    """A source that can be read again and again. Its damage has been reported."""

    source: Source
    summary: dict[str, Any]
    sensors: FileReadings
    pings: list[Pings]
    unapplied: Counter[str]
    """Fields that would move soundings, by the number of records in which they are set."""

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def format(self) -> str:
        return self.summary["format"]

    def with_echoes(self, echoes: Echoes) -> list[Pings]:
        """The most numerous first."""
        return sorted((pings for pings in self.pings if pings.meaning.echoes is echoes), key=len, reverse=True)

    def expect(self, echoes: Echoes, output: str) -> Pings:
        if not (found := self.with_echoes(echoes)):
            raise FormatError(
                f"{self.name} holds {self.format or 'no record'}, but {output} is made from {holders_of(echoes)}"
            )
        return found[0]

    def selectors(self, options: Options) -> dict[str, Any]:
        """For `load`. Where there are several types of ping, the lowest is the usual one."""
        types = sorted(int(pings.rows.message_type) for pings in self.pings if pings.rows.message_type)
        chosen = {"subsystem": options["subsystem"], "channel": options["channel"], "kind": options["kind"]}
        return chosen | (
            {"message_type": options["message_type"] or types[0]} if options["message_type"] or types else {}
        )

    def tables(self, *, quiet: bool = False, **selectors: Any) -> Iterator[Table]:
        """With `quiet`, the progress bar does not move."""
        source = replace(self.source, is_quiet=True, progress=None if quiet else self.source.progress)
        return load_chunks(source, chunk_bytes=CHUNK_BYTES, **selectors)

    def advance(self, share: float) -> None:
        if self.source.progress:
            self.source.progress(round(share * self.summary["bytes"]))


def holders_of(echoes: Echoes) -> str:
    """The kinds of record that have such echoes, in words."""
    kinds = [kind for kind, schema in KINDS.items() if schema.meaning.echoes is echoes]
    for kind, schema in KINDS.items():
        if codes := [str(code) for code, body in schema.bodies.items() if body.meaning.echoes is echoes]:
            kinds.append(f"{kind} message {' or '.join(codes)}")
    return " or ".join(kinds)


def count_unapplied(table: Table) -> Counter[str]:
    return +Counter({name: int(np.count_nonzero(np.nan_to_num(table[name]))) for name in table.meaning.unapplied})


def unapplied_notes(counts: Mapping[str, int], file: str) -> list[Note]:
    """From `count_unapplied`."""
    notes = []
    for field, count in counts.items():
        text = f"records have a {field.replace('_', ' ')}, whose use is undocumented: it is not applied"
        notes.append(Note(text, Cost.METRES, file, count))
    return notes


def inspected(source: Source) -> Input:
    parts: defaultdict[str, list[tuple[Rows, dict[str, Array]]]] = defaultdict(list)
    unapplied: Counter[str] = Counter()

    def watch(table: Table) -> None:
        unapplied.update(count_unapplied(table))
        if table.meaning.role is Role.PING:
            parts[table.stored.what].append((listed([table.stored]), ping_columns(table)))

    summary, sensors = summarise(source, reported(replace(source, progress=None)), watch)
    pings = [
        Pings(
            listed([rows for rows, _ in part]),
            {key: np.concatenate([notes[key] for _, notes in part]) for key in part[0][1]},
        )
        for part in parts.values()
    ]
    return Input(source, summary, sensors, pings, unapplied)
