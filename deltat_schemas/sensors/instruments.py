"""Sensors with line formats of their own: TSS1 motion sensors, and sound velocity probes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import FieldError, RecordError
from ..fields import Decimal, Held, SeaBirdTime, Velocity, Whole, Word
from ..meaning import ATTITUDE, Meaning
from .lines import Found, Line
from .token_table import Fields

if TYPE_CHECKING:
    from ..typed import Sbe37Record, SoundVelocityRecord, Tss1Record

_HEX, _SIGNED = "[0-9A-Fa-f]", r"[ +-]\d{4}"
_NUMBER = r"[-+]?\d{1,5}\.\d+"  # One with more digits is a stamp.

_PROBE = Meaning(quantities=("sound_velocity",))


class _Motion(Line["Tss1Record"]):
    marks = ":"


Tss1: Line[Tss1Record] = _Motion(
    "Tss1",
    "horizontal_acceleration" / Whole(2, base=16, scale=0.03835, unit="m/s2", default="00") * "Its size",
    "vertical_acceleration"
    / Whole(4, base=16, scale=0.000625, complement=True, unit="m/s2", default="0000")
    * "Without gravity",
    "heave" / Whole(4, scale=0.01, sign=True, unit="m", default=" 0000") * "Up is positive",
    "status"
    / Word("UGHFughf", default="U")
    * "U unaided, G speed aided, H heading aided, F both; small while settling",
    "roll" / Whole(4, scale=0.01, sign=True, unit="deg", default=" 0000") * "Port up is positive",
    "pitch" / Whole(4, scale=0.01, sign=True, unit="deg", default=" 0000") * "Bow up is positive",
    kind="TSS1",
    pattern=rf":({_HEX}{{2}})({_HEX}{{4}}) ({_SIGNED})([A-Za-z? ])({_SIGNED}) ({_SIGNED})",
    template=":{}{} {}{}{} {}",
    meaning=Meaning(quantities=(*ATTITUDE, "heave"), reduced=("status", frozenset("ughf"))),
)


class _Probe(Line["SoundVelocityRecord"]):
    def spell(self, tokens: list[str]) -> str:
        pressure, temperature, velocity = tokens
        if bool(pressure) != bool(temperature):
            raise FieldError("pressure_dbar and water_temperature go together: one number alone could be either")
        return " " + " ".join(filter(None, [pressure, temperature, velocity or "0000.000"]))


SoundVelocity: Line[SoundVelocityRecord] = _Probe(
    "SoundVelocity",
    "pressure_dbar" / Decimal("dbar") * "From a Valeport with all three sensors, in its default unit",
    "water_temperature" / Decimal("degC") * "From the same",
    "sound_velocity" / Velocity() * "At the probe; absent in air",
    kind="SVP",
    meaning=_PROBE,
    pattern=rf"(?:({_NUMBER})[ \t]+({_NUMBER})[ \t]+|{_NUMBER}[ \t]+)?(1\d{{3}}\.\d+|1\d{{6}}|0{{1,4}}\.0+|0{{7}})",
)

_ALWAYS = ("water_temperature", "conductivity_s_m")
_SHORT_NAMES = {
    "temperature": "water_temperature",
    "conductivity": "conductivity_s_m",
    "pressure": "pressure_dbar",
    "salinity": "salinity_psu",
}


class _SeaBird(Line["Sbe37Record"]):
    """A line does not say which columns it has, so `columns` is given to `parse`, and then stays in the record."""

    keyword_names = ("columns",)

    def _tokens(self, cells: Sequence[str], names: Sequence[str]) -> list[str]:
        by_name = dict(zip(names, cells, strict=False))
        return [by_name.get(name, "") for name in self.places]

    def find(self, text: str, first: int, last: int) -> Found | None:
        """A row of a CSV file, such as a time and a position, is no stamped line."""
        found = super().find(text, first, last)
        is_row = found and re.search(r"[,;]\s?\n|\n\s?[,;]", found.margin) and found.match[0][0] != "#"
        return None if is_row else found

    def contents(self, match: re.Match[str], keywords: Mapping[str, Any]) -> tuple[str, Fields | None, Sequence[str]]:
        names, cells = sbe37_columns(keywords.get("columns")), match[1].split(",")
        if keywords.get("columns") and len(cells) != len(names):
            raise RecordError(f"{match[0][:80]!r} has {len(cells)} columns, but {len(names)} are named")
        return self.kind, self, self._tokens(cells, names)

    def line_values(self, match: re.Match[str], keywords: Mapping[str, Any]) -> dict[str, Any]:
        columns = ",".join(sbe37_columns(keywords.get("columns")))
        return self.values(self.contents(match, keywords)[2]) | {"columns": columns}

    def spelt(self, values: Mapping[str, Any], found: re.Match[str] | None) -> str:
        given = [name for name in self.layout.visible if name != "columns" and values.get(name) is not None]
        implied = [piece for name in given for piece in (("date", name) if name == "time" else (name,))]
        names = sbe37_columns(values.get("columns") or implied)
        if unnamed := set(given) - set(names):
            raise FieldError(f"{min(unnamed)} cannot be stored: it is not among the columns")
        cells = found[1].split(",") if found else [""] * len(names)
        tokens = self.edited({**values, "columns": None}, self._tokens(cells, names) if found else None)
        for n, name in enumerate(names[: len(cells)]):
            cells[n] = tokens[self.places[name][0]]
        before, after = (found.string[: found.start(1)], found.string[found.end(1) :]) if found else ("", "\r\n")
        return before + ",".join(cells) + after


Sbe37: Line[Sbe37Record] = _SeaBird(
    "Sbe37",
    "water_temperature" / Decimal("degC") * "Temperature",
    "conductivity_s_m" / Decimal("S/m") * "Conductivity",
    "pressure_dbar" / Decimal("dbar") * "Pressure",
    "salinity_psu" / Decimal("psu") * "Salinity",
    "sound_velocity" / Velocity() * "Sound velocity",
    "date" / Held() * "Date",
    "time" / SeaBirdTime("date") * "By the instrument's clock, which names no zone",
    "columns" / Word() * "The names of the line's columns; without them, only the first two are read",
    kind="SBE37",
    meaning=_PROBE,
    pattern=r"(?:#[ \t]*)?(-?\d{1,2}\.\d+, *-?\d{1,2}\.\d+(?:,[-0-9A-Za-z.: ]*?){0,6})",
)


def sbe37_columns(columns: Sequence[str] | str | None) -> list[str]:
    """The field of each column of an SBE 37 line, from a user's names for them."""
    given = columns.split(",") if isinstance(columns, str) else columns or _ALWAYS
    names = [_SHORT_NAMES.get(name, name) for name in (str(name).strip().lower() for name in given)]
    known = [name for name in Sbe37.places if name != "columns"]
    if set(names) - set(known) or len(set(names)) < len(names):
        raise FieldError(f"columns takes names from {', '.join(known)}, each once; not {list(given)}")
    return names
