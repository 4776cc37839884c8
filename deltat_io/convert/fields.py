"""The single-valued fields of any table as a CSV file that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from deltat_schemas.engine import Field
from deltat_schemas.fields import Time
from deltat_schemas.json_values import as_text

from ..arrays import Array
from ..errors import FormatError
from ..survey.jobs import Input, Job
from ..survey.options import Options
from ..tables import Table

_NOT_PLAIN = re.compile(
    r"""
    \s* [=+\-@]                                         # A formula.
    | [\x00-\x1f]                                       # A control character, which can hide the start of one.
    | [\s\d.,:/%$()eE+-]* \d [\s\d.,:/%$()eE+-]* $      # A number, a date or a time.
    | \s* (true|false) \s* $
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""Text that a spreadsheet would take for something else."""


def selected_tables(inputs: Sequence[Input], options: Options, *, quiet: bool = False) -> Iterator[Table]:
    for source in inputs:
        yield from source.tables(quiet=quiet, **source.selectors(options))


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
    fields = {}
    for name, (_, field) in first.fields.items():
        if field.kind not in ("samples", "bytes"):
            fields[name] = field
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(fields)
        for table in selected_tables(inputs, options):
            columns = [_cells(field, table[name]) for name, field in fields.items()]
            writer.writerows(zip(*columns, strict=True))


def _cells(field: Field, column: Array) -> Sequence[object]:
    """An absent value is an empty cell."""
    if column.dtype.kind == "M":
        is_utc = isinstance(field, Time) and field.utc
        texts = np.datetime_as_string(column, timezone="UTC" if is_utc else "naive")
        return np.where(np.isnat(column), "", texts).tolist()
    if field.kind == "text":
        return [_kept_as_text(text) for text in column]
    if field.kind == "object":
        return [_kept_as_text(value) if isinstance(value, str) else as_text(value) for value in column.tolist()]
    if not field.is_numeric:
        return column.tolist()
    number = float if field.kind == "number" else int  # A column of integers is of floats if some may be absent.
    return [None if math.isnan(value) else number(value) for value in column.tolist()]


def _kept_as_text(text: str | None) -> str | None:
    if text and _NOT_PLAIN.match(text):
        return f"'{text}"
    return text
