"""`deltat_schemas/typed.py`: the fields of each record, for editors and type checkers."""

from __future__ import annotations

from typing import Any

from ..catalog import KINDS
from ..introspection import FieldInfo, Number, describe
from .common import nested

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
}


def _type(field: FieldInfo) -> str:
    if field.kind != "samples":
        name = "float" if field.kind == "integer" and field.unit else _TYPES[field.kind]
    elif field.is_opaque:
        name = "bytes"
    else:
        types = {f"np.{item.type}" if isinstance(item, Number) else "np.void" for item in field.items.values()}
        name = f"NDArray[{types.pop() if len(types) == 1 else 'Any'}]" + " | bytes" * (field.takes_rest is not False)
    return name + " | None" * field.is_optional


def _class(schema: Any) -> str:
    lines = [f"\n\nclass {schema.title}Record(BaseRecord):", *["    kind: str"] * bool(schema.kind)]
    for field in describe(schema):
        if field.visible:
            lines += [
                f"    {field.name}: {_type(field)}",
                f'    """{field.description}{f" ({field.unit})" * bool(field.unit)}"""',
            ]
    return "\n".join(lines) + "\n"


def stubs() -> str:
    bodies = [item for schema in KINDS.values() for item, holder in nested(schema) if holder.kind == "record"]
    return _START + "".join(map(_class, [*KINDS.values(), *bodies]))
