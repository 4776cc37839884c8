"""Tables of new records."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from construct.expr import ExprMixin
from numpy.typing import ArrayLike

from deltat_schemas import FieldError
from deltat_schemas.catalog import FORMATS, KINDS
from deltat_schemas.fields import Samples
from deltat_schemas.meaning import Role

from ..stream import Batch, Origin
from .base import BaseTable
from .editing import materialised
from .rows import Rows


def rows_from_arrays(kind: str, columns: Mapping[str, ArrayLike]) -> Rows:
    """Build the first row as a record, repeat it, and write the columns over the copies."""
    kinds = [schema.kind for schema in itertools.chain(*FORMATS) if schema.meaning.role is not Role.NOTE]
    if kind not in kinds:
        raise ValueError(f"kind must be one of {', '.join(kinds)}, not {kind!r}")
    arrays = {name: np.asarray(v, object if isinstance(v, bytes) else None) for name, v in columns.items()}
    lengths = {name: len(array) for name, array in arrays.items() if array.ndim}
    if len(set(lengths.values())) != 1 or 0 in lengths.values():
        raise ValueError(f"expected arrays that all have the same number of rows, and at least one; got {lengths}")
    count = max(lengths.values())
    first: dict[str, Any] = {name: array[0] if array.ndim else array[()] for name, array in arrays.items()}
    first = {name: value.item() if isinstance(value, np.number | np.str_) else value for name, value in first.items()}

    schema, message_type = KINDS[kind], None
    if schema.bodies:
        selector, known = schema.selector, ", ".join(map(str, schema.bodies))
        message_type = first.get(selector, schema.layout.fields[selector].default)
        if message_type not in schema.bodies or np.any(arrays.get(selector, message_type) != message_type):
            raise FieldError(f"{selector} must be the same in every row, and one of {known}")
    fields = schema.bodies.get(message_type, schema).layout.fields
    samples = [field for name, field in fields.items() if isinstance(field, Samples) and name in arrays]
    for field in samples:  # The record has the full width. Counts and flags then shorten the rows that they should.
        for name in [name for name in first if name in _counts_and_flags(field)]:
            del first[name]
    if message_type is not None:
        header = {name: first.pop(name) for name in list(first) if name in schema.layout.visible}
        first = header | {"body": first}

    data = np.frombuffer(schema.build(first), np.uint8)
    starts = np.arange(count) * len(data)
    settings = {s.key: np.full(count, s.accept(first.get(s.key, s.default))) for s in schema.layout.settings}
    batch = Batch(np.tile(data, count), 0, starts, starts + len(data), np.zeros(count, int), [schema], settings)
    table = BaseTable(Rows.of(batch, np.arange(count), kind, message_type, Origin("arrays")))
    for name in sorted(arrays, key=lambda name: not isinstance(fields.get(name), Samples)):
        table[name] = arrays[name]
    table = BaseTable(materialised(table))
    for name, (part, field) in table.fields.items():
        if name not in arrays and isinstance(field.default, ExprMixin):
            table[name] = part.evaluate(field.default)
    return materialised(table)


def _counts_and_flags(field: Samples) -> set[str]:
    return {*field.flags, *([field.count] if isinstance(field.count, str) else [])}
