"""`Schema`: the `construct` Struct in which every binary format is written."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Generic, TypeVar

from construct import Bytes, Const, Construct, FormatField, GreedyBytes, stream_read

from .engine import BaseRecord, Field, Rule, build, numpy_type
from .errors import RecordError
from .fields import Body, Float, Integer, Magic, Raw, Surplus, TextToEnd, Token
from .meaning import Meaning
from .structs import RecordStruct, bare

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
        for body in (block for block in self.layout.blocks if isinstance(block, Body)):
            self.bodies, self.selector = body.bodies, body.by

    def _field_of(self, name: str, subcon: Construct) -> Field:
        return _as_field(name, subcon)

    def parse(self, data: bytes | bytearray | memoryview, **context: Any) -> R:
        """The record at the start of `data`. A keyword such as `sensor_float_order="big"` overrides an inference."""
        settings = self._settings(self.keywords(context)) if context else {}
        return self.decode(data if type(data) is bytes else bytes(memoryview(data)), settings)

    def decode(self, data: bytes, settings: Mapping[str, bool]) -> R:
        return self.layout.decode(data, self.outer, settings)

    def encode(self, values: Mapping[str, Any]) -> bytes:
        return build(self.layout, values, self.outer)

    def _settings(self, keywords: Mapping[str, Any]) -> dict[str, bool]:
        return {name: self.layout.fields[name].accept(value) for name, value in keywords.items()}

    def read_from(self, stream: Any, keywords: Mapping[str, Any], path: str) -> R:
        return self.decode(self._read(stream, path), self._settings(keywords))

    def _read(self, stream: Any, path: str) -> bytes:
        """The bytes of one record, and no more, so that the stream need not be able to seek."""
        data = b""
        while True:
            try:
                self.layout.bounds(data, len(data), self.outer)
            except RecordError as error:
                if error.needed <= len(data):
                    raise
                data += stream_read(stream, error.needed - len(data), path)
            else:
                return data + (stream.read() if any(block.size is None for block in self.layout.blocks) else b"")


def takes_the_rest(subcon: Construct) -> bool:
    field = bare(subcon)
    return (
        field is GreedyBytes
        or isinstance(field, TextToEnd | Surplus)
        or (isinstance(field, Raw) and field.length is None)
    )


def _as_field(name: str, subcon: Construct) -> Field:
    if not name or not name.isidentifier():
        raise ValueError(f'every field of a Schema needs a name, as in "depth" / Int16ul; {name!r} is none')
    if isinstance(subcon, FormatField):
        subcon = Float(subcon) if numpy_type(subcon).kind == "f" else Integer(subcon)
    elif isinstance(subcon, Const):
        subcon = Magic(subcon.build(None))
    elif isinstance(subcon, Bytes) and isinstance(subcon.length, int):
        subcon = Raw(subcon.length)
    elif subcon is GreedyBytes:
        subcon = Raw()
    if not isinstance(subcon, Field) or isinstance(subcon, Token):
        raise TypeError(f"{name}: a Schema cannot hold {subcon!r}; use a binary type from deltat_schemas.fields")
    return subcon
