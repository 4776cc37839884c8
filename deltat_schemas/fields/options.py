"""The keywords that field types hand on to their base classes. Only type checkers import this."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypedDict

from ..engine import Expr, Presence


class PresenceOptions(TypedDict, total=False):
    when: Presence | Iterable[Presence]
    default: Expr


class FieldOptions(PresenceOptions, total=False):
    unit: str


class FloatOptions(FieldOptions, total=False):
    limits: tuple[float, float] | None


class ScaledOptions(FloatOptions, total=False):
    bias: float
    fallback: float | None


class TokenOptions(TypedDict, total=False):
    default: object
    void: Mapping[str, str] | None
