"""Checks the names that a caller gives to build a record."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from ..errors import FieldError
from .layout import Layout

_LIKENESS = 0.7
"""How alike two names must be, on difflib's scale of 0 to 1, for one to be offered in place of the other."""

# The exports make functions and members of a field's name, with these beside them.
_LOWER_CASE = re.compile(r"[a-z][a-z0-9_]*")
_TAKEN_BY_EXPORTS = ("check", "is_valid")
_ENDINGS_OF_EXPORTS = ("_raw", "_at", "_present")


def check_export_names(layout: Layout) -> None:
    """Refuse a name that cannot stand in C, Lua or Kaitai."""
    for key in layout.fields:
        if key in _TAKEN_BY_EXPORTS or key.endswith(_ENDINGS_OF_EXPORTS) or not _LOWER_CASE.fullmatch(key):
            raise ValueError(
                f"{layout.name} cannot have a field named {key!r} in an export. There a name is in lower_case, is not"
                " check or is_valid, and does not end in _raw, _at or _present"
            )


def check_names(layout: Layout, values: Mapping[str, object]) -> None:
    """Refuse a value that no field would store, since it would be lost in silence."""
    if not isinstance(values, Mapping):
        raise FieldError(f"{layout.name} is built from a record or a dict, not from {values!r:.60}")
    for name in values.keys() - layout.visible.keys():
        if name == "kind":
            if values[name] != layout.kind:
                raise FieldError(f"kind is {values[name]!r}, which {layout.name} does not build")
        elif not str(name).startswith("_") and not _is_its_constant(layout, name, values[name]):
            raise FieldError(unknown_field(name, layout.name, layout.visible))


def _is_its_constant(layout: Layout, name: str, value: object) -> bool:
    """What a plain Struct has parsed holds each `Const` too."""
    constant = getattr(layout.fields.get(name), "constant", None)
    return constant is not None and value == constant


def unknown_field(name: str, owner: str, known: Collection[str]) -> str:
    """The message for a name that `owner` does not have."""
    import difflib  # Only a mistake needs it.

    message = f"{name} is not a field of {owner}"
    close = difflib.get_close_matches(str(name), list(known), n=1, cutoff=_LIKENESS)
    if close:
        return f"{message}; did you mean {close[0]}?"
    return f"{message}; it has {', '.join(known)}"
