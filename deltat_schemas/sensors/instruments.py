"""Sensors with line formats of their own: TSS1 motion sensors, and sound velocity probes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import FieldError, RecordError
from ..fields import Decimal, Held, SeaBirdTime, Velocity, Whole, Word
from ..meaning import ATTITUDE, FullMeaning
from .lines import Found, Line
from .stamps import HOLE
from .token_table import Fields

if TYPE_CHECKING:
    from ..typed import Sbe37Record, SoundVelocityRecord, Tss1Record

_HEX = "[0-9A-Fa-f]"
_SIGNED = r"[ +-]\d{4}"
_NUMBER = r"[-+]?\d{1,5}\.\d+"  # One with more digits is a stamp.
_BLANKS = r"[ \t]+"
_VELOCITY = r"1\d{3}\.\d+|1\d{6}|0{1,4}\.0+|0{7}"
"""In m/s or in mm/s, or the zero that a probe sends in air."""

_PROBE = FullMeaning(quantities=("sound_velocity",))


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
    meaning=FullMeaning(quantities=(*ATTITUDE, "heave"), reduced=("status", frozenset("ughf"))),
)


class _Probe(Line["SoundVelocityRecord"]):
    def join(self, tokens: list[str]) -> str:
        pressure, temperature, velocity = tokens
        if bool(pressure) != bool(temperature):
            raise FieldError("pressure_dbar and water_temperature go together: one number alone could be either")
        velocity = velocity or "0000.000"
        if pressure:
            return f" {pressure} {temperature} {velocity}"
        return f" {velocity}"


SoundVelocity: Line[SoundVelocityRecord] = _Probe(
    "SoundVelocity",
    "pressure_dbar" / Decimal("dbar") * "From a Valeport with all three sensors, in its default unit",
    "water_temperature" / Decimal("degC") * "From the same",
    "sound_velocity" / Velocity() * "At the probe; absent in air",
    kind="SVP",
    meaning=_PROBE,
    # One number alone before the velocity could be either of the two, so it is passed over.
    pattern=f"(?:({_NUMBER}){_BLANKS}({_NUMBER}){_BLANKS}|{_NUMBER}{_BLANKS})?({_VELOCITY})",
)

_FIRST_COLUMNS = ("water_temperature", "conductivity_s_m")
"""Those that every SBE 37 sends."""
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
        """From the order of the line's columns to that of the fields."""
        by_name = dict(zip(names, cells, strict=False))
        return [by_name.get(name, "") for name in self.places]

    def find(self, text: str, first: int, last: int) -> Found | None:
        """A row of a CSV file, such as a time and a position, is no stamped line."""
        found = super().find(text, first, last)
        if not found or found.match[0].startswith("#"):
            return found
        has_cells_beside_it = re.search(rf"[,;]\s?{HOLE}|{HOLE}\s?[,;]", found.margin)
        return None if has_cells_beside_it else found

    def contents(self, match: re.Match[str], keywords: Mapping[str, Any]) -> tuple[str, Fields | None, Sequence[str]]:
        columns = keywords.get("columns")
        names = sbe37_columns(columns)
        cells = match[1].split(",")
        if columns and len(cells) != len(names):
            raise RecordError(f"{match[0][:80]!r} has {len(cells)} columns, but {len(names)} are named")
        return self.kind, self, self._tokens(cells, names)

    def line_values(self, match: re.Match[str], keywords: Mapping[str, Any]) -> dict[str, Any]:
        _, _, tokens = self.contents(match, keywords)
        values = self.values(tokens)
        values["columns"] = ",".join(sbe37_columns(keywords.get("columns")))
        return values

    def line_text(self, values: Mapping[str, Any], old: re.Match[str] | None) -> str:
        names = self._columns_for(values)
        values = {**values, "columns": None}
        if old is None:
            tokens = self.edited(values, None)
            cells = [tokens[self.first_place(name)] for name in names]
            return ",".join(cells) + "\r\n"

        cells = old[1].split(",")
        tokens = self.edited(values, self._tokens(cells, names))
        for column, name in enumerate(names[: len(cells)]):
            cells[column] = tokens[self.first_place(name)]
        start, end = old.span(1)
        return old.string[:start] + ",".join(cells) + old.string[end:]

    def _columns_for(self, values: Mapping[str, Any]) -> list[str]:
        """Those that the record names, or else one for each value that it has."""
        given = [name for name in self.layout.visible if name != "columns" and values.get(name) is not None]
        implied = list(given)
        if "time" in implied:
            implied.insert(implied.index("time"), "date")
        names = sbe37_columns(values.get("columns") or implied)
        without_column = set(given) - set(names)
        if without_column:
            raise FieldError(f"{min(without_column)} cannot be stored: it is not among the columns")
        return names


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
    # Perhaps a #, then the temperature and the conductivity, and up to six more columns.
    pattern=r"(?:#[ \t]*)?(-?\d{1,2}\.\d+, *-?\d{1,2}\.\d+(?:,[-0-9A-Za-z.: ]*?){0,6})",
)


def sbe37_columns(columns: Sequence[str] | str | None) -> list[str]:
    """The field of each column of an SBE 37 line, from a user's names for them."""
    if isinstance(columns, str):
        columns = columns.split(",")
    given = list(columns or _FIRST_COLUMNS)
    names = []
    for spelling in given:
        name = str(spelling).strip().lower()
        names.append(_SHORT_NAMES.get(name, name))

    known = [name for name in Sbe37.places if name != "columns"]
    has_repeats = len(set(names)) < len(names)
    if has_repeats or not set(names) <= set(known):
        raise FieldError(f"columns takes names from {', '.join(known)}, each once; not {given}")
    return names
