"""As much of a schema as another language can follow, and in words what it cannot.

Only Python can run a member that `construct` parses, or the function of a checksum. Where such a member has a fixed
size, the export gives what is stored for it. Where its size varies, the places of later fields are unknown too, so it
and they become one run of bytes. Only the fields at the very end can still be found, from the record's size.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from construct import this

from ..engine import Call, Checksum, Choose, Expr, Truncated, names_in, walk
from ..framed import Framed
from ..introspection import FieldInfo, describe
from ..structs import NamedStruct


class Frame(NamedTuple):
    """How a record is found in a stream."""

    magic: bytes
    magic_offset: int
    head: int
    """How many bytes it takes to tell the size."""
    size: Expr
    """None if no header tells it."""
    valid: Expr


class Outline(NamedTuple):
    fields: list[FieldInfo]
    frame: Frame
    notes: list[str]
    """Sentences on what is left out."""

    @property
    def runs_to_the_end(self) -> bool:
        """Whether only whoever holds the record knows where it ends."""
        return any(field.takes_rest is not False for field in self.fields)


def outline(schema: NamedStruct, can_compute: Callable[..., bool]) -> Outline:
    """`can_compute` says whether the language has the arithmetic for some formulas."""
    notes: list[str] = []
    frame = _frame(schema, notes)
    fields = describe(schema)
    names = {field.name for field in fields}
    fields = _placed(fields, knows_the_end=frame.size is not None, notes=notes)
    lost = names - {field.name for field in fields}

    kept = []
    for field in fields:
        if field.parsed_by:
            field = _as_stored(field, schema, notes)
        elif not _can_be_said(field.value, field.present, lost=lost) or not can_compute(field.value, field.present):
            notes.append(f"The value of {field.name} cannot be worked out here.")
            field = replace(field, visible=False, value=None, present=True, enum={}, fallback=None)
        if field.has_bytes or field.visible:
            kept.append(field)

    for name, member in schema.layout.fields.items():
        if isinstance(member, Checksum):
            notes.append(f"{name} is {checksum_in_words(member)}. It is not checked here.")
    if frame.size is not None and not schema.bodies:
        kept = _with_sizes_from(frame.size, kept)
    return Outline(kept, frame, notes)


def checksum_in_words(checksum: Checksum) -> str:
    function = getattr(checksum.function, "__name__", "")
    by = f"the Python function {function}" if function.isidentifier() else "a Python function"
    end = "itself" if checksum.end is None else _byte(checksum.end)
    return f"a checksum by {by}, from {_byte(checksum.start)} up to {end}"


def _byte(place: int) -> str:
    if place < 0:
        return f"{-place} bytes before the end"
    return f"byte {place}"


def _can_be_said(*exprs: Expr, lost: Collection[str] = ()) -> bool:
    for node in walk(*exprs):
        if isinstance(node, Call) and not isinstance(node, Truncated):
            return False
    return names_in(*exprs).isdisjoint(lost)


def _frame(schema: NamedStruct, notes: list[str]) -> Frame:
    if not isinstance(schema, Framed):
        return _frame_by_fields(schema)
    frame = Frame(schema.magic, schema.magic_offset, schema.frame_length, schema.frame_size, schema.frame_valid)
    if not _can_be_said(frame.size):
        notes.append("The record's size is in a member that only construct can parse, so it cannot be read here.")
        frame = frame._replace(size=None)
    if not _can_be_said(frame.valid):
        notes.append("The condition on the record's header is not tested here.")
        frame = frame._replace(valid=True)
    return frame


def _frame_by_fields(schema: NamedStruct) -> Frame:
    fields = describe(schema)
    magic = fields[0].constant or b""
    total = 0
    for field in fields:
        if not field.has_bytes:
            continue
        if field.size is None:
            return Frame(magic, magic_offset=0, head=0, size=None, valid=True)
        total += field.size
    return Frame(magic, magic_offset=0, head=total, size=total, valid=True)


def _placed(fields: list[FieldInfo], knows_the_end: bool, notes: list[str]) -> list[FieldInfo]:
    """With one run of bytes in place of the fields that cannot be found."""
    varying = [field for field in fields if field.has_bytes and field.size is None]
    unsized = [field for field in varying if not _has_a_formula_for_its_size(field)]
    if not unsized:
        return fields
    first = unsized[0]
    last = varying[-1]
    with_bytes = [field for field in fields if field.has_bytes]
    run = with_bytes[with_bytes.index(first) : with_bytes.index(last) + 1]
    name = f"bytes_from_{first.name}"
    listed = ", ".join(field.name for field in run if field.visible or field is first)
    notes.append(f"Only Python can tell the size of {first.name}, so {name} stands for: {listed}.")
    if not knows_the_end:
        notes.append("So the end of the record cannot be found here, and whoever calls must know it.")

    rest = replace(
        first,
        name=name,
        description=f"The bytes of {listed}",
        kind="bytes",
        visible=True,
        stored_type="bytes",
        parsed_by="",
        unit="",
        absent="",
        items={},
        present=True,
        extent=None,
        takes_rest=True,
        trailer=last.trailer,
    )
    placed = []
    for field in fields:
        if field is first:
            placed.append(rest)
        elif field.follows and field.follows[0] == last.name:
            placed.append(replace(field, follows=(name, field.follows[1])))
        elif field not in run:
            placed.append(field)
    return placed


def _has_a_formula_for_its_size(field: FieldInfo) -> bool:
    return not field.parsed_by and _can_be_said(field.extent, field.takes_rest, field.present, field.item_code)


def _as_stored(field: FieldInfo, schema: NamedStruct, notes: list[str]) -> FieldInfo:
    """For a member of fixed size that `construct` parses."""
    if not field.size:
        notes.append(f"{field.name} ({field.parsed_by}) has no bytes, and is left out.")
        return replace(field, has_bytes=False, visible=False)
    is_a_number = field.stored_type != "bytes"
    if is_a_number and _can_be_said(schema.layout.fields[field.name].value):  # Such as a Default or a Rebuild.
        return replace(field, value=this[field.name], parsed_by="")
    if field.visible:
        notes.append(f"{field.name} ({field.parsed_by}) is given only as it is stored.")
    if is_a_number:
        return replace(field, kind="number")
    return replace(field, kind="bytes")


def _size(field: FieldInfo) -> Expr:
    return field.extent if field.size is None else field.size


def _with_sizes_from(record_size: Expr, fields: list[FieldInfo]) -> list[FieldInfo]:
    """In a stream of records, "the rest" must stop where the record does."""
    sized = []
    varying_sizes: list[Expr] = []
    fixed_bytes = 0
    for field in fields:
        if field.takes_rest is not False:
            rest = record_size - (fixed_bytes + field.trailer)
            for size in varying_sizes:
                rest = rest - size
            extent = rest if field.takes_rest is True else Choose(field.takes_rest, rest, _size(field))
            field = replace(field, size=None, extent=extent, takes_rest=False, count=None)
        sized.append(field)
        if field.has_bytes and field.size is None:
            varying_sizes.append(field.extent)
        elif field.has_bytes and field.size:
            fixed_bytes += field.size
    return sized
