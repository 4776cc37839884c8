"""The schemas for other tools. Each exporter works from `describe`, knows no format by name, and returns text."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..catalog import TRAFFIC, format_of
from ..companions import TextLine
from ..engine import check_export_names
from ..introspection import is_text_line
from ..structs import NamedStruct, is_shipped
from .c import c_header
from .json_schema import json_schema
from .kaitai import kaitai
from .markdown import markdown
from .wireshark import wireshark

__all__ = ["export"]


def _on_the_same_port(schema: NamedStruct) -> Sequence[NamedStruct]:
    if schema in TRAFFIC:
        return TRAFFIC
    if is_shipped(schema):
        return [schema]
    return format_of(schema)


TARGETS: dict[str, Callable[[NamedStruct], str]] = {
    "kaitai": kaitai,
    "wireshark": lambda schema: wireshark(_on_the_same_port(schema)),
    "c": c_header,
    "json-schema": lambda schema: json_schema(format_of(schema)),
    "markdown": markdown,
}
_NEED_BYTES = ("kaitai", "wireshark", "c")


def export(schema: NamedStruct, target: str) -> str:
    """A schema as `"kaitai"`, `"wireshark"`, `"c"`, `"json-schema"` or `"markdown"`.

    A dissector covers all that shares the schema's port, and a JSON Schema all that can share its file.
    """
    if target not in TARGETS:
        raise ValueError(f"the target is one of {', '.join(TARGETS)}, not {target!r}")
    if target in _NEED_BYTES and (is_text_line(schema) or isinstance(schema, TextLine)):
        raise ValueError(f"{schema.title} is a line of text, with no byte layout: export it as json-schema or markdown")
    if target in _NEED_BYTES:
        check_export_names(schema.layout)
    return TARGETS[target](schema)
