"""The schemas for other tools. Each exporter works from `describe`, knows no format by name, and returns text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..catalog import FAMILIES, LINES, TRAFFIC
from .c import c_header
from .json_schema import json_schema
from .kaitai import kaitai
from .markdown import markdown
from .wireshark import wireshark

__all__ = ["export"]


def _with_companions(schema: Any, groups: Sequence[Sequence[Any]]) -> Sequence[Any]:
    return next((group for group in groups if schema in group), [schema])


TARGETS: dict[str, Callable[[Any], str]] = {
    "kaitai": kaitai,
    "wireshark": lambda schema: wireshark(_with_companions(schema, [TRAFFIC])),
    "c": c_header,
    "json-schema": lambda schema: json_schema(_with_companions(schema, [*FAMILIES, LINES])),
    "markdown": markdown,
}
_NEED_BYTES = ("kaitai", "wireshark", "c")


def export(schema: Any, target: str) -> str:
    """A schema as `"kaitai"`, `"wireshark"`, `"c"`, `"json-schema"` or `"markdown"`.

    A dissector covers all that shares the schema's port, and a JSON Schema all that can share its file.
    """
    if target not in TARGETS:
        raise ValueError(f"the target is one of {', '.join(TARGETS)}, not {target!r}")
    if target in _NEED_BYTES and hasattr(schema, "tokens"):
        raise ValueError(f"{schema.title} is a line of text, with no byte layout: export it as json-schema or markdown")
    return TARGETS[target](schema)
