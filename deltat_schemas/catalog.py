"""The registered formats, and which schema builds each kind of record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .engine import Field
from .framed import Framed
from .imagenex import BeamPing, Comment, ExternalControl, HeadReply, IdleMessage, ProfilePing, RawShot, SwitchCommand
from .jsf import JsfMessage
from .meaning import NOTE, POSITION, QUANTITIES, Meaning, Role
from .sensors import Line, NmeaSentence, Sbe37, SoundVelocity, Tss1
from .structs import SHIPPED, is_shipped

FORMATS: list[tuple[Framed[Any], ...]] = []
"""The records of one format can share a file."""

LINES: tuple[Line[Any], ...] = (NmeaSentence, Tss1, SoundVelocity, Sbe37)

TRAFFIC: tuple[Any, ...] = (ProfilePing, BeamPing, IdleMessage, ExternalControl, SwitchCommand, HeadReply)
"""What passes over a DeltaT's network, on `PORT` unless it is set otherwise."""
PORT = 4040

UNPUBLISHED = ("83A", "83F", "83M")
"""Datagrams of DeltaT.exe with no published layout. Their records have only `data`."""

KINDS: dict[str, Any] = {}
DAMAGE_KIND = "damage"
"""In a dump, bytes that are no record."""


def register_format(*schemas: Framed[Any]) -> None:
    """Name the `Framed` records that can share a file. From then on, every function and command takes such files.

    A record with a `ping_number` counts as a ping, and one with nothing but text as a note between the others.
    Registering the same kinds again replaces them.
    """
    if not schemas or not all(isinstance(schema, Framed) for schema in schemas):
        raise TypeError("register_format takes one or more Framed schemas")
    kinds = {schema.kind for schema in schemas}
    kept = [group for group in FORMATS if is_shipped(group[0]) or kinds.isdisjoint(other.kind for other in group)]
    replaced = [schema for group in FORMATS if group not in kept for schema in group]
    for schema in (schema for schema in schemas if not is_shipped(schema) or schema.kind in KINDS):
        _check(
            schema,
            [other for other in KINDS.values() if other not in replaced] + [o for o in schemas if o is not schema],
        )
        if clash := next((other for group in kept for other in group if _overlap(other, schema)), None):
            raise ValueError(f"{schema.title} starts as {clash.title} does, so their files could not be told apart")
        if schema.meaning == Meaning():
            schema.meaning = _meaning_by_names(schema.layout.visible)
    for schema in replaced:
        del KINDS[schema.kind]
    FORMATS[:] = [*kept, schemas]
    KINDS.update((schema.kind, schema) for schema in schemas)


def _check(schema: Framed[Any], others: Sequence[Any]) -> None:
    schema.layout.verify()
    taken = {DAMAGE_KIND, *UNPUBLISHED, *NmeaSentence.bodies, *(other.kind for other in others)}
    if not isinstance(schema.kind, str) or not schema.kind or schema.kind in taken:
        raise ValueError(f"{schema.title} needs a kind that no other record has, and not {schema.kind!r}")
    if not (schema.title.isascii() and schema.title[:1].isalpha()) or any(schema.title == o.title for o in others):
        raise ValueError(
            f"the exports make names of the title, so it must be new and start with a letter: {schema.title!r}"
        )
    if schema.frame_valid is False or not schema.frame_length:
        raise ValueError(f"{schema.title} has {schema.layout.fixed_size} bytes of fields, which is more than its size")


def _overlap(a: Framed[Any], b: Framed[Any]) -> bool:
    return a.magic.startswith(b.magic) or b.magic.startswith(a.magic)


def _meaning_by_names(names: Mapping[str, Field]) -> Meaning:
    """Heave is left out, since its name does not give its sign."""
    if all(field.kind == "text" for field in names.values()):
        return NOTE
    has_time = "time" in names and names["time"].kind == "time"
    lacking = set() if set(POSITION) <= set(names) else set(POSITION)
    quantities = [name for name in QUANTITIES if name in names and has_time and name not in {"heave", *lacking}]
    return Meaning(Role.PING if "ping_number" in names else Role.READING, quantities=tuple(quantities))


def format_of(schema: Any) -> Sequence[Any]:
    """The schemas whose records can share a file with this one's."""
    return next((group for group in (*FORMATS, LINES) if schema in group), [schema])


def suffixes() -> list[str]:
    """For finding files in a folder. The format itself always comes from the content."""
    return [f".{schema.kind.lower()}" for group in FORMATS for schema in group if schema.meaning.role is not Role.NOTE]


class Registrations(NamedTuple):
    """All that a program has registered. It pickles, for a worker process to `adopt`."""

    formats: list[tuple[Framed[Any], ...]]
    bodies: dict[str, dict[Any, Any]]

    @classmethod
    def current(cls) -> Registrations:
        bodies = {
            kind: {code: body for code, body in schema.bodies.items() if not is_shipped(body)}
            for kind, schema in KINDS.items()
            if is_shipped(schema)
        }
        return cls([group for group in FORMATS if not is_shipped(group[0])], bodies)

    def adopt(self) -> None:
        for group in self.formats:
            register_format(*group)
        for kind, bodies in self.bodies.items():
            if bodies:
                KINDS[kind].bodies.update(bodies)


def _shipped(*schemas: Any) -> tuple[Any, ...]:
    SHIPPED.update((schema.title, schema) for record in schemas for schema in (record, *record.bodies.values()))
    return schemas


register_format(*_shipped(ProfilePing, Comment, BeamPing, IdleMessage, RawShot))
register_format(*_shipped(JsfMessage))
KINDS.update((schema.kind, schema) for schema in _shipped(*LINES, SwitchCommand, HeadReply, ExternalControl))
