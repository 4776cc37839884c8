"""Which schema builds each kind of record."""

from __future__ import annotations

from itertools import chain
from typing import Any

from .imagenex import BeamPing, Comment, ExternalControl, HeadReply, IdleMessage, ProfilePing, RawShot, SwitchCommand
from .jsf import JsfMessage
from .schema import Framed
from .sensors import Line, NmeaSentence, Sbe37, SoundVelocity, Tss1
from .structs import SHIPPED

IMAGENEX: tuple[Framed[Any], ...] = (ProfilePing, Comment, BeamPing, IdleMessage, RawShot)
JSF: tuple[Framed[Any], ...] = (JsfMessage,)
FAMILIES = (IMAGENEX, JSF)
"""The records of one family can share a file."""

LINES: tuple[Line[Any], ...] = (NmeaSentence, Tss1, SoundVelocity, Sbe37)

PINGS: tuple[Framed[Any], ...] = (ProfilePing, BeamPing, RawShot)

TRAFFIC: tuple[Any, ...] = (ProfilePing, BeamPing, IdleMessage, ExternalControl, SwitchCommand, HeadReply)
"""What passes over a DeltaT's network, on `PORT` unless it is set otherwise."""
PORT = 4040

UNPUBLISHED = ("83A", "83F", "83M")
"""Datagrams of DeltaT.exe with no published layout. Their records have only `data`."""

_ALL: tuple[Any, ...] = (*chain(*FAMILIES), *LINES, SwitchCommand, HeadReply, ExternalControl)
KINDS: dict[str, Any] = {schema.kind: schema for schema in _ALL}

SHIPPED.update((schema.title, schema) for record in _ALL for schema in (record, *record.bodies.values()))
