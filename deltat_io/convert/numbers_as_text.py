"""Columns of numbers as lines of text, made by NumPy and not one number at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[np.uint8]
"""A row of characters for each value. NULs are padding, and are dropped from the text."""

_FOUR_DIGITS = (
    (np.arange(10_000)[:, np.newaxis] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8).view(np.uint32)[:, 0]
)


def decimal_cells(values: NDArray[Any], decimals: int) -> Cells:
    """With a fixed number of decimals. NaN is an empty cell."""
    is_absent = np.isnan(values)
    steps = np.rint(np.where(is_absent, 0, values).astype(np.float64) * 10**decimals).astype(np.int64)
    rest = size = np.abs(steps)
    whole_digits = max(1, len(str(size.max(initial=0))) - decimals)
    groups = np.empty((len(steps), -(-(whole_digits + decimals) // 4)), np.uint32)
    for place in reversed(range(groups.shape[1])):
        higher = rest // 10_000
        groups[:, place], rest = _FOUR_DIGITS[rest - higher * 10_000], higher
    digits = groups.view(np.uint8)[:, -(whole_digits + decimals) :]

    cells = np.zeros((len(steps), 1 + whole_digits + bool(decimals) + decimals), np.uint8)
    cells[:, 0] = (steps < 0) * ord("-")
    cells[:, 1 : 1 + whole_digits] = digits[:, :whole_digits]
    for place in range(1, whole_digits):
        cells[:, place] *= size >= 10 ** (whole_digits + decimals - place)
    if decimals:
        cells[:, 1 + whole_digits], cells[:, -decimals:] = ord("."), digits[:, whole_digits:]
    cells[is_absent] = 0
    return cells


def text_cells(texts: NDArray[Any]) -> Cells:
    encoded = texts.astype("S")
    return encoded.view(np.uint8).reshape(len(encoded), -1)


def lines(columns: Sequence[Cells], separator: bytes) -> NDArray[np.uint8]:
    between = np.full((len(columns[0]), 1), ord(separator), np.uint8)
    text = np.concatenate([part for cells in columns for part in (cells, between)], axis=1)
    text[:, -1] = ord("\n")
    return text[text != 0]
