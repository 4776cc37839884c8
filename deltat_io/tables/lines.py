"""Columns of a sensor log. Text has no fixed offsets, so they are made from the records."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from deltat_schemas import Record
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import Layout
from deltat_schemas.sensors import SENTENCES

if TYPE_CHECKING:
    from .table import Rows


class LineColumns:
    def __init__(self, layout: Layout, records: Callable[[], list[Record]]) -> None:
        self.layout, self._records = layout, records

    def column(self, name: str) -> Any:
        field, values = self.layout.fields[name], [record[name] for record in self._records()]
        if field.kind == "time":
            values = [value and value.replace(tzinfo=None) for value in values]
        return np.array(values, field.dtype)


def line_columns(rows: Rows) -> list[LineColumns]:
    records = cache(lambda: [rows.record(row) for row in range(len(rows))])
    parts = [LineColumns(KINDS[rows.kind].layout, records)]
    if rows.message_type is not None:
        parts.append(LineColumns(SENTENCES[str(rows.message_type)].layout, lambda: [r.body for r in records()]))
    return parts
