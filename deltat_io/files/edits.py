"""Changes that a copy makes on its way."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any

from deltat_schemas import FieldError
from deltat_schemas.engine import Field, Interpreted, unknown_field
from deltat_schemas.meaning import Role

from ..tables import Table

_TRUE = ("true", "yes", "on", "1")
_FALSE = ("false", "no", "off", "0")
_ABSENT = ("", "none", "null")


class Edit:
    """One change. A copy shows it each table of the records that it keeps, and then calls `finish`."""

    def apply(self, table: Table) -> Table | None:
        """The table that takes the place of this one, row for row; or None to leave its records alone."""
        raise NotImplementedError

    def sets(self, name: str) -> bool:
        """Whether it gives a field one value throughout."""
        return False

    def finish(self) -> None:
        """After the last table: report, or refuse the copy."""


def value_from_text(field: Field, text: str) -> str | float | bool | None:
    """What a user types for a field. `none` is an absent value.

    Text that is not understood here is returned as it is, for the field to read, as it does a time, or to refuse.
    """
    if field.kind == "text":
        return text
    text = text.strip()
    word = text.lower()
    if word in _ABSENT:
        return None
    if isinstance(field, Interpreted) and field.kind in ("object", "bytes"):
        return text if field.kind == "bytes" else _from_json_or_text(text)
    if field.kind in ("samples", "bytes", "record"):
        raise FieldError(f"{field.key} is no single value, so it cannot be set from text")
    if field.kind == "boolean":
        if word in _TRUE:
            return True
        if word in _FALSE:
            return False
    elif field.is_numeric:
        with suppress(ValueError):
            return int(text)
        with suppress(ValueError):
            return float(text)
    return text


def _from_json_or_text(text: str) -> Any:
    """A number, `true` or a list is written as in a dump. Anything else is a name or text."""
    try:
        return json.loads(text)
    except ValueError:
        return text


class SetFields(Edit):
    """Sets each field in every record that has it. `80.depth` sets it in JSF messages of that type only.

    `status.armed` sets a member of the nested Struct `status`.
    """

    def __init__(self, assignments: Mapping[str, object]) -> None:
        self._assignments = dict(assignments)
        self._unused = set(self._assignments)
        self._fields_seen: set[str] = set()
        """To suggest one in the place of a misspelt name."""

    def apply(self, table: Table) -> Table | None:
        self._fields_seen.update(table.columns)
        is_changed = False
        for target, value in self._assignments.items():
            message_type, _, name = target.rpartition(".")
            outer_name, *keys = target.split(".")
            if keys and outer_name in table and _has_inside(table.fields[outer_name].field, keys):
                _set_inside(table, outer_name, keys, value)
            elif _applies(table, name, message_type):
                _set_column(table, name, value)
            else:
                continue
            self._unused.discard(target)
            is_changed = True
        return table if is_changed else None

    def sets(self, name: str) -> bool:
        return name in self._assignments

    def finish(self) -> None:
        if self._unused:
            known = sorted(self._fields_seen)
            raise FieldError(unknown_field(min(self._unused), "any record that was copied", known))


def _applies(table: Table, name: str, message_type: str) -> bool:
    """Whether an assignment is meant for this table. `message_type` is empty if it names none."""
    if name not in table:
        return False
    if message_type and message_type != str(table.stored.message_type):
        return False
    if table.stored.schema.meaning.role is Role.NOTE:
        return name == "text"  # A comment's other fields only share their names with those of the pings around it.
    return True


def _set_column(table: Table, name: str, value: object) -> None:
    field = table.fields[name].field
    if isinstance(value, str):
        value = value_from_text(field, value)
    if isinstance(field, Interpreted):
        table[name] = [value] * len(table)  # A list by itself would be taken for a value a row.
        return
    if value is not None and field.kind != "text":
        field.accept(value)  # Refuse a value of the wrong type here, so that the error blames no row.
    table[name] = value


def _has_inside(field: Field, keys: list[str]) -> bool:
    return isinstance(field, Interpreted) and field.names_inside.issuperset(keys)


def _set_inside(table: Table, name: str, keys: list[str], value: object) -> None:
    """In the rows that have such a member: a `Switch` may give the others another shape."""
    *way, last = keys
    column = deepcopy(table[name])
    for holder in column:
        for key in way:
            holder = holder.get(key) if isinstance(holder, dict) else None
        if isinstance(holder, dict) and last in holder:
            is_text_for_a_value = isinstance(value, str) and type(holder[last]) not in (str, bytes)
            holder[last] = _from_json_or_text(str(value)) if is_text_for_a_value else value
    table[name] = column
