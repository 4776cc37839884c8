"""Finds the titles of a table's columns in the lines above it, and tells from each what the column holds.

Titles stand on one line, perhaps over a line of units; or each has a numbered line of its own. A line is taken for
titles only if it has one for each column, so that a sentence about depth and velocity is not.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ....sheets import cells_of, spellings, squeezed
from .table import Line, Table, filled_width


class Holds(Enum):
    TIME = auto()
    SOMETHING_ELSE = auto()
    VELOCITY = auto()
    DEPTH = auto()
    PRESSURE = auto()
    UNKNOWN = auto()


_NAMES = {
    Holds.TIME: r"^(date|time|utc|gmt)",
    Holds.SOMETHING_ELSE: (
        r"^(temp|cond|sal|dens|sigma|resist|scan|ticks|batt|volt|flag|number|index|bottom|lat|lon)|^(t|s)$"
        r"|temperature|conduct|^(average|avg|harmonic)|descent|offset"
    ),
    Holds.VELOCITY: r"sound|veloc|^(calc)?svp?(?![a-z]{3})|^c$|^speed|^ssp|^(calc)?sos|^s?vel$",
    Holds.PRESSURE: r"pressure|^pres|^p$|^prd?m?$",
    Holds.DEPTH: r"depth|^dep|^z$|^d$",
}
"""Patterns for squeezed names. The first that fits counts."""
_NUMBERED = re.compile(
    r"(?i)[#*/\s]*(?:name|field|column) ?(?P<number>\d+) *[:=] *(?:\S+: +(?=[A-Za-z]))?(?P<title>.*)"
)
"""Such as `Field3 : Depth (m)`, or `# name 0 = prdM: Pressure [db]`, whose short name is passed over."""
_BEFORE_TITLES = re.compile(r"(?i)^(?:[#*%/!]+ *|; +|(?:columns|units) *[=:] *)")
_WORD_OF_ITS_OWN = re.compile(
    r"(?i)(?:(?:calc\.?|sound|water|sea|speed of) )*[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]"
)
"""One title among others with only a space between, as in `DEPTH (M) SOUND VELOCITY (M/S)`; or one unit."""
_LINES_SEARCHED = 5000
_LONGEST_LINE = 5000


class Title(NamedTuple):
    name: str
    unit: str = ""
    """All that stands in its brackets, which can be more than a unit: `salt water, m`."""

    @classmethod
    def of(cls, text: str) -> Title:
        """From `Depth (m)`, `Depth [m]` or `DEPTH;M`."""
        name, *rest = re.split(r"[(\[;]", text, maxsplit=1)
        unit = re.split(r"[)\]]", "".join(rest))[0]
        return cls(name.strip(), unit.strip())

    @property
    def holds(self) -> Holds:
        name = squeezed(self.name)
        for holds, pattern in _NAMES.items():
            if re.search(pattern, name):
                return holds
        return Holds.UNKNOWN

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class Titles(NamedTuple):
    titles: list[Title]
    """One for each column."""
    lines: range
    """Their places among the table's lines."""


def find_titles(table: Table) -> Titles | None:
    """Of the lines that could be titles, the one that names the most; and of equals, the nearest."""
    best = _numbered_titles(table)
    if best:
        return best
    most_named = 0
    for place in reversed(range(table.anchor)[-_LINES_SEARCHED:]):
        for titles in _readings_of(table, place):
            named = _count_named(titles.titles, is_next_to_table=titles.lines.stop == table.anchor)
            if named > most_named:
                best = titles
                most_named = named
    return best


def has_too_few_titles(table: Table) -> bool:
    """Whether the line above names a depth and a velocity, but commas cut each row into more cells than it has."""
    if table.delimiter != "," or table.anchor == 0:
        return False
    titles = [Title.of(text) for text in table.cells(table.lines[table.anchor - 1])]
    return _count_named(titles, is_next_to_table=True) == 2 and len(titles) < table.width


def _count_named(titles: Sequence[Title], is_next_to_table: bool) -> int:
    """How many of a depth and a velocity they name. One alone needs more to speak for it."""
    held = [title.holds for title in titles]
    count = len({Holds.VELOCITY} & set(held))
    if Holds.DEPTH in held or Holds.PRESSURE in held:
        count += 1
    known = len(held) - held.count(Holds.UNKNOWN)
    if known < 2 and not is_next_to_table:
        return 0
    return count


