"""What a schema says about its fields. Every export is made from this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from construct import Array, Construct, FormatField
from construct.expr import ExprMixin

from .engine import Block, Expr, Field, Layout, numpy_type
from .fields import Token
from .structs import NamedStruct

_NO_LIMIT = 1e30
"""A float's limits beyond this are just those of its type, which are not worth stating."""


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
    """Of the value: integer, number, boolean, time, time_of_day, text, bytes, samples, record or object."""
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
    bias: float = 0
    enum: Mapping[int, str | int] = field(default_factory=dict)
    """For each code, its name, or the physical value that it stands for."""
    fallback: float | None = None
    """The value when it is absent, if that is not None."""
    default: Any = None
    limits: tuple[float, float] | None = None
    constant: bytes | None = None
    utc: bool | None = None
    items: Mapping[int | str, Number | NamedStruct] = field(default_factory=dict)
    """For samples and bodies: a `Number` or a schema for each code of the field `selector`."""
    selector: str | None = None
    is_opaque: bool = False
    """Samples that a record holds as bytes."""
    parsed_by: str = ""
    """For a member that `construct` itself parses, its class. It has no `value`, and if its size varies no `extent`."""
    caveat: str = ""
    """What the expressions leave out."""

    value: Expr = None
    """None where the value is just the bytes. A time is in seconds since 1970."""
    present: Expr = True
    extent: Expr = None
    """The size of a field whose size varies."""
    takes_rest: Expr = False
    """When it runs to the end of the record instead."""
    trailer: int = 0
    """How many bytes of the record it then leaves for the fields after it."""
    count: Expr = None
    item_code: Expr = 0
    """Which of the `items` a record has."""

    @property
    def schemas(self) -> dict[int | str, NamedStruct]:
        """Those of its `items` that are schemas."""
        return {code: item for code, item in self.items.items() if not isinstance(item, Number)}

    @property
    def only_number(self) -> Number | None:
        """The item of an array that always has the same type of number."""
        if len(self.items) != 1:
            return None
        (item,) = self.items.values()
        return item if isinstance(item, Number) else None


_Places = dict[str, tuple[str | None, int]]
"""For each field with bytes: the last field of varying size before it, if any, and the distance from there."""


def describe(schema: NamedStruct) -> list[FieldInfo]:
    """Every field of a schema in the order of its bytes, the hidden ones too."""
    if is_text_line(schema):
        return [_describe_token(token, index=schema.places[key][0]) for key, token in schema.tokens.items()]
    places = _places(schema.layout)
    described = {key: _describe_binary(member, places) for key, member in schema.layout.fields.items()}
    for block in schema.layout.blocks:
        described[block.key].trailer = schema.layout.trailer(block)
    return list(described.values())


def is_text_line(schema: NamedStruct) -> bool:
    """Whether its fields are tokens. That goes for a whole line, and for the body of an NMEA sentence."""
    return hasattr(schema, "tokens")


def _places(layout: Layout) -> _Places:
    places: _Places = {}
    after = None
    distance = 0
    for key, member in layout.fields.items():
        if isinstance(member, Block):
            size = member.size
        elif member.stored is not None:
            size = member.width
        else:
            continue
        places[key] = after, distance
        if isinstance(size, int):
            distance += size
        else:
            after = key
            distance = 0
    return places


def _as_number(declared: Construct) -> Number | None:
    """None unless it is a number such as `Int16ub`, or a row of them."""
    number = declared
    width = 1
    if isinstance(declared, Array):
        number = declared.subcon
        width = declared.count
    if not isinstance(number, FormatField):
        return None
    byte_order = None
    if number.length > 1:
        byte_order = "big" if number.fmtstr.startswith(">") else "little"
    return Number(numpy_type(number).name, number.length, byte_order, width)


def _placeless(member: Field, details: Mapping[str, Any]) -> FieldInfo:
    """What any field says of itself, with its type's `details`. The caller adds its place and its presence."""
    default = member.default
    if isinstance(default, ExprMixin) or default != default:  # A formula or NaN.
        default = None
    return FieldInfo(
        name=member.key,
        description=member.docs,
        kind=member.kind,
        visible=member.visible,
        offset=None,
        size=None,
        stored_type=None,
        byte_order=None,
        unit=member.unit,
        absent="",
        is_optional=False,
        default=default,
        **details,
    )


def _describe_token(token: Token, index: int) -> FieldInfo:
    info = _placeless(token, token.details())
    info.offset = index
    info.size = token.span
    info.stored_type = "text"
    if token.present is not True:
        voided = [f"{name} is {sign}" for name, sign in token.void.items()]
        info.absent = " or ".join(["it is empty", *voided])
        info.is_optional = True
    return info


def _describe_binary(member: Field, places: _Places) -> FieldInfo:
    details = member.details()
    home = member.siblings[details.pop("home", member.key)]  # The field whose bytes hold it.
    number = _as_number(details.pop("stored", home.stored))
    items = details.pop("items", {})

    info = _placeless(member, details)
    info.has_bytes = member.key in places
    info.items = {code: _as_number(item) or item for code, item in items.items()}
    info.fallback = member.fallback
    info.caveat = member.caveat
    if home.key in places:
        _add_place(info, home, places)
    if isinstance(member, Block):
        _add_block_size(info, member)
        number = info.only_number
    if number:
        info.stored_type = number.type
        info.byte_order = number.byte_order
    if member.visible:
        info.value, info.present = member.portable()
    _add_absence(info, member)

    limits = getattr(member, "limits", None)
    if limits and limits[1] < _NO_LIMIT:
        info.limits = limits
    return info


def _add_place(info: FieldInfo, home: Field, places: _Places) -> None:
    after, distance = places[home.key]
    if after:
        info.follows = after, distance
    else:
        info.offset = distance
    info.size = home.width
    info.stored_type = "bytes"


def _add_block_size(info: FieldInfo, block: Block) -> None:
    if isinstance(block.size, int):
        info.size = block.size
    else:
        info.size = None
        info.extent = block.size
    if not info.parsed_by:
        info.takes_rest = True if block.size is None else block.takes_rest()


def _add_absence(info: FieldInfo, member: Field) -> None:
    reasons = [condition.absent(member) for condition in member.when]
    info.absent = " or ".join(filter(None, reasons))
    if member.visible and member.present is not True:
        info.absent = info.absent or "it is unreadable"
        info.is_optional = member.fallback is None
