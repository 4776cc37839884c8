"""Values that are true or false."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from ..engine import Editor, Expr, Values, where
from .numbers import Numeric
from .presence import LenientBit, Room
from .storage import Bits, Place, as_storage

if TYPE_CHECKING:
    from .options import FieldOptions


class Flag(Numeric):
    """True or false. Any stored number but 0 is true; `true` is the one that building stores."""

    kind = "boolean"

    def __init__(self, source: Place, *, true: int = 1, **options: Unpack[FieldOptions]) -> None:
        self.source = as_storage(source)
        super().__init__(self.source.own, **options)
        self.true = true

    def formula(self) -> Expr:
        return self.filled()

    def filled(self) -> Expr:
        return self.source.count(self) != 0

    def zero(self, editor: Editor) -> None:
        self.source.put(self, editor, 0)

    def encode(self, value: Values, editor: Editor) -> None:
        _require_truth_value(value, editor)
        self.mark(editor, value)
        stored = where(value != 0, self.true, 0)
        self.source.put(self, editor, stored)

    def details(self) -> dict[str, Any]:
        return {
            "place": self.source.place(self),
            "home": self.source.home(self),
        }


class FlagWithRoom(Flag):
    """The flag of a block. It is true only where the record's length has `room` for that block."""

    def __init__(self, source: Place, room: Room, **options: Unpack[FieldOptions]) -> None:
        super().__init__(source, **options)
        self.room = room

    def formula(self) -> Expr:
        return super().formula() & self.room.test(self)

    def encode(self, value: Values, editor: Editor) -> None:
        super().encode(value, editor)
        flagged = editor.only(value != 0)
        if flagged:
            self.room.mark(self, flagged, count=1)


class LenientFlag(Flag):
    """A flag in the same word as `LenientBit`s. Changing it neither hides nor reveals their values."""

    def __init__(self, word: str, bit: int) -> None:
        super().__init__(Bits(word, first=bit, width=1))
        self.bit = LenientBit(word, bit)

    def encode(self, value: Values, editor: Editor) -> None:
        _require_truth_value(value, editor)
        to_set = editor.only(value != 0)
        if to_set:
            self.bit.mark(self, to_set, count=0)  # As for a stored zero, which only its bit can show.
        to_clear = editor.only(value == 0)
        if to_clear:
            self.bit.clear(self, to_clear)


def _require_truth_value(value: Values, editor: Editor) -> None:
    editor.refuse((value != 0) & (value != 1), "takes true or false, not {}", value)
