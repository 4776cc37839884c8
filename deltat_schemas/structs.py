"""What makes a schema a true `construct` Struct, though it parses and builds a whole record in one step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, BinaryIO, NamedTuple, NoReturn, Self

from construct import Construct, Container, Pass, Renamed, Struct, stream_write

from .engine import SOURCE, CompiledLayout, Field, Rule
from .errors import FieldError, RecordError
from .meaning import FullMeaning
from .members import Member, bare
from .own_meaning import Meaning, full_meaning

SHIPPED: dict[str, NamedStruct] = {}
"""The schemas of this package by title. They pickle by name, so that each process has one of each."""

_BUILDING = "_building"
"""In the context that `construct` hands down: a larger construct is being built."""
_PARAMS = "_params"
"""In the same context: the keywords that the outermost `parse` or `build` was given."""


class _Declaration(NamedTuple):
    """The arguments with which a schema was made. A pickle makes it again from them."""

    arguments: tuple[Any, ...]
    options: dict[str, Any]


class NamedStruct(Struct):
    """Named fields under a title. `layout` has them as the engine sees them.

    Every subclass is made as `Subclass(title, *members, **options)`.
    """

    layout: CompiledLayout
    meaning = FullMeaning()
    _declaration: _Declaration

    def __new__(cls, *arguments: Any, **options: Any) -> Self:
        schema = super().__new__(cls)
        schema._declaration = _Declaration(arguments, options)
        return schema

    def __init__(
        self,
        title: str,
        subcons: Iterable[Construct],
        kind: str = "",
        rules: Iterable[Rule] = (),
        meaning: Meaning | FullMeaning | None = None,
    ) -> None:
        declared = []
        for number, subcon in enumerate(subcons):
            if not isinstance(subcon, Construct):
                raise TypeError(f'{title} takes members such as "depth" / Int16ul, or *struct.subcons; not {subcon!r}')
            construct = bare(subcon)
            if construct is Pass:  # The last of another schema's `subcons`, which only carries its bytes.
                continue
            field = self._field_of(subcon.name, construct)
            declared.append((subcon.name or f"unnamed_{number}", subcon.docs, field))

        self.title = title
        self.kind = kind
        self.layout = CompiledLayout(title, declared, kind, rules)
        if isinstance(meaning, Meaning):
            self.meaning = full_meaning(meaning, title, self.layout.visible)
        elif isinstance(meaning, FullMeaning):
            self.meaning = meaning
        elif meaning is not None:
            raise TypeError(f"{title} takes a deltat_schemas.Meaning as its meaning, not {meaning!r}")
        super().__init__(*self._members())

    def _field_of(self, name: str, subcon: Construct) -> Field:
        """The field type that a declared member stands for."""
        raise NotImplementedError

    def _members(self) -> list[Construct]:
        """What `construct` sees as its `subcons`."""
        return [_named(field) for field in self.layout.fields.values()]

    def __repr__(self) -> str:
        return f"<Schema {self.title}>"

    def __getattr__(self, name: str) -> Any:
        """A field by itself, for a Struct of your own."""
        layout = self.__dict__.get("layout")  # It is not there yet while a schema is being made.
        if layout is None or name not in layout.fields:
            raise AttributeError(name)
        return _named(layout.fields[name])

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        if is_shipped(self):
            return _shipped, (self.title,)
        # The members go as our fields, since `GreedyBytes` itself does not pickle.
        (title, *_), options = self._declaration
        named = [_named(field) for field in self._declared_fields()]
        return _made_again, (type(self), (title, *named), options)

    def _declared_fields(self) -> list[Field]:
        """Those from which it can be made again. A subclass may have added others after them."""
        _, *members = self._declaration.arguments
        return list(self.layout.fields.values())[: len(members)]


def _named(field: Field) -> Construct:
    return Renamed(field, field.key, field.docs)


def is_shipped(schema: NamedStruct) -> bool:
    return SHIPPED.get(schema.title) is schema


def _shipped(title: str) -> NamedStruct:
    return SHIPPED[title]


def _made_again(schema_type: type[NamedStruct], arguments: tuple[Any, ...], options: dict[str, Any]) -> NamedStruct:
    return schema_type(*arguments, **options)


class RecordStruct(NamedStruct):
    """A Struct that stands for one whole record. A subclass gives `read_from` and `encode`.

    A plain Struct parses and builds its members one by one. Our fields depend on each other in any order, so this one
    does the whole record at once, also where it is a part of a larger construct.
    """

    bodies: Mapping[Any, NamedStruct] = {}
    """The schemas that its body can have, by the value of the field `selector`."""
    selector = ""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.flagbuildnone = False  # To `construct`: left out of a larger Struct, it is an error and not a blank.

    def _members(self) -> list[Construct]:
        members = []
        for key, field in self.layout.fields.items():
            members.append(Renamed(Member(self, key), key, field.docs))
        members.append(Renamed(Member(self, SOURCE), self.source_key))
        return members

    @property
    def source_key(self) -> str:
        """Where a Struct that was made from `subcons`, as by `+`, keeps the record's bytes."""
        return f"{SOURCE}_of_{self.title}"

    def read_from(self, stream: BinaryIO, keywords: Mapping[str, Any], path: str) -> Any:
        """The next record of a stream, which is left at that record's end."""
        raise NotImplementedError

    def encode(self, values: Mapping[str, Any]) -> bytes:
        raise NotImplementedError

    def build(self, obj: Mapping[str, Any] | None, **context: Any) -> bytes:
        """The bytes of a parsed record with its edits, or of a new record from the values that matter to you.

        A keyword such as `sensor_float_order="big"` takes the place of the record's own setting.
        """
        if obj is None:
            if _BUILDING in context:  # `Optional` and `Select` try each choice this way.
                raise FieldError(f"{self.title} is built from a record or a dict, not from None")
            obj = {}
        if context and isinstance(obj, Mapping):
            obj = {**obj, **self.keywords(context)}
        return self.encode(obj)

    @cached_property
    def keyword_names(self) -> Sequence[str]:
        """The keywords that its `parse` and `build` take."""
        return [setting.key for setting in self.layout.settings]

    def keywords(self, context: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the caller's keywords that mean something to this schema.

        `context` is the keywords themselves, or else the context of an enclosing construct, which holds them.
        """
        given = context.get(_PARAMS, context)
        return {name: given[name] for name in self.keyword_names if name in given}

    # As a part of a larger construct

    def _parse(self, stream: BinaryIO, context: Container, path: str) -> Any:
        try:
            return self.read_from(stream, self.keywords(context), path)
        except RecordError as error:
            raise RecordError(str(error), path=path) from None

    def _build(self, obj: Any, stream: BinaryIO, context: Container, path: str) -> Any:
        """Returns the record as it reads back, since later members may refer to its counts and defaults."""
        keywords = self.keywords(context)
        try:
            data = self.build(obj, _building=True, **keywords)
        except FieldError as error:
            raise FieldError(str(error), path=path) from None
        stream_write(stream, data, len(data), path)

        for name in self.keyword_names:
            if obj.get(name) is not None:
                keywords.setdefault(name, obj[name])
        return self.parse(data, **keywords)

    def _emitparse(self, code: object) -> NoReturn:
        """This error makes `construct`'s `compile` call `_parse`, which is compiled already."""
        raise NotImplementedError

    _emitbuild = _emitparse
