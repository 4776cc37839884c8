"""What was assumed or left out while a cast or a tide was read. A job warns of it, and `info` lists it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ...arrays import Array
from ...errors import Cost
from ...remarks import Note, warn_of
from ...sheets import zones


class LeftOut(IntEnum):
    """Why a reading is not used."""

    NO = 0
    IN_AIR = 1
    WAY_UP = 2
    SPIKE = 3
    NO_VALUE = 4
    CUT = 5

    @property
    def wording(self) -> str:
        return _WORDINGS[self]


_WORDINGS = {
    LeftOut.NO: "used",
    LeftOut.IN_AIR: "in air",
    LeftOut.WAY_UP: "on the way up",
    LeftOut.SPIKE: "in spikes",
    LeftOut.NO_VALUE: "without a value",
    LeftOut.CUT: "on a cut last line",
}
_USUAL = (LeftOut.IN_AIR, LeftOut.WAY_UP)
"""Every raw cast has these."""


def reasons_in(left_out: Array) -> list[LeftOut]:
    return [LeftOut(code) for code in np.unique(left_out) if code != LeftOut.NO]


@dataclass
class Findings:
    file: str
    notes: list[Note] = field(default_factory=list)
    is_of_its_kind: bool = False
    """Whether the file has shown by its titles or its maker that it is what it is read as, even if it is refused."""

    def note(self, text: str, cost: Cost) -> None:
        note = Note(text, cost, self.file)
        if note not in self.notes:
            self.notes.append(note)

    def note_zones(self, applied: Iterable[zones.Zone]) -> None:
        for zone in applied:
            if zone.offset and zone.is_interpreted:
                offset = f"UTC{zone.offset / 3600:+g}"
                self.note(
                    f"its times are in {zone.name}, which is taken as {offset}. To change that, write another offset in"
                    f" its place, in the form {offset}",
                    Cost.METRES,
                )

    def note_left_out(self, left_out: Array, lines: Array) -> None:
        """One note for all the reasons, from the `LeftOut` and the line of each reading."""
        reasons = reasons_in(left_out)
        if not reasons:
            return
        counts = []
        for reason in reasons:
            own = lines[left_out == reason]
            where = "" if reason in _USUAL else f" (from line {own[0]})"
            counts.append(f"{len(own)} {reason.wording}{where}")
        cost = Cost.LITTLE if set(reasons) <= set(_USUAL) else Cost.DATA
        self.note(f"{np.count_nonzero(left_out)} of {len(lines)} readings are not used: {', '.join(counts)}", cost)

    def warn(self) -> None:
        warn_of(*self.notes)
