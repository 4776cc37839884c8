"""Options as users type them. Each function takes the plain value too."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

from ..errors import OptionError

_SIZES = {"": 1, "b": 1, "kb": 10**3, "mb": 10**6, "gb": 10**9, "kib": 2**10, "mib": 2**20, "gib": 2**30}
_SIZES |= {unit[0]: _SIZES[unit] for unit in ("kb", "mb", "gb")}
_DURATIONS = {"": 1, "ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def _quantity(value: str | float, units: Mapping[str, float], example: str, *, signed: bool = False) -> float:
    found = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?)?)\s*([a-z]*)\s*", str(value).lower())
    if not found or found[2] not in units or not (signed or float(found[1]) > 0):
        raise OptionError(f"expected something like {example}, not {value!r}")
    return float(found[1]) * units[found[2]]


def as_size(value: str | int) -> int:
    return max(1, int(_quantity(value, _SIZES, "500MB or 2GB")))


def as_duration(value: str | float | timedelta, *, signed: bool = False) -> float:
    """In seconds."""
    number = value.total_seconds() if isinstance(value, timedelta) else value
    return _quantity(number, _DURATIONS, "90s, 10min or 1h", signed=signed)


def as_list(value: Any) -> list[Any]:
    """Of an option that can be repeated."""
    if value is None:
        return []
    is_a_file_or_a_frame = hasattr(value, "read") or hasattr(value, "columns")
    if isinstance(value, str | bytes | bytearray) or is_a_file_or_a_frame or not isinstance(value, Iterable):
        return [value]
    return list(value)


def as_assignments(texts: Mapping[str, Any] | Iterable[str] | str | None, form: str = "FIELD=VALUE") -> dict[str, Any]:
    if isinstance(texts, Mapping):
        return dict(texts)
    pairs = [str(text).partition("=") for text in as_list(texts)]
    for name, equals, value in pairs:
        if not (name.strip() and equals):
            raise OptionError(f"expected {form}, not {name + equals + value!r}")
    return {name.strip(): value for name, _, value in pairs}
