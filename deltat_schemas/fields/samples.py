"""Arrays: ranges, intensities, images and acoustic traces."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np
from construct import Construct, this
from numpy.typing import NDArray

from ..engine import (
    Block,
    Buffer,
    Call,
    Choose,
    Columns,
    Expr,
    Offsets,
    OneEditor,
    all_of,
    as_size,
    as_test,
    at_every_byte,
    evaluate,
    in_pieces,
    lookup,
    names_in,
    resolved,
)
from ..errors import FieldError, PaddingError
from .presence import Nonzero
from .sample_items import Items, item_error, items_of
from .strings import as_bytes

if TYPE_CHECKING:
    from .options import FieldOptions

PADDING_FACTOR = 4
PADDING_ALLOWANCE = 1 << 26
"""A padded column may be this many bytes, or `PADDING_FACTOR` times its stored bytes, whichever is more."""

# The codes of an array that has only one type of item.
_KNOWN_ITEM = 0
_UNKNOWN_ITEM = -1


class _Group(NamedTuple):
    """Rows of a table whose arrays have the same type of item and the same length."""

    items: Items
    length: int
    rows: Offsets

    @property
    def decoded_bytes(self) -> int:
        numbers = len(self.rows) * self.length * math.prod(self.items.shape)
        return numbers * self.items.dtype.itemsize


class Samples(Block):
    """A NumPy array of `count` items. `count` is the name of the field that holds it, a number or an expression.

    An item is a number (`Int16ub`), a row of them (`Int16sl[2]`), or a small Schema. With `by`, `item` maps the codes
    of that field to items. Under any other code, or where the expression `known` is false, the value is the rest of
    the record as bytes. `axes` names the array's axes. With `opaque`, a record holds bytes, and only a table an array.

    In a table, the arrays are the rows of one column, padded with zeros to the longest.
    """

    kind = "samples"

    code: Expr
    """Which of the `items` a record has."""

    def __init__(
        self,
        item: Construct | Mapping[int, Construct],
        count: Expr,
        *,
        by: str | None = None,
        known: Expr = True,
        axes: tuple[str, ...] = ("sample",),
        opaque: bool = False,
        **options: Unpack[FieldOptions],
    ) -> None:
        super().__init__(**options)
        by_code = item if isinstance(item, Mapping) else {_KNOWN_ITEM: item}
        self.items = {code: items_of(declared) for code, declared in by_code.items()}
        self.count = count
        self.by = by
        self.axes = axes
        self.opaque = opaque
        if by:
            self.code = this[by]
        elif known is True:
            self.code = _KNOWN_ITEM
        else:
            self.code = Choose(as_test(known), _KNOWN_ITEM, _UNKNOWN_ITEM)

    # Records

    @cached_property
    def _item_count(self) -> Expr:
        if isinstance(self.count, str):
            return as_size(self.siblings[self.count].value, self.siblings)
        return as_size(resolved(self.count, self.siblings), self.siblings)

    def extent(self) -> Expr:
        sizes = {code: items.size for code, items in self.items.items()}
        item_size = lookup(self.code, sizes) if self.by else sizes[_KNOWN_ITEM]
        return self._item_count * item_size

    @cached_property
    def sized_by(self) -> set[str]:
        """With its count, even where that lives in the bytes of other fields."""
        names = names_in(self.size)
        if isinstance(self.count, str):
            names.add(self.count)
        return names

    def takes_rest(self) -> Expr:
        if isinstance(self.code, int):
            return False
        mismatches = [self.code != code for code in self.items]
        return all_of(*mismatches)

    def formula(self) -> Expr:
        if self.opaque:
            return this[self.key]
        return Call(self._decode, self._decode, this[self.key], self.code)

    def _decode(self, data: bytes, code: int) -> NDArray[Any] | bytes:
        items = self.items.get(code)
        if items is None:
            return data
        return items.decode(data)

    def pack(self, value: object, editor: OneEditor) -> bytes:
        if value is None and self.when:
            return self.drop(editor)
        items = self.items.get(evaluate(self.code, editor))
        if items is None:
            return as_bytes(self, value)

        stored = items.encode(self, value, axes=1)
        fills_its_old_place = editor.keeps_sizes and 0 < stored.nbytes == len(editor.blocks[self.key])
        if not fills_its_old_place:
            if not evaluate(self.present, editor):
                self.prepare(editor)
                self.mark(editor)
            self.set_count(resolved(self.count, self.siblings), len(stored), editor)
        return stored.tobytes()

    def details(self) -> dict[str, Any]:
        return {
            "items": {code: items.item for code, items in self.items.items()},
            "selector": self.by,
            "count": self._item_count,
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
        length = Choose(self.present, self._item_count, 0)
        return columns.evaluate(Choose(self.takes_rest(), 0, length))

    def _groups(self, columns: Columns) -> Iterator[_Group]:
        lengths = self.lengths(columns)
        codes = columns.evaluate(self.code)
        for code, items in self.items.items():
            rows = np.flatnonzero((codes == code) & (lengths > 0))
            if len(rows) == 0:
                continue
            rows = rows[np.argsort(lengths[rows], kind="stable")]
            changes = np.flatnonzero(np.diff(lengths[rows])) + 1
            for alike in np.split(rows, changes):
                yield _Group(items, int(lengths[alike[0]]), alike)

    def shape(self, columns: Columns) -> tuple[tuple[int, ...], np.dtype[Any]]:
        """The shape of a padded row, and a type that holds every row. Single numbers beside pairs become pairs."""
        codes = columns.evaluate(self.code)
        used = [items for code, items in self.items.items() if np.any(codes == code)]
        if not used:
            used = list(self.items.values())[:1]
        longest = int(self.lengths(columns).max(initial=0))
        item_shape = max(items.shape for items in used)
        dtypes = [items.dtype for items in used]
        return (longest, *item_shape), np.result_type(*dtypes)

    def column(self, columns: Columns) -> NDArray[Any]:
        shape, dtype = self.shape(columns)
        groups = list(self._groups(columns))
        padded_bytes = len(columns) * math.prod(shape) * dtype.itemsize
        self._refuse_wasteful_padding(padded_bytes, groups, longest=shape[0])

        starts, _ = columns.span(self.key)
        column = np.zeros((len(columns), *shape), dtype)
        for group in groups:
            _fill(column, group, columns.data, starts)
        return column

    def _refuse_wasteful_padding(self, padded_bytes: int, groups: list[_Group], longest: int) -> None:
        needed = sum(group.decoded_bytes for group in groups)
        if padded_bytes > max(PADDING_ALLOWANCE, PADDING_FACTOR * needed):
            raise PaddingError(
                f"{self.key} would take {padded_bytes / 1e6:.0f} MB with every row padded to {longest}, for"
                f" {needed / 1e6:.0f} MB of data. Select rows of like length first: by subsystem and channel, or with"
                f' table[table["{self.count}"] == {longest}]'
            )

    def row(self, padded: NDArray[Any], count: int, code: int) -> NDArray[Any]:
        """One row of a column, without its padding."""
        return self._part_to_store(padded[np.newaxis], self.items[code], count)[0]

    def _part_to_store(self, column: NDArray[Any], items: Items, length: int) -> NDArray[Any]:
        """Without the padding. Where single numbers were widened to pairs, the second parts must still be zero."""
        if _is_widened(column, items):
            imaginary = np.argwhere(column[:, :length, 1:])
            if imaginary.size:
                reason = "has an imaginary part, which this record cannot hold"
                if self.by:
                    reason += f": set {self.by} to a format of pairs"
                raise item_error(self, imaginary[0, :2].tolist(), axes=2, reason=reason)
        return _unpadded(column, items, length)

    def overwrite(self, columns: Columns, values: NDArray[Any]) -> None:
        """Write a column back over rows that keep their lengths. Its padding is ignored."""
        starts, _ = columns.span(self.key)
        for items, length, rows in self._groups(columns):
            try:
                unpadded = self._part_to_store(values[rows], items, length)
                stored = items.encode(self, unpadded, axes=2)
            except FieldError as error:
                error.row = int(rows[error.row or 0])  # From a row of the group to a row of the table.
                raise
            target = at_every_byte(columns.data, stored.dtype, *stored.shape[1:])
            target[starts[rows]] = stored


def _fill(column: NDArray[Any], group: _Group, data: Buffer, starts: Offsets) -> None:
    """Decode a group's arrays into their rows of the column."""
    items, length, rows = group
    target = _unpadded(column, items, length)
    is_every_row = len(rows) == len(column)

    def fill_piece(piece: slice) -> None:
        values = items.gather(data, starts[rows[piece]], length)
        if is_every_row:  # A slice is quicker than a list of rows.
            target[piece] = values
        else:
            target[rows[piece]] = values

    in_pieces(fill_piece, len(rows), length * items.size)


def _is_widened(column: NDArray[Any], items: Items) -> bool:
    """Whether the column holds pairs, for the sake of other rows, though these items are single numbers."""
    return column.ndim > 2 + len(items.shape)


def _unpadded(column: NDArray[Any], items: Items, length: int) -> NDArray[Any]:
    if _is_widened(column, items):
        return column[:, :length, 0]
    return column[:, :length]
