"""What a `Framed` makes of the members that it is given, and what it refuses."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from construct import Bytes, Const, Construct, Renamed
from construct.expr import ExprMixin

from .engine import (
    Checksum,
    Expr,
    Interpreted,
    Layout,
    Peek,
    all_of,
    check_formula,
    constants_in,
    depends_on_the_end,
    interpreted_field,
    is_whole,
    names_in,
    reads_outer,
)
from .fields import SURPLUS, Magic, Raw, Surplus
from .members import bare
from .schema import is_shown, takes_the_rest


def _is_constant(member: Construct) -> bool:
    return isinstance(bare(member), Const | Magic)


def _has_a_constant(member: Construct) -> bool:
    return _is_constant(member) or any(constants_in(member))


def with_fixed_header(members: Sequence[Construct], read: Collection[str]) -> list[Construct]:
    """`Bytes(4)` is usually a block. Before the magic or a field that is `read` to find a record, it must not be."""
    places = [place for place, member in enumerate(members) if getattr(member, "name", None) in read]
    constants = [place for place, member in enumerate(members) if _has_a_constant(member)]
    header_end = max(places + constants[:1], default=0)

    changed = list(members)
    for place, member in enumerate(members[:header_end]):
        declared = bare(member)
        if isinstance(declared, Raw) and not declared.when:
            declared = Bytes(declared.length)
        if isinstance(declared, Bytes) and isinstance(declared.length, int) and is_shown(member.name):
            changed[place] = Renamed(interpreted_field(declared), member.name, member.docs)
    return changed


def with_surplus(members: Sequence[Construct], size: Expr) -> list[Construct]:
    """A place for bytes beyond the fields. It is the last, unless the record ends with a checksum and constants."""
    if any(map(takes_the_rest, members)):
        return list(members)
    trailer_start = len(members)
    for place in reversed(range(len(members))):
        is_read_for_the_size = getattr(members[place], "name", None) in names_in(size)
        is_magic = not any(map(_has_a_constant, members[:place]))
        is_of_a_trailer = _is_constant(members[place]) or isinstance(bare(members[place]), Checksum)
        if is_read_for_the_size or is_magic or not is_of_a_trailer:
            break
        trailer_start = place
    if not any(isinstance(bare(member), Checksum) for member in members[trailer_start:]):
        trailer_start = len(members)
    surplus = SURPLUS / Surplus(size) * "Bytes beyond the fields, which are kept"
    return [*members[:trailer_start], surplus, *members[trailer_start:]]


class Constant(NamedTuple):
    """Bytes that every record has at the same place."""

    offset: int
    data: bytes


def nested_constants(layout: Layout) -> list[Constant]:
    """Those inside the members that come before any block, and inside the start of that block."""
    header = layout.segments[0]
    starts = [(field, layout.places[field.key]) for field in header.fields]
    if header.block is not None:
        starts.append((header.block, header.size))
    constants = []
    for field, start in starts:
        if isinstance(field, Interpreted):
            constants += [Constant(*found) for found in constants_in(field.declared, start)]
    return constants


def nested_constants_hold(layout: Layout) -> Expr:
    """The test of those that lie in members of fixed size."""
    tests = []
    for field in layout.segments[0].fields:
        if not isinstance(field, Interpreted):
            continue
        for offset, data in constants_in(field.declared):
            tests += [Peek(field.key, offset + place) == byte for place, byte in enumerate(data)]
    return all_of(*tests)


def first_constant(layout: Layout) -> Constant:
    """The one by which a record is found."""
    constants = nested_constants(layout)
    for field in layout.segments[0].fields:
        if isinstance(field, Magic):
            constants.append(Constant(layout.places[field.key], field.default))
    if constants:
        return min(constants)
    raise ValueError(
        f'{layout.name} must start with a constant by which it is found, as in "magic" / Const(b"AB"). Only fields of'
        " fixed size may come before it"
    )


def size_of_fields(layout: Layout) -> int | None:
    """For a record that states no size: the one that it always has, or None if only parsing can tell."""
    total: int | None = layout.fixed_size
    for block in layout.blocks:
        if isinstance(block, Interpreted):
            needs_an_end = depends_on_the_end(block.declared)
        else:
            needs_an_end = block.size is None or block.takes_rest() is not False
        if needs_an_end:
            raise ValueError(
                f"{layout.name}: {block.key} reads as far as the record goes, so say how far that is, as in"
                " size=this.length"
            )
        if total is not None:
            total = total + block.size if isinstance(block.size, int) else None
    return total


def check_frame(layout: Layout, size: Expr, valid: Expr) -> None:
    """Refuse a `size` or a `valid` that cannot be worked out for every place in a file."""
    header = {field.key for field in layout.segments[0].fields}
    for name, expr in (("size", size), ("valid", valid)):
        what = f"{layout.name}: {name}"
        outside = names_in(expr) & (layout.fields.keys() - header)
        if outside:
            raise ValueError(
                f"{what} needs {min(outside)!r} before any field of varying size. To test later fields, add a member"
                " Check(...); for a size that only they tell, leave size out"
            )
        check_formula(expr, layout.fields, what)
        if reads_outer(expr):
            raise ValueError(f"{what} reads this._, but a Framed record has nothing around it: write this.name")
    if size is not None and not is_whole(size, layout.fields):
        raise TypeError(f"{layout.name}: size is a whole number of bytes, as in this.length + 8. To divide, write //")
    if not isinstance(valid, ExprMixin) and valid is not True:
        raise TypeError(f"{layout.name}: valid takes an expression such as (this.a == 1) & (this.b < 9), not {valid!r}")
