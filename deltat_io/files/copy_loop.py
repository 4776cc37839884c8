"""The loop of `copy`: read a batch, keep the wanted records, edit them, and write them to one output or its parts."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import Echoes
from deltat_schemas.sensors import text_codec

from ..arrays import Array
from ..errors import DeltaTError, FormatError, warn
from ..output import Joiner, Writable, whole_file, whole_path
from ..stream import Batch, Mask, Origin, Source, evidence, reported, runs
from ..tables import Table, edited, groups
from ..times import as_seconds
from .edits import Edit
from .file_headers import FileHeaders
from .parts import Splitter, part_path
from .record_filter import RecordFilter


class _Piece(NamedTuple):
    """Bytes to write: one record, or several that need not be told apart."""

    data: memoryview | bytes
    seconds: float = np.nan
    continues_a_ping: bool = False


class _Records(NamedTuple):
    """What is known of each record of a batch."""

    is_kept: Mask
    seconds: Array
    continues_a_ping: Mask
    edited: dict[int, memoryview]
    """The new bytes of those that an edit applied to, by their place."""


class Copier:
    """Makes one output. `read` and `kept` count the records."""

    def __init__(self, wanted: RecordFilter, edits: Sequence[Edit], *, keep_damage: bool, splitter: Splitter) -> None:
        self.read = 0
        self.kept = 0
        self._wanted = wanted
        self._edits = edits
        self._keep_damage = keep_damage
        self._splitter = splitter
        self._headers = FileHeaders()
        self._without_a_time = 0
        self._in_range = 0
        """Kept records that have a field which a range asks about. Comments pass any range, and prove nothing."""
        self._first_form: tuple[str, object] | None = None
        self._first_orders: dict[str, tuple[str, bool]] = {}
        """What the first input that showed them had, with its name. The others must agree."""

    def run(self, sources: Sequence[Source], target: Writable, claim: Callable[[Path], object]) -> list[Path]:
        """Write the copy, and return the paths of its files. `claim` may refuse a path."""
        pieces = self._pieces(sources)
        paths = []
        if isinstance(target, str | os.PathLike):
            if self._splitter:
                return self._write_parts(pieces, Path(target), claim)
            paths.append(Path(target))
            claim(paths[0])
        with whole_file(target) as file:
            file.writelines(piece.data for piece in pieces)
        return paths

    def _write_parts(self, pieces: Iterator[_Piece], target: Path, claim: Callable[[Path], object]) -> list[Path]:
        """No part appears until all are whole. Each has the file's header, in a format with one."""
        paths: list[Path] = []
        with ExitStack() as all_parts, ExitStack() as open_part:
            for piece in pieces:
                if self._splitter.starts_part(len(piece.data), piece.seconds, piece.continues_a_ping) or not paths:
                    open_part.close()
                    path = part_path(target, len(paths) + 1)
                    claim(path)
                    unfinished = all_parts.enter_context(whole_path(path))
                    file = open_part.enter_context(unfinished.open("wb"))
                    if paths:
                        file.write(self._headers.header)
                        self._splitter.starts_part(len(self._headers.header), np.nan, continues=True)
                    paths.append(path)
                file.write(piece.data)
        return paths

    def _pieces(self, sources: Sequence[Source]) -> Iterator[_Piece]:
        join = Joiner()
        for source in sources:
            for batch in reported(source):
                if len(batch):
                    self._require_one_format(batch, source.name)
                if len(sources) > 1:
                    self._require_one_float_order(batch, source.name)
                kind = batch.schemas[0].kind if len(batch) and not self._keep_damage else None
                for piece in self._in_order(batch, self._look_at(batch, source.origin)):
                    yield _Piece(join(piece.data, kind), piece.seconds, piece.continues_a_ping)
        self._finish()

    def _finish(self) -> None:
        """It runs before the output is whole, so an error here leaves none."""
        matches = self._in_range if self._wanted.ranges else self.kept
        if self.read and not matches:
            raise DeltaTError(f"none of the {self.read} records matches the selection: deltat info shows what is there")
        for edit in self._edits:
            edit.finish()
        if self._without_a_time:
            warn(f"{self._without_a_time} records have no readable time, and were left out")

    def _require_one_format(self, batch: Batch, name: str) -> None:
        encoding = text_codec(next(batch.raw())) if batch.is_text else None
        form = (batch.schemas, encoding)
        if self._first_form is None:
            self._first_form = (name, form)
        first_name, first_form = self._first_form
        if form != first_form:
            raise FormatError(f"{name} cannot be joined to {first_name}: their formats differ")

    def _require_one_float_order(self, batch: Batch, name: str) -> None:
        """A reader settles one order for a file, and would misread the floats of the other."""
        for key, margins in evidence(batch).items():
            votes_for_big = batch.settings[key][margins != 0]
            if not len(votes_for_big):
                continue
            is_big = bool(2 * votes_for_big.sum() > len(votes_for_big))
            first_name, was_big = self._first_orders.setdefault(key, (name, is_big))
            if was_big != is_big and first_name != name and not any(edit.sets(key) for edit in self._edits):
                raise FormatError(f"{first_name} and {name} differ in {key}: to join them, add --set {key}=little")

    def _look_at(self, batch: Batch, origin: Origin) -> _Records:
        """Records are decoded only if something asks for their values."""
        name = origin.name
        records = _Records(
            is_kept=self._wanted.by_header(batch, name) & ~self._headers.repeated_in(batch, name),
            seconds=np.full(len(batch), np.nan),
            continues_a_ping=np.zeros(len(batch), bool),
            edited={},
        )
        needs_values = self._wanted.ranges or self._edits or self._splitter.seconds
        if needs_values and len(batch) and batch.is_text:
            raise FormatError(f"{name} is a sensor log: copy can only join, repair and split it by size")
        if needs_values or self._splitter:
            for places, table in groups(batch, origin):
                self._look_at_table(table, places, records)
        self.read += len(batch)
        self.kept += int(records.is_kept.sum())
        return records

    def _look_at_table(self, table: Table, places: Offsets, records: _Records) -> None:
        if table.has_time:
            records.seconds[places] = as_seconds(table["time"])
            if "time" in self._wanted.ranges:
                self._without_a_time += int(np.isnat(table["time"]).sum())
        if table.meaning.echoes is Echoes.TRACE:
            records.continues_a_ping[places] = table["packet_number"] > 1
        is_kept = records.is_kept[places] & self._wanted.by_values(table)
        records.is_kept[places] = is_kept
        if any(name in table for name in self._wanted.ranges):
            self._in_range += int(is_kept.sum())
        if self._edits and is_kept.any():
            records.edited.update(zip(places[is_kept].tolist(), self._edited(table[is_kept]), strict=False))

    def _edited(self, table: Table) -> Iterator[memoryview]:
        """The bytes of each record after the edits; nothing if no edit applies."""
        is_changed = False
        for edit in self._edits:
            result = edit.apply(table)
            if result is not None:
                table = result
                is_changed = True
        if not is_changed:
            return
        for rows in edited(table):
            for start, end in zip(rows.starts.tolist(), rows.ends.tolist(), strict=True):
                yield rows.data[start:end].data

    def _in_order(self, batch: Batch, records: _Records) -> list[_Piece]:
        """The kept records, and perhaps the damage between them. Neighbours go as one piece where they can."""
        data = batch.data.data
        kept = np.flatnonzero(records.is_kept)
        by_start: dict[int, _Piece] = {}
        if records.edited or self._splitter:
            starts = batch.starts.tolist()
            ends = batch.ends.tolist()
            seconds = records.seconds.tolist()
            continues = records.continues_a_ping.tolist()
            for n in kept.tolist():
                record = records.edited.get(n, data[starts[n] : ends[n]])
                by_start[starts[n]] = _Piece(record, seconds[n], continues[n])
        else:
            for start, end in runs(batch.starts[kept], batch.ends[kept]):
                by_start[start] = _Piece(data[start:end])
        if self._keep_damage:
            for start, end in batch.gaps():
                by_start[start] = _Piece(data[start:end])
        return [by_start[start] for start in sorted(by_start)]
