"""`Framed`: a schema whose records can be found in a stream."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, BinaryIO

from construct import Construct, FormatField, stream_read

from .engine import (
    SOURCE,
    Columns,
    Expr,
    Field,
    HeaderReader,
    Settings,
    Values,
    all_of,
    as_condition,
    as_size,
    build,
    header_reader,
    names_in,
    numpy_type,
    refuse_function,
    resolved,
)
from .errors import FieldError, RecordError
from .fields import SURPLUS, Magic, Surplus
from .frame_rules import (
    check_frame,
    first_constant,
    nested_constants,
    nested_constants_hold,
    size_of_fields,
    with_fixed_header,
    with_surplus,
)
from .meaning import FullMeaning
from .own_meaning import Meaning
from .schema import R, Schema
from .structs import SHIPPED

LARGEST_RECORD = 1 << 28
"""256 MiB. A header that claims more is taken for damage."""

# How much a valid header proves by itself.
LOOKS_WRONG = -1
COULD_BE_CHANCE = 0
CERTAIN = 1

_BYTES_BEYOND_CHANCE = 3
"""Bytes that must be right in a header for it not to turn up in samples: three do so once in 16 MB of noise."""
_BYTES_IN_AGREEING_SIZES = 2
"""A length that agrees with the record's counts is worth this many bytes of magic."""
_BYTES_IN_A_CONDITION = 1
"""And a `valid` that holds is worth this many."""


