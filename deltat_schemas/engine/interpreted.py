"""Members that the engine cannot compile, and that `construct` itself parses and builds.

Such a member has the value that it has in a plain Struct, and its `this` holds the values of the members before it.
If its size is always the same, it lies among the record's fixed bytes. Otherwise it is a block, which ends where
`construct` stops reading.
"""

from __future__ import annotations

import copy
import io
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from construct import Bytes, Construct, Container, Peek, StreamError, this
from construct.expr import Path

from ..errors import FieldError, RecordError
from .arrays import Column
from .block import Block
from .constructs import (
    Keys,
    depends_on_the_end,
    expressions_in,
    fixed_size,
    is_plain_number,
    keys_of_bytes,
    kind_of,
    names_inside,
    parts,
    stored_number,
    unwrapped,
)
from .editor import Editor
from .expressions import Call, Expr, Scope, Values, names_in, path_names
from .field import Field
from .nested import for_construct, without_raw_copies

if TYPE_CHECKING:
    from .columns import Columns

_LARGEST_IN_A_FORMULA = 1 << 62
"""Formulas on columns reckon in 64 bits, with a sign."""
_LARGEST_EXACT_FLOAT = 1 << 53


def new_context(outer: Scope) -> Container:
    """What `this` is before the first member, with the entries that a Struct gives it."""
    context = Container(
        _=outer,
        _params={},
        _parsing=True,
        _building=False,
        _sizing=False,
        _subcons=None,
        _io=None,
        _index=None,
    )
    context["_root"] = context
    return context


def interpreted_field(declared: Construct) -> Interpreted:
    """The field for any construct."""
    size = fixed_size(declared)
    if size is None:
        return InterpretedBlock(declared)
    return Interpreted(declared, stored=stored_number(declared) or Bytes(size))


class Interpreted(Field):
    """One of fixed size. Our formulas see the number that is stored for it, if it is a plain number at heart."""

    def __init__(self, declared: Construct, stored: Construct | None) -> None:
        Field.__init__(self, stored)
        self.declared = declared
        self.kind = kind_of(declared)
        self.flagbuildnone = declared.flagbuildnone

    # Reading

    def read(self, data: bytes, start: int, context: Container) -> int:
        """Parse the member that starts there into `context`, and return where it ends."""
        stream = io.BytesIO(data)
        stream.seek(start)
        context["_io"] = stream
        try:
            context[self.key] = self.declared._parsereport(stream, context, self.key)
        except Exception as error:  # An adapter or a lambda can raise anything on damaged bytes.
            unreadable = RecordError(f"{self.key} cannot be read: {_reason(error)}")
            if isinstance(error, StreamError):
                unreadable.needed = len(data) + 1
            raise unreadable from error
        return stream.tell()

    @cached_property
    def reads(self) -> set[str]:
        """None: it sees values, and no stored numbers."""
        return set()

    @property
    def inputs(self) -> set[str]:
        return set()

    @property
    def is_in_context(self) -> bool:
        return True

    @property
    def stands_alone(self) -> bool:
        """Whether its own bytes, of a fixed size, are all that it needs."""
        expressions = [expr for _, expr in expressions_in(unwrapped(self.declared))]
        return self.width > 0 and not names_in(*expressions)

    @property
    def names_inside(self) -> set[str]:
        """Of its own members and flags, at any depth."""
        return names_inside(self.declared)

    def formula(self) -> Expr:
        """For an array of ours that has this member as its count."""
        if unwrapped(self.declared) is self.stored:
            return this[self.key]
        return WholeNumberIn(self, keys=())

    def as_operand(self, path: Path) -> Expr:
        """`construct` reads what is stored as no plain number: an `Int24ul`, or `this.header.length`."""
        _, *keys = path_names(path)
        if is_plain_number(self.stored) and not keys:
            return path
        has_an_index = repr(path).count("[") > 1 + len(keys)
        if not self.stands_alone or has_an_index or self.kind in ("text", "bytes", "number"):
            raise TypeError(f"{path!r} is no whole number of a fixed size, so only construct's own members can use it")
        unknown = set(keys) - self.names_inside
        if unknown:
            raise ValueError(f"{self.key} has no member named {min(unknown)!r}")
        return WholeNumberIn(self, tuple(keys))

    def portable(self) -> tuple[Expr, Expr]:
        return None, True

    def details(self) -> dict[str, Any]:
        return {"parsed_by": type(self.declared).__name__}

    def column(self, columns: Columns) -> Column:
        values = [context[self.key] for context in columns.contexts()]
        if not values:
            return np.empty(0, self.dtype)
        return _narrowest(values)

    # Writing

    @cached_property
    def _bytes_at(self) -> set[Keys]:
        return set(keys_of_bytes(self.declared))

    def accept(self, value: Values, old: Values = None) -> Values:
        """`old` is the value that it replaces. Only building can tell whether `construct` takes it."""
        if value is None and old is not None and self.kind == "number":
            return math.nan
        return for_construct(value, old, self._bytes_at)

    def build_at(self, start: int, value: Values, context: Container) -> tuple[bytes, Values]:
        """Its bytes, and the value that `construct` has put in them: a `Rebuild` overrules the one that is given."""
        stream = io.BytesIO()
        stream.seek(start)
        context = Container(context)
        context.update({self.key: value, "_parsing": False, "_building": True, "_io": stream, "_root": context})
        try:
            built = self.declared._build(without_raw_copies(value), stream, context, self.key)
        except Exception as error:
            raise FieldError(f"{self.key} cannot be built from {value!r:.60}: {_reason(error)}") from error
        return stream.getvalue()[start:], built

    def encode(self, value: Values, editor: Editor) -> None:
        """Store the count of an array of ours."""
        try:
            data = unwrapped(self.declared).build(value)
        except Exception as error:
            raise FieldError(f"{editor.subject} does not take {value}: {_reason(error)}") from None
        (editor[self.key],) = self.packer.unpack(data)

    def column_of(self, values: Any, count: int) -> Column:
        """What a caller assigns to its column in a table: a value for each of `count` rows, or one for them all."""
        is_one_value = isinstance(values, str | bytes | dict) or not np.iterable(values)
        if is_one_value:
            values = [values] * count
        if len(values) != count:
            raise ValueError(f"{self.key} takes one value or {count} of them, not {len(values)}")
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            values = values.astype("datetime64[us]")  # NumPy would turn nanoseconds into plain integers.
        return _narrowest([_own_copy(value) for value in values])

    # Standing alone, as a member of a plain Struct

    def _parse(self, stream: io.BytesIO, context: Container, path: str) -> Values:  # type: ignore[override]
        return self.declared._parsereport(stream, context, path)

    def _build(self, obj: Values, stream: io.BytesIO, context: Container, path: str) -> Values:  # type: ignore[override]
        return self.declared._build(obj, stream, context, path)

    def _sizeof(self, context: Container, path: str) -> int:
        return self.declared._sizeof(context, path)


