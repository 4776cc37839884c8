"""Which of a file's subsystems an output is made from."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from deltat_schemas.meaning import Echoes

from ...errors import FormatError
from .inputs import Input, Pings


def subsystems_of(pings: Pings) -> list[int]:
    return np.unique(pings["channel"] // 256).tolist()


def choose_subsystem(name: str, pings: Pings, asked: int | None, usual: Collection[int] | None, what: str) -> int:
    present = subsystems_of(pings)
    if not (fitting := [n for n in present if n == asked or (asked is None and (usual is None or n in usual))]):
        wanted = what if asked is None else f"{what} of subsystem {asked}"
        raise FormatError(f"{name} has no {wanted}; its subsystems with such pings are {present or 'none'}")
    return fitting[0]


def others_remark(name: str, every: Pings, chosen: Pings, usual: Collection[int] | None) -> str:
    taken = subsystems_of(chosen)[0]
    others = [str(n) for n in subsystems_of(every) if n != taken and (usual is None or n in usual)]
    return f"{name}: this is subsystem {taken}; choose {' or '.join(others)} with --subsystem" * bool(others)


def subsystem_pings(
    file: Input, asked: int | None, usual: Collection[int], what: str, output: str
) -> tuple[Pings, list[str]]:
    """The traces of one subsystem, in the message type that most of them have; and remarks on the others."""
    file.expect(Echoes.TRACE, output)
    types = file.with_echoes(Echoes.TRACE)
    every = Pings(types[0].rows, {"channel": np.concatenate([pings["channel"] for pings in types])})
    subsystem = choose_subsystem(file.name, every, asked, usual, what)
    chosen, *rest = sorted((pings.take(pings["channel"] // 256 == subsystem) for pings in types), key=len, reverse=True)
    remarks = [others_remark(file.name, every, chosen, usual) if asked is None else ""]
    for other in filter(len, rest):
        reason = (
            f"were left out for those of type {chosen.rows.message_type}. deltat copy --to 80 makes them all one type"
        )
        remarks.append(f"{file.name}: {len(other)} messages of type {other.rows.message_type} {reason}")
    return chosen, list(filter(None, remarks))
