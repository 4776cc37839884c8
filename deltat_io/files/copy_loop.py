"""The copy itself."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import Echoes
from deltat_schemas.sensors import text_codec

from ..errors import DeltaTError, FormatError, warn
from ..output import Joiner, Writable, whole_file, whole_path
from ..stream import Batch, Origin, Source, evidence, reported, runs
from ..tables import Table, edited, groups
from .edits import Edit
from .file_headers import FileHeaders
from .parts import Splitter, part_path
from .record_filter import Choice

_Piece = tuple[Any, float, bool]
"""Bytes to write, the time of their record in seconds, and whether that continues a ping."""


@dataclass
class Copier:
    choice: Choice = field(default_factory=Choice)
    edits: Sequence[Edit] = ()
    keep_damage: bool = False
    splitter: Splitter = field(default_factory=Splitter)
    read: int = 0
    kept: int = 0
    _headers: FileHeaders = field(default_factory=FileHeaders)
    _untimed: int = 0
    _chosen: int = 0
    _orders: dict[str, tuple[str, bool]] = field(default_factory=dict)

    def run(self, sources: Sequence[Source], target: Writable, claim: Callable[[Path], Any]) -> list[Path]:
        """Write the copy, and return the paths of its files. `claim` may refuse a path."""
        pieces = self._pieces(sources)
        if not self.splitter:
            named = [claim(Path(target))] if isinstance(target, str | os.PathLike) else []
            with whole_file(target) as file:
                file.writelines(data for data, *_ in pieces)
            return named
        paths: list[Path] = []
        with ExitStack() as all_parts, ExitStack() as open_part:  # No part appears until all are whole.
            for data, time, continues in pieces:
                if self.splitter.starts_part(len(data), time, continues) or not paths:
                    open_part.close()
                    paths.append(part_path(Path(target), len(paths) + 1))  # type: ignore[arg-type]
                    claim(paths[-1])
                    file = open_part.enter_context(all_parts.enter_context(whole_path(paths[-1])).open("wb"))
                    if len(paths) > 1:
                        file.write(self._headers.header)
                        self.splitter.starts_part(len(self._headers.header), np.nan, continues=True)
                file.write(data)
        return paths

    def _pieces(self, sources: Sequence[Source]) -> Iterator[_Piece]:
        first: tuple[str, Any] | None = None
        join = Joiner()
        for source in sources:
            for batch in reported(source):
                if len(batch):
                    form = batch.schemas, batch.is_text and text_codec(next(batch.raw()))
                    first = first or (source.name, form)
                    if first[1] != form:
                        raise FormatError(f"{source.name} cannot be joined to {first[0]}: their formats differ")
                kind = batch.schemas[0].kind if len(batch) and not self.keep_damage else None
                if len(sources) > 1:
                    self._compare_orders(batch, source.name)
                yield from (
                    (join(data, kind), time, continues)
                    for data, time, continues in self._of_batch(batch, source.origin)
                )
        if self.read and not (self._chosen if self.choice.ranges else self.kept):
            raise DeltaTError(f"none of the {self.read} records matches the selection: deltat info shows what is there")
        for edit in self.edits:
            edit.finish()
        if self._untimed:
            warn(f"{self._untimed} records have no readable time, and were left out")

    def _compare_orders(self, batch: Batch, name: str) -> None:
        """A reader settles one order for a file, and would misread the floats of the other."""
        for key, margins in evidence(batch).items():
            if len(telling := batch.settings[key][margins != 0]):
                is_big = bool(2 * telling.sum() > len(telling))
                first, was_big = self._orders.setdefault(key, (name, is_big))
                if was_big != is_big and first != name and not any(edit.sets(key) for edit in self.edits):
                    raise FormatError(f"{first} and {name} differ in {key}: to join them, add --set {key}=little")

    def _of_batch(self, batch: Batch, origin: Origin) -> Iterator[_Piece]:
        name = origin.name
        keep = self.choice.by_header(batch, name) & ~self._headers.repeated_in(batch, name)
        times, continues = np.full(len(batch), np.nan), np.zeros(len(batch), bool)
        replaced: dict[int, Any] = {}
        needs_values = self.choice.ranges or self.edits or self.splitter.seconds
        if needs_values and len(batch) and batch.is_text:
            raise FormatError(f"{name} is a sensor log: copy can only join, repair and split it by size")
        if needs_values or self.splitter:
            for places, table in groups(batch, origin):
                if table.has_time:
                    times[places] = (table["time"] - np.datetime64(0, "s")) / np.timedelta64(1, "s")
                    self._untimed += int(np.isnan(times[places]).sum()) if "time" in self.choice.ranges else 0
                if table.meaning.echoes is Echoes.TRACE:
                    continues[places] = table["packet_number"] > 1
                keep[places] &= self.choice.by_values(table)
                self._chosen += int(keep[places].sum()) if any(name in table for name in self.choice.ranges) else 0
                if self.edits and keep[places].any():
                    replaced |= zip(places[keep[places]].tolist(), self._edited(table[keep[places]]), strict=False)
        self.read, self.kept = self.read + len(batch), self.kept + int(keep.sum())
        yield from self._in_order(batch, np.flatnonzero(keep), times, continues, replaced)

    def _edited(self, table: Table) -> Iterator[memoryview]:
        """The bytes of each record after the edits; nothing if no edit applies."""
        is_changed = False
        for edit in self.edits:
            if (result := edit.apply(table)) is not None:
                table, is_changed = result, True
        for rows in edited(table) if is_changed else ():
            yield from (
                rows.data[start:end].data for start, end in zip(rows.starts.tolist(), rows.ends.tolist(), strict=True)
            )

    def _in_order(
        self, batch: Batch, kept: Offsets, times: Any, continues: Any, replaced: dict[int, Any]
    ) -> Iterator[_Piece]:
        data, starts, ends = batch.data.data, batch.starts[kept], batch.ends[kept]
        if replaced or self.splitter:
            rows = zip(
                kept.tolist(),
                starts.tolist(),
                ends.tolist(),
                times[kept].tolist(),
                continues[kept].tolist(),
                strict=True,
            )
            pieces = [(start, replaced.get(n, data[start:end]), time, more) for n, start, end, time, more in rows]
        else:
            pieces = [(start, data[start:end], np.nan, False) for start, end in runs(starts, ends)]
        if self.keep_damage:
            pieces += [(start, data[start:end], np.nan, False) for start, end in batch.gaps()]
        return (piece[1:] for piece in sorted(pieces, key=lambda piece: piece[0]))
