"""Many records of one Struct at once: their stored numbers as NumPy columns, to read and to edit in place."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any, Self

import numpy as np
from construct import FormatField
from numpy.typing import NDArray

from ..errors import FieldError
from .editor import Editor
from .expressions import Expr, Values, evaluate, numpy_type, widen
from .field import Field, Setting
from .layout import Layout
from .parallel import in_pieces

Buffer = NDArray[np.uint8]
Offsets = NDArray[np.int64]

_SLICE = 1 << 15
_BLOCK = 1 << 24
_GATHER_COST = 512
"""Fetching one header from memory costs about as much as copying this many bytes in sequence."""


def at_every_byte(data: Buffer, dtype: Any, *shape: int) -> NDArray[Any]:
    """A view in which item `i` is what starts at byte `i`: indexing it with offsets gathers or scatters records."""
    dtype = np.dtype(dtype)
    size = dtype.itemsize * int(np.prod(shape))
    strides = [dtype.itemsize * int(np.prod(shape[n + 1 :])) for n in range(len(shape))]
    return np.ndarray((max(0, len(data) - size + 1), *shape), dtype, data, 0, (1, *strides))


def rows_at(view: NDArray[Any], starts: Offsets) -> NDArray[Any]:
    """`view[starts]`, without a copy where the starts are evenly spaced."""
    step = int(starts[-1] - starts[0]) // max(1, len(starts) - 1)
    return view[starts[0] : starts[-1] + 1 : step] if step > 0 and np.all(np.diff(starts) == step) else view[starts]


def _is_word(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "V" and values.itemsize in (2, 4, 8)


def _stored_type(field: Field) -> np.dtype[Any]:
    return numpy_type(field.stored) if isinstance(field.stored, FormatField) else np.dtype(f"V{field.width}")


def _as_stored(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind == "V":
        return values.view(np.uint8).reshape(len(values), values.dtype.itemsize)
    with np.errstate(invalid="ignore"):  # A signalling NaN is just an absent value.
        return widen(values)


class Columns:
    """The records at `starts` in `data`. `columns[name]` is what they store for a field."""

    def __init__(
        self,
        layout: Layout,
        data: Buffer,
        starts: Offsets,
        ends: Offsets,
        outer: Any = None,
        settings: Mapping[str, NDArray[np.bool_]] | None = None,
        wanted: Collection[str] | None = None,
    ) -> None:
        self.layout, self.data, self.starts, self.ends = layout, data, starts, ends
        self.outer = outer
        self._settings = dict(settings or {})
        self._wanted = layout.needed if wanted is None else wanted
        self._stored: dict[str, NDArray[Any]] = {}
        self._segment_starts = [starts]
        self._spare: Iterator[Offsets] = iter(())

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, name: str) -> Values:
        return self.stored(name, slice(None))

    def slices(self) -> Iterator[tuple[slice, _Slice]]:
        """Scopes for a formula, over so few rows that its intermediate arrays stay in cache."""
        parts = (slice(start, start + _SLICE) for start in range(0, len(self), _SLICE))
        return ((rows, _Slice(self, rows)) for rows in parts)

    def stored(self, name: str, rows: slice) -> Values:
        if name in self.layout.places:
            if name not in self._stored:
                self._gather(name)
            return _as_stored(self._stored[name][rows])
        if name == "_":
            return _Slice(self.outer, rows)
        if name not in self._settings:
            setting = self.layout.fields[name]
            assert isinstance(setting, Setting)
            self._settings[name] = self.evaluate(setting.inference)
        return self._settings[name][rows]

    def evaluate(self, expr: Expr) -> NDArray[Any]:
        with np.errstate(all="ignore"):  # Rows with nonsense in them are worked out too, and then masked.
            scopes: list[Any] = [scope for _, scope in self.slices()] or [self]
            parts = [np.broadcast_to(evaluate(expr, scope), len(scope)) for scope in scopes]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def column(self, name: str) -> NDArray[Any]:
        """The values of a field, in a new array."""
        with np.errstate(all="ignore"):
            return self.layout.fields[name].column(self)

    def unfilled(self, dtype: np.dtype[Any]) -> NDArray[Any]:
        """Memory for a column. Several share a block, because NumPy gets huge pages only for large arrays, and the
        first touch of small pages costs as much as decoding into them."""
        if dtype.itemsize != 8 or dtype.hasobject or not _SLICE < len(self) < _BLOCK // 16:
            return np.empty(len(self), dtype)
        spare = next(self._spare, None)
        if spare is None:
            spare, *others = np.empty((_BLOCK // 8 // len(self), len(self)), np.int64)
            self._spare = iter(others)
        return spare.view(dtype)

    def span(self, name: str) -> tuple[Offsets, Offsets]:
        """Where a block starts and ends in each record."""
        n = self.layout.block_keys.index(name)
        return self.segment_starts(n) + self.layout.segments[n].size, self.segment_starts(n + 1)

    def segment_starts(self, n: int) -> Offsets:
        while len(self._segment_starts) <= n:
            segment = self.layout.segments[len(self._segment_starts) - 1]
            assert segment.block is not None
            ends = self.ends
            if segment.block.size is not None and not segment.block.is_remainder:
                sized = self._segment_starts[-1] + segment.size + self.evaluate(segment.block.size)
                ends = np.where(self.evaluate(segment.block.takes_rest()), ends, sized)
            self._segment_starts.append(ends)
        return self._segment_starts[n]

    def is_complete(self) -> NDArray[np.bool_]:
        """Which records are as long as their fields and counts require."""
        rows, left = np.arange(len(self)), self
        for n, segment in enumerate(self.layout.segments):
            start = left.segment_starts(n)
            before = left.segment_starts(n - 1) + self.layout.segments[n - 1].size if n else start
            if not (fits := (start >= before) & (start + segment.size <= left.ends)).all():
                rows, left = rows[fits], left.take(fits)
        rows = rows[left.evaluate(self.layout.valid)]
        whole = np.zeros(len(self), bool)
        whole[rows] = True
        return whole

    def take(self, rows: Any) -> Columns:
        outer = None if self.outer is None else self.outer.take(rows)
        settings = {name: values[rows] for name, values in self._settings.items()}
        return Columns(self.layout, self.data, self.starts[rows], self.ends[rows], outer, settings, self._wanted)

    def offsets(self, name: str) -> Offsets:
        n, segment = next(
            (n, segment) for n, segment in enumerate(self.layout.segments) if self.layout.fields[name] in segment.fields
        )
        return self.segment_starts(n) + (self.layout.places[name] - segment.start)

    def _gather(self, name: str) -> None:
        """Read a segment's wanted fields in one pass: a pass for each would fetch every header from memory again."""
        n, segment = next(
            (n, segment) for n, segment in enumerate(self.layout.segments) if self.layout.fields[name] in segment.fields
        )
        fields = [f for f in segment.fields if f.key == name or (f.key in self._wanted and f.key not in self._stored)]
        first = self.layout.places[fields[0].key]
        dtype = np.dtype({
            "names": [f.key for f in fields],
            "formats": [_stored_type(f) for f in fields],
            "offsets": [self.layout.places[f.key] - first for f in fields],
        })  # fmt: skip
        stored = {f.key: np.empty(len(self), _stored_type(f).newbyteorder("=")) for f in fields}
        source, starts = (
            at_every_byte(self.data, f"V{dtype.itemsize}"),
            self.segment_starts(n) + (first - segment.start),
        )
        # As plain words or bytes, which NumPy copies far faster than opaque values of an odd size.
        targets = {
            key: values.view(f"u{values.itemsize}") if _is_word(values) else values for key, values in stored.items()
        }

        def fill(rows: slice) -> None:
            records = source[starts[rows]].view(dtype)
            for key, values in targets.items():
                values[rows] = records[key].view(values.dtype) if _is_word(stored[key]) else records[key]

        in_pieces(fill, len(self), _GATHER_COST)
        self._stored |= stored

    def edit(self, changes: Mapping[str, tuple[NDArray[np.bool_], NDArray[Any]]]) -> None:
        """Write columns into `data`. Each change is a mask of the rows to write, and the values of all rows."""
        accepted, masks = {}, {}
        for key, (changed, values) in changes.items():
            accepted[key], absent = self.layout.fields[key].accept_column(values)
            masks[key, True], masks[key, False] = changed & ~absent, changed & absent
        with np.errstate(all="ignore"):
            for key, has_value in sorted(masks, key=lambda step: self.layout.turn(*step)):
                if len(rows := np.flatnonzero(masks[key, has_value])):
                    field, editor = self.layout.fields[key], ColumnEditor(self, rows, key, masks)
                    if has_value:
                        field.write(accepted[key][rows], editor)
                    else:
                        field.clear(editor)
        self._stored.clear()


