"""Arrays: ranges, intensities, images and acoustic traces."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from construct import Array, Construct, FormatField, this
from numpy.typing import NDArray

from ..engine import (
    Block,
    Call,
    Choose,
    Columns,
    Expr,
    Offsets,
    OneEditor,
    all_of,
    at_every_byte,
    evaluate,
    in_pieces,
    lookup,
)
from ..errors import FieldError, PaddingError
from .presence import Nonzero
from .sample_items import _at, _Items, _Numbers, _Structures
from .strings import as_bytes

PADDING_FACTOR = 4
PADDING_ALLOWANCE = 1 << 26
"""A padded column may be this many bytes, or `PADDING_FACTOR` times its stored bytes, whichever is more."""


class Samples(Block):
    """A NumPy array of `count` items. `count` is the name of the field that holds it, a number or an expression.

    An item is a number (`Int16ub`), a row of them (`Int16sl[2]`), or a small Schema. With `by`, `item` maps the codes
    of that field to items. Under any other code, or where the expression `known` is false, the value is the rest of
    the record as bytes. `axes` names the array's axes. With `opaque`, a record holds bytes, and only a table an array.
    """

    kind = "samples"

    def __init__(
        self,
        item: Construct | Mapping[int, Construct],
        count: Expr,
        *,
        by: str | None = None,
        known: Expr = True,
        axes: tuple[str, ...] = ("sample",),
        opaque: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        items = item if isinstance(item, Mapping) else {0: item}
        self.items: dict[int, _Items] = {
            code: _Numbers(item) if isinstance(item, FormatField | Array) else _Structures(item)
            for code, item in items.items()
        }
        self.count, self.by, self.axes, self.opaque = count, by, axes, opaque
        self.code = this[by] if by else 0 if known is True else Choose(known, 0, -1)
        """Which of the items a record has."""

    @cached_property
    def _count(self) -> Expr:
        return self.siblings[self.count].value if isinstance(self.count, str) else self.count

    def extent(self) -> Expr:
        sizes = {code: items.size for code, items in self.items.items()}
        return self._count * (lookup(self.code, sizes) if self.by else sizes[0])

    def takes_rest(self) -> Expr:
        return False if isinstance(self.code, int) else all_of(*(self.code != code for code in self.items))

    def formula(self) -> Expr:
        if self.opaque:
            return this[self.key]
        return Call(self._decode, self._decode, this[self.key], self.code)

    def _decode(self, data: bytes, code: int) -> Any:
        items = self.items.get(code)
        return data if items is None else items.decode(data)

    def pack(self, value: Any, editor: OneEditor) -> bytes:
        if value is None and self.when:
            return self.drop(editor)
        items = self.items.get(evaluate(self.code, editor))
        if items is None:
            return as_bytes(self, value)
        stored = items.encode(self, value, 1)
        if not (editor.keeps_sizes and 0 < stored.nbytes == len(editor.blocks[self.key])):
            if not evaluate(self.present, editor):
                self.prepare(editor)
                self.mark(editor)
            self.set_count(self.count, len(stored), editor)
        return stored.tobytes()

    def details(self) -> dict[str, Any]:
        items = {code: items.item for code, items in self.items.items()}
        return {
            "items": items,
            "selector": self.by,
            "count": self._count,
            "is_opaque": self.opaque,
            "item_code": self.code,
        }

    # Columns

    @property
    def flags(self) -> list[str]:
        """The fields that say whether a record has this array."""
        return [condition.word for condition in self.when if isinstance(condition, Nonzero)]

    def lengths(self, columns: Columns) -> Offsets:
        """How many items of each row are not padding."""
        return columns.evaluate(Choose(self.takes_rest(), 0, Choose(self.present, self._count, 0)))

    def _groups(self, columns: Columns) -> Iterator[tuple[_Items, int, Offsets]]:
        """The rows of each item type and length."""
        lengths, codes = self.lengths(columns), columns.evaluate(self.code)
        for code, items in self.items.items():
            rows = np.flatnonzero((codes == code) & (lengths > 0))
            rows = rows[np.argsort(lengths[rows], kind="stable")]
            for group in np.split(rows, np.flatnonzero(np.diff(lengths[rows])) + 1) if len(rows) else ():
                yield items, int(lengths[group[0]]), group

    def shape(self, columns: Columns) -> tuple[tuple[int, ...], np.dtype[Any]]:
        """The shape of a padded row, and a type that holds every row. Single numbers beside pairs become pairs."""
        codes = columns.evaluate(self.code)
        used = [items for code, items in self.items.items() if np.any(codes == code)]
        used = used or list(self.items.values())[:1]
        width = int(self.lengths(columns).max(initial=0))
        return (width, *max(items.shape for items in used)), np.result_type(*(items.dtype for items in used))

    def column(self, columns: Columns) -> Any:
        shape, dtype = self.shape(columns)
        groups, starts = list(self._groups(columns)), columns.span(self.key)[0]
        padded = len(columns) * math.prod(shape) * dtype.itemsize
        needed = sum(len(rows) * count * math.prod(items.shape) * items.dtype.itemsize for items, count, rows in groups)
        if padded > max(PADDING_ALLOWANCE, PADDING_FACTOR * needed):
            raise PaddingError(
                f"{self.key} would take {padded / 1e6:.0f} MB with every row padded to {shape[0]}, for"
                f" {needed / 1e6:.0f} MB of data. Select rows of like length first: by subsystem and channel, or with"
                f' table[table["{self.count}"] == {shape[0]}]'
            )
        column = np.zeros((len(columns), *shape), dtype)
        for items, count, rows in groups:
            target = _unpadded(column, items, count)

            def fill(part: slice, items: _Items = items, rows: Offsets = rows, target: Any = target) -> None:
                target[part if len(rows) == len(target) else rows[part]] = items.gather(
                    columns.data, starts[rows[part]], target.shape[1]
                )

            in_pieces(fill, len(rows), count * items.size)
        return column

    def row(self, padded: NDArray[Any], count: int, code: int) -> NDArray[Any]:
        """One row of a column, without its padding."""
        return self._stored_part(padded[np.newaxis], self.items[code], count)[0]

    def _stored_part(self, column: NDArray[Any], items: _Items, count: int) -> NDArray[Any]:
        """Without the padding, of which the second part of a pair is some only if it is zero."""
        if column.ndim > 2 + len(items.shape) and (lost := np.argwhere(column[:, :count, 1:])).size:
            hint = f": set {self.by} to a format of pairs" * bool(self.by)
            raise _at(lost[0, :2].tolist(), 2, self, f"has an imaginary part, which this record cannot hold{hint}")
        return _unpadded(column, items, count)

    def overwrite(self, columns: Columns, values: NDArray[Any]) -> None:
        """Write a column back over rows that keep their lengths. Its padding is ignored."""
        starts = columns.span(self.key)[0]
        for items, count, rows in self._groups(columns):
            try:
                stored = items.encode(self, self._stored_part(values[rows], items, count), 2)
            except FieldError as error:
                error.row = int(rows[error.row or 0])
                raise
            at_every_byte(columns.data, stored.dtype, *stored.shape[1:])[starts[rows]] = stored


def _unpadded(column: NDArray[Any], items: _Items, count: int) -> NDArray[Any]:
    return column[:, :count, 0] if column.ndim > 2 + len(items.shape) else column[:, :count]
