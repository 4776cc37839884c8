"""Numbers that stand for a name, or for a value in a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..engine import Call, Editor, Expr, Values, any_of, between, lookup, negate, where
from .scaled import Integer, Scaled
from .storage import Place

if TYPE_CHECKING:
    from .options import ScaledOptions

_NO_CODE = -1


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

    def __init__(
        self,
        source: Place,
        names: Mapping[int, str],
        *,
        closed: bool = False,
        **options: Unpack[ScaledOptions],
    ) -> None:
        super().__init__(source, **options)
        self.codes = {number: Code(number, name) for number, name in names.items()}
        self.closed = closed

    def formula(self) -> Expr:
        """A record has `codes.get(number, number)`. A column has the plain numbers."""
        return Call(self.codes.get, _first_argument, self.count, self.count)

    def portable(self) -> tuple[Expr, Expr]:
        return self.count, self.present

    def accept(self, value: object) -> float | None:
        if not isinstance(value, str):
            return super().accept(value)
        for code in self.codes.values():
            if code.name.lower() == value.lower():
                return code
        raise self.wrong(value, f"one of {self._choices()}")

    def accept_column(self, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        may_hold_names = values.dtype.kind in "UO"
        if may_hold_names:
            numbers = [None if value is None else self.accept(value) for value in values.tolist()]
            values = np.array(numbers, object)
        return super().accept_column(values)

    def encode(self, value: Values, editor: Editor) -> None:
        if self.closed:
            matches = [value == number for number in self.codes]
            has_no_name = negate(any_of(*matches))
            editor.refuse(has_no_name, "{} is not allowed: choose from {}", value, self._choices())
        super().encode(value, editor)

    def _choices(self) -> str:
        return ", ".join(map(repr, self.codes.values()))

    def details(self) -> dict[str, Any]:
        names = {number: code.name for number, code in self.codes.items()}
        return super().details() | {"enum": names}


def _first_argument(numbers: NDArray[np.int64], _: NDArray[np.int64]) -> NDArray[np.int64]:
    return numbers


class Coded(Scaled):
    """A physical value that is stored as a code from a table. An unknown code is an absent value.

    One that has a default cannot be built as absent.
    """

    def __init__(self, source: Place, values: Mapping[int, int], **options: Unpack[ScaledOptions]) -> None:
        super().__init__(source, **options)
        self.values = values

    def formula(self) -> Expr:
        return lookup(self.count, self.values)

    def readable(self) -> Expr:
        tests = []
        for first, last in _runs(self.values.keys()):
            if first == last:
                tests.append(self.count == first)
            else:
                tests.append(between(self.count, first, last))
        return any_of(*tests)

    def encode(self, value: Values, editor: Editor) -> None:
        count = _NO_CODE
        for code, meaning in self.values.items():
            count = where(value == meaning, code, count)
        editor.refuse(count == _NO_CODE, "{} is not allowed: choose from {}", value, self._choices)
        self.store(count, editor)

    def clear(self, editor: Editor) -> None:
        editor.refuse(self.default is not None, "needs a value: choose from {}", self._choices)
        super().clear(editor)

    @cached_property
    def _choices(self) -> str:
        """Such as `-90, -45 to 45, 90 (whole numbers)`."""
        parts = []
        note = ""
        for first, last in _runs(self.values.values()):
            if first == last:
                parts.append(str(first))
            else:
                parts.append(f"{first} to {last}")
                note = " (whole numbers)"
        return ", ".join(parts) + note

    def details(self) -> dict[str, Any]:
        return super().details() | {"scale": None, "enum": dict(self.values)}


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    runs: list[tuple[int, int]] = []
    for number in sorted(set(numbers)):
        first = number
        if runs and runs[-1][1] == number - 1:
            first, _ = runs.pop()
        runs.append((first, number))
    return runs