class InterpretedBlock(Interpreted, Block):
    """One whose size varies. It can read as far as the record's trailer."""

    def __init__(self, declared: Construct) -> None:
        super().__init__(declared, stored=None)
        looks_ahead = any(isinstance(part, Peek) for part in parts(declared))
        self.sees_the_trailer = looks_ahead and not depends_on_the_end(declared)


class WholeNumberIn(Call):
    """In a formula: the value of a member that stands alone, or the one that `keys` lead to inside it.

    It is 0 where the member cannot be read. Such a record is damage in any case.
    """

    def __init__(self, member: Interpreted, keys: Keys) -> None:
        super().__init__(self._of_one, self._of_many, this[member.key])
        self.member = member
        self.keys = keys

    def _of_one(self, stored: bytes | float) -> int:
        context = new_context(outer={})
        try:
            self.member.read(self.member.packer.pack(stored), 0, context)
            value = context[self.member.key]
            for key in self.keys:
                value = value[key]
            number = int(value)
        except (RecordError, LookupError, TypeError, ValueError, OverflowError):
            return 0
        return max(-_LARGEST_IN_A_FORMULA, min(number, _LARGEST_IN_A_FORMULA))

    def _of_many(self, stored: Column) -> Column:
        is_rows_of_bytes = stored.ndim > 1
        rows = map(bytes, stored) if is_rows_of_bytes else stored.tolist()
        return np.array([self._of_one(row) for row in rows], np.int64)


def _own_copy(value: object) -> object:
    """As one of Python's values, which no other row shares."""
    if isinstance(value, np.generic):
        return value.item()
    return copy.deepcopy(value)


def _reason(error: Exception) -> str:
    """`construct`'s message, on one line."""
    if isinstance(error, KeyError):
        return f"{error} is missing"
    message = " ".join(str(error).removeprefix("Error in path ").replace("\n", ": ", 1).split())
    return message or type(error).__name__


def _narrowest(values: Sequence[Any]) -> Column:
    """Numbers and times get the types that they have in our own columns, with NaN or NaT for None."""
    types = {_plain_type(value) for value in values}
    if types == {bool}:
        return np.array(values, bool)
    if types == {int} and max(map(abs, values)) < _LARGEST_IN_A_FORMULA:
        return np.array(values, np.int64)

    present = [value for value in values if value is not None]
    types.discard(type(None))
    if types <= {int, float}:
        whole_numbers = [abs(value) for value in present if isinstance(value, int)]
        if max(whole_numbers, default=0) < _LARGEST_EXACT_FLOAT:
            return np.array(values, np.float64)
    if types == {datetime}:
        return np.array([value and _without_zone(value) for value in values], "datetime64[us]")

    column = np.empty(len(values), object)
    for row, value in enumerate(values):  # NumPy would take lists for a second axis.
        column[row] = value
    return column


def _plain_type(value: object) -> type:
    """`Hex` gives integers of a type of its own. Those of an `Enum` stay apart, since they stand among names."""
    if type(value).__name__ == "HexDisplayedInteger":
        return int
    return type(value)


def _without_zone(moment: datetime) -> datetime:
    if moment.tzinfo:
        return moment.astimezone(UTC).replace(tzinfo=None)
    return moment