class Framed(Schema[R]):
    """A record that can be found in a stream, by its first `Const`. Only fields of fixed size may come before that.

    `size` is the expression for its size in bytes, and `valid` for whether its first bytes agree with each other. In
    both, `this.x` is the number that is stored for `x`. The size rules: bytes beyond the fields are kept, as the
    record's *surplus*. Without a `size`, a record ends where its last member does.
    """

    fills_its_size = False
    """True where the fields always end at `size`, so that nothing can lie beyond them."""

    magic: bytes
    magic_offset: int
    frame_size: Expr
    """None if only parsing a record can tell."""

    def __init__(
        self,
        title: str,
        *subcons: Construct,
        kind: str,
        size: Expr = None,
        valid: Expr = True,
        meaning: Meaning | FullMeaning | None = None,
    ) -> None:
        refuse_function(size, f"{title}: size")
        members = with_fixed_header(subcons, read=names_in(size, valid))
        if size is not None and not self.fills_its_size:
            members = with_surplus(members, size)
        super().__init__(title, *members, kind=kind, meaning=meaning)

        fields = self.layout.fields
        self._header = {field.key: field for field in self.layout.segments[0].fields}
        """The fields before the first block. They lie at the same offsets in every record."""
        self.magic_offset, self.magic = first_constant(self.layout)
        self.frame_size = size_of_fields(self.layout) if size is None else as_size(resolved(size, fields), fields)
        self._valid = as_condition(valid, fields)
        if SHIPPED:  # As in `Schema`.
            check_frame(self.layout, self.frame_size, self._valid)

    # The header, as formulas

    @cached_property
    def _surplus(self) -> Expr:
        """How many bytes lie beyond the fields, if the header tells; or else None."""
        surplus = self.layout.fields.get(SURPLUS)
        if isinstance(surplus, Surplus) and surplus.size is not None and surplus.sized_by <= self._header.keys():
            return surplus.size
        return None

    @cached_property
    def frame_valid(self) -> Expr:
        """Whether `valid` holds, and the size is one that such a record can have."""
        if self.fills_its_size or self.frame_size is None:
            return self._valid
        spare_bytes = self._surplus
        if spare_bytes is None:
            spare_bytes = self.frame_size - self.layout.fixed_size
        return all_of(self._valid, spare_bytes >= 0, self.frame_size <= LARGEST_RECORD)

    @cached_property
    def header_valid(self) -> Expr:
        """The same, with the header's constants."""
        constants = [field.required() for field in self._header.values()]
        return all_of(*constants, nested_constants_hold(self.layout), self.frame_valid)

    @cached_property
    def frame_fields(self) -> set[str]:
        """The fields that are read to find a record."""
        return names_in(self.frame_size, self.header_valid)

    @cached_property
    def frame_length(self) -> int:
        """How many bytes it takes to find a record, and tell its size."""
        layout = self.layout
        ends = [layout.places[name] + layout.fields[name].width for name in self.frame_fields]
        return max([*ends, self.magic_offset + len(self.magic)])

    def header_size(self, head: bytes) -> int:
        """Where the samples or other free-form bytes begin."""
        return self.layout.segments[0].size

    # The header of one record

    @cached_property
    def size_at(self) -> HeaderReader:
        """`size_at(buffer, offset)`: the size that the header there claims, valid or not."""
        return header_reader(self.layout, self.frame_size)

    @cached_property
    def _is_valid_at(self) -> HeaderReader:
        return header_reader(self.layout, self.frame_valid)

    @cached_property
    def _surplus_at(self) -> HeaderReader:
        return header_reader(self.layout, self._surplus)

    def starts(self, head: bytes) -> bool:
        """Whether `head` is the start of such a record."""
        if len(head) < self.frame_length:
            return False
        return head.startswith(self.magic, self.magic_offset) and self._is_valid(head)

    def _is_valid(self, head: bytes) -> bool:
        try:
            return bool(self._is_valid_at(head, 0))
        except (ArithmeticError, ValueError, MemoryError):  # Junk can make a formula divide by zero, or shift by -1.
            return False

    def measure(self, head: bytes) -> int:
        """The size of the record that starts with `head`."""
        if not head.startswith(self.magic, self.magic_offset):
            found = head[self.magic_offset :][: len(self.magic)]
            if not self.magic.startswith(found):  # Or else it is only cut short.
                has = f"has at byte {self.magic_offset}" if self.magic_offset else "starts with"
                raise RecordError(f"{self.title} {has} {self.magic!r}, not {found!r}")
        if len(head) < self.frame_length:
            raise self.layout.too_short(len(head), self.frame_length, "header")
        if not self._is_valid(head):
            raise RecordError(f"{self.title} has a length that is impossible, or that disagrees with its counts")
        if self.frame_size is None:
            return self.layout.bounds(head, len(head), self.outer)[-1]
        return self.size_at(head, 0)

    # How far a valid header can be trusted. A search among damage depends on this.

    @cached_property
    def is_judged_by_header(self) -> bool:
        """Whether a valid header is sure to parse. A count or a constant further on, or a signed count, can fail."""
        if self.fills_its_size:
            return True
        layout = self.layout
        if layout.interpreted or layout.checksums:
            return False
        has_later_constants = bool(names_in(layout.valid) - self._header.keys())
        if self._surplus is None or has_later_constants:
            return False
        return not any(_can_be_negative(layout.fields[name]) for name in layout.size_fields)

    @cached_property
    def is_judged_whole(self) -> bool:
        """Whether it takes all of a record to tell if a header is one: for its checksum, or to find its end."""
        return bool(self.layout.checksums) or self.frame_size is None

    @cached_property
    def _is_beyond_chance(self) -> bool:
        """Whether so many bytes must be right in a header that noise does not make one."""
        right_bytes = sum(checksum.width for checksum in self.layout.checksums)
        right_bytes += sum(len(constant.data) for constant in nested_constants(self.layout))
        for field in self._header.values():
            if isinstance(field, Magic):
                right_bytes += field.width
        if self._has_length_and_counts():
            right_bytes += _BYTES_IN_AGREEING_SIZES
        if self._valid is not True:
            right_bytes += _BYTES_IN_A_CONDITION
        return right_bytes >= _BYTES_BEYOND_CHANCE

    def _has_length_and_counts(self) -> bool:
        """Whether the header tells the size twice: by a length, and by what the fields and their counts add up to."""
        if self._surplus is None:
            return False
        lengths = names_in(self.frame_size)
        for block in self.layout.blocks:
            if block.key != SURPLUS:
                lengths -= block.sized_by
        return bool(lengths)

    def confidence(self, head: bytes, size: int) -> int:
        """How much a valid header proves by itself: `CERTAIN`, `COULD_BE_CHANCE` or `LOOKS_WRONG`.

        The caller has checked any checksum, which then vouches for a surplus.
        """
        if self._is_suspect_with_surplus and self._surplus_at(head, 0) != 0:
            return LOOKS_WRONG
        if self._is_beyond_chance:
            return CERTAIN
        return COULD_BE_CHANCE

    def may_be_certain(self, heads: Columns) -> Values:
        """For many headers at once: false where `confidence` cannot be `CERTAIN`. A search passes over those."""
        if not self._is_beyond_chance:
            return False
        if not self._is_suspect_with_surplus:
            return True
        return heads.evaluate(self._surplus == 0)

    @cached_property
    def _is_suspect_with_surplus(self) -> bool:
        return self._surplus is not None and not self.layout.checksums

    # Whole records

    def decode(self, data: bytes, settings: Settings) -> R:
        size = self.measure(data)
        if size > len(data):
            raise self.layout.too_short(len(data), size, "length")
        return self.layout.decode(data[:size], self.outer, settings)

    def decode_framed(self, data: bytes, settings: Settings) -> R:
        """For bytes that a framer has already found to be exactly one such record."""
        return self.layout.decode(data, self.outer, settings)

    def encode(self, values: Mapping[str, Any]) -> bytes:
        data = build(self.layout, values, self.outer)
        if not data.startswith(self.magic, self.magic_offset):
            raise FieldError(f"{SOURCE} has the bytes of another kind of record: remove it to build a {self.title}")
        claimed = len(data) if self.frame_size is None else self.size_at(data, 0)
        if claimed != len(data):
            raise FieldError(
                f"{self.title} would have {len(data)} bytes, but its header says {claimed}."
                " A field of the type Length is kept right by building"
            )
        if not self._is_valid(data):
            raise FieldError(self.invalid_message)
        return data

    @property
    def invalid_message(self) -> str:
        """For a record that is being built or edited."""
        names = ", ".join(sorted(names_in(self._valid) or self.frame_fields))
        return f"{self.title} would read as damage, since its condition on {names} would not hold"

    def _read(self, stream: BinaryIO, path: str) -> bytes:
        if self.frame_size is None:
            return super()._read(stream, path)
        head = stream_read(stream, self.frame_length, path)
        rest = self.measure(head) - len(head)
        return head + stream_read(stream, rest, path)


class ExactlyFramed(Framed[R]):
    """For a format whose fields always end at its `size`. It has no surplus."""

    fills_its_size = True


def _can_be_negative(count: Field) -> bool:
    return isinstance(count.stored, FormatField) and numpy_type(count.stored).kind != "u"
