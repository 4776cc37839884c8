"""The little of YAML that a Kaitai description needs, so that it takes no library."""

from __future__ import annotations

import json
from typing import Any

Yaml = dict[Any, Any]

_NOT_TEXT_UNLESS_QUOTED = ("y", "n", "yes", "no", "on", "off", "true", "false", "null")


def yaml_lines(mapping: Yaml) -> list[str]:
    """Block style, with scalars spelt as JSON, which YAML reads too. Empty entries are left out."""
    lines = []
    for key, value in mapping.items():
        if value in ("", [], {}):
            continue
        if key in _NOT_TEXT_UNLESS_QUOTED:
            key = json.dumps(key)

        if isinstance(value, dict):
            lines.append(f"{key}:")
            lines += _indented(yaml_lines(value))
        elif isinstance(value, list) and isinstance(value[0], dict):
            lines.append(f"{key}:")
            lines += _indented(_list_lines(value))
        else:
            lines.append(f"{key}: {json.dumps(value)}")
    return lines


def _list_lines(mappings: list[Yaml]) -> list[str]:
    lines = []
    for mapping in mappings:
        first, *rest = yaml_lines(mapping)
        lines.append(f"- {first}")
        lines += _indented(rest)
    return lines


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
