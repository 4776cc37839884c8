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


def of_subsystem(pings: Pings, subsystem: int) -> Pings:
    return pings.take(subsystem_in(pings["channel"]) == subsystem)


def _among(subsystems: list[int], usual: Collection[int] | None) -> list[int]:
    """`usual` are the numbers that the wanted kind of sonar has. None stands for any."""
    if usual is None:
        return subsystems
    return [number for number in subsystems if number in usual]


def choose_subsystem(name: str, pings: Pings, asked: int | None, usual: Collection[int] | None, what: str) -> int:
    """The one that was asked for, or else the lowest of the usual ones. `name` and `what` are for the error."""
    present = subsystems_of(pings)
    if asked is None:
        fitting = _among(present, usual)
        wanted = what
    else:
        fitting = _among(present, [asked])
        wanted = f"{what} of subsystem {asked}"
    if not fitting:
        raise FormatError(f"{name} has no {wanted}; its subsystems with such pings are {present or 'none'}")
    return fitting[0]


def other_subsystems(name: str, every: Pings, chosen: Pings, usual: Collection[int] | None) -> list[Note]:
    """A note, if another subsystem could have been chosen."""
    taken = subsystems_of(chosen)[0]
    others = [str(number) for number in _among(subsystems_of(every), usual) if number != taken]
    if not others:
        return []
    return [Note(f"this is subsystem {taken}; choose {' or '.join(others)} with --subsystem", Cost.DATA, name)]


def subsystem_pings(
    file: Input, asked: int | None, usual: Collection[int], what: str, output: str
) -> tuple[Pings, list[Note]]:
    """The traces of one subsystem, in the message type that most of them have; and notes on the others."""
    file.expect(Echoes.TRACE, output)
    by_type = file.with_echoes(Echoes.TRACE)
    channels = np.concatenate([pings["channel"] for pings in by_type])
    every = Pings(by_type[0].rows, {"channel": channels})
    subsystem = choose_subsystem(file.name, every, asked, usual, what)

    own_by_type = [of_subsystem(pings, subsystem) for pings in by_type]
    chosen, *rest = sorted(own_by_type, key=len, reverse=True)
    notes = []
    if asked is None:
        notes += other_subsystems(file.name, every, chosen, usual)
    for other in filter(len, rest):
        text = (
            f"messages of type {other.rows.message_type} were left out for those of type {chosen.rows.message_type}."
            " deltat copy --to 80 makes them all one type"
        )
        notes.append(Note(text, Cost.DATA, file.name, count=len(other)))
    return chosen, notes
