"""What every field type has in common."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, BinaryIO, Self

import numpy as np
from construct import Construct, Container, FormatField, stream_write
from construct.expr import ExprMixin, Path

from ..errors import FieldError, RecordError
from .arrays import Column, Mask
from .editor import Editor, LoneEditor
from .expressions import OUTER, Expr, LetValues, Scope, Values, evaluate, names_in, reads_outer
from .formulas import all_of
from .presence import Presence

if TYPE_CHECKING:
    from .columns import Columns


class Field(Construct):
    """One encoding: its bytes, its unit, the formula for its value, and how a value goes back.

    A subclass gives `formula` and `encode`, both written so that they serve one value and a column alike. A method
    such as `formula` makes an expression, and a cached property such as `value` keeps it.
    """

    kind = "number"
    """The type of the value: integer, number, boolean, time, time_of_day, text, bytes, samples, record or object."""
    visible = True
    """Whether records and tables show it. Hidden bytes are still kept."""
    fallback: Values = None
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
        self.flagbuildnone = True  # To `construct`: a Struct may be built without this member.
        self.stored = stored
        """The plain construct of its bytes. None where it lives in the bytes of another field."""
        self.unit = unit
        self.when = (when,) if isinstance(when, Presence) else tuple(when)
        self.default = default
        self.key = ""
        """Its name in its schema."""
        self.siblings: Mapping[str, Field] = {}
        """All fields of its schema, itself included."""

    def bound(self, key: str, docs: str, siblings: Mapping[str, Field]) -> Self:
        """A copy that knows its name and the fields around it, so that one declaration can serve many schemas."""
        field = object.__new__(type(self))
        field.__dict__ = self.__getstate__()
        field.key = key
        field.docs = docs
        field.siblings = siblings
        return field

    def __getstate__(self) -> dict[str, object]:
        """Without the cached properties, which hold only for this name and these siblings."""
        state = vars(self).copy()
        field_type: type = type(self)
        for name in state.keys() & _cached_properties(field_type):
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
    def tests(self) -> dict[Presence, Expr]:
        """Of each condition in `when`."""
        return {condition: condition.test(self) for condition in self.when}

    @cached_property
    def marked(self) -> Expr:
        """Whether the record says that the value is there: all of `when` holds."""
        return all_of(*self.tests.values())

    @cached_property
    def present(self) -> Expr:
        """Whether there is a value. It is `True` itself for a field that always has one."""
        return all_of(self.marked, self.readable())

    @cached_property
    def reads(self) -> set[str]:
        """The fields whose stored bytes decide this value."""
        if self.visible:
            return names_in(self.value, self.present)
        return names_in(self.required())

    @property
    def inputs(self) -> set[str]:
        """Every name in its formulas, with `_` for the enclosing record."""
        if self.visible and reads_outer(self.value, self.present):
            return self.reads | {OUTER}
        return set(self.reads)

    def as_operand(self, path: Path) -> Expr:
        """What `this.name` stands for in an author's expression: the number that is stored."""
        return path

    @property
    def is_in_context(self) -> bool:
        """Whether `construct`'s own members see its value in their `this`."""
        return self.visible or self.is_numeric

    def portable(self) -> tuple[Expr, Expr]:
        """The value and its presence, for languages other than Python. The value is None where it is just bytes."""
        return self.value, self.present

    def details(self) -> dict[str, Any]:
        """What `describe` adds for this type: scale, enum values and so on."""
        return {}

    def decode(self, scope: Scope) -> Values:
        """Its value in one record, the slow way: by interpreting the formulas."""
        known: LetValues = {}
        if evaluate(self.present, scope, known):
            return evaluate(self.value, scope, known)
        return self.fallback

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("integer", "number", "boolean")

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        """Of its column. Floats hold what has a unit or can be absent, so that no edit is cut to a whole number."""
        if self.kind == "time":
            return np.dtype("datetime64[us]")
        if not self.is_numeric:
            return np.dtype(object)
        if self.kind == "number" or self.unit or self.present is not True:
            return np.dtype(np.float64)
        if self.kind == "boolean":
            return np.dtype(bool)
        return np.dtype(np.int64)

    def column(self, columns: Columns) -> Column:
        """Its values, in a new array."""
        column = columns.empty_column(self.dtype)
        for rows, scope in columns.slices():
            known: LetValues = {}
            present = np.asarray(evaluate(self.present, scope, known))
            if present.any():
                column[rows] = evaluate(self.value, scope, known)
            if not present.all():
                fallback = np.array(self.fallback, self.dtype)  # None becomes NaN or NaT.
                np.copyto(column[rows], fallback, where=~present)
        return column

    # Writing

    def accept(self, value: Any) -> Values:
        """Check a caller's value, and return it in the form that `encode` takes, or None if it means absent."""
        raise NotImplementedError

    def accept_column(self, values: Column) -> tuple[Column, Mask]:
        """The same for a column: the values for `encode`, and which rows are absent."""
        raise NotImplementedError

    def encode(self, value: Values, editor: Editor) -> None:
        """Store an accepted value, and `mark` it as present."""
        raise NotImplementedError

    def filled(self) -> Expr:
        """Whether anything but zero is stored."""
        raise NotImplementedError

    @cached_property
    def is_filled(self) -> Expr:
        return self.filled()

    def zero(self, editor: Editor) -> None:
        """Store zero, and leave any flag as it is."""
        editor[self.key] = bytes(self.width)

    def write(self, value: Values, editor: Editor) -> None:
        self.prepare(editor)
        self.encode(value, editor)

    def prepare(self, editor: Editor) -> None:
        """Let each condition refuse the coming value, or make room for it."""
        for condition in self.when:
            condition.prepare(self, editor)

    def mark(self, editor: Editor, count: Values = 1) -> None:
        """Make each condition hold. `count` is the number that is about to be stored."""
        for condition in self.when:
            condition.mark(self, editor, count)

    def clear(self, editor: Editor) -> None:
        """Make the value absent."""
        self.zero(editor)
        for condition in self.when:
            condition.clear(self, editor)
        is_still_present = evaluate(self.present, editor)
        editor.refuse(is_still_present, "cannot be absent: the format has no way to say so")

    def wrong(self, value: object, wanted: str) -> FieldError:
        """The error for a value that is not what the field takes."""
        return FieldError(f"{self.key} takes {wanted}, not {value!r:.60}")

    # Its bytes

    @cached_property
    def width(self) -> int:
        """How many of the record's fixed bytes are its own."""
        if self.stored is None:
            return 0
        return self.stored.sizeof()

    @cached_property
    def packer(self) -> struct.Struct:
        """Between those bytes and what formulas see: a number, or else the bytes themselves."""
        if isinstance(self.stored, FormatField):
            return struct.Struct(self.stored.fmtstr)
        return struct.Struct(f"{self.width}s")

    def storage(self, scope: Scope) -> Construct:
        """The plain construct of its bytes, in a record that has stored `scope` so far."""
        return self.stored

    # Standing alone, as a member of a plain Struct

    @cached_property
    def _alone(self) -> Self | None:
        """This field with no others around it; or None if it needs them."""
        key = self.key or "value"
        siblings: dict[str, Field] = {}
        field = self.bound(key, self.docs, siblings)
        siblings[key] = field
        try:
            inputs = field.inputs
        except KeyError:  # Making a formula looked for a sibling.
            return None
        reads_others = bool(inputs - {key})
        has_no_bytes = field.stored is None and not inputs
        if reads_others or has_no_bytes:
            return None
        return field

    @property
    def works_alone(self) -> bool:
        return self._alone is not None

    def _require_alone(self, path: str) -> Self:
        if self._alone is None:
            name = self.key or "this field"
            raise FieldError(f"{name} depends on others, so it works only in a Schema", path=path)
        return self._alone

    def _parse(self, stream: BinaryIO, context: Container, path: str) -> Values:
        field = self._require_alone(path)
        stored = field.storage({})._parsereport(stream, context, path)
        scope = {field.key: stored}
        if not evaluate(field.required(), scope):
            raise RecordError("a constant is wrong", path=path)
        if field.visible:
            return field.decode(scope)
        return stored

    def _build(self, obj: Values, stream: BinaryIO, context: Container, path: str) -> Values:
        field = self._require_alone(path)
        try:
            data = field.pack_alone(obj)
        except FieldError as error:
            raise FieldError(str(error), path=path) from None
        stream_write(stream, data, len(data), path)
        return obj

    def pack_alone(self, value: Values) -> bytes:
        """Its bytes, where it stands alone. With no value it takes its default, unless it can be absent."""
        zeros = bytes(self.width)
        if not self.visible and self.kind == "bytes":
            return self.default or value or zeros

        if value is None and self.present is True and not isinstance(self.default, ExprMixin):
            value = self.default
            if not self.visible:
                value = value or 0
        if value is not None:
            value = self.accept(value)

        (stored,) = self.packer.unpack(zeros)
        editor = LoneEditor(self.key, {self.key: stored})
        if value is None:
            self.clear(editor)
        else:
            self.write(value, editor)
        return self.packer.pack(editor[self.key])

    def _sizeof(self, context: Container, path: str) -> int:
        return self.width


@cache
def _cached_properties(field_type: type) -> set[str]:
    names = set()
    for base in field_type.__mro__:
        for name, member in vars(base).items():
            if isinstance(member, cached_property):
                names.add(name)
    return names
