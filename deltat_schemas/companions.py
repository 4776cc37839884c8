"""What a file of your own format may hold beside its packets: a header before them, and text between them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from construct import Construct

from .engine import Expr, Record, build
from .errors import FieldError, RecordError
from .fields import TextToEnd
from .framed import Framed
from .meaning import NOTE
from .schema import Schema

LONGEST_LINE = 4096
"""Bytes, with the ending. NMEA allows 82, and makers' own sentences have some hundreds."""
LINE = re.compile(rb"[\t\r -~]*\n")
"""Printable ASCII, up to a line feed."""


class FileHeader(Framed[Record]):
    """The record with which each file starts. `load` passes over it, and `copy` gives each of its outputs one."""

    def __init__(self, title: str, *subcons: Construct, kind: str, size: Expr = None, valid: Expr = True) -> None:
        super().__init__(title, *subcons, kind=kind, size=size, valid=valid, meaning=NOTE)


class TextLine(Framed[Record]):
    """A line of ASCII between a format's records, which would otherwise be damage. Its `text` has the line's ending.

    It has no magic, so it is never searched for, and never tells a file's format. It is taken where it follows a
    record or another line, or starts the file.
    """

    magic = b""
    magic_offset = 0
    frame_size = None
    frame_length = 0
    frame_valid = True
    header_valid = True
    is_judged_by_header = True

    def __init__(self, title: str, *, kind: str) -> None:
        text = "text" / TextToEnd() * "The line, with its ending"
        Schema.__init__(self, title, text, kind=kind, meaning=NOTE)

    def _declared_fields(self) -> list[Any]:
        return []

    def starts(self, head: bytes) -> bool:
        return False

    def measure(self, head: bytes) -> int:
        line = LINE.match(head, 0, LONGEST_LINE)
        if not line:
            raise RecordError(f"{self.title} is a line of printable ASCII with its ending, not {head[:40]!r}")
        return line.end()

    def encode(self, values: Mapping[str, Any]) -> bytes:
        data = build(self.layout, values, self.outer)
        if len(data) > LONGEST_LINE or not LINE.fullmatch(data):
            raise FieldError(f"text takes one line of printable ASCII with its ending, not {data!r:.60}")
        return data

    def _read(self, stream: Any, path: str) -> bytes:
        return stream.readline(LONGEST_LINE)
