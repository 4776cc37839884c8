"""Tables of new records.

Building each record would be slow. So only the first row is built, as a template. That is repeated, and the columns
are written over the copies as any other edit of a table is.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from construct.expr import ExprMixin
from numpy.typing import ArrayLike

from deltat_schemas import FieldError, Framed
from deltat_schemas.catalog import FORMATS
from deltat_schemas.fields import Samples
from deltat_schemas.meaning import Role

from ..plugins import load_installed
from ..stream import Batch, Origin
from .base import BaseTable, Column
from .editing import materialised
from .rows import Rows


def rows_from_arrays(kind: str, columns: Mapping[str, ArrayLike]) -> Rows:
    """Each of `columns` is an array with a row for each record, or one value for all of them."""
    schema = _schema_of(kind)
    given = {name: _as_array(values) for name, values in columns.items()}
    count = _row_count(given)
    first_row = {name: _first_value(column) for name, column in given.items()}
    message_type = _message_type(schema, given, first_row)
    inner_schema = schema.bodies.get(message_type, schema)
    arrays = []
    for name, field in inner_schema.layout.fields.items():
        if isinstance(field, Samples) and name in given:
            arrays.append(field)

    template = _template(schema, first_row, arrays, has_body=message_type is not None)
    batch = _repeated(schema, template, count)
    table = BaseTable(Rows.of(batch, np.arange(count), kind, message_type, Origin("arrays")))
    # Arrays go first, because assigning one sets its count and flag, and those that were given must win.
    array_names = {field.key for field in arrays}
    for name in sorted(given, key=lambda name: name not in array_names):
        table[name] = given[name]

    # A default that is a formula over other fields is still that of the first row.
    table = BaseTable(materialised(table))
    for name, (part, field) in table.fields.items():
        if name not in given and isinstance(field.default, ExprMixin):
            table[name] = part.evaluate(field.default)
    return materialised(table)


def _schema_of(kind: str) -> Framed[Any]:
    load_installed()
    schemas = []
    for schema in itertools.chain.from_iterable(FORMATS):
        if schema.meaning.role is not Role.NOTE:
            schemas.append(schema)
    kinds = [schema.kind for schema in schemas]
    if kind not in kinds:
        raise ValueError(f"kind must be one of {', '.join(kinds)}, not {kind!r}")
    return schemas[kinds.index(kind)]


def _as_array(values: ArrayLike) -> Column:
    if isinstance(values, bytes):  # As one of NumPy's strings, it would lose the zeros at its end.
        return np.asarray(values, object)
    return np.asarray(values)


def _row_count(given: Mapping[str, Column]) -> int:
    lengths = {name: len(column) for name, column in given.items() if column.ndim}
    counts = set(lengths.values())
    if len(counts) != 1 or 0 in counts:
        raise ValueError(f"expected arrays that all have the same number of rows, and at least one; got {lengths}")
    return counts.pop()


def _first_value(column: Column) -> Any:
    value = column[0] if column.ndim else column[()]
    if isinstance(value, np.number | np.str_):
        return value.item()
    return value


def _message_type(schema: Framed[Any], given: Mapping[str, Column], first_row: Mapping[str, Any]) -> int | None:
    """Which body the records have, if their kind has several."""
    if not schema.bodies:
        return None
    selector = schema.selector
    message_type = first_row.get(selector, schema.layout.fields[selector].default)
    if message_type not in schema.bodies or np.any(given.get(selector, message_type) != message_type):
        known = ", ".join(map(str, schema.bodies))
        raise FieldError(f"{selector} must be the same in every row, and one of {known}")
    return message_type


def _template(
    schema: Framed[Any], first_row: Mapping[str, Any], arrays: Sequence[Samples], has_body: bool
) -> dict[str, Any]:
    """The first row as the values of a record.

    The counts and flags of its arrays are left out, so that it has their full width. Written over the copies later,
    they shorten the rows that they should.
    """
    values = dict(first_row)
    for field in arrays:
        for flag in field.flags:
            values.pop(flag, None)
        if isinstance(field.count, str):
            values.pop(field.count, None)
    if not has_body:
        return values
    header = {}
    body = {}
    for name, value in values.items():
        if name in schema.layout.visible:
            header[name] = value
        else:
            body[name] = value
    return header | {"body": body}


def _repeated(schema: Framed[Any], values: Mapping[str, Any], count: int) -> Batch:
    record = np.frombuffer(schema.build(values), np.uint8)
    starts = np.arange(count) * len(record)
    settings = {}
    for setting in schema.layout.settings:
        choice = values.get(setting.key, setting.default)
        settings[setting.key] = np.full(count, setting.accept(choice))
    return Batch(
        np.tile(record, count),
        offset=0,
        starts=starts,
        ends=starts + len(record),
        kinds=np.zeros(count, int),
        schemas=[schema],
        settings=settings,
    )
