"""Which of a file's subsystems an output is made from."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from deltat_schemas.meaning import Echoes

from ...errors import Cost, FormatError
from ...remarks import Note
from ...tables import subsystem_in
from .inputs import Input, Pings


def subsystems_of(pings: Pings) -> list[int]:
    return np.unique(subsystem_in(pings["channel"])).tolist()


def choose_subsystem(name: str, pings: Pings, asked: int | None, usual: Collection[int] | None, what: str) -> int:
    present = subsystems_of(pings)
    if not (fitting := [n for n in present if n == asked or (asked is None and (usual is None or n in usual))]):
        wanted = what if asked is None else f"{what} of subsystem {asked}"
        raise FormatError(f"{name} has no {wanted}; its subsystems with such pings are {present or 'none'}")
    return fitting[0]


def other_subsystems(name: str, every: Pings, chosen: Pings, usual: Collection[int] | None) -> list[Note]:
    """A note, if another subsystem could have been chosen."""
    taken = subsystems_of(chosen)[0]
    others = [str(n) for n in subsystems_of(every) if n != taken and (usual is None or n in usual)]
    if not others:
        return []
    return [Note(f"this is subsystem {taken}; choose {' or '.join(others)} with --subsystem", Cost.DATA, name)]


def subsystem_pings(
    file: Input, asked: int | None, usual: Collection[int], what: str, output: str
) -> tuple[Pings, list[Note]]:
    """The traces of one subsystem, in the message type that most of them have; and notes on the others."""
    file.expect(Echoes.TRACE, output)
    types = file.with_echoes(Echoes.TRACE)
    every = Pings(types[0].rows, {"channel": np.concatenate([pings["channel"] for pings in types])})
    subsystem = choose_subsystem(file.name, every, asked, usual, what)
    chosen, *rest = sorted(
        (pings.take(subsystem_in(pings["channel"]) == subsystem) for pings in types), key=len, reverse=True
    )
    notes = other_subsystems(file.name, every, chosen, usual) if asked is None else []
    for other in filter(len, rest):
        text = (
            f"messages of type {other.rows.message_type} were left out for those of type {chosen.rows.message_type}."
            " deltat copy --to 80 makes them all one type"
        )
        notes.append(Note(text, Cost.DATA, file.name, count=len(other)))
    return chosen, notes
