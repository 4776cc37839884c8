"""Checks the names that a caller gives to build a record."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ..errors import FieldError
from .layout import Layout

_LIKENESS = 0.7
"""How alike two names must be, on difflib's scale of 0 to 1, for one to be offered in place of the other."""


def check_names(layout: Layout, values: Mapping[str, object]) -> None:
    """Refuse a value that no field would store, since it would be lost in silence."""
    if not isinstance(values, Mapping):
        raise FieldError(f"{layout.name} is built from a record or a dict, not from {values!r:.60}")
    for name in values.keys() - layout.visible.keys():
        if name == "kind":
            if values[name] != layout.kind:
                raise FieldError(f"kind is {values[name]!r}, which {layout.name} does not build")
        elif not str(name).startswith("_"):
            raise FieldError(unknown_field(name, layout.name, layout.visible))


def unknown_field(name: str, owner: str, known: Collection[str]) -> str:
    """The message for a name that `owner` does not have."""
    import difflib  # Only a mistake needs it.

    message = f"{name} is not a field of {owner}"
    close = difflib.get_close_matches(str(name), list(known), n=1, cutoff=_LIKENESS)
    if close:
        return f"{message}; did you mean {close[0]}?"
    return f"{message}; it has {', '.join(known)}"
