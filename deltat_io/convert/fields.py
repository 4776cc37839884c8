"""The single-valued fields of any table as a CSV file that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas.engine import Field
from deltat_schemas.fields import Time
from deltat_schemas.json_values import as_text

from ..errors import FormatError
from ..survey.jobs import Input, Job
from ..survey.options import Options
from ..tables import Table

_NOT_PLAIN = re.compile(
    r"\s*[=+\-@]|[\x00-\x1f]|[\s\d.,:/%$()eE+-]*\d[\s\d.,:/%$()eE+-]*$|\s*(true|false)\s*$", re.IGNORECASE
)
"""What a spreadsheet would take for a formula, a number, a date or a truth value."""


def selected_tables(inputs: Sequence[Input], options: Options, *, quiet: bool = False) -> Iterator[Table]:
    return (table for source in inputs for table in source.tables(quiet=quiet, **source.selectors(options)))


def first_table(source: Input, options: Options) -> Table:
    table = next(selected_tables([source], options, quiet=True), None)
    if table is None:
        hint = "deltat info shows what it has; choose with --message-type, --subsystem, --channel or --kind"
        raise FormatError(f"{source.name} has no record that matches the selection: {hint}")
    return table


def check(source: Input, job: Job) -> str:
    table = first_table(source, job.options)
    return f"{table.kind} {table.stored.message_type or 'records'}"


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    options = job.options
    first = first_table(inputs[0], options)
    fields = {name: field for name, (_, field) in first.fields.items() if field.kind not in ("samples", "bytes")}
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(fields)
        for table in selected_tables(inputs, options):
            writer.writerows(zip(*(_cells(field, table[name]) for name, field in fields.items()), strict=True))


def _plain_text(text: str | None) -> str | None:
    if text and _NOT_PLAIN.match(text):
        return f"'{text}"
    return text


def _cells(field: Field, column: Any) -> list[Any]:
    if column.dtype.kind == "M":
        is_utc = isinstance(field, Time) and field.utc
        texts = np.datetime_as_string(column, timezone="UTC" if is_utc else "naive")
        return np.where(np.isnat(column), "", texts).tolist()
    if field.kind == "text":
        return [_plain_text(text) for text in column]
    if field.kind == "object":
        return [_plain_text(value) if isinstance(value, str) else as_text(value) for value in column.tolist()]
    if not field.is_numeric:
        return column.tolist()
    number = float if field.kind == "number" else int
    return [None if value != value else number(value) for value in column.tolist()]
