"""Columns of numbers as lines of text, made by NumPy and not one number at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Characters = NDArray[np.uint8]
"""A row for each value. NULs are padding, and are dropped from the text."""


class Cells(NamedTuple):
    count: int  # type: ignore[assignment]
    width: int
    fill: Callable[[Characters], None]
    is_padded: bool


@cache
def _digits(count: int) -> NDArray[Any]:
    """The text of each number with that many digits, as one word."""
    codes = np.arange(10**count)[:, np.newaxis] // 10 ** np.arange(count)[::-1] % 10 + ord("0")
    return codes.astype(np.uint8).view(f"u{count}")[:, 0]


def _put_digits(target: Characters, numbers: NDArray[Any]) -> NDArray[Any]:
    """Fill the target with the last digits of the numbers. Returns what is left of them."""
    end = target.shape[1]
    while end:
        count = 4 if end >= 4 else 2 if end >= 2 else 1
        higher = numbers // 10**count
        target[:, end - count : end].view(f"u{count}")[:, 0] = _digits(count).take(
            numbers - higher * 10**count, mode="clip"
        )
        numbers, end = higher, end - count
    return numbers


def decimal_cells(values: NDArray[Any], decimals: int) -> Cells:
    """With a fixed number of decimals. NaN is an empty cell."""
    scaled = np.rint(np.multiply(values, 10.0**decimals, dtype=float))
    is_absent = np.isnan(scaled) if np.isnan(scaled.sum()) else None
    if is_absent is not None:
        scaled[is_absent] = 0
    least, most = (scaled.min(), scaled.max()) if len(scaled) else (0, 0)
    smallest = 0 if least < 0 < most else min(abs(least), abs(most))
    fewest, whole = (max(1, len(str(int(size))) - decimals) for size in (smallest, max(-least, most)))
    sign = int(least < 0)

    def fill(target: Characters) -> None:
        size = np.abs(scaled).astype(np.intp)
        whole_part = _put_digits(target[:, sign + whole + 1 :], size) if decimals else size
        _put_digits(target[:, sign : sign + whole], whole_part)
        for place in range(whole - fewest):
            target[:, sign + place] *= whole_part >= 10 ** (whole - 1 - place)
        if decimals:
            target[:, sign + whole] = ord(".")
        if sign:
            target[:, 0] = ord("-") if most < 0 else (scaled < 0) * ord("-")
        if is_absent is not None:
            target[is_absent] = 0

    is_padded = fewest < whole or least < 0 <= most or is_absent is not None
    return Cells(len(values), sign + whole + bool(decimals) + decimals, fill, is_padded)


def text_cells(texts: NDArray[np.bytes_]) -> Cells:
    codes = texts.view(np.uint8).reshape(len(texts), texts.itemsize)
    return Cells(len(texts), texts.itemsize, lambda target: np.copyto(target, codes), not codes[:, -1].all())


def lines(columns: Sequence[Cells], separator: bytes) -> NDArray[np.uint8]:
    text, at = np.empty((columns[0].count, sum(cells.width + 1 for cells in columns)), np.uint8), 0
    for cells in columns:
        cells.fill(text[:, at : at + cells.width])
        text[:, at + cells.width] = ord("\n" if cells is columns[-1] else separator)
        at += cells.width + 1
    characters = text.ravel()
    return characters[characters != 0] if any(cells.is_padded for cells in columns) else characters