class _Slice:
    def __init__(self, columns: Columns, rows: slice) -> None:
        self._columns, self._rows = columns, rows

    def __len__(self) -> int:
        return len(self._columns.starts[self._rows])

    def __getitem__(self, name: str) -> Values:
        return self._columns.stored(name, self._rows)


class ColumnEditor(Editor):
    """Some rows of `Columns`, in the buffer itself. `masks` has, by name, the rows that get a value and lose one."""

    def __init__(self, columns: Columns, rows: Offsets, subject: str, masks: Mapping[tuple[str, bool], Any]) -> None:
        self._columns, self._rows, self.subject, self._masks = columns, rows, subject, masks

    def _view(self, name: str) -> tuple[NDArray[Any], Offsets]:
        stored = at_every_byte(self._columns.data, _stored_type(self._columns.layout.fields[name]))
        return stored, self._columns.offsets(name)[self._rows]

    def __getitem__(self, name: str) -> Values:
        if name not in self._columns.layout.places:
            outer = self._columns.outer
            return ColumnEditor(outer, self._rows, self.subject, {}) if name == "_" else self._columns[name][self._rows]
        view, offsets = self._view(name)
        stored = view[offsets]
        return _as_stored(stored.astype(stored.dtype.newbyteorder("=")))

    def __setitem__(self, name: str, stored: Values) -> None:
        view, offsets = self._view(name)
        if view.dtype.kind == "V":
            codes = np.empty((len(offsets), view.dtype.itemsize), np.uint8)
            for place, code in enumerate(stored):
                codes[:, place] = code
            stored = codes.view(view.dtype)[:, 0]
        view[offsets] = stored

    def writing(self, name: str) -> Values:
        return self._masks[name, True][self._rows] if (name, True) in self._masks else False

    def clearing(self, name: str) -> Values:
        return self._masks[name, False][self._rows] if (name, False) in self._masks else False

    def only(self, test: Values) -> Self | None:
        rows = self._rows[np.broadcast_to(test, self._rows.shape)]
        return type(self)(self._columns, rows, self.subject, self._masks) if len(rows) else None

    def refuse(self, test: Values, reason: str, *values: Values) -> None:
        if np.any(test):
            n = int(np.argmax(test))
            shown = [value[n].item() if isinstance(value, np.ndarray) else value for value in values]
            error = FieldError(f"{self.subject} {reason.format(*shown)}")
            error.row = int(self._rows[n])
            raise error
