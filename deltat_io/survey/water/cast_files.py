"""Sound velocity casts: CARIS, Kongsberg, and plain tables."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from ...errors import FormatError, warn
from ...sheets import OTHER_UNIT, Header, Sheet, check_zone, name_and_unit, read_text, spellings, titled, unit_factor
from ...stream import Source
from ...times import DAY
from .cast import Cast

LARGEST_CAST = 1 << 24
_LIKELY = (1300, 1750)
_DEEPEST = 12_000
_NEXT_CAST = 600
"""In a table, a pause of more seconds than this begins another cast."""
_EXAMPLE = "depth (ft), sound velocity (m/s)"
_DATE = re.compile(r"\w+[-/.]\w+[-/.]\d+|[A-Za-z]{3}.*\d{4}|^\d{10}")
_SECTION = re.compile(r"section\s+(\d{4})-(\d{1,3})\s+(\d\d?):(\d\d)(?::(\d\d))?", re.IGNORECASE)
_KONGSBERG = re.compile(r"\(\s*SoundVelocity\s+\S+\s+\S+\s+(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?", re.IGNORECASE)
_DEPTH = re.compile(r"depth|^dep|^z$|^d$")
_VELOCITY = re.compile(r"sound|veloc|^svp?(?![a-z]{3})|^c$|^speed|^ssp|^sos")

Row = tuple[int, float, float]
"""A line's number, a depth and a velocity."""


def read_casts(sources: Sequence[Source], date_order: str | None = None) -> list[Cast]:
    texts = ((read_text(source, LARGEST_CAST, "a cast"), source.name) for source in sources)
    casts = [cast for text, name in texts for cast in parse_casts(text, name, date_order)]
    if len(casts) > 1 and (undated := [cast.name for cast in casts if math.isnan(cast.seconds)]):
        raise FormatError(
            f"{undated[0]} has no time, by which one of several casts is chosen. Add a column of times, or use it alone"
        )
    if repeats := len(casts) - len({cast.seconds for cast in casts}):
        warn(f"{repeats} casts have the time of an earlier one, and are not used")
    return casts


def parse_casts(text: str, name: str, date_order: str | None = None) -> list[Cast]:
    lines = text.replace("\x1a", "").splitlines()
    starts = [
        (n, found)
        for n, line in enumerate(lines)
        if (found := _SECTION.match(line.strip()) or _KONGSBERG.match(line.strip()))
    ]
    if not starts:
        tables = _of_table(Sheet(text, name), date_order)
        return [_cast(rows, time, f"{name} (line {rows[0][0]})" if tables[1:] else name) for rows, time in tables]
    casts = []
    for (start, found), end in zip(starts, [*(n for n, _ in starts[1:]), len(lines)], strict=True):
        cells = ((n, line.split()) for n, line in enumerate(lines[start + 1 : end], start + 2))
        rows = [_row(name, n, words[0], [*words, ""][1]) for n, words in cells if words and words[0][0] not in "#["]
        title = name if len(starts) == 1 else f"{name} (line {start + 1})"
        casts.append(_cast(rows, _time_of(found, f"{name}: line {start + 1}"), title))
    return casts


def _time_of(found: re.Match[str], place: str) -> float:
    year, *rest = map(int, found.groups("0"))
    try:
        if found.re is _KONGSBERG:
            return datetime(year, *rest, tzinfo=UTC).timestamp()  # type: ignore[misc, arg-type]
        return datetime(year, 1, 1, *rest[1:], tzinfo=UTC).timestamp() + (rest[0] - 1) * DAY  # type: ignore[misc, arg-type]
    except ValueError:
        raise FormatError(f"{place}: {found[0]!r} has no time of the calendar") from None


def _row(name: str, line: int, depth: str, velocity: str, factors: tuple[float, float] = (1, 1)) -> Row:
    try:
        return line, spellings.number(depth) * factors[0], spellings.velocity(velocity) * factors[1]
    except ValueError:
        raise FormatError(
            f"{name}: line {line}: {depth[:30]!r} and {velocity[:30]!r} are no depth and velocity"
        ) from None


def _is_header(titles: list[str], delimiter: str) -> bool:
    depths, velocities = titled(titles, _DEPTH), titled(titles, _VELOCITY)
    return bool(depths and set(velocities) - set(depths)) and not any(map(spellings.is_number, titles))


def _is_data(cells: list[str], delimiter: str) -> bool:
    return len(filled := list(filter(None, cells))) > 1 and all(map(spellings.is_number, filled))


