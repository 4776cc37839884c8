"""What can be told about one of `construct`'s own declarations without parsing anything."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

import construct
from construct import Adapter, Construct, FormatField, GreedyBytes
from construct.expr import ExprMixin

from .field import Field

Keys: TypeAlias = tuple[str, ...]
"""The names that lead to a value inside nested Structs. Places in lists are left out."""

_SAME_VALUE = (
    construct.Renamed,
    construct.Default,
    construct.Rebuild,
    construct.Validator,
    construct.Hex,
    construct.HexDump,
)
"""Wrappers that have the value and the bytes of what they wrap."""
_BOUNDED = (construct.Prefixed, construct.FixedSized, construct.NullTerminated)
"""Wrappers that have the value of what they wrap, and give it an end of its own."""
_WITH_OWN_CONTEXT = (construct.Struct, construct.Sequence, construct.FocusedSeq)
"""Inside these, `this` is no longer the record."""


def children(declared: Construct) -> Iterator[Construct]:
    """The constructs that it is made of. Our own field types and schemas look after theirs."""
    if isinstance(declared, Field) or "layout" in vars(declared):
        return
    for attribute in vars(declared).values():
        if isinstance(attribute, Construct):
            yield attribute
        elif type(attribute) is dict:
            yield from (item for item in attribute.values() if isinstance(item, Construct))
        elif isinstance(attribute, list):
            yield from (item for item in attribute if isinstance(item, Construct))


def parts(declared: Construct, opaque: tuple[type, ...] = ()) -> Iterator[Construct]:
    """Itself and the constructs in it, at any depth. Those of an `opaque` type are not looked into."""
    yield declared
    if not isinstance(declared, opaque):
        for child in children(declared):
            yield from parts(child, opaque)


def fixed_size(declared: Construct) -> int | None:
    """Its size in bytes, or None if that depends on the record."""
    can_be_longer = any(isinstance(part, construct.Prefixed) for part in parts(declared, opaque=_BOUNDED))
    if can_be_longer:  # `sizeof` gives the size of what it holds, but its prefix may say more.
        return None
    try:
        return int(declared.sizeof())
    except Exception:
        return None


def constants_in(declared: Construct, offset: int = 0) -> Iterator[tuple[int, bytes]]:
    """The bytes of each `Const` in its nested Structs that has a fixed place, with that place."""
    if isinstance(declared, construct.Const) and fixed_size(declared):
        yield offset, declared.build(None)
    elif isinstance(declared, construct.Renamed | construct.RawCopy):
        yield from constants_in(declared.subcon, offset)
    elif isinstance(declared, construct.Struct) and "layout" not in vars(declared):
        for member in declared.subcons:
            yield from constants_in(member, offset)
            size = fixed_size(member)
            if size is None:
                return
            offset += size


def depends_on_the_end(declared: Construct) -> bool:
    """Whether what it reads depends on where the record ends, so that it cannot tell that end."""
    for part in parts(declared, opaque=_BOUNDED):
        if part is GreedyBytes or isinstance(part, construct.GreedyRange | construct.Select):
            return True
    return False


def is_plain_number(declared: Construct) -> bool:
    """Whether it is a number that every language has, with a stated byte order: `Int16ul`, but not `Int24ul`."""
    if not isinstance(declared, FormatField):
        return False
    byte_order, code = declared.fmtstr
    return byte_order in "<>" and code not in "e?"  # Those are a float of 16 bits and a boolean.


def stored_number(declared: Construct) -> FormatField | None:
    """The plain number under an `Enum`, a `Default`, an adapter or the like."""
    while isinstance(declared, (*_SAME_VALUE, Adapter)):
        declared = declared.subcon
    return declared if is_plain_number(declared) else None


def unwrapped(declared: Construct) -> Construct:
    """Without `Default`, `Rebuild` and the other wrappers that change neither its value nor its bytes."""
    while isinstance(declared, _SAME_VALUE):
        declared = declared.subcon
    return declared


def kind_of(declared: Construct) -> str:
    """The type of its value, as a field's `kind`. It is `object` where only parsing can tell."""
    declared = unwrapped(declared)
    if isinstance(declared, _BOUNDED):
        return kind_of(declared.subcon)
    if declared is construct.Flag:
        return "boolean"
    if isinstance(declared, FormatField):
        code = declared.fmtstr[-1]
        return {"e": "number", "f": "number", "d": "number", "?": "boolean"}.get(code, "integer")
    if isinstance(declared, construct.BytesInteger) or declared in (construct.VarInt, construct.ZigZag):
        return "integer"
    if isinstance(declared, construct.StringEncoded):
        return "text"
    if isinstance(declared, construct.Bytes) or declared is GreedyBytes:
        return "bytes"
    return "object"


def keys_of_bytes(declared: Construct, keys: Keys = ()) -> Iterator[Keys]:
    """Where in its value there can be bytes."""
    kind = declared.kind if isinstance(declared, Field) else kind_of(declared)
    if kind == "bytes":
        yield keys
    elif "layout" in vars(declared):
        for name, field in declared.layout.visible.items():
            yield from keys_of_bytes(field, (*keys, name))
    elif isinstance(declared, construct.Struct):
        for member in declared.subcons:
            yield from keys_of_bytes(member, (*keys, member.name))
    elif not isinstance(unwrapped(declared), Adapter):  # What an adapter makes of bytes is not known.
        for child in children(declared):
            yield from keys_of_bytes(child, keys)


def expressions_in(declared: Construct) -> Iterator[tuple[Construct, ExprMixin]]:
    """Its expressions in which `this` is the record, each with the construct that has it."""
    for part in parts(declared, opaque=_WITH_OWN_CONTEXT):
        if isinstance(part, (Field, *_WITH_OWN_CONTEXT)):
            continue
        for attribute in vars(part).values():
            if isinstance(attribute, ExprMixin):
                yield part, attribute


def names_inside(declared: Construct) -> set[str]:
    """The names of the members and flags in it, at any depth."""
    names = set()
    for part in parts(declared):
        if part.name:
            names.add(part.name)
        if isinstance(part, construct.FlagsEnum):
            names.update(part.flags)
        if "layout" in vars(part):
            names.update(part.layout.visible)
    return names
