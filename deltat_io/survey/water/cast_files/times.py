"""When a cast was taken: by its maker's heading, by the times of its rows, or by its notes.

Notes hold many dates: of calibration, of the tare, of the download. So a note counts only if every word before its
date is one that goes with the time of a cast. A cast is better left with no time than given a wrong one.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import Cost, FormatError
from ....sheets import dates, zones
from ..findings import Findings
from .makers import Maker
from .table import Line

_LABEL = re.compile(
    r"(?:cast|launch|drop|start|profile|data|date|time|stamp|now|taken|nmea|system|utc|gmt|ctd|svp|xbt|ftp|new|of|and|s)*"
)
"""The words that may stand before the time of a cast, without anything between."""
_BEST_WORDS = ("cast", "launch", "start", "nmea")
"""A label with an earlier one of these is preferred. Sea-Bird's `start_time` can be the time of the download."""
_LAYOUT = re.compile(r"(?i)[(\[](?:dd|mm|hh|yy)[^)\]]*[)\]]")
"""Such as `(dd/mm/yyyy)`."""
_LONGEST_NOTE = 200
_MOST_NOTES = 5000
_UNPADDED = re.compile(r"(?<=\d:)(\d)(?!\d)")
"""Digibar writes 09:53:01 as `9:53:1`."""


class DateOrder(NamedTuple):
    """Where it is known from whether `05/06` is in May or in June."""

    of_maker: str | None
    of_user: str | None

    def of(self, texts: Iterable[str]) -> str | None:
        return dates.date_order(texts) or self.of_maker or self.of_user


def time_in_signature(maker: Maker, text: str, findings: Findings) -> float:
    """NaN if the maker's signature holds no time."""
    found = maker.pattern.search(text)
    if not found or "year" not in found.groupdict():
        return math.nan
    parts = found.groupdict(default="00")
    year = dates.full_year(parts["year"])
    if "day_of_year" in parts:
        date = f"{year:04}-{parts['day_of_year']:0>3}"
    else:
        date = f"{year:04}-{parts['month']}-{parts['day']}"
    written = f"{date} {parts['hour']}:{parts['minute']}:{parts['second']}"
    try:
        seconds, _ = dates.moment(written, None)
    except ValueError as error:
        findings.note(f"the time {written!r} {error}, so the cast has none", Cost.DATA)
        return math.nan
    return seconds


def times_of_rows(
    stamps: Mapping[int, str], notes: Sequence[Line], zone: zones.Zone, order: DateOrder, findings: Findings
) -> Array:
    """For the stamp of each line. A bad stamp gives NaN, but if all are bad the file is refused."""
    date_order = _order_by_notes(next(iter(stamps.values())), notes) or order.of(stamps.values())
    seconds = np.full(len(stamps), np.nan)
    first_error = ""
    applied = set()
    for row, (line, stamp) in enumerate(stamps.items()):
        try:
            seconds[row], own_zone = zones.in_utc(_UNPADDED.sub(r"0\1", stamp), date_order, zone)
            applied.add(own_zone)
        except ValueError as error:
            first_error = first_error or f"line {line}: the time {stamp[:60]!r} {error}"
    if np.isnan(seconds).all():
        raise FormatError(f"{findings.file}: {first_error}")
    findings.note_zones(applied)
    return seconds


def _order_by_notes(stamp: str, notes: Sequence[Line]) -> str | None:
    """A program may write its rows as the computer's region does, but the same day year first in its header."""
    found = re.match(r"(\d\d?)[-/.](\d\d?)[-/.]\d", stamp)
    if not found or int(found[1]) == int(found[2]):
        return None
    first, second = int(found[1]), int(found[2])
    for line in notes[:_MOST_NOTES]:
        label, date, _ = _parts_of(line.text[:_LONGEST_NOTE])
        year_first = re.fullmatch(r"\d{4}.(\d\d?).(\d\d?)", date)
        if not year_first or not _LABEL.fullmatch(label):
            continue
        month_and_day = (int(year_first[1]), int(year_first[2]))
        if month_and_day == (first, second):
            return "mdy"
        if month_and_day == (second, first):
            return "dmy"
    return None


def time_in_notes(notes: Sequence[Line], zone: zones.Zone, order: DateOrder, findings: Findings) -> float:
    """From a note with a date and a time, or from a note of each. NaN if there is none."""
    whole: defaultdict[str, set[str]] = defaultdict(set)
    days: defaultdict[str, set[str]] = defaultdict(set)
    clocks: defaultdict[str, set[str]] = defaultdict(set)
    stated_order = None
    for line in notes[:_MOST_NOTES]:
        label, date, clock = _parts_of(line.text[:_LONGEST_NOTE])
        if not _LABEL.fullmatch(label):
            continue
        if date and clock:
            whole[label].add(f"{date} {clock}")
        elif date:
            days[label].add(date)
            stated_order = stated_order or dates.order_in_layout(line.text)
        elif clock:
            clocks[label].add(clock)

    written = _best(whole)
    if not written and _best(days) and _best(clocks):
        written = f"{_best(days)} {_best(clocks)}"
    if not written:
        return math.nan
    try:
        seconds, zone = zones.in_utc(written, stated_order or order.of([written]), zone)
    except ValueError as error:
        findings.note(f"the time {written!r} {error}. The cast is taken to have none", Cost.DATA)
        return math.nan
    findings.note_zones([zone])
    return seconds


def _parts_of(note: str) -> tuple[str, str, str]:
    """The letters before a note's date or time, its date, and its time with any zone. Each may be empty."""
    note = _LAYOUT.sub("", note)
    date = dates.DATE.search(note)
    clock = dates.CLOCK.search(note)
    starts = [found.start() for found in (date, clock) if found]
    label = re.sub("[^a-z]", "", note[: min(starts, default=0)].lower())
    date_text = date[0] if date else ""
    if not clock:
        return label, date_text, ""
    zone = zones.AFTER_A_CLOCK.match(note, clock.end())
    return label, date_text, clock[0] + (zone[0] if zone else "")


def _best(by_label: Mapping[str, set[str]]) -> str:
    """A label that comes with several values, as in a list of all the casts in a probe, tells nothing."""
    single = {label: min(values) for label, values in by_label.items() if len(values) == 1}
    for word in (*_BEST_WORDS, ""):
        for label, value in single.items():
            if word in label:
                return value
    return ""
