"""An input file after one pass over it: what it holds, where its pings are, and what its sensors said."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from deltat_schemas.catalog import KINDS
from deltat_schemas.meaning import POSITION, Echoes, FullMeaning, Role

from ...arrays import Array
from ...errors import Cost, FormatError
from ...files import summarise
from ...remarks import Note
from ...stream import Source, reported
from ...tables import Rows, Table, channel_numbers, listed, load_chunks, read_again
from ...times import as_seconds
from ...track import Curve, FileReadings, HeaderFixes
from ..options import Options
from .sources import TableSource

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
    "x",
    "y",
    "cable_out",
)


@dataclass(frozen=True)
class Pings:
    """Where the pings of one kind or message type lie in a file, and enough of each to choose and order them."""

    rows: Rows
    columns: Mapping[str, Array]
    """`seconds`, `channel` as `channel_numbers` gives it, the header's quantities, and some fields."""
    _fixes: dict[bool, HeaderFixes] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    @property
    def meaning(self) -> FullMeaning:
        return self.rows.inner_schema.meaning

    def take(self, rows: Any) -> Pings:
        return Pings(self.rows.take(rows), {name: values[rows] for name, values in self.columns.items()})

    def fixes(self, *, keeps_wild_fixes: bool) -> HeaderFixes:
        """A job asks for their positions at each of its steps, so what is worked out is kept."""
        if keeps_wild_fixes not in self._fixes:
            self._fixes[keeps_wild_fixes] = HeaderFixes(self.columns, keeps_wild_fixes=keeps_wild_fixes)
        return self._fixes[keeps_wild_fixes]

    def read(self) -> Table:
        return read_again(self.rows)


def ping_columns(table: Table, *, with_motion: bool = True) -> dict[str, Array]:
    """The `columns` of `Pings`, from a table of them. Without the motion, the position is their only quantity."""
    meaning = table.meaning
    columns = {}
    if meaning.echoes:
        present = [name for name in _PING_FIELDS if name in table]
        columns = {name: table[name] for name in present if table.fields[name].field.is_numeric}
    if table.has_time:
        columns["seconds"] = as_seconds(meaning.instants(table))
    else:
        columns["seconds"] = np.full(len(table), np.nan)
    wanted = meaning if with_motion else meaning.only(POSITION)
    stated = wanted.navigation(table.stated)
    for name in POSITION:
        columns[name] = stated.pop(name, np.full(len(table), np.nan))
    for name, values in stated.items():  # Single precision will do for these.
        columns[name] = values.astype(np.float32)
    columns["channel"] = channel_numbers(table)
    return columns


def _joined(parts: Sequence[Pings]) -> Pings:
    rows = listed([part.rows for part in parts])
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].columns}
    return Pings(rows, columns)


def _with_cable_out(pings: Pings, counter: Curve) -> Pings:
    """A counter's messages give it to the pings that state none. Its first and last readings hold beyond them."""
    if not len(counter.times):
        return pings
    cable_out = np.interp(pings["seconds"], counter.times, counter.values)
    if "cable_out" in pings.columns:
        cable_out = np.where(pings["cable_out"] > 0, pings["cable_out"], cable_out)
    return Pings(pings.rows, {**pings.columns, "cable_out": cable_out})


@dataclass
class Input:
    """A source that can be read again and again. Its damage has been reported."""

    source: Source
    summary: dict[str, Any]
    sensors: FileReadings
    pings: list[Pings]
    unapplied: Counter[str]
    """Fields that would move soundings, by the number of records in which they are set."""
    flyers: Array | None = None
    """Once `--clean` has found them: a bit for each beam of each ping that gives soundings."""

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def format(self) -> str:
        return self.summary["format"]

    def with_echoes(self, echoes: Echoes) -> list[Pings]:
        """The most numerous first."""
        found = [pings for pings in self.pings if pings.meaning.echoes is echoes]
        return sorted(found, key=len, reverse=True)

    def expect(self, echoes: Echoes, output: str) -> Pings:
        """The most numerous pings with such echoes. A file without any is refused for that `output`."""
        found = self.with_echoes(echoes)
        if not found:
            held = self.format or "no record"
            raise FormatError(f"{self.name} holds {held}, but {output} is made from {holders_of(echoes)}")
        return found[0]

    def selectors(self, options: Options) -> dict[str, Any]:
        """For `load`. Where there are several types of ping, the lowest is the usual one."""
        selectors = {"subsystem": options["subsystem"], "channel": options["channel"], "kind": options["kind"]}
        types = [int(pings.rows.message_type) for pings in self.pings if pings.rows.message_type]
        if options["message_type"]:
            selectors["message_type"] = options["message_type"]
        elif types:
            selectors["message_type"] = min(types)
        elif isinstance(self.source, TableSource) and isinstance(self.source.message_type, int):
            selectors["message_type"] = self.source.message_type
        return selectors

    def tables(self, *, quiet: bool = False, **selectors: Any) -> Iterator[Table]:
        """With `quiet`, the progress bar does not move."""
        source = replace(self.source, is_quiet=True, progress=None if quiet else self.source.progress)
        return load_chunks(source, chunk_bytes=CHUNK_BYTES, **selectors)

    def advance(self, share: float) -> None:
        """Move the progress bar by that share of the file."""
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
    """For each field that would move soundings if we knew how: the number of records in which it is set."""
    counts: Counter[str] = Counter()
    for name in table.meaning.unapplied:
        if count := int(np.count_nonzero(np.nan_to_num(table[name]))):
            counts[name] = count
    return counts


def unapplied_notes(counts: Mapping[str, int], file: str) -> list[Note]:
    """From `count_unapplied`."""
    notes = []
    for name, count in counts.items():
        text = f"records have a {name.replace('_', ' ')}, whose use is undocumented: it is not applied"
        notes.append(Note(text, Cost.METRES, file, count))
    return notes


def inspected(source: Source, *, with_motion: bool = True) -> Input:
    """Read a file once, and keep where its pings are. Their samples are read again when they are needed."""
    parts_by_kind: defaultdict[str, list[Pings]] = defaultdict(list)
    unapplied: Counter[str] = Counter()
    cable_readings: list[Array] = []

    def watch(table: Table) -> None:
        unapplied.update(count_unapplied(table))
        if table.meaning.role is Role.PING:
            places_only = listed([table.stored])
            parts_by_kind[table.stored.what].append(Pings(places_only, ping_columns(table, with_motion=with_motion)))
        elif "cable_out" in table and table.has_time:
            cable_readings.append(np.stack([as_seconds(table["time"]), table["cable_out"]]))

    batches = reported(replace(source, progress=None))
    summary, sensors = summarise(source, batches, watch)
    pings = [_joined(parts) for parts in parts_by_kind.values()]
    if cable_readings:
        counter = Curve.of("cable_out", *np.hstack(cable_readings))
        pings = [_with_cable_out(each, counter) for each in pings]
    return Input(source=source, summary=summary, sensors=sensors, pings=pings, unapplied=unapplied)
