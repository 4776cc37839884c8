"""The registered formats, and which schema builds each kind of record."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from .companions import TextLine
from .framed import Framed
from .imagenex import BeamPing, Comment, ExternalControl, HeadReply, IdleMessage, ProfilePing, RawShot, SwitchCommand
from .jsf import JsfMessage
from .meaning import NOTE, Role
from .own_meaning import meaning_by_names
from .sbet import Sbet
from .schema import Schema
from .sensors import Line, NmeaSentence, Sbe37, SoundVelocity, Tss1
from .structs import SHIPPED, NamedStruct, RecordStruct, is_shipped
from .unmarked import Unmarked

Format = tuple[Framed[Any], ...]
"""The records that can share a file."""

FORMATS: list[Format] = []

LINES: tuple[Line[Any], ...] = (NmeaSentence, Tss1, SoundVelocity, Sbe37)

UNMARKED: tuple[Unmarked[Any], ...] = (Sbet,)
"""Formats with no magic. They are never searched for, and a folder does not stand for their files."""

TRAFFIC: tuple[Schema[Any], ...] = (ProfilePing, BeamPing, IdleMessage, ExternalControl, SwitchCommand, HeadReply)
"""What passes over a DeltaT's network, on `PORT` unless it is set otherwise."""
PORT = 4040

UNPUBLISHED = ("83A", "83F", "83M")
"""Datagrams of DeltaT.exe with no published layout. Their records have only `data`."""

KINDS: dict[str, Any] = {}
"""The schema of each kind of record: a `Framed`, a `Line`, or the plain `Schema` of a command."""
DAMAGE_KIND = "damage"
"""In a dump, bytes that are no record."""


def register_format(*schemas: Framed[Any]) -> None:
    """Name the `Framed` records that can share a file. From then on, every function and command takes such files.

    Where two of them take the same bytes, the first has them. So one that tests no id can come last, for unknown ids.
    A record with a `ping_number` counts as a ping, and one with nothing but text as a note between the others.
    Registering the same kinds again replaces them.
    """
    if not schemas or not all(isinstance(schema, Framed) for schema in schemas):
        raise TypeError("register_format takes one or more Framed schemas")
    if isinstance(schemas[0], TextLine):
        raise TypeError("a TextLine stands between other records: name those first")
    kinds = {schema.kind for schema in schemas}
    kept_formats = []
    replaced: list[Framed[Any]] = []
    for group in FORMATS:
        shares_a_kind = any(other.kind in kinds for other in group)
        if shares_a_kind and not is_shipped(group[0]):
            replaced += group
        else:
            kept_formats.append(group)

    staying = [other for other in KINDS.values() if other not in replaced]
    for schema in schemas:
        if is_shipped(schema) and schema.kind not in KINDS:
            continue  # One of ours, being registered on import, which checking would slow.
        companions = [other for other in schemas if other is not schema]
        _check_declaration(schema, others=staying + companions)
        _check_magic(schema, kept_formats)
        if schema.meaning is NamedStruct.meaning:  # It was given none.
            is_a_note = _is_all_text(schema) and not all(map(_is_all_text, companions))
            schema.meaning = NOTE if is_a_note else meaning_by_names(schema.title, schema.layout.visible)

    for schema in replaced:
        del KINDS[schema.kind]
    FORMATS[:] = [*kept_formats, schemas]
    _add_kinds(*schemas)


def _is_all_text(schema: Framed[Any]) -> bool:
    return all(field.kind == "text" for field in schema.layout.visible.values())


def _add_kinds(*schemas: RecordStruct) -> None:
    for schema in schemas:
        KINDS[schema.kind] = schema


def _check_declaration(schema: Framed[Any], others: Sequence[RecordStruct]) -> None:
    title = schema.title

    taken_kinds = {DAMAGE_KIND, *UNPUBLISHED, *NmeaSentence.bodies}
    taken_kinds.update(other.kind for other in others)
    if not isinstance(schema.kind, str) or not schema.kind or schema.kind in taken_kinds:
        raise ValueError(f"{title} needs a kind that no other record has, and not {schema.kind!r}")

    taken_titles = {other.title for other in others}
    if not title.isascii() or not title[:1].isalpha() or title in taken_titles:
        raise ValueError(f"the exports make names of the title, so it must be new and start with a letter: {title!r}")

    if schema.frame_valid is False:
        raise ValueError(f"{title} has {schema.layout.fixed_size} bytes of fields, which is more than its size")


def _check_magic(schema: Framed[Any], other_formats: Sequence[Format]) -> None:
    for group in other_formats:
        for other in group:
            are_alike = schema.magic.startswith(other.magic) or other.magic.startswith(schema.magic)
            if are_alike and schema.magic and other.magic and schema.magic_offset == other.magic_offset:
                raise ValueError(f"{schema.title} starts as {other.title} does, so their files could not be told apart")


def format_of(schema: NamedStruct) -> Sequence[Any]:
    """The schemas whose records can share a file with this one's."""
    for group in (*FORMATS, LINES):
        if schema in group:
            return group
    return [schema]


def suffixes() -> list[str]:
    """For finding files in a folder. The format itself always comes from the content."""
    found = []
    for group in FORMATS:
        for schema in group:
            if schema.meaning.role is not Role.NOTE:
                found.append(f".{schema.kind.lower()}")
    return found


class Registrations(NamedTuple):
    """All that a program has registered. It pickles, for a worker process to `adopt`."""

    formats: list[Format]
    bodies: dict[str, dict[int | str, NamedStruct]]
    """The messages and sentences that were added to each of our own kinds."""

    @classmethod
    def current(cls) -> Registrations:
        formats = [group for group in FORMATS if not is_shipped(group[0])]
        bodies = {}
        for kind, schema in KINDS.items():
            if is_shipped(schema):
                bodies[kind] = {code: body for code, body in schema.bodies.items() if not is_shipped(body)}
        return cls(formats, bodies)

    def adopt(self) -> None:
        for group in self.formats:
            register_format(*group)
        for kind, bodies in self.bodies.items():
            if bodies:
                KINDS[kind].bodies.update(bodies)


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """If the block fails, whatever it has registered or replaced is undone."""
    formats = list(FORMATS)
    tables = [KINDS, *(schema.bodies for schema in KINDS.values() if isinstance(schema.bodies, dict))]
    copies = [dict(table) for table in tables]
    try:
        yield
    except BaseException:
        FORMATS[:] = formats
        for table, before in zip(tables, copies, strict=True):
            table.clear()
            table.update(before)
        raise


def _register_shipped() -> None:
    imagenex_files: Format = (ProfilePing, Comment, BeamPing, IdleMessage, RawShot)
    others: tuple[RecordStruct, ...] = (*LINES, SwitchCommand, HeadReply, ExternalControl, *UNMARKED)
    for record in (*imagenex_files, JsfMessage, *others):
        SHIPPED[record.title] = record
        for body in record.bodies.values():
            SHIPPED[body.title] = body

    register_format(*imagenex_files)
    register_format(JsfMessage)
    _add_kinds(*others)


_register_shipped()
