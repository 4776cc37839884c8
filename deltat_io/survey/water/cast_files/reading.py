"""From files to casts. A file holds several if it has several headings, or long pauses in its times."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import Cost, FormatError, warn
from ....options import as_list
from ....sheets import read_text
from ....stream import Source
from ..cast import Cast
from ..cleaning import CleanedCast, Readings, cleaned, is_in_air
from ..findings import Findings
from ..in_memory import CastArrays
from .columns import Column
from .makers import SEARCHED, UNKNOWN, Maker, maker_of
from .section import Section, read_section
from .table import Line

LARGEST_CAST = 1 << 24
_MOST_CASTS = 10_000
_NEXT_CAST = 600
"""A pause of more seconds than this begins another cast."""
_LEAST_DESCENT = 1.0
"""Metres. Readings between two pauses that go down less are of a probe that waits at the surface."""


class CastFile(NamedTuple):
    maker: str
    depth: Column
    velocity: Column
    """The columns of its first cast."""
    casts: list[CleanedCast]


def read_casts(given: object, date_order: str | None = None) -> list[Cast]:
    """From one file, several, or arrays."""
    if isinstance(given, CastArrays):
        return [_cast_of_arrays(given)]
    casts = []
    for source in map(Source.of, as_list(given)):
        casts += parse_casts(read_text(source, LARGEST_CAST, "a cast"), source.name, date_order)
    undated = [cast.name for cast in casts if math.isnan(cast.seconds)]
    if undated and len(casts) > 1:
        raise FormatError(
            f"{undated[0]} has no time, by which one of several casts is chosen. Add a column of times, or use it alone"
        )
    repeats = len(casts) - len({cast.seconds for cast in casts})
    if repeats:
        warn(f"{repeats} casts have the time of an earlier one, and are not used")
    return casts


def _cast_of_arrays(given: CastArrays) -> Cast:
    count = len(given.depths)
    readings = Readings(np.arange(1, count + 1), given.depths, given.velocities, salt=np.full(count, np.nan))
    findings = Findings("svp")
    result = cleaned(readings, "svp", math.nan)
    findings.note_left_out(result.left_out, result.lines)
    findings.warn()
    return result.cast


def parse_casts(text: str, name: str, date_order: str | None = None) -> list[Cast]:
    """With a warning of all that was assumed or left out."""
    findings = Findings(name)
    casts = read_cast_file(text, findings, date_order).casts
    left_out = np.concatenate([cast.left_out for cast in casts])
    findings.note_left_out(left_out, lines=np.concatenate([cast.lines for cast in casts]))
    findings.warn()
    return [cast.cast for cast in casts]


def read_cast_file(text: str, findings: Findings, date_order: str | None = None) -> CastFile:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "").replace("\0", "")
    maker = maker_of(text)
    findings.is_of_its_kind = maker is not UNKNOWN
    parts = list(_parts(maker.without_false_readings(text), maker))
    _check_count(len(parts), findings)

    sections = []
    casts = []
    errors = []
    for heading, lines in parts:
        try:
            section = read_section(lines, heading, maker, date_order, findings)
            name = findings.file if len(parts) == 1 else f"{findings.file} (line {lines[0].number})"
            casts += _casts_of(section, name, findings)
            sections.append(section)
        except FormatError as error:
            errors.append((lines[0].number, error))
    if not casts:
        raise errors[0][1]
    if errors:
        line, first = errors[0]
        findings.note(f"{len(errors)} of {len(parts)} casts are not used. At line {line}, {first}", Cost.METRES)
    return CastFile(maker.name, sections[0].depth, sections[0].velocity, casts)


def _check_count(casts: int, findings: Findings) -> None:
    if casts > _MOST_CASTS:
        raise FormatError(f"{findings.file} has over {_MOST_CASTS:,} casts, the most that one file may have")


def _parts(text: str, maker: Maker) -> Iterator[tuple[str, list[Line]]]:
    """For each of the maker's headings, its text and the lines from it on. A file with no headings is one part."""
    *ended, last = text.split("\n")
    lines = [Line(number, line) for number, line in enumerate(ended, 1)]
    lines.append(Line(len(lines) + 1, last, is_ended=False))
    pattern = maker.pattern
    starts = []
    if maker.starts_each_cast:
        starts = [place for place, line in enumerate(lines) if pattern.match(line.text)]
    if not starts:
        yield text[:SEARCHED], lines
        return
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        heading = lines[start]
        found = pattern.match(heading.text)
        rest = found.groupdict().get("first_row") if found else None
        # As a comment, a heading can give the time but cannot pass for a row.
        first = heading._replace(text=rest or f"# {heading.text}")
        yield heading.text, [first, *lines[start + 1 : end]]


def _casts_of(section: Section, name: str, findings: Findings) -> list[CleanedCast]:
    """One for each stretch between long pauses in which the probe went down."""
    readings = section.readings
    starts = _starts_of_casts(section.seconds)
    _check_count(len(starts), findings)
    stretches = [slice(start, end) for start, end in zip(starts, [*starts[1:], len(readings.lines)], strict=True)]
    descents = [stretch for stretch in stretches if _descent(readings.only(stretch)) >= _LEAST_DESCENT]
    if descents and len(descents) < len(stretches):
        unused = len(readings.lines) - sum(stretch.stop - stretch.start for stretch in descents)
        findings.note(f"{unused} readings lie between long pauses and make no cast, and are not used", Cost.LITTLE)
        stretches = descents

    casts = []
    for stretch in stretches:
        own = readings.only(stretch)
        title = name if len(stretches) == 1 else f"{findings.file} (line {own.lines[0]})"
        casts.append(cleaned(own, title, _first_time(section.seconds[stretch])))
    return casts


def _starts_of_casts(seconds: Array) -> Sequence[int]:
    timed = np.flatnonzero(np.isfinite(seconds))
    follows_a_pause = np.abs(np.diff(seconds[timed])) > _NEXT_CAST
    return [0, *timed[1:][follows_a_pause].tolist()]


def _descent(readings: Readings) -> float:
    in_water = np.isfinite(readings.depths) & np.isfinite(readings.velocities) & ~is_in_air(readings.velocities)
    return float(np.ptp(readings.depths[in_water])) if in_water.any() else 0


def _first_time(seconds: Array) -> float:
    known = seconds[np.isfinite(seconds)]
    return float(known[0]) if len(known) else math.nan
