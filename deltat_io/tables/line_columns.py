"""Columns of a sensor log. Text has no fixed offsets, so they are made from decoded records."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Record
from deltat_schemas.engine import Layout
from deltat_schemas.fields import Time

_STAMP = Layout("Stamp", [("arrival", "When the logger received the line, by its own clock", Time(None))])


class LineColumns:
    """Stands in for the engine's `Columns`. `records` is not called until a column is asked for."""

    def __init__(self, layout: Layout, records: Callable[[], Sequence[Mapping[str, Any]]]) -> None:
        self.layout = layout
        self._records = records

    def column(self, name: str) -> NDArray[Any]:
        field = self.layout.fields[name]
        values = [record[name] for record in self._records()]
        if field.kind == "time":  # NumPy's times have no zone.
            values = [time and time.replace(tzinfo=None) for time in values]
        return np.array(values, field.dtype)


def line_columns(
    decode: Callable[[], list[Record]], *, line: Layout, body: Layout | None, is_stamped: bool
) -> list[LineColumns]:
    """The columns of the logger's stamp if there is one, of the line, and of its body if it has one.

    `decode` gives the records. It is called at most once.
    """
    records = cache(decode)

    def stamps() -> list[Mapping[str, Any]]:
        return [{"arrival": record.arrival} for record in records()]

    def bodies() -> list[Record]:
        return [record.body for record in records()]

    parts = []
    if is_stamped:
        parts.append(LineColumns(_STAMP, stamps))
    parts.append(LineColumns(line, records))
    if body is not None:
        parts.append(LineColumns(body, bodies))
    return parts
