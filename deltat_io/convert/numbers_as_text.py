"""Columns of numbers as lines of text, made by NumPy and not one number at a time.

The text is an array of characters with a row for each line, in which each column has the width of its longest cell.
Shorter cells are padded with NULs, which are all dropped at the end. Digits are looked up four at a time in a table.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array

Characters = NDArray[np.uint8]
_PADDING = 0
_WORD_SIZES = (4, 2, 1)
"""Digits that can be copied as one integer. A table for eight would take 800 MB."""


class Cells(Protocol):
    """One column."""

    count: int
    width: int
    is_padded: bool
    """Whether any cell is shorter than `width`."""

    def fill(self, target: Characters) -> None:
        """`target` has `count` rows of `width` characters."""


class DecimalCells:
    """Numbers with a fixed number of decimals. NaN is an empty cell."""

    def __init__(self, values: Array, decimals: int) -> None:
        self._decimals = decimals
        self._scaled = np.rint(np.multiply(values, 10.0**decimals, dtype=float))
        """Whole numbers of the last decimal place."""
        self._is_absent: Array | None = None
        if np.isnan(self._scaled.sum()):  # It is quicker than a mask, which few columns need.
            self._is_absent = np.isnan(self._scaled)
            self._scaled[self._is_absent] = 0

        least = most = 0
        if len(values):
            least = int(self._scaled.min())
            most = int(self._scaled.max())
        self._has_negatives = least < 0
        self._is_all_negative = most < 0
        has_both_signs = self._has_negatives and not self._is_all_negative
        nearest_zero = 0 if has_both_signs else min(abs(least), abs(most))
        self._whole_digits = self._digits_before_the_point(max(-least, most))
        self._optional_digits = self._whole_digits - self._digits_before_the_point(nearest_zero)

        self.count = len(values)
        self.width = self._whole_digits
        if self._has_negatives:
            self.width += len("-")
        if decimals:
            self.width += len(".") + decimals
        self.is_padded = self._optional_digits > 0 or has_both_signs or self._is_absent is not None

    def _digits_before_the_point(self, scaled: int) -> int:
        return max(1, len(str(scaled)) - self._decimals)

    def fill(self, target: Characters) -> None:
        digits = target
        if self._has_negatives:
            target[:, 0] = ord("-")
            if not self._is_all_negative:
                _keep_only(target[:, 0], where=self._scaled < 0)
            digits = target[:, 1:]

        point = self._whole_digits
        numbers = np.abs(self._scaled).astype(np.intp)
        if self._decimals:
            digits[:, point] = ord(".")
            numbers = _put_last_digits(digits[:, point + 1 :], numbers)
        _put_last_digits(digits[:, :point], numbers)

        for place in range(self._optional_digits):
            is_significant = numbers >= 10 ** (point - 1 - place)
            _keep_only(digits[:, place], where=is_significant)
        if self._is_absent is not None:
            target[self._is_absent] = _PADDING


class TextCells:
    """NumPy's strings of bytes, which it pads with NULs itself."""

    def __init__(self, texts: NDArray[np.bytes_]) -> None:
        self.count = len(texts)
        self.width = texts.itemsize
        self._characters = texts.view(np.uint8).reshape(self.count, self.width)
        self.is_padded = not self._characters[:, -1].all()

    def fill(self, target: Characters) -> None:
        target[:] = self._characters


def _keep_only(characters: Characters, where: Array) -> None:
    """The others become padding. A product has no branch, and so is several times as fast as a masked copy."""
    characters *= where


def _put_last_digits(target: Characters, numbers: Array) -> Array:
    """Fill the target with the last digits of the numbers. Returns the numbers without those digits."""
    end = target.shape[1]
    for size in _WORD_SIZES:
        while end >= size:
            higher = numbers // 10**size
            last = numbers - higher * 10**size  # NumPy's remainder is several times slower.
            words = target[:, end - size : end].view(f"u{size}")
            words[:, 0] = _words_of_digits(size).take(last, mode="clip")  # That mode skips a check of bounds.
            numbers = higher
            end -= size
    return numbers


@cache
def _words_of_digits(size: int) -> Array:
    """The text of each number with that many digits, as one integer."""
    text = "".join(str(number).zfill(size) for number in range(10**size))
    return np.frombuffer(text.encode(), f"u{size}")


def lines(columns: Sequence[Cells], separator: bytes) -> Characters:
    """A line for each row, as one run of characters."""
    line_length = sum(cells.width + 1 for cells in columns)
    text = np.empty((columns[0].count, line_length), np.uint8)
    start = 0
    for cells in columns:
        end = start + cells.width
        cells.fill(text[:, start:end])
        text[:, end] = ord("\n" if cells is columns[-1] else separator)
        start = end + 1
    characters = text.ravel()
    if any(cells.is_padded for cells in columns):
        return characters[characters != _PADDING]
    return characters
