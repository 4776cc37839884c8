"""Many records of one Struct at once: their stored numbers as NumPy columns, to read and to edit in place."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from construct import Container

from .arrays import Buffer, Column, Mask, Offsets, for_arithmetic
from .column_editor import Changes, edit_columns
from .decoder import CompiledLayout
from .expressions import OUTER, Expr, Scope, Values, evaluate
from .gathering import gather
from .interpreted import Interpreted
from .setting import Setting

_SLICE_ROWS = 1 << 15
"""A formula is evaluated on this many rows at a time, so that its intermediate arrays stay in cache."""
_ALLOCATION = 1 << 24
"""Bytes that are allocated at once for the columns of a large table."""
_VALUE_SIZE = 8
"""Of float64, int64 and datetime64, which most columns are."""


class _Walked(NamedTuple):
    """One record, after `construct` has parsed its members."""

    bounds: list[int]
    context: Container


class Columns:
    """The records that lie from `starts` to `ends` in `data`. `columns[name]` is what they store for a field.

    `outer` is the records that enclose them, such as their headers. `wanted` names the fields that will be asked for,
    so that one pass can fetch them all; any other costs a pass of its own.
    """

    def __init__(
        self,
        layout: CompiledLayout,
        data: Buffer,
        starts: Offsets,
        ends: Offsets,
        outer: Columns | None = None,
        settings: Mapping[str, Mask] | None = None,
        wanted: Collection[str] | None = None,
    ) -> None:
        self.layout = layout
        self.data = data
        self.starts = starts
        self.ends = ends
        self.outer = outer
        self._settings = dict(settings or {})
        self._wanted = layout.needed if wanted is None else wanted
        self._gathered: dict[str, Column] = {}
        self._segment_starts = [starts]
        self._spare_columns: list[Offsets] = []

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: slice | Mask | Offsets) -> Columns:
        """Some of the records, in the same buffer."""
        outer = None
        if self.outer is not None:
            outer = self.outer.take(rows)
        settings = {name: values[rows] for name, values in self._settings.items()}
        return Columns(self.layout, self.data, self.starts[rows], self.ends[rows], outer, settings, self._wanted)

    # What is stored

    def __getitem__(self, name: str) -> Values:
        return self.stored(name, slice(None))

    def stored(self, name: str, rows: slice) -> Values:
        """What `this[name]` is in a formula over those rows."""
        if name in self.layout.places:
            if name not in self._gathered:
                self._gather(name)
            return for_arithmetic(self._gathered[name][rows])
        if name == OUTER:
            assert self.outer is not None
            return _Slice(self.outer, rows)
        if name not in self._settings:
            setting = self.layout.fields[name]
            assert isinstance(setting, Setting)
            self._settings[name] = self.evaluate(setting.inference)
        return self._settings[name][rows]

    def _gather(self, name: str) -> None:
        """Fetch a field, and with it the wanted fields of the same segment."""
        number = self.layout.segment_number(name)
        fields = []
        for field in self.layout.segments[number].fields:
            is_awaited = field.key in self._wanted and field.key not in self._gathered
            if field.key == name or is_awaited:
                fields.append(field)

        places = self.layout.places
        first = fields[0].key
        offsets = [places[field.key] - places[first] for field in fields]
        self._gathered |= gather(self.data, self.offsets(first), fields, offsets)

    # Values

    def slices(self) -> Iterator[tuple[slice, _Slice]]:
        """The rows, some at a time, each with a scope in which to evaluate a formula."""
        for start in range(0, len(self), _SLICE_ROWS):
            rows = slice(start, start + _SLICE_ROWS)
            yield rows, _Slice(self, rows)

    def evaluate(self, expr: Expr) -> Column:
        """The value of `expr` for each record. It may be a view that cannot be written."""
        parts = []
        # With no records there is still one slice, which gives the empty result its type.
        for start in range(0, max(1, len(self)), _SLICE_ROWS):
            scope = _Slice(self, slice(start, start + _SLICE_ROWS))
            with np.errstate(all="ignore"):  # Rows with nonsense in them are worked out too, and then masked.
                values = evaluate(expr, scope)
            parts.append(np.broadcast_to(values, len(scope)))
        if len(parts) == 1:
            return parts[0]
        return np.concatenate(parts)

    def column(self, name: str) -> Column:
        """The values of a field, in a new array."""
        with np.errstate(all="ignore"):
            return self.layout.fields[name].column(self)

    def empty_column(self, dtype: np.dtype[Any]) -> Column:
        """Memory for a column, as `np.empty` gives.

        The first touch of small pages costs as much as decoding into them, and NumPy gets huge pages only for large
        arrays. So columns of middling size are cut from one large array.
        """
        count = len(self)
        column_size = count * _VALUE_SIZE
        is_middling = count > _SLICE_ROWS and 2 * column_size < _ALLOCATION
        if not is_middling or dtype.itemsize != _VALUE_SIZE or dtype.hasobject:
            return np.empty(count, dtype)
        if not self._spare_columns:
            shape = (_ALLOCATION // column_size, count)
            self._spare_columns = list(np.empty(shape, np.int64))
        return self._spare_columns.pop(0).view(dtype)

    def edit(self, changes: Changes) -> None:
        """Write columns into `data`."""
        with np.errstate(all="ignore"):
            edit_columns(self, changes)
        self._gathered.clear()

    # Where things are in `data`

    def offsets(self, name: str) -> Offsets:
        """Where a field of fixed size starts in each record."""
        number = self.layout.segment_number(name)
        within_segment = self.layout.places[name] - self.layout.segments[number].start
        return self._segment_start(number) + within_segment

    def span(self, name: str) -> tuple[Offsets, Offsets]:
        """Where a block starts and ends in each record."""
        number = self.layout.block_keys.index(name)
        return self._block_start(number), self._segment_start(number + 1)

    def _block_start(self, number: int) -> Offsets:
        return self._segment_start(number) + self.layout.segments[number].size

    def _segment_start(self, number: int) -> Offsets:
        """A segment starts where the block before it ends."""
        known = self._segment_starts
        while len(known) <= number:
            known.append(self._block_end(len(known) - 1))
        return known[number]

    def _block_end(self, number: int) -> Offsets:
        block = self.layout.blocks[number]
        if isinstance(block, Interpreted):
            ends = [walked.bounds[2 * number + 1] for walked in self._walked]
            return self.starts + np.array(ends, np.int64)
        trailer = self.layout.trailer(block)
        last_end = self.ends - trailer if trailer else self.ends
        if block.is_remainder or block.size is None:
            return last_end
        by_its_size = self._block_start(number) + self.evaluate(block.size)
        return np.where(self.evaluate(block.takes_rest()), last_end, by_its_size)

    # One record at a time, for what only Python can do

    def _each(self) -> Iterator[tuple[bytes, Scope]]:
        """The bytes of each record, and what it has as `this._`."""
        data = self.data.data
        for row, (start, end) in enumerate(zip(self.starts.tolist(), self.ends.tolist(), strict=True)):
            outer: Scope = {} if self.outer is None else _Row(self.outer, row)
            yield bytes(data[start:end]), outer

    @cached_property
    def _walked(self) -> list[_Walked]:
        return [_Walked(*self.layout.interpret(data, outer)) for data, outer in self._each()]

    def contexts(self) -> list[Container]:
        """For each record, the values that `construct` has given its members."""
        return [walked.context for walked in self._walked]

    def set_checksums(self) -> None:
        """Set them right in `data`, after an edit."""
        if not self.layout.checksums:
            return
        for start, (data, outer) in zip(self.starts.tolist(), self._each(), strict=True):
            self.data.data[start : start + len(data)] = self.layout.with_checksums(data, outer)
        self._gathered.clear()

    # Which records are sound

    def is_complete(self) -> Mask:
        """Which records would parse: they are as long as their counts require, with right constants and checksums."""
        if self.layout.interpreted:
            return self._parses()
        is_complete = self.has_its_fields()
        if self.layout.checksums:
            is_complete[is_complete] = self.take(is_complete)._parses()  # noqa: SLF001
        return is_complete

    def _parses(self) -> Mask:
        return np.array([self.layout.parses(data, outer) for data, outer in self._each()], bool)

    def has_its_fields(self) -> Mask:
        """The same without the checksums, for a layout that is all compiled.

        Records are weeded out segment by segment, since a count can be read only where its segment fits.
        """
        rows = np.arange(len(self))
        remaining = self
        for number in range(len(self.layout.segments)):
            fits = remaining.segment_fits(number)
            if not fits.all():
                rows = rows[fits]
                remaining = remaining.take(fits)
        is_complete = np.zeros(len(self), bool)
        is_complete[rows] = remaining.evaluate(self.layout.valid)
        return is_complete

    def segment_fits(self, number: int) -> Mask:
        """Which records have room for the fields of a segment, given that they have room for those before."""
        fits = self._block_start(number) <= self.ends
        if number > 0:  # A negative count would end the block before its start.
            fits &= self._segment_start(number) >= self._block_start(number - 1)
        return fits


class _Row:
    """One row of `Columns`, as the scope of a formula."""

    def __init__(self, columns: Columns, row: int) -> None:
        self._columns = columns
        self._row = row

    def __getitem__(self, name: str) -> Values:
        return self._columns.stored(name, slice(self._row, self._row + 1)).item()


class _Slice:
    """Some rows of `Columns`, as the scope of a formula."""

    def __init__(self, columns: Columns, rows: slice) -> None:
        self._columns = columns
        self._rows = rows

    def __len__(self) -> int:
        return len(self._columns.starts[self._rows])

    def __getitem__(self, name: str) -> Values:
        return self._columns.stored(name, self._rows)
