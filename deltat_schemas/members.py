"""A schema's fields as members of somebody else's Struct.

`ProfilePing + Struct(...)` and `Struct(*ProfilePing.subcons, ...)` take a schema apart, and make a plain Struct that
parses and builds its members one by one. But our fields depend on each other in any order. So where all of a schema's
members are there, the first parses or builds the whole record, and leaves it in the context. Each member then gives
its own value from that record. A member that has been parted from the others stands alone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, BinaryIO

from construct import Construct, Container, Pass, Renamed

from .engine import Values
from .errors import RecordError
from .fields import Magic

if TYPE_CHECKING:
    from .structs import RecordStruct

_IN_PROGRESS = "_record_in_progress"
"""In the Struct's context: a schema, and the record that its first member has parsed or built."""
_SUBCONS = "_subcons"
"""Where `construct` puts the Struct's members, by name, in its context."""


def bare(subcon: Construct) -> Construct:
    """A member's construct or field, without its name and description."""
    while isinstance(subcon, Renamed | Member):
        subcon = subcon.subcon
    return subcon


class Member(Construct):
    """An entry of `schema.subcons`. One more than the fields comes last, and its value is the record's bytes."""

    def __init__(self, schema: RecordStruct, key: str) -> None:
        super().__init__()
        self.schema = schema
        self.key = key
        self.flagbuildnone = True

    @property
    def subcon(self) -> Construct:
        """The field by itself."""
        return self.schema.layout.fields.get(self.key, Pass)

    def _parse(self, stream: BinaryIO, context: Container, path: str) -> Values:
        schema = self.schema
        if self._starts_record(context):
            parsed = schema._parse(stream, context, path)
            context[_IN_PROGRESS] = (schema, parsed)
            if parsed.get("kind", "") != schema.kind:  # A comment among pings.
                raise RecordError(f"this is a {parsed['kind']}, without the fields of {schema.title}", path=path)

        record = self._record_in_progress(context)
        if record is None:
            return self.subcon._parse(stream, context, path)
        return self._value_in(record)

    def _build(self, obj: Values, stream: BinaryIO, context: Container, path: str) -> Values:
        schema = self.schema
        if self._starts_record(context):
            built = schema._build(self._values_to_build(context), stream, context, path)
            context[_IN_PROGRESS] = (schema, built)

        record = self._record_in_progress(context)
        if record is None:
            return self.subcon._build(obj, stream, context, path)
        if self._is_shadowed(self.key, context):
            return obj
        return self._value_in(record)

    def _sizeof(self, context: Container, path: str) -> int:
        return self.subcon._sizeof(context, path)

    def _starts_record(self, context: Container) -> bool:
        """Whether this is the schema's first field, and the Struct has all the others."""
        names = self.schema.layout.fields.keys()
        if self.key != next(iter(names)):
            return False
        members = context.get(_SUBCONS)
        return members is None or members.keys() >= names  # A compiled Struct does not list its members.

    def _record_in_progress(self, context: Container) -> Container | None:
        schema, record = context.get(_IN_PROGRESS, (None, None))
        if schema is self.schema:
            return record
        return None

    def _value_in(self, record: Container) -> Values:
        """What a record hides, such as a length, stays in its bytes. Only a constant shows, as a `Const` does."""
        if self.key in record:
            return record[self.key]
        if isinstance(self.subcon, Magic):
            return self.subcon.default
        return None

    def _is_shadowed(self, key: str, context: Container) -> bool:
        """Whether a later member of the Struct has the same name, so that the value under that name is not ours."""
        members = context.get(_SUBCONS) or {}
        if key not in members:
            return False
        last_of_that_name = members[key].subcon
        return getattr(last_of_that_name, "schema", None) is not self.schema

    def _values_to_build(self, context: Container) -> dict[str, Any] | None:
        """The schema's share of the values that the Struct was given; None if it was given none."""
        schema = self.schema
        given = [key for key in schema.layout.visible if key in context]
        source = context.get(schema.source_key)
        if source is None:
            # A new record. `construct` cannot tell a member that was left out from None, so None gets the default.
            values = {key: context[key] for key in given if context[key] is not None}
            return values or None

        values = dict(schema.parse(source))
        for key in given:
            if not self._is_shadowed(key, context):
                values[key] = context[key]
        return values
