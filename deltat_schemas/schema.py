"""`Schema`: the `construct` Struct in which every binary format is written."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, BinaryIO, Generic, TypeVar

from construct import Bytes, Const, Construct, FormatField, GreedyBytes, stream_read

from .engine import BaseRecord, Field, Rule, Settings, build, numpy_type
from .errors import RecordError
from .fields import Body, Float, Integer, Magic, Raw, Surplus, TextToEnd, Token
from .meaning import Meaning
from .members import bare
from .structs import RecordStruct

R = TypeVar("R", bound=BaseRecord)


class Schema(RecordStruct, Generic[R]):
    """A Struct of named fields that parses into physical values and builds them back without loss.

    Fields are the types in `deltat_schemas.fields`, or `construct`'s plain numbers, `Const`, `Bytes` and
    `GreedyBytes`. `outer` holds what formulas read as `this._` when the schema is used outside its usual header.
    """

    def __init__(
        self,
        title: str,
        *subcons: Construct,
        kind: str = "",
        outer: Mapping[str, int] | None = None,
        rules: Iterable[Rule] = (),
        meaning: Meaning | None = None,
    ) -> None:
        super().__init__(title, subcons, kind, rules, meaning)
        self.outer = outer or {}
        for block in self.layout.blocks:
            if isinstance(block, Body):
                self.bodies = block.bodies
                self.selector = block.by

    def _field_of(self, name: str, subcon: Construct) -> Field:
        if not name or not name.isidentifier():
            raise ValueError(f'every field of a Schema needs a name, as in "depth" / Int16ul; {name!r} is none')
        field = _our_equivalent(subcon)
        if not isinstance(field, Field) or isinstance(field, Token):
            raise TypeError(f"{name}: a Schema cannot hold {subcon!r}; use a binary type from deltat_schemas.fields")
        return field

    def parse(self, data: bytes | bytearray | memoryview, **context: Any) -> R:
        """The record at the start of `data`. A keyword such as `sensor_float_order="big"` overrides an inference."""
        if type(data) is not bytes:
            data = bytes(memoryview(data))  # `bytes(3)` alone would take a number for three zeros.
        if not context:
            return self.decode(data, {})
        return self.decode(data, self._settings(self.keywords(context)))

    def decode(self, data: bytes, settings: Settings) -> R:
        return self.layout.decode(data, self.outer, settings)

    def encode(self, values: Mapping[str, Any]) -> bytes:
        return build(self.layout, values, self.outer)

    def _settings(self, keywords: Mapping[str, object]) -> Settings:
        fields = self.layout.fields
        return {name: fields[name].accept(choice) for name, choice in keywords.items()}

    def read_from(self, stream: BinaryIO, keywords: Mapping[str, Any], path: str) -> R:
        return self.decode(self._read(stream, path), self._settings(keywords))

    def _read(self, stream: BinaryIO, path: str) -> bytes:
        """The bytes of one record, and no more, so that the stream need not be able to seek.

        Each try at walking the record says how many bytes it would take to get further.
        """
        data = b""
        while True:
            try:
                self.layout.bounds(data, len(data), self.outer)
                break
            except RecordError as error:
                if error.needed <= len(data):
                    raise
                data += stream_read(stream, error.needed - len(data), path)
        runs_to_the_end = any(block.size is None for block in self.layout.blocks)
        if runs_to_the_end:
            data += stream.read()
        return data


def takes_the_rest(subcon: Construct) -> bool:
    """Whether a declared member runs to the end of its record."""
    field = bare(subcon)
    if isinstance(field, Raw):
        return field.length is None
    return field is GreedyBytes or isinstance(field, TextToEnd | Surplus)


def _our_equivalent(subcon: Construct) -> Construct:
    """The field type that does what one of `construct`'s own does. Anything else is returned as it is."""
    if isinstance(subcon, FormatField):
        if numpy_type(subcon).kind == "f":
            return Float(subcon)
        return Integer(subcon)
    if isinstance(subcon, Const):
        return Magic(subcon.build(None))
    if isinstance(subcon, Bytes) and isinstance(subcon.length, int):
        return Raw(subcon.length)
    if subcon is GreedyBytes:
        return Raw()
    return subcon
