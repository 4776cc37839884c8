"""`Schema`: the `construct` Struct in which every binary format is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Generic, TypeVar

from construct import Bytes, Const, Construct, FormatField, GreedyBytes, stream_read

from .engine import BaseRecord, Columns, Expr, Field, Rule, Values, build, header_reader, names_in, numpy_type
from .errors import RecordError
from .fields import Body, Float, Integer, Magic, Raw, TextToEnd, Token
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


class Framed(Schema[R]):
    """A record that can be found in a stream: it starts with a `Const`, and its first bytes give its size.

    `size` is the expression for that size, and `valid` for whether those bytes agree with each other.
    """

    def __init__(
        self, title: str, *subcons: Construct, kind: str, size: Expr, valid: Expr = True, meaning: Meaning | None = None
    ) -> None:
        super().__init__(title, *subcons, kind=kind, meaning=meaning)
        self.frame_size, self.frame_valid = size, valid
        self.magic: bytes = next(iter(self.layout.fields.values())).default

    @cached_property
    def frame_length(self) -> int:
        """How many bytes it takes to tell the size."""
        ends = (self.layout.places[name] + self.layout.fields[name].width for name in self.frame_fields)
        return max([len(self.magic), *ends])

    @cached_property
    def frame_fields(self) -> set[str]:
        return names_in(self.frame_size, self.frame_valid, self.layout.valid)

    @cached_property
    def size_at(self) -> Callable[[Any, int], int]:
        """`size_at(buffer, offset)`: the size that the header there claims, valid or not."""
        return header_reader(self.layout, self.frame_size)

    @cached_property
    def _is_valid_at(self) -> Callable[[Any, int], bool]:
        return header_reader(self.layout, self.frame_valid)

    def starts(self, head: bytes) -> bool:
        """Whether `head` is the start of such a record."""
        return len(head) >= self.frame_length and self._is_valid_at(head, 0) and head.startswith(self.magic)

    def measure(self, head: bytes) -> int:
        """The size of the record that starts with `head`."""
        if not head.startswith(self.magic[: len(head)]):
            raise RecordError(f"{self.title} starts with {self.magic!r}, not {head[: len(self.magic)]!r}")
        if len(head) < self.frame_length:
            raise self.layout.too_short(len(head), self.frame_length, "header")
        if not self._is_valid_at(head, 0):
            raise RecordError(f"{self.title} has a length that is impossible, or that disagrees with its counts")
        return self.size_at(head, 0)

    def confidence(self, head: bytes, size: int) -> int:
        """How much a valid header proves by itself: 1 if chance cannot make it, 0 if it can, -1 if it looks wrong."""
        return 1

    def may_prove(self, heads: Columns) -> Values:
        """For many headers at once: false where `confidence` cannot be 1. It lets a search pass over junk quickly."""
        return True

    def header_size(self, head: bytes) -> int:
        """Where the samples or other free-form bytes begin."""
        return self.layout.segments[0].size

    def decode(self, data: bytes, settings: Mapping[str, bool]) -> R:
        return self.layout.decode(data[: self.measure(data)], self.outer, settings)

    def decode_framed(self, data: bytes, settings: Mapping[str, bool]) -> R:
        """For bytes that a framer has already found to be exactly one such record."""
        return self.layout.decode(data, self.outer, settings)

    def _read(self, stream: Any, path: str) -> bytes:
        head = stream_read(stream, self.frame_length, path)
        return head + stream_read(stream, self.measure(head) - len(head), path)


def takes_the_rest(subcon: Construct) -> bool:
    field = _as_field(subcon.name, bare(subcon))
    return isinstance(field, TextToEnd) or (isinstance(field, Raw) and field.length is None)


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
