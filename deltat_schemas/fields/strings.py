"""Text and plain bytes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from construct import Bytes, this
from numpy.typing import NDArray

from ..engine import (
    Block,
    Call,
    Choose,
    Columns,
    Editor,
    Expr,
    Field,
    OneEditor,
    Peek,
    Values,
    all_of,
    as_size,
    resolved,
)

if TYPE_CHECKING:
    from .options import FieldOptions

SURPLUS = "surplus_bytes"
"""The name under which a record has its `Surplus`."""


def _text(stored: bytes) -> str:
    """Up to the first NUL. The formats say ASCII; what goes beyond is taken as UTF-8, or else as Latin-1."""
    stored = stored.partition(b"\0")[0]
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return stored.decode("latin-1")


def _encoded(field: Field, value: object) -> bytes:
    if not isinstance(value, str) or "\0" in value:
        raise field.wrong(value, "text without NULs")
    try:
        return value.encode()
    except UnicodeEncodeError:
        raise field.wrong(value, "valid Unicode text") from None


def as_bytes(field: Field, value: object) -> bytes:
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    if isinstance(value, np.ndarray) and value.dtype == np.uint8:
        return value.tobytes()
    raise field.wrong(value, "bytes")


def _objects(values: Sequence[str | bytes]) -> NDArray[np.object_]:
    column = np.empty(len(values), object)
    column[:] = values
    return column


def _block_column(block: Block, columns: Columns, convert: Callable[[bytes], str | bytes]) -> NDArray[np.object_]:
    """A block of each record as a Python object, or None where it is absent."""
    starts, ends = columns.span(block.key)
    filled = np.flatnonzero(ends > starts)
    spans = zip(starts[filled].tolist(), ends[filled].tolist(), strict=True)
    data = columns.data.data
    values = [convert(bytes(data[start:end])) for start, end in spans]

    column = np.full(len(columns), convert(b""), object)
    column[filled] = _objects(values)
    column[~columns.evaluate(block.present)] = None
    return column


class Text(Field):
    """Text in `size` bytes, padded with NULs."""

    kind = "text"

    def __init__(self, size: int, **options: Unpack[FieldOptions]) -> None:
        super().__init__(Bytes(size), **options)

    def formula(self) -> Expr:
        return Call(_text, _text, this[self.key])

    def portable(self) -> tuple[Expr, Expr]:
        return None, self.present

    def filled(self) -> Expr:
        return Peek(self.key, 0) != 0

    def column(self, columns: Columns) -> NDArray[np.object_]:
        stored = columns[self.key].view(f"S{self.width}")[:, 0].tolist()
        texts = {raw: _text(raw) for raw in set(stored)}  # Most records repeat the same text.
        column = _objects([texts[raw] for raw in stored])
        column[~columns.evaluate(self.present)] = None
        return column

    def accept(self, value: object) -> bytes:
        encoded = _encoded(self, value)
        if len(encoded) > self.width:
            raise self.wrong(value, f"{self.width} bytes of text at most")
        return encoded.ljust(self.width, b"\0")

    def encode(self, value: Values, editor: Editor) -> None:
        self.mark(editor, value[0])
        editor[self.key] = value


class TextToEnd(Block):
    """Text that fills the rest of the record. Building ends new text with `terminator`."""

    kind = "text"

    def __init__(self, terminator: bytes = b"") -> None:
        super().__init__()
        self.terminator = terminator

    def formula(self) -> Expr:
        return Call(_text, _text, this[self.key])

    def column(self, columns: Columns) -> NDArray[np.object_]:
        return _block_column(self, columns, _text)

    def pack(self, value: object, editor: OneEditor) -> bytes:
        old = editor.blocks.get(self.key)
        if old is not None and _text(old) == value:
            return old  # With its encoding, and whatever follows its NUL.
        return _encoded(self, value) + self.terminator


class Raw(Block):
    """Bytes: `size` of them, or as many as the field named `size` says, or else the rest of the record."""

    kind = "bytes"

    def __init__(self, size: int | str | None = None, **options: Unpack[FieldOptions]) -> None:
        super().__init__(**options)
        self.length = size

    def extent(self) -> Expr:
        if isinstance(self.length, str):
            return as_size(self.siblings[self.length].value, self.siblings)
        return as_size(resolved(self.length, self.siblings), self.siblings)

    def formula(self) -> Expr:
        return this[self.key]

    def column(self, columns: Columns) -> NDArray[np.object_]:
        return _block_column(self, columns, bytes)

    def pack(self, value: object, editor: OneEditor) -> bytes:
        if value is None and self.when:
            return self.drop(editor)
        data = as_bytes(self, value)
        self.prepare(editor)
        self.mark(editor)
        self.set_count(self.length, len(data), editor)
        return data


class Magic(Field):
    """Bytes that are the same in every record. A `Const` in a schema becomes one."""

    kind = "bytes"
    visible = False

    def __init__(self, value: bytes, constant: object = None) -> None:
        super().__init__(Bytes(len(value)), default=value)
        self.constant = value if constant is None else constant
        """What `construct` makes of those bytes, as in `Const(7, Int16ul)`."""

    def formula(self) -> Expr:
        return self.constant

    @property
    def is_in_context(self) -> bool:
        return isinstance(self.constant, bytes | int | str)

    def required(self) -> Expr:
        matches = [Peek(self.key, place) == code for place, code in enumerate(self.default)]
        return all_of(*matches)

    def encode(self, value: Values, editor: Editor) -> None:
        editor[self.key] = value

    def details(self) -> dict[str, Any]:
        return {"constant": self.default}


class Reserved(Field):
    """Bytes with no value of their own. They are kept, and are zero in a new record."""

    kind = "bytes"
    visible = False

    def __init__(self, size: int) -> None:
        super().__init__(Bytes(size))


class Fill(Block):
    """Reserved bytes whose number is an expression."""

    kind = "bytes"
    visible = False

    def __init__(self, size: Expr) -> None:
        super().__init__()
        self._extent = size

    def extent(self) -> Expr:
        return self._extent


class Surplus(Block):
    """What lies in a record of `total` bytes beyond its fields. No edit changes it."""

    kind = "bytes"
    visible = False
    is_remainder = True

    def __init__(self, total: Expr) -> None:
        super().__init__()
        self._total = total

    def extent(self) -> Expr:
        fields = self.siblings.values()
        blocks = [field for field in fields if isinstance(field, Block) and field is not self]
        if any(block.size is None for block in blocks):  # Only parsing tells where that one ends.
            return None
        total = as_size(resolved(self._total, self.siblings), self.siblings)
        extent = total - sum(field.width for field in fields)
        for block in blocks:
            extent = extent - block.size
        for block in blocks:
            if block.takes_rest() is not False:
                extent = Choose(block.takes_rest(), 0, extent)
        return extent

    def kept_or_blank(self, old: bytes | None, editor: OneEditor) -> bytes:
        return old or b""
