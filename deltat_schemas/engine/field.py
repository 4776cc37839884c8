"""What every field type has in common."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from construct import Bytes, Construct, GreedyBytes, SizeofError, stream_write
from construct.expr import ExprMixin

from ..errors import FieldError, RecordError
from .editor import Editor, LoneEditor, OneEditor
from .expressions import Choose, Expr, Values, all_of, evaluate, names_in, reads_outer


class Presence:
    """One condition for a value to be there, such as a validity bit."""

    def test(self, field: Field) -> Expr:
        return True

    def absent(self, field: Field) -> str:
        """When the value is absent, in words."""
        return ""

    def prepare(self, field: Field, editor: Editor) -> None:
        """Before a value is encoded: refuse it, or make room for it."""

    def mark(self, field: Field, editor: Editor, count: Values) -> None:
        """Make the test hold for the number about to be stored."""

    def clear(self, field: Field, editor: Editor) -> None:
        """Make the test fail, if this condition can. The field's own bytes have just been zeroed."""


@cache
def _cached_names(field_type: Any) -> set[str]:
    """What a field has worked out from its name and its siblings."""
    members = (member for base in field_type.__mro__ for member in vars(base).items())
    return {name for name, member in members if isinstance(member, cached_property)}


class Field(Construct):
    """One encoding: its bytes, its unit, the formula for its value, and how a value goes back.

    A subclass gives `formula` and `encode`, both written so that they serve one value and a column alike.
    """

    kind = "number"
    """The type of the value: integer, number, boolean, time, time_of_day, text, bytes, samples or record."""
    visible = True
    """Whether records and tables show it. Hidden bytes are still kept."""
    fallback: Any = None
    """The value when it is absent."""
    scaled_by: str | None = None
    """The field that chooses its scale. When that is edited, this value is stored anew, so that it stays the same."""
    caveat = ""
    """What `portable` leaves out."""

    def __init__(
        self,
        stored: Construct | None,
        *,
        unit: str = "",
        when: Presence | Iterable[Presence] = (),
        default: Expr = None,
    ) -> None:
        super().__init__()
        self.flagbuildnone = True
        self.stored = stored
        """The plain construct of its bytes. None where it lives in the bytes of another field."""
        self.unit = unit
        self.when = (when,) if isinstance(when, Presence) else tuple(when)
        self.default = default
        self.key = ""
        self.siblings: Mapping[str, Field] = {}

    def bound(self, key: str, docs: str, siblings: Mapping[str, Field]) -> Self:
        """A copy that knows its name and the fields around it, so that one declaration can serve many schemas."""
        field = object.__new__(type(self))
        field.__dict__ = self.__getstate__()
        field.key, field.docs, field.siblings = key, docs, siblings
        return field

    def __getstate__(self) -> dict[str, Any]:
        field_type: Any = type(self)
        state = vars(self).copy()
        for name in state.keys() & _cached_names(field_type):
            del state[name]
        return state

    # Reading

    def formula(self) -> Expr:
        """The value, given that it is present."""
        raise NotImplementedError

    def readable(self) -> Expr:
        """Whether the bytes spell a value at all."""
        return True

    def required(self) -> Expr:
        """What must hold for the bytes to be a record of this schema at all."""
        return True

    @cached_property
    def value(self) -> Expr:
        return self.formula()

    @cached_property
    def marked(self) -> Expr:
        return all_of(*(condition.test(self) for condition in self.when))

    @cached_property
    def present(self) -> Expr:
        return all_of(self.marked, self.readable())

    @cached_property
    def reads(self) -> set[str]:
        """The fields whose stored bytes decide this value."""
        return names_in(self.value, self.present) if self.visible else names_in(self.required())

    def portable(self) -> tuple[Expr, Expr]:
        """The value and its presence, for languages other than Python. The value is None where it is just bytes."""
        return self.value, self.present

    def details(self) -> dict[str, Any]:
        """What `describe` adds for this type: scale, enum values and so on."""
        return {}

    def decode(self, scope: Any) -> Any:
        known: dict[int, Values] = {}
        return evaluate(self.value, scope, known) if evaluate(self.present, scope, known) else self.fallback

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("integer", "number", "boolean")

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        """Of its column. Floats hold what has a unit or can be absent, so that no edit is cut to a whole number."""
        if self.kind in ("integer", "boolean") and self.present is True and not self.unit:
            return np.dtype(np.int64 if self.kind == "integer" else bool)
        return np.dtype("datetime64[us]" if self.kind == "time" else np.float64 if self.is_numeric else object)

    def column(self, columns: Any) -> Any:
        """Its values in a new array, from `Columns`."""
        column = columns.unfilled(self.dtype)
        for rows, scope in columns.slices():
            known: dict[int, Values] = {}
            present = np.asarray(evaluate(self.present, scope, known))
            if present.any():
                column[rows] = evaluate(self.value, scope, known)
            if not present.all():
                np.copyto(column[rows], np.array(self.fallback, self.dtype), where=~present)
        return column

    # Writing

    def accept(self, value: Any) -> Any:
        """Check a caller's value, and return it in the form that `encode` takes, or None if it means absent."""
        raise NotImplementedError

    def accept_column(self, values: Any) -> tuple[Any, Any]:
        """The same for a column: the values for `encode`, and which rows are absent."""
        raise NotImplementedError

    def encode(self, value: Values, editor: Editor) -> None:
        raise NotImplementedError

    def filled(self) -> Expr:
        """Whether anything but zero is stored."""
        raise NotImplementedError

    @cached_property
    def is_filled(self) -> Expr:
        return self.filled()

    def zero(self, editor: Editor) -> None:
        editor[self.key] = bytes(self.width)

    def write(self, value: Values, editor: Editor) -> None:
        self.prepare(editor)
        self.encode(value, editor)

    def prepare(self, editor: Editor) -> None:
        for condition in self.when:
            condition.prepare(self, editor)

    def mark(self, editor: Editor, count: Values = 1) -> None:
        for condition in self.when:
            condition.mark(self, editor, count)

    def clear(self, editor: Editor) -> None:
        self.zero(editor)
        for condition in self.when:
            condition.clear(self, editor)
        editor.refuse(evaluate(self.present, editor), "cannot be absent: the format has no way to say so")

    def wrong(self, value: Any, wanted: str) -> FieldError:
        return FieldError(f"{self.key} takes {wanted}, not {value!r:.60}")

    # As a construct

    @cached_property
    def width(self) -> int:
        return 0 if self.stored is None else self.stored.sizeof()

    @cached_property
    def packer(self) -> struct.Struct:
        return struct.Struct(getattr(self.stored, "fmtstr", f"{self.width}s"))

    def storage(self, scope: Any) -> Construct | None:
        return self.stored

    @cached_property
    def _alone(self) -> Self | None:
        """This field with no others around it, unless it needs them."""
        siblings: dict[str, Field] = {}
        field = siblings[self.key or "value"] = self.bound(self.key or "value", self.docs, siblings)
        try:
            return None if field.inputs - {field.key} or (field.stored is None and not field.inputs) else field
        except KeyError:
            return None

    @property
    def inputs(self) -> set[str]:
        """Every name in its formulas, with `_` for the enclosing record."""
        return self.reads | ({"_"} if self.visible and reads_outer(self.value, self.present) else set())

    def _lone(self, path: str) -> Self:
        if self._alone is None:
            raise FieldError(f"{self.key or 'this field'} depends on others, so it works only in a Schema", path=path)
        return self._alone

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        field = self._lone(path)
        stored = {field.key: field.storage({})._parsereport(stream, context, path)}  # type: ignore[union-attr]
        if not evaluate(field.required(), stored):
            raise RecordError("a constant is wrong", path=path)
        return field.decode(stored) if field.visible else stored[field.key]

    def _build(self, obj: Any, stream: Any, context: Any, path: str) -> Any:
        field = self._lone(path)
        try:
            data = field.pack_alone(obj)
        except FieldError as error:
            raise FieldError(str(error), path=path) from None
        stream_write(stream, data, len(data), path)
        return obj

    def pack_alone(self, value: Any) -> bytes:
        editor = LoneEditor({self.key: self.packer.unpack(bytes(self.width))[0]})
        editor.subject = self.key
        if not self.visible and self.kind == "bytes":
            return self.default or value or bytes(self.width)
        if value is None and self.present is True and not isinstance(self.default, ExprMixin):
            value = self.default if self.visible else self.default or 0
        if value is None or (accepted := self.accept(value)) is None:
            self.clear(editor)
        else:
            self.write(accepted, editor)
        return self.packer.pack(editor[self.key])

    def _sizeof(self, context: Any, path: str) -> int:
        return self.width


