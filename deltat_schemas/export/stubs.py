"""`deltat_schemas/typed.py`: the fields of each record, for editors and type checkers."""

from __future__ import annotations

from ..catalog import KINDS
from ..introspection import FieldInfo, Number, describe
from ..structs import NamedStruct
from .common import bodies_of

_START = '''"""The fields of each record and their types, for editors and type checkers.

Use these in annotations, as in `trace: SonarDataRecord = message.body`. They are not the records' classes at run time.
Generated from the schemas by `python docs/regenerate.py`.
"""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .engine import BaseRecord
'''
_TYPES = {
    "integer": "int",
    "number": "float",
    "boolean": "bool",
    "time": "datetime.datetime",
    "time_of_day": "datetime.time",
    "text": "str",
    "bytes": "bytes",
    "record": "Any",
    "object": "Any",
}


def stubs() -> str:
    schemas = list(KINDS.values())
    for schema in KINDS.values():
        schemas += bodies_of(schema)
    return _START + "".join(map(_class, schemas))


def _class(schema: NamedStruct) -> str:
    lines = ["", "", f"class {schema.title}Record(BaseRecord):"]
    if schema.kind:
        lines.append("    kind: str")
    for field in describe(schema):
        if not field.visible:
            continue
        annotation = _type(field)
        if field.is_optional:
            annotation += " | None"
        unit = f" ({field.unit})" if field.unit else ""
        lines.append(f"    {field.name}: {annotation}")
        lines.append(f'    """{field.description}{unit}"""')
    return "\n".join(lines) + "\n"


def _type(field: FieldInfo) -> str:
    if field.kind == "samples":
        return _array_type(field)
    if field.kind == "integer" and field.unit:  # Building takes a float for it, and rounds.
        return "float"
    return _TYPES[field.kind]


def _array_type(field: FieldInfo) -> str:
    if field.is_opaque:
        return "bytes"
    item_types = set()
    for item in field.items.values():
        item_types.add(f"np.{item.type}" if isinstance(item, Number) else "np.void")
    item_type = item_types.pop() if len(item_types) == 1 else "Any"
    if field.takes_rest is False:
        return f"NDArray[{item_type}]"
    return f"NDArray[{item_type}] | bytes"
