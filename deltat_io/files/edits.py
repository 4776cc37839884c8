"""Changes that a copy makes on its way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from deltat_schemas import FieldError
from deltat_schemas.engine import Field, unknown_field
from deltat_schemas.meaning import Role

from ..tables import Table

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class Edit:
    def apply(self, table: Table) -> Table | None:
        """The table that takes the place of this one, row for row; or None to leave its records alone."""
        raise NotImplementedError

    def sets(self, name: str) -> bool:
        """Whether it gives a field one value throughout."""
        return False

    def finish(self) -> None:
        """After the last table: report, or refuse the copy."""


def value_from_text(field: Field, text: str) -> Any:
    """What a user types for a field. `none` is an absent value."""
    if field.kind == "text":
        return text
    text = text.strip()
    if text.lower() in ("", "none", "null"):
        return None
    if field.kind == "boolean":
        return _TRUTHS.get(text.lower(), text)
    if field.kind in ("samples", "bytes", "record"):
        raise FieldError(f"{field.key} is no single value, so it cannot be set from text")
    for number in (int, float) if field.is_numeric else ():
        try:
            return number(text)
        except ValueError:
            continue
    return text


class SetFields(Edit):
    """Sets each field in every record that has it. `80.depth` sets it in JSF messages of that type only."""

    def __init__(self, assignments: Mapping[str, Any]) -> None:
        self._assignments = dict(assignments)
        self._unused = set(self._assignments)
        self._known: set[str] = set()

    def apply(self, table: Table) -> Table | None:
        self._known.update(table.columns)
        is_changed = False
        for target, given in self._assignments.items():
            message_type, _, name = target.rpartition(".")
            if name in table and message_type in ("", str(table.stored.message_type)) and self._reaches(table, name):
                field = table.fields[name][1]
                value = value_from_text(field, given) if isinstance(given, str) else given
                if value is not None and field.kind != "text":
                    field.accept(value)
                table[name], is_changed = value, True
                self._unused.discard(target)
        return table if is_changed else None

    def sets(self, name: str) -> bool:
        return name in self._assignments

    @staticmethod
    def _reaches(table: Table, name: str) -> bool:
        """A comment shares nothing but its text with the pings around it."""
        return table.stored.schema.meaning.role is not Role.NOTE or name == "text"

    def finish(self) -> None:
        for target in sorted(self._unused):
            raise FieldError(unknown_field(target, "any record that was copied", sorted(self._known)))
