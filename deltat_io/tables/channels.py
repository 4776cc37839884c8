"""One number for the subsystem and the channel of a record, so that records can be grouped by both at once."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .table import Table

_CHANNELS = 256
"""In a subsystem. A record stores each of the two numbers in one byte."""

Numbers = TypeVar("Numbers", int, NDArray[np.int64])


def channel_numbers(table: Table) -> NDArray[np.int64]:
    """For each record, the number of its subsystem and channel; or 0, in a format without them."""
    if not table.stored.schema.bodies:
        return np.zeros(len(table), int)
    return table["subsystem"] * _CHANNELS + table["channel"]


def subsystem_in(numbers: Numbers) -> Numbers:
    return numbers // _CHANNELS


def channel_in(numbers: Numbers) -> Numbers:
    return numbers % _CHANNELS


def channel_name(number: int) -> str:
    """Such as 20.1."""
    return f"{subsystem_in(number)}.{channel_in(number)}"
