"""A checksum over a record's bytes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, BinaryIO, NoReturn

import numpy as np
from construct import Bytes, Construct, Container

from ..errors import FieldError
from .constructs import fixed_size, is_plain_number, kind_of
from .field import Field


class Checksum(Field):
    """Holds `function(record_bytes[start:end])`; with no `end`, of the bytes up to the field itself.

    Every build and edit keeps it right, and a record in which it is wrong is damage. `type` is an integer type, of
    whose value the low bits are kept, or `Bytes(n)`. If the range takes in the field itself, it counts as zeros.
    """

    visible = False

    def __init__(
        self, type: Construct, function: Callable[[bytes], Any], start: int = 0, end: int | None = None
    ) -> None:
        size = fixed_size(type) if isinstance(type, Construct) else None
        if not size or kind_of(type) not in ("integer", "bytes"):
            raise TypeError(f"a Checksum is stored in an integer type such as Int16ul, or in Bytes(n), not {type!r}")
        if not callable(function):
            raise TypeError(f"a Checksum takes a function of bytes, such as sum or zlib.crc32, not {function!r}")
        if not isinstance(start, int) or not isinstance(end, int | None):
            raise TypeError("the start and end of a Checksum are whole numbers; a negative one counts from the end")
        super().__init__(type if is_plain_number(type) else Bytes(size))
        self.kind = "integer" if is_plain_number(type) else "bytes"
        self.type = type
        self.function = function
        self.start = start
        self.end = end
        self._is_signed = kind_of(type) == "integer" and type.parse(b"\xff" * size) < 0

    def expected(self, record: bytes, place: int) -> bytes:
        """The bytes that it should have at that `place` in the record."""
        if self.end is None:
            covered = record[self.start : place]
        else:
            zeroed = record[:place] + bytes(self.width) + record[place + self.width :]
            covered = zeroed[self.start : self.end]
        try:
            return self._stored(self.function(covered))
        except Exception as error:
            raise FieldError(f"{self.key} cannot be worked out: {type(error).__name__}: {error}") from error

    def _stored(self, value: object) -> bytes:
        if isinstance(value, int | np.integer):
            modulus = 1 << (8 * self.width)
            value = int(value) % modulus
            if self._is_signed and value >= modulus // 2:
                value -= modulus
        return self.type.build(value)

    def is_right(self, record: bytes, place: int) -> bool:
        try:
            return record.startswith(self.expected(record, place), place)
        except FieldError:  # The function may not take the bytes of a damaged record.
            return False

    @property
    def is_in_context(self) -> bool:
        return False

    @property
    def works_alone(self) -> bool:
        return False

    def _parse(self, stream: BinaryIO, context: Container, path: str) -> NoReturn:
        raise FieldError("a Checksum must know where its record starts, so it works only in a Schema", path=path)

    def _build(self, obj: object, stream: BinaryIO, context: Container, path: str) -> NoReturn:
        self._parse(stream, context, path)
