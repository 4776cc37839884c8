"""`Framed`: a schema whose records can be found in a stream."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from construct import Construct, stream_read

from .engine import SOURCE, Columns, Expr, Field, Values, all_of, build, header_reader, names_in
from .errors import FieldError, RecordError
from .fields import SURPLUS, Magic, Surplus
from .meaning import Meaning
from .schema import R, Schema, takes_the_rest

LARGEST_RECORD = 1 << 28
_BEYOND_CHANCE = 3
"""Bytes that must be right in a header for it not to turn up in samples."""


class Framed(Schema[R]):
    """A record that can be found in a stream: it starts with a `Const`, and its first bytes give its size.

    `size` is the expression for that size, and `valid` for whether those bytes agree with each other. The size rules:
    bytes beyond the fields are kept.
    """

    fills_its_size = False
    """True where the fields always end at `size`, so that nothing can lie beyond them."""

    def __init__(
        self, title: str, *subcons: Construct, kind: str, size: Expr, valid: Expr = True, meaning: Meaning | None = None
    ) -> None:
        if not (self.fills_its_size or any(map(takes_the_rest, subcons))):
            subcons += (SURPLUS / Surplus(size) * "Bytes beyond the fields, which are kept",)
        super().__init__(title, *subcons, kind=kind, meaning=meaning)
        first = next(iter(self.layout.fields.values()))
        if not isinstance(first, Magic):
            raise ValueError(f'{title} must start with a constant by which it is found, as in "magic" / Const(b"AB")')
        self.magic: bytes = first.default
        self.frame_size, self._valid = size, valid

    @cached_property
    def _header(self) -> dict[str, Field]:
        """The fields before the first block."""
        header = {field.key: field for field in self.layout.segments[0].fields}
        if outside := names_in(self.frame_size, self._valid) - header.keys():
            raise ValueError(f"{self.title}: size and valid need {min(outside)!r} before any field of varying size")
        return header

    @cached_property
    def _surplus(self) -> Expr:
        """How many bytes lie beyond the fields, if the header tells; or else None."""
        surplus = self.layout.fields.get(SURPLUS)
        return surplus.size if isinstance(surplus, Surplus) and surplus.sized_by <= self._header.keys() else None

    @cached_property
    def frame_valid(self) -> Expr:
        if self.fills_its_size:
            return self._valid
        room = self.frame_size - self.layout.fixed_size if self._surplus is None else self._surplus
        return all_of(self._valid, room >= 0, self.frame_size <= LARGEST_RECORD)

    @cached_property
    def header_valid(self) -> Expr:
        """The same, with the header's constants."""
        return all_of(*(field.required() for field in self._header.values()), self.frame_valid)

    @cached_property
    def is_judged_by_header(self) -> bool:
        """Whether a valid header is sure to parse. A count or a constant further on, or a signed count, can fail."""
        counts = [self.layout.fields[name].stored for name in self.layout.size_fields & self.layout.places.keys()]
        is_unsigned = all(getattr(count, "fmtstr", "B").isupper() for count in counts)
        is_told = self._surplus is not None and names_in(self.layout.valid) <= self._header.keys()
        return self.fills_its_size or (is_told and is_unsigned)

    @cached_property
    def frame_fields(self) -> set[str]:
        return names_in(self.frame_size, self.header_valid)

    @cached_property
    def frame_length(self) -> int:
        """How many bytes it takes to tell the size."""
        return max(self.layout.places[name] + self.layout.fields[name].width for name in self.frame_fields)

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

    @cached_property
    def _is_beyond_chance(self) -> bool:
        constants = sum(field.width for field in self._header.values() if isinstance(field, Magic))
        counts = {name for block in self.layout.blocks if block.key != SURPLUS for name in block.sized_by}
        has_two_sizes = self._surplus is not None and bool(names_in(self.frame_size) - counts)
        return constants + 2 * has_two_sizes + (self._valid is not True) >= _BEYOND_CHANCE

    def confidence(self, head: bytes, size: int) -> int:
        """How much a valid header proves by itself: 1 if chance cannot make it, 0 if it can, -1 if it looks wrong."""
        if self._surplus is not None and self._surplus_at(head, 0):
            return -1
        return int(self._is_beyond_chance)

    @cached_property
    def _surplus_at(self) -> Callable[[Any, int], int]:
        return header_reader(self.layout, self._surplus)

    def may_be_certain(self, heads: Columns) -> Values:
        """For many headers at once: false where `confidence` cannot be 1. It lets a search pass over junk quickly."""
        return self._is_beyond_chance and (self._surplus is None or heads.evaluate(self._surplus == 0))

    def header_size(self, head: bytes) -> int:
        """Where the samples or other free-form bytes begin."""
        return self.layout.segments[0].size

    def decode(self, data: bytes, settings: Mapping[str, bool]) -> R:
        size = self.measure(data)
        if size > len(data):
            raise self.layout.too_short(len(data), size, "length")
        return self.layout.decode(data[:size], self.outer, settings)

    def decode_framed(self, data: bytes, settings: Mapping[str, bool]) -> R:
        """For bytes that a framer has already found to be exactly one such record."""
        return self.layout.decode(data, self.outer, settings)

    def encode(self, values: Mapping[str, Any]) -> bytes:
        data = build(self.layout, values, self.outer)
        if not data.startswith(self.magic):
            raise FieldError(f"{SOURCE} has the bytes of another kind of record: remove it to build a {self.title}")
        if self.size_at(data, 0) != len(data):
            raise FieldError(
                f"{self.title} would have {len(data)} bytes, but its header says {self.size_at(data, 0)}."
                " A field of the type Length is kept right by building"
            )
        return data

    def _read(self, stream: Any, path: str) -> bytes:
        head = stream_read(stream, self.frame_length, path)
        return head + stream_read(stream, self.measure(head) - len(head), path)


class ExactlyFramed(Framed[R]):
    fills_its_size = True