def _numbered_titles(table: Table) -> Titles | None:
    titles = []
    for line in table.lines[: table.anchor]:
        if found := _NUMBERED.match(line.text):
            titles.append(Title.of(found["title"].strip("\t,; ")))
    if len(titles) != table.width:
        return None
    return Titles(titles, lines=range(0))


def _readings_of(table: Table, place: int) -> Iterator[Titles]:
    """Each way to read that line as one title for every column."""
    line = table.lines[place]
    if not re.search("[A-Za-z]", line.text) or len(line.text) > _LONGEST_LINE:
        return
    for way, texts in enumerate(_splits(line, table.delimiter)):
        is_a_note = any(text.endswith(":") for text in texts[:-1])  # As in `Pressure units: dBar`.
        if is_a_note or any(map(spellings.is_number, texts)):
            continue
        titles = [Title.of(text) for text in texts]
        end = place + 1
        if end < table.anchor:
            units = _splits(table.lines[end], table.delimiter)[way]
            if _are_units(units):
                titles = _with_units(titles, units)
                end += 1
        by_column = _by_column(titles, table, is_split_like_rows=way == 0 and table.delimiter != " ")
        if by_column:
            yield Titles(_with_units_in_place(by_column), lines=range(place, end))


def _splits(line: Line, delimiter: str) -> list[list[str]]:
    """First as the rows are split. But makers also part their titles in other ways than their numbers."""
    text = _BEFORE_TITLES.sub("", line.text.strip(" "))
    if delimiter == " ":
        delimiter = "\t"
    return [
        cells_of(text, delimiter),
        cells_of(text, ","),
        re.split(r" - ", text.strip()),
        re.split(r"\s{2,}|\t", text.strip()),
        _WORD_OF_ITS_OWN.findall(text),
    ]


def _are_units(cells: Sequence[str]) -> bool:
    """Whether they are words and no numbers, with a unit of ours among them."""
    if any(re.fullmatch(r"[-+]?[\d.,:/ -]*\d", cell) for cell in cells):
        return False
    ours = {*spellings.LENGTHS, *spellings.VELOCITIES, *spellings.PRESSURES} - {""}
    return any(squeezed(cell) in ours for cell in cells) or all(cell.startswith(("(", "[")) for cell in cells)


def _with_units(titles: Sequence[Title], units: Sequence[str]) -> list[Title]:
    """Where blanks part the units, those of the first columns may be missing: a count or a time has none."""
    missing = filled_width([title.name for title in titles]) - len(units)
    if missing > 0 and titles[0].holds not in (Holds.DEPTH, Holds.PRESSURE, Holds.VELOCITY):
        units = [""] * missing + list(units)
    completed = list(titles)
    for place, (title, unit) in enumerate(zip(titles, units, strict=False)):
        completed[place] = Title(title.name, title.unit or unit.strip("()[] "))
    return completed


def _by_column(titles: list[Title], table: Table, is_split_like_rows: bool) -> list[Title] | None:
    """The title of each column, or None if they do not go together."""
    count = filled_width([title.name for title in titles])
    if is_split_like_rows and count > 1 and len(titles) >= table.width:  # A column may be empty, or have no title.
        return titles
    if count == table.width:
        return titles[:count]
    # A date and a time can be two cells under one title, or one under two. The numbers must have one title each.
    of_numbers = [title for title in titles[:count] if title.holds is not Holds.TIME]
    if len(of_numbers) != len(table.numbers) or len(of_numbers) == count:
        return None
    by_place = dict(zip(table.numbers, of_numbers, strict=True))
    of_time = next(title for title in titles if title.holds is Holds.TIME)
    return [by_place.get(place, of_time) for place in range(table.width)]


def _with_units_in_place(titles: list[Title]) -> list[Title]:
    """Valeport's MIDAS can leave out the velocity's unit, so that each unit after it stands one column early."""
    for place, title in enumerate(titles[:-1]):
        is_of_a_depth = squeezed(title.unit) in {*spellings.PRESSURES, *spellings.LENGTHS} - {""}
        if title.holds is Holds.VELOCITY and is_of_a_depth and not titles[-1].unit:
            units = ["", *(title.unit for title in titles[place:-1])]
            moved = [Title(title.name, unit) for title, unit in zip(titles[place:], units, strict=True)]
            return titles[:place] + moved
    return titles
