"""Numbers that stand for a name, or for a value in a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from ..engine import Call, Editor, Expr, Values, any_of, between, lookup, negate, where
from .numbers import Place
from .scaled import Integer, Scaled


class Code(int):
    """An integer with a name: `Code(3, "profile") == 3`."""

    name: str

    def __new__(cls, number: int, name: str) -> Code:
        code = super().__new__(cls, number)
        code.name = name
        return code

    def __getnewargs__(self) -> tuple[int, str]:  # type: ignore[override]
        return int(self), self.name

    def __repr__(self) -> str:
        return f"{int(self)} ({self.name})"

    __str__ = int.__repr__


class Named(Integer):
    """An enumeration. The value is the integer, with its name if it has one; building also takes the name.

    With `closed`, building refuses a number that has no name.
    """

    def __init__(self, source: Place, names: Mapping[int, str], *, closed: bool = False, **options: Any) -> None:
        super().__init__(source, **options)
        self.codes = {number: Code(number, name) for number, name in names.items()}
        self.closed = closed

    def formula(self) -> Expr:
        return Call(self.codes.get, lambda numbers, _: numbers, self.count, self.count)

    def portable(self) -> tuple[Expr, Expr]:
        return self.count, self.present

    def accept(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super().accept(value)
        for code in self.codes.values():
            if code.name.lower() == value.lower():
                return code
        raise self.wrong(value, f"one of {self._choices()}")

    def accept_column(self, values: Any) -> tuple[Any, Any]:
        if values.dtype.kind in "UO":
            values = np.array([None if value is None else self.accept(value) for value in values.tolist()], object)
        return super().accept_column(values)

    def encode(self, value: Values, editor: Editor) -> None:
        if self.closed:
            unnamed = negate(any_of(*(value == number for number in self.codes)))
            editor.refuse(unnamed, f"{{}} is not allowed: choose from {self._choices()}", value)
        super().encode(value, editor)

    def _choices(self) -> str:
        return ", ".join(map(repr, self.codes.values()))

    def details(self) -> dict[str, Any]:
        return super().details() | {"enum": {number: code.name for number, code in self.codes.items()}}


class Coded(Scaled):
    """A physical value that is stored as a code from a table. An unknown code is an absent value.

    One that has a default cannot be built as absent.
    """

    def __init__(self, source: Place, values: Mapping[int, int], **options: Any) -> None:
        super().__init__(source, **options)
        self.values = values

    def formula(self) -> Expr:
        return lookup(self.count, self.values)

    def readable(self) -> Expr:
        return any_of(
            *(between(self.count, low, high) if high > low else self.count == low for low, high in _spans(self.values))
        )

    def encode(self, value: Values, editor: Editor) -> None:
        count = -1
        for code, meaning in self.values.items():
            count = where(value == meaning, code, count)
        editor.refuse(count == -1, f"{{}} is not allowed: choose from {self._allowed}", value)
        self.store(count, editor)

    def clear(self, editor: Editor) -> None:
        editor.refuse(self.default is not None, f"needs a value: choose from {self._allowed}")
        super().clear(editor)

    @cached_property
    def _allowed(self) -> str:
        spans = _spans(self.values.values())
        listed = ", ".join(f"{low} to {high}" if high > low else str(low) for low, high in spans)
        return listed + " (whole numbers)" * any(high > low for low, high in spans)

    def details(self) -> dict[str, Any]:
        return super().details() | {"scale": None, "enum": dict(self.values)}


def _spans(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    runs = [list(run) for _, run in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])]
    return [(run[0][1], run[-1][1]) for run in runs]
