"""What a schema says about its fields. Every export is made from this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from construct import Array, FormatField
from construct.expr import ExprMixin

from .engine import Block, Expr, Field, Layout, numpy_type
from .fields import Token


class Number(NamedTuple):
    """A stored number, or `width` of them in a row."""

    type: str
    """As NumPy names it, such as `uint16`."""
    size: int
    byte_order: str | None
    width: int = 1


@dataclass(eq=False)
class FieldInfo:
    """One field. The last group are `construct` expressions, in which `this.name` is what a field has stored."""

    name: str
    description: str
    kind: str
    """Of the value: integer, number, boolean, time, time_of_day, text, bytes, samples or record."""
    visible: bool
    """False for magic, lengths, validity words and reserved bytes, which records do not show."""
    offset: int | None
    """In bytes, or in tokens for a line of text. None after a field whose size varies, or if it has no place."""
    size: int | None
    """None if it varies."""
    stored_type: str | None
    """Such as `uint16`, `float32`, `bytes` or `text`."""
    byte_order: str | None
    unit: str
    absent: str
    """When the value is absent, in words; empty if it never is."""
    is_optional: bool
    """Whether the value can be None."""
    has_bytes: bool = True
    """False if it lives in the bytes of other fields: `place` says where."""
    place: str = ""
    follows: tuple[str, int] | None = None
    """After a field whose size varies: that field, and the distance from its end."""
    scale: float | Mapping[int, float] | None = None
    """The value is `(stored - bias) * scale`. A mapping gives the scale for each code of another field."""
    bias: int = 0
    enum: Mapping[int, str | int] = field(default_factory=dict)
    """For each code, its name, or the physical value that it stands for."""
    fallback: Any = None
    """The value when it is absent, if that is not None."""
    default: Any = None
    limits: tuple[float, float] | None = None
    constant: bytes | None = None
    utc: bool | None = None
    items: Mapping[Any, Any] = field(default_factory=dict)
    """For samples and bodies: a `Number` or a schema for each code of the field `selector`."""
    selector: str | None = None
    is_opaque: bool = False
    """Samples that a record holds as bytes."""
    caveat: str = ""
    """What the expressions leave out."""

    value: Expr = None
    """None where the value is just the bytes. A time is in seconds since 1970."""
    present: Expr = True
    extent: Expr = None
    """The size of a field whose size varies."""
    takes_rest: Expr = False
    """When it runs to the end of the record instead."""
    count: Expr = None
    item_code: Expr = 0
    """Which of the `items` a record has."""


def describe(schema: Any) -> list[FieldInfo]:
    """Every field of a schema in the order of its bytes, the hidden ones too."""
    layout: Layout = schema.layout
    if hasattr(schema, "tokens"):
        return [_token(token, schema.places[key][0]) for key, token in schema.tokens.items()]
    places = _places(layout)
    return [_binary(bound, places) for bound in layout.fields.values()]


def _number(construct: Any) -> Any:
    if not isinstance(construct, FormatField | Array):
        return construct
    one, width = (construct.subcon, construct.count) if isinstance(construct, Array) else (construct, 1)
    order = None if one.length == 1 else "big" if one.fmtstr[0] == ">" else "little"
    return Number(numpy_type(one).name, one.length, order, width)


def _places(layout: Layout) -> dict[str, tuple[str | None, int]]:
    """For each field with bytes: the last field of varying size before it, and the distance from there."""
    places: dict[str, tuple[str | None, int]] = {}
    after, distance = None, 0
    for key, bound in layout.fields.items():
        if isinstance(bound, Block) or bound.stored is not None:
            places[key] = after, distance
            size = bound.size if isinstance(bound, Block) else bound.width
            after, distance = (after, distance + size) if isinstance(size, int) else (key, 0)
    return places


def _shared(bound: Field) -> dict[str, Any]:
    default = None if isinstance(bound.default, ExprMixin) or bound.default != bound.default else bound.default
    described = {"name": bound.key, "description": bound.docs, "kind": bound.kind, "visible": bound.visible}
    return described | {"unit": bound.unit, "default": default} | bound.details()


def _token(token: Token, place: int) -> FieldInfo:
    absent = " or ".join(["it is empty", *(f"{name} is {sign}" for name, sign in token.void.items())])
    is_optional = token.present is not True
    spelling: dict[str, Any] = {"offset": place, "size": token.span, "stored_type": "text", "byte_order": None}
    return FieldInfo(**_shared(token), **spelling, absent=absent * is_optional, is_optional=is_optional)


def _binary(bound: Field, places: Mapping[str, tuple[str | None, int]]) -> FieldInfo:
    info = _shared(bound)
    home = bound.siblings[info.pop("home", bound.key)]
    number = _number(info.pop("stored", home.stored))
    after, distance = places.get(home.key, (None, None))
    info |= {"offset": None if after else distance, "follows": (after, distance) if after else None}
    info |= {"size": home.width if home.key in places else None, "has_bytes": bound.key in places}
    info |= {"stored_type": "bytes" if home.key in places else None, "byte_order": None}
    if isinstance(bound, Block):
        is_fixed = isinstance(bound.size, int)
        info |= {"size": bound.size if is_fixed else None, "extent": None if is_fixed else bound.size}
        info["takes_rest"] = True if bound.size is None else bound.takes_rest()
        info["items"] = {code: _number(item) for code, item in info.get("items", {}).items()}
        number = next(iter(info["items"].values())) if len(info["items"]) == 1 else None
    if isinstance(number, Number):
        info |= {"stored_type": number.type, "byte_order": number.byte_order}
    if bound.visible:
        info["value"], info["present"] = bound.portable()
    absent = " or ".join(filter(None, (condition.absent(bound) for condition in bound.when)))
    absent = absent or "it is unreadable" * (bound.visible and bound.present is not True)
    is_optional = bound.visible and bound.present is not True and bound.fallback is None
    limits = getattr(bound, "limits", None)
    extras: dict[str, Any] = {
        "fallback": bound.fallback,
        "caveat": bound.caveat,
        "limits": limits if limits and limits[1] < 1e30 else None,
    }
    return FieldInfo(**info, **extras, absent=absent, is_optional=is_optional)