def _of_table(sheet: Sheet, date_order: str | None) -> list[tuple[list[Row], float]]:
    """The rows and the time of each cast."""
    header, data = sheet.first_row(_is_header), sheet.first_row(_is_data, as_data=True)
    if header and header.delimiter == " ":
        header = _spaced_header(header, data)
    if header and (not data or header.line < data.line):
        return _of_titled_table(sheet, header, date_order)
    if not data:
        return [([], math.nan)]
    sheet.check_notes(data.line, OTHER_UNIT, example=_EXAMPLE)
    rows = list(sheet.rows(Header(data.line - 1, data.delimiter, [""] * len(data.titles))))
    filled = [n for n, cell in enumerate(data.titles) if cell]
    if len(filled) > 2:
        warn(f"{sheet.name}: of {len(filled)} columns, the first is taken as the depth. A header can name another")
    # Only if no column is plainly one may a point be a separator of thousands.
    readers = (spellings.number, spellings.velocity)
    fast = (n for read in readers for n in filled[::-1] if _is_velocity([cells[n] for _, cells in rows], read))
    velocity = next(fast, filled[1])
    depth = next(n for n in filled if n != velocity)
    return [([_row(sheet.name, n, cells[depth], cells[velocity]) for n, cells in rows if cells[velocity]], math.nan)]


def _spaced_header(header: Header, data: Header | None) -> Header | None:
    """Titles may have spaces of their own. A title above the table may look like a header."""
    text = re.sub(r"(?i)(?<=sound) (?=velocity|speed)| (?=[(\[])", "", " ".join(header.titles))
    return (
        header._replace(titles=text.split())
        if data and len(text.split()) == len(data.titles) and data.delimiter in " \t"
        else None
    )


def _is_velocity(cells: Sequence[str], read: Callable[[str], float]) -> bool:
    likely = 0
    for cell in cells:
        with suppress(ValueError):
            likely += _LIKELY[0] < read(cell) < _LIKELY[1]
    return 2 * likely > len(cells)


def _of_titled_table(sheet: Sheet, header: Header, date_order: str | None) -> list[tuple[list[Row], float]]:
    first, header = header.line, sheet.with_units(header)
    depth = titled(header.titles, _DEPTH)[0]
    velocities = [n for n in titled(header.titles, _VELOCITY) if n != depth]
    if len(velocities) > 1:
        warn(f"{sheet.name}: the sound velocity is taken from {header.titles[velocities[0]]!r}, the first such column")
    length = unit_factor(header.titles[depth], spellings.LENGTHS, sheet.name)
    sheet.check_notes(first, *[OTHER_UNIT] * (not length), example=_EXAMPLE)
    factors = length or 1, unit_factor(header.titles[velocities[0]], spellings.VELOCITIES, sheet.name) or 1
    lines = list(sheet.filled_rows(header, depth, velocities[0]).items())
    rows = [_row(sheet.name, n, cells[depth], cells[velocities[0]], factors) for n, cells in lines]
    when = titled(header.titles, re.compile("^date|^time|^utc"))
    stamps = {n: " ".join(cells[place] for place in when) for n, cells in lines}
    if not (lines and _DATE.search(stamps[lines[0][0]])):  # Such as the seconds since the probe was switched on.
        return [(rows, math.nan)]
    for title in (header.titles[n] for n in when):
        check_zone(title, name_and_unit(title)[1], sheet.name, "convert its times")
    times = sheet.times({n: text for n, text in stamps.items() if text.strip()}, date_order)[0]
    starts = np.flatnonzero([bool(text.strip()) for text in stamps.values()])
    firsts = np.flatnonzero(np.abs(np.diff(times, prepend=-np.inf)) > _NEXT_CAST)
    return [(rows[a:b], t) for a, b, t in zip(starts[firsts], [*starts[firsts[1:]], None], times[firsts], strict=True)]


def _cast(rows: Sequence[Row], seconds: float, name: str) -> Cast:
    """The way down, with the mean where a depth repeats."""
    lines, depths, velocities = np.array([row for row in rows if row[2]]).reshape(-1, 3).T  # A probe in air gives 0.
    if not len(lines):
        raise FormatError(f"{name} is empty, or no cast: no line has a depth in metres and a sound velocity in m/s")
    if (is_odd := (velocities < _LIKELY[0]) | (velocities > _LIKELY[1])).any():
        raise FormatError(
            f"{name}: line {lines[is_odd][0]:.0f}: a sound velocity of {velocities[is_odd][0]:g} is not between"
            f" {_LIKELY[0]} and {_LIKELY[1]} m/s. Is it in other units? A header can name them, as in depth (ft),"
            " sound velocity (ft/s)"
        )
    if np.abs(depths).max() > _DEEPEST or -depths.min() > max(depths.max(), 1):
        raise FormatError(
            f"{name}: depths from {depths.min():g} to {depths.max():g} are not in metres, with down positive"
        )
    is_only_up = depths.argmax() < len(depths) / 10 and depths[0] > (depths.max() + depths[-1]) / 2
    down = slice(None) if is_only_up else slice(len(depths) - depths[::-1].argmax())
    levels, which = np.unique(depths[down], return_inverse=True)
    if left_out := len(rows) - len(depths[down]):
        warn(f"{name}: {left_out} of {len(rows)} readings are from the way up or in air, and are not used")
    return Cast(levels, np.bincount(which, velocities[down]) / np.bincount(which), name, seconds)
