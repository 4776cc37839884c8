"""Values that are true or false."""

from __future__ import annotations

from typing import Any

from ..engine import Editor, Expr, Values, where
from .numbers import (
    Numeric,
    Place,
)
from .presence import LenientBit, Room
from .storage import Bits, as_storage


class Flag(Numeric):
    """True or false. Any stored number but 0 is true; `true` is the one that building stores."""

    kind = "boolean"

    def __init__(self, source: Place, *, true: int = 1, **options: Any) -> None:
        self.source, self.true = as_storage(source), true
        super().__init__(self.source.own, **options)

    def formula(self) -> Expr:
        return self.source.count(self) != 0

    filled = formula

    def zero(self, editor: Editor) -> None:
        self.source.put(self, editor, 0)

    def encode(self, value: Values, editor: Editor) -> None:
        editor.refuse((value != 0) & (value != 1), "takes true or false, not {}", value)
        self.mark(editor, value)
        self.source.put(self, editor, where(value != 0, self.true, 0))

    def details(self) -> dict[str, Any]:
        return {"place": self.source.place(self), "home": self.source.home(self)}


class FlagWithRoom(Flag):
    """The flag of a block. It is true only where the record's length has `room` for that block."""

    def __init__(self, source: Place, room: Room, **options: Any) -> None:
        super().__init__(source, **options)
        self.room = room

    def formula(self) -> Expr:
        return super().formula() & self.room.test(self)

    def encode(self, value: Values, editor: Editor) -> None:
        super().encode(value, editor)
        if flagged := editor.only(value != 0):
            self.room.mark(self, flagged, 1)


class LenientFlag(Flag):
    """A flag in the same word as `LenientBit`s. Changing it neither hides nor reveals their values."""

    def __init__(self, word: str, bit: int) -> None:
        super().__init__(Bits(word, bit, 1))
        self.bit = LenientBit(word, bit)

    def encode(self, value: Values, editor: Editor) -> None:
        editor.refuse((value != 0) & (value != 1), "takes true or false, not {}", value)
        if set_rows := editor.only(value != 0):
            self.bit.mark(self, set_rows, 0)
        if clear_rows := editor.only(value == 0):
            self.bit.clear(self, clear_rows)
