"""One number for the subsystem and the channel of a record, so that records can be grouped by both at once."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .table import Table


def channel_numbers(table: Table) -> NDArray[np.int64]:
    """For each record, its subsystem times 256 plus its channel; or 0, in a format without them."""
    return table["subsystem"] * 256 + table["channel"] if table.stored.schema.bodies else np.zeros(len(table), int)


def channel_name(number: int) -> str:
    return "{}.{}".format(*divmod(number, 256))
