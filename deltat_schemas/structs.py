"""What makes a schema a true `construct` Struct, though it parses and builds a whole record in one step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NoReturn, Self

from construct import Construct, Pass, Renamed, Struct, stream_write

from .engine import SOURCE, CompiledLayout, Field, Rule
from .errors import FieldError, RecordError
from .fields import Magic
from .meaning import Meaning

SHIPPED: dict[str, NamedStruct] = {}
"""The schemas of this package by title. They pickle by name, so that each process has one of each."""
_IN_PROGRESS = "_record_in_progress"


class NamedStruct(Struct):
    """Named fields under a title. `layout` has them as the engine sees them."""

    layout: CompiledLayout
    meaning = Meaning()
    _arguments: tuple[tuple[Any, ...], dict[str, Any]]

    def __new__(cls, *arguments: Any, **options: Any) -> Self:
        schema = super().__new__(cls)
        schema._arguments = arguments, options
        return schema

    def __init__(
        self,
        title: str,
        subcons: Iterable[Construct],
        kind: str = "",
        rules: Iterable[Rule] = (),
        meaning: Meaning | None = None,
    ) -> None:
        subcons = [subcon for subcon in subcons if bare(subcon) is not Pass]  # From another schema's `subcons`.
        declared = [(subcon.name, subcon.docs, self._field_of(subcon.name, bare(subcon))) for subcon in subcons]
        given = [Renamed(field, name, docs) for name, docs, field in declared[: len(self._arguments[0]) - 1]]
        self._arguments = (self._arguments[0][0], *given), self._arguments[1]  # `GreedyBytes` itself does not pickle.
        self.layout = CompiledLayout(title, declared, kind, rules)
        self.title, self.kind, self.meaning = title, kind, meaning or self.meaning
        super().__init__(*self._members())

    def _field_of(self, name: str, subcon: Construct) -> Field:
        raise NotImplementedError

    def _members(self) -> list[Construct]:
        return [Renamed(field, key, field.docs) for key, field in self.layout.fields.items()]

    def __repr__(self) -> str:
        return f"<Schema {self.title}>"

    def __getattr__(self, name: str) -> Any:
        """A field by itself, for a Struct of your own."""
        try:
            field = self.__dict__["layout"].fields[name]
        except KeyError:
            raise AttributeError(name) from None
        return Renamed(field, name, field.docs)

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if is_shipped(self):
            return _shipped, (self.title,)
        return _made_again, (type(self), *self._arguments)


def is_shipped(schema: NamedStruct) -> bool:
    return SHIPPED.get(schema.title) is schema


def _shipped(title: str) -> NamedStruct:
    return SHIPPED[title]


def _made_again(schema_type: type[NamedStruct], arguments: tuple[Any, ...], options: dict[str, Any]) -> NamedStruct:
    return schema_type(*arguments, **options)


def bare(subcon: Construct) -> Construct:
    """Without its name and description."""
    while isinstance(subcon, Renamed | _Member):
        subcon = subcon.subcon
    return subcon


class RecordStruct(NamedStruct):
    """A Struct that stands for one whole record. A subclass reads it from a stream, and builds its bytes."""

    bodies: Mapping[Any, NamedStruct] = {}
    """The schemas that its body can have, by the value of the field `selector`."""
    selector = ""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.flagbuildnone = False

    def _members(self) -> list[Construct]:
        members = [Renamed(_Member(self, key), key, field.docs) for key, field in self.layout.fields.items()]
        return [*members, Renamed(_Member(self, SOURCE), self.source_key)]

    @property
    def source_key(self) -> str:
        """Where a Struct that was made from `subcons`, as by `+`, keeps the record's bytes."""
        return f"{SOURCE}_of_{self.title}"

    def build(self, obj: Mapping[str, Any] | None, **context: Any) -> bytes:
        """The bytes of a parsed record with its edits, or of a new record from the values that matter to you.

        A keyword such as `sensor_float_order="big"` takes the place of the record's own setting.
        """
        if obj is None:
            if "_building" in context:  # `Optional` and `Select` try each choice this way.
                raise FieldError(f"{self.title} is built from a record or a dict, not from None")
            obj = {}
        if context and isinstance(obj, Mapping):
            obj = {**obj, **self.keywords(context)}
        return self.encode(obj)

    def encode(self, values: Mapping[str, Any]) -> bytes:
        raise NotImplementedError

    def keywords(self, context: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the caller's keywords that mean something to this schema."""
        given = {**context.get("_params", {}), **({} if "_params" in context else context)}
        return {name: given[name] for name in self.keyword_names if name in given}

    @cached_property
    def keyword_names(self) -> Sequence[str]:
        return [setting.key for setting in self.layout.settings]

    def read_from(self, stream: Any, keywords: Mapping[str, Any], path: str) -> Any:
        raise NotImplementedError

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        try:
            return self.read_from(stream, self.keywords(context), path)
        except RecordError as error:
            raise RecordError(str(error), path=path) from None

    def _build(self, obj: Any, stream: Any, context: Any, path: str) -> Any:
        keywords = self.keywords(context)
        try:
            data = self.build(obj, _building=True, **keywords)
        except FieldError as error:
            raise FieldError(str(error), path=path) from None
        stream_write(stream, data, len(data), path)
        known = {name: obj[name] for name in self.keyword_names if obj.get(name) is not None}
        return self.parse(data, **(known | keywords))  # Later fields may refer to its counts and defaults.

    def _emitparse(self, code: Any) -> NoReturn:
        raise NotImplementedError  # `compile` then calls `_parse`, which is compiled already.

    _emitbuild = _emitparse


class _Member(Construct):
    """A field in `schema.subcons`, from which `+` makes a plain Struct.

    Fields depend on each other, so where all are there, the first moves the whole record and each gives its value.
    Any other stands alone.
    """

    def __init__(self, schema: RecordStruct, key: str) -> None:
        super().__init__()
        self.schema, self.key, self.flagbuildnone = schema, key, True

    @property
    def subcon(self) -> Construct:
        return self.schema.layout.fields.get(self.key, Pass)

    def _starts_record(self, context: Any) -> bool:
        fields, present = self.schema.layout.fields, context.get("_subcons")
        return self.key == next(iter(fields)) and (present is None or present.keys() >= fields.keys())

    def _is_shadowed(self, context: Any, key: str) -> bool:
        """Whether a later field of the Struct has the same name, and so has the value."""
        holder = (context.get("_subcons") or {}).get(key)
        return holder is not None and getattr(holder.subcon, "schema", None) is not self.schema

    def _value(self, record: Any) -> Any:
        """What a record hides, such as a length, stays in its bytes."""
        return record.get(self.key, self.subcon.default if isinstance(self.subcon, Magic) else None)

    def _record(self, context: Any) -> Any:
        schema, record = context.get(_IN_PROGRESS, (None, None))
        return record if schema is self.schema else None

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        if self._starts_record(context):
            context[_IN_PROGRESS] = self.schema, (record := self.schema._parse(stream, context, path))
            if record.get("kind", "") != self.schema.kind:
                raise RecordError(f"this is a {record['kind']}, without the fields of {self.schema.title}", path=path)
        record = self._record(context)
        return self.subcon._parse(stream, context, path) if record is None else self._value(record)

    def _build(self, obj: Any, stream: Any, context: Any, path: str) -> Any:
        if self._starts_record(context):
            context[_IN_PROGRESS] = self.schema, self.schema._build(self._given(context), stream, context, path)
        if (record := self._record(context)) is None:
            return self.subcon._build(obj, stream, context, path)
        return obj if self._is_shadowed(context, self.key) else self._value(record)

    def _given(self, context: Any) -> dict[str, Any] | None:
        fields = self.schema.layout.visible
        if (source := context.get(self.schema.source_key)) is None:
            return {key: context[key] for key in fields if context.get(key) is not None} or None
        own = {key: context[key] for key in fields if key in context and not self._is_shadowed(context, key)}
        return {**self.schema.parse(source), **own}

    def _sizeof(self, context: Any, path: str) -> int:
        return self.subcon._sizeof(context, path)
