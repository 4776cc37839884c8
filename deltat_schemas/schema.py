"""`Schema`: the `construct` Struct in which every binary format is written."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping
from typing import Any, BinaryIO, Generic, TypeVar

from construct import Bytes, Const, Construct, GreedyBytes, Padded, Pass, stream_read

from .engine import (
    BaseRecord,
    Field,
    InterpretedBlock,
    Rule,
    Settings,
    build,
    check_fields,
    fixed_size,
    interpreted_field,
    is_plain_number,
    numpy_type,
)
from .errors import RecordError
from .fields import Body, Float, Integer, Magic, Raw, Reserved, Surplus, TextToEnd, Token
from .meaning import FullMeaning
from .members import bare
from .own_meaning import Meaning
from .structs import SHIPPED, RecordStruct

R = TypeVar("R", bound=BaseRecord)


class Schema(RecordStruct, Generic[R]):
    """A Struct of named fields that parses into physical values and builds them back without loss.

    Its members are those of any Struct. The types in `deltat_schemas.fields`, and `construct`'s plain numbers, are
    compiled; all others are parsed and built by `construct` itself. `outer` holds what formulas read as `this._` when
    the schema is used outside its usual header.
    """

    def __init__(
        self,
        title: str,
        *subcons: Construct,
        kind: str = "",
        outer: Mapping[str, int] | None = None,
        rules: Iterable[Rule] = (),
        meaning: Meaning | FullMeaning | None = None,
    ) -> None:
        super().__init__(title, subcons, kind, rules, meaning)
        self.outer = outer or {}
        if SHIPPED:  # It is empty while our own are being declared. The tests check those, so that importing is quick.
            check_fields(self.layout.fields, title)
            self.layout.verify()
        for block in self.layout.blocks:
            if isinstance(block, Body):
                self.bodies = block.bodies
                self.selector = block.by

    def _field_of(self, name: str | None, subcon: Construct) -> Field:
        if isinstance(subcon, Token):
            raise TypeError(f"{name}: a Schema cannot hold {subcon!r}; use a binary type from deltat_schemas.fields")
        if isinstance(subcon, Field):
            if subcon.visible and not is_shown(name):
                raise ValueError(f'a {type(subcon).__name__} needs a name with no _ in front, as in "depth" / ...')
            return subcon
        if isinstance(subcon, Const) and fixed_size(subcon):
            return Magic(subcon.build(None), constant=subcon.value)
        if is_shown(name):
            return _field_for(subcon)
        return _hidden_field_for(subcon)

    def _declared_fields(self) -> list[Field]:
        return list(self.layout.fields.values())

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
        if any(isinstance(block, InterpretedBlock) for block in self.layout.blocks):
            return self._read_by_seeking_back(stream)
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

    def _read_by_seeking_back(self, stream: BinaryIO) -> bytes:
        """`construct` cannot say how many bytes a member lacks, so it is shown all that there are."""
        data = stream.read()
        size = self.layout.bounds(data, len(data), self.outer)[-1]
        stream.seek(size - len(data), io.SEEK_CUR)
        return data[:size]


def takes_the_rest(subcon: Construct) -> bool:
    """Whether a declared member is sure to leave no bytes of its record over."""
    field = bare(subcon)
    if isinstance(field, Raw):
        return field.length is None
    return field is GreedyBytes or isinstance(field, TextToEnd | Surplus)


def is_shown(name: str | None) -> bool:
    """As in `construct`, where a name with an underscore in front is private."""
    return name is not None and not name.startswith("_")


def _field_for(subcon: Construct) -> Field:
    """The field type that does the same as one of `construct`'s, and is quicker. For any other, `construct` itself."""
    if is_plain_number(subcon):
        return Float(subcon) if numpy_type(subcon).kind == "f" else Integer(subcon)
    if isinstance(subcon, Bytes) and isinstance(subcon.length, int):
        return Raw(subcon.length)
    if subcon is GreedyBytes:
        return Raw()
    return interpreted_field(subcon)


def _hidden_field_for(subcon: Construct) -> Field:
    is_padding = isinstance(subcon, Padded) and subcon.subcon is Pass and subcon.pattern == b"\0"
    if is_padding and isinstance(subcon.length, int) and subcon.length > 0:
        return Reserved(subcon.length)
    field = interpreted_field(subcon)
    field.visible = False
    return field