class Setting(Field):
    """A fact that no byte states, such as a byte order: the reader gives it, or it is inferred from the record."""

    kind = "text"
    choices: tuple[str, str]
    """Its values, for false and for true."""

    def inferred(self) -> Expr:
        raise NotImplementedError

    @cached_property
    def inference(self) -> Expr:
        return self.inferred()

    def column(self, columns: Any) -> Any:
        return np.array(self.choices, object).take(columns[self.key])

    def accept(self, value: Any) -> bool:
        if value not in self.choices:
            raise self.wrong(value, " or ".join(map(repr, self.choices)))
        return value == self.choices[1]


class Block(Field):
    """A field whose size can differ from record to record: samples, a body, or text that runs to the end."""

    is_remainder = False
    """Whether its size is just what the record's length leaves, so that whoever knows that length need not ask."""

    def __init__(self, **options: Any) -> None:
        super().__init__(None, **options)

    def extent(self) -> Expr:
        """Its size in bytes when it is present, or None for all that is left of the record."""
        return None

    @cached_property
    def size(self) -> Expr:
        extent = self.extent()
        return extent if self.marked is True or extent is None else Choose(self.marked, extent, 0)

    @cached_property
    def sized_by(self) -> set[str]:
        return names_in(self.size)

    @property
    def inputs(self) -> set[str]:
        return super().inputs | self.sized_by

    def pack_alone(self, value: Any) -> bytes:
        editor = LoneEditor({})
        editor.subject = self.key
        return self.pack(value, editor)

    def takes_rest(self) -> Expr:
        """Whether, in this record, it runs to the end whatever its size says."""
        return False

    def pack(self, value: Any, editor: OneEditor) -> bytes:
        """The bytes for a value. Sets any count that follows from it."""
        raise NotImplementedError

    def drop(self, editor: OneEditor) -> bytes:
        """Mark the block absent."""
        if editor.blocks.get(self.key) or evaluate(self.present, editor):
            for condition in self.when:
                condition.clear(self, editor)
        return b""

    def set_count(self, count: Expr, actual: int, editor: OneEditor) -> None:
        """Make the field named `count` say `actual`; refuse if the number is fixed, or set by an earlier block."""
        if isinstance(count, str):
            counter = self.siblings[count]
            stored = counter.decode(editor)
            if stored != actual:
                first = next(f for f in self.siblings.values() if isinstance(f, Block) and count in f.sized_by)
                editor.refuse(first is not self, "has {} values, but {} has {}", actual, first.key, stored)
                editor.subject = f"{self.key} cannot have this length: {count}"
                counter.write(actual, editor)
        elif (count := evaluate(count, editor)) is not None:
            editor.refuse(actual != count, "must have a length of {}, not {}", count, actual)

    def portable(self) -> tuple[Expr, Expr]:
        return None, self.present

    def blank(self, editor: OneEditor) -> bytes:
        """The bytes when the caller gives no value."""
        return self.size_in(editor) * b"\0"

    def kept_or_blank(self, old: bytes | None, editor: OneEditor) -> bytes:
        """The same, for a record that may have had some."""
        is_right = old is not None and (editor.keeps_sizes or len(old) == self.size_in(editor))
        return old or b"" if is_right else self.blank(editor)

    def size_in(self, editor: OneEditor) -> int:
        return 0 if self.size is None else evaluate(self.size, editor)

    def storage(self, scope: Any) -> Construct:
        return (
            GreedyBytes
            if self.size is None or evaluate(self.takes_rest(), scope)
            else Bytes(evaluate(self.size, scope))
        )

    def _sizeof(self, context: Any, path: str) -> int:
        if not isinstance(self.size, int):
            raise SizeofError("its size depends on the record", path=path)
        return self.size
