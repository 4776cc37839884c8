"""The schemas for other tools. Each exporter works from `describe`, knows no format by name, and returns text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..catalog import TRAFFIC, format_of
from ..structs import is_shipped
from .c import c_header
from .json_schema import json_schema
from .kaitai import kaitai
from .markdown import markdown
from .wireshark import wireshark

__all__ = ["export"]


def _on_the_same_port(schema: Any) -> Sequence[Any]:
    return TRAFFIC if schema in TRAFFIC else [schema] if is_shipped(schema) else format_of(schema)


TARGETS: dict[str, Callable[[Any], str]] = {
    "kaitai": kaitai,
    "wireshark": lambda schema: wireshark(_on_the_same_port(schema)),
    "c": c_header,
    "json-schema": lambda schema: json_schema(format_of(schema)),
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
