"""`Unmarked`: a record of one size that has no magic."""

from __future__ import annotations

from construct import Construct

from .engine import Expr, as_test, resolved
from .errors import RecordError
from .frame_rules import size_of_fields
from .framed import Framed
from .schema import R, Schema


class Unmarked(Framed[R]):
    """Its file holds nothing else, and is known only by the values that `valid` allows.

    Such a record cannot be searched for, so it is expected at each multiple of its size from the start of the file.
    """

    magic = b""
    magic_offset = 0
    fills_its_size = True

    def __init__(self, title: str, *subcons: Construct, kind: str, valid: Expr) -> None:
        Schema.__init__(self, title, *subcons, kind=kind)
        self._header = dict(self.layout.fields)
        self.frame_size = size_of_fields(self.layout)
        self.frame_length = self.layout.fixed_size
        self._valid = as_test(resolved(valid, self.layout.fields))

    def measure(self, head: bytes) -> int:
        if len(head) >= self.frame_length and not self._is_valid(head):
            raise RecordError(f"{self.title} has a value that is impossible")
        return super().measure(head)

    @property
    def invalid_message(self) -> str:
        return f"{self.title} would read as damage, since one of its values would be missing or impossible"
