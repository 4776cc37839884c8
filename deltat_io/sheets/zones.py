"""The time zone of a table's times, wherever the file states it: in a cell, a title or a note.

A stated zone is applied if it has one fixed offset, and refused if it has not, as with `local`. It is never ignored.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from . import dates
from .titles import is_harmless_unit_of_time, name_and_unit

_HOURS_FROM_UTC = {
    **dict.fromkeys(["UTC", "GMT", "UT", "Z", "ZULU", "WET"], 0),
    # North America
    **{"NST": -3.5, "AST": -4, "EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9, "HST": -10, "HAST": -10},
    **{"NDT": -2.5, "ADT": -3, "EDT": -4, "CDT": -5, "MDT": -6, "PDT": -7, "AKDT": -8},
    # Europe
    **{"BST": 1, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3},
    # Asia and Oceania
    **{"AWST": 8, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "ACST": 9.5, "AEST": 10, "ACDT": 10.5, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13},
}
"""Where an abbreviation has several meanings, this is the one that tide gauges use. It is always reported."""
_WITHOUT_OFFSET = ("LST", "LDT", "LOCAL", "IST")
"""NOAA's local standard time and local daylight time. IST is of India, Ireland and Israel alike."""
_ALSO_WORDS = ("WEST", "WET", "Z", "UT", "ZULU")
_GREATEST_OFFSET = 14 * 3600
_LONGEST_STAMP = 200
"""Characters. The search for an offset takes a time that grows with the square of the length."""

_OFFSET = r"(?P<sign>[-+]) ?(?P<hours>\d\d?)(?::?(?P<minutes>\d\d)|(?P<fraction>\.\d+))?(?!\d)"
_FROM_UTC = re.compile(rf"(?i)(?<![a-z])(?:UTC|GMT) ?{_OFFSET}")
_BARE_OFFSET = re.compile(rf"(?=[-+]\d\d:?\d\d$|[-+]0+$){_OFFSET}")
"""With hours alone it is not taken: tide tables write `-1` for an hour ahead of UTC, and others for an hour behind."""
_LABELLED = re.compile(r"(?i)\b(?:time[ _-]?zone|tz)\b[\"' \t]*(?:[:=,;\t]|is\b| )[\"' \t]*(?P<zone>[^,;\t\"']+)")
_SPELT_OUT = re.compile(r"(?i)\b(?:local|standard|daylight|summer|eastern|central|mountain|pacific)[ _]+time\b")
AFTER_A_CLOCK = re.compile(
    rf" ?(?:(?:Z|UTC|GMT)? ?[-+]\d\d:?\d\d(?![\d.:])|(?:UTC|GMT)[-+]\d\d?|(?:{'|'.join(_HOURS_FROM_UTC)})\b)"
)
"""A zone as it follows a time of day."""
_OWN_OFFSET = re.compile(r"(?i)(?:\d:\d\d|\d{6})[^-+/]*?(?:z|[-+]\d\d?:?(?:\d\d)?)$|^\d{9,10}(?:[.,]\d*)?$|^\d{13}$")
"""A time that ends in its own offset, or is a Unix time."""
_OWN_ABBREVIATION = re.compile(r"(?i)(?<=[\d ])(?![ap]m$)[a-z]{2,5}$")


class Zone(NamedTuple):
    name: str
    """As the file has it."""
    offset: float | None
    """Seconds ahead of UTC, or None if they are not known."""

    @property
    def is_interpreted(self) -> bool:
        """Whether the offset is our reading of an abbreviation."""
        return bool(self.offset) and self.name.upper() in _HOURS_FROM_UTC


UNSTATED = Zone("", 0)
_OWN = Zone("each time's own", 0)


def zone_named(text: str) -> Zone:
    """From text that is nothing but a zone."""
    text = text.strip()
    if found := _BARE_OFFSET.fullmatch(text):
        return _zone_with_offset(found)
    if text == "0":
        return Zone(text, 0)
    zones = _zones_in(text.upper())
    if _FROM_UTC.search(text) or len({zone.offset for zone in zones}) == 1:
        return zones[0]
    return Zone(text, None)


def stated_zone(titles: Sequence[str], notes: Sequence[str], *, only_if_labelled: bool = False) -> Zone:
    """By the titles of the columns of time; or else by a note `Time zone: ...`; or else by any note that names one."""
    zones = [zone for zone in map(_zone_in_title, titles) if zone]
    if not zones:
        labelled = filter(None, map(_LABELLED.search, notes))
        zones = [zone_named(found["zone"]) for found in labelled if found["zone"].strip()]
    if not zones and not only_if_labelled:
        zones = [zone for note in notes for zone in _zones_in_note(note)]
    if not zones:
        return UNSTATED
    if len({zone.offset for zone in zones}) > 1:
        return Zone(" or ".join(dict.fromkeys(zone.name for zone in zones)), None)
    return zones[0]


def in_utc(stamp: str, order: str | None, zone: Zone) -> tuple[float, Zone]:
    """Seconds since 1970 of a date and time in that zone; and the zone that was applied, which may be its own."""
    stamp = stamp.strip()
    if len(stamp) > _LONGEST_STAMP:
        raise ValueError("is too long for a date and a time")
    if own := _OWN_ABBREVIATION.search(stamp):
        zone = zone_named(own[0])
        stamp = stamp[: own.start()]
    elif _OWN_OFFSET.search(stamp):
        zone = _OWN
    seconds, is_dated = dates.moment(stamp, order)
    if not is_dated:
        raise ValueError("has no date: add one to each time, as in 2024-05-17 09:30")
    if zone.offset is None:
        raise ValueError(
            f"is not in UTC but in {zone.name[:60]!r}, whose offset is not known. State it, as in the title"
            " time (UTC-5), or convert the times"
        )
    return seconds - zone.offset, zone


def _zone_with_offset(found: re.Match[str]) -> Zone:
    seconds = (int(found["hours"]) + float(found["fraction"] or 0)) * 3600 + int(found["minutes"] or 0) * 60
    if seconds > _GREATEST_OFFSET:
        return Zone(found[0], None)
    return Zone(found[0], -seconds if found["sign"] == "-" else seconds)


def _zones_in(text: str) -> list[Zone]:
    """An offset settles it, as in `local time (UTC+10)`. Otherwise each abbreviation in capitals counts."""
    if found := _FROM_UTC.search(text):
        return [_zone_with_offset(found)]
    zones = []
    for word in re.findall("[A-Za-z]+", text):
        if word in _HOURS_FROM_UTC:
            zones.append(Zone(word, _HOURS_FROM_UTC[word] * 3600))
        elif word in _WITHOUT_OFFSET:
            zones.append(Zone(word, None))
    return zones


def _zone_in_title(title: str) -> Zone | None:
    name, unit = name_and_unit(title)
    in_brackets = title.strip()[len(name) :].strip(" ()[]")
    if _zones_in(title.upper()):
        return zone_named(re.sub("(?i)(?<=time)(?=[a-z])", " ", title))
    if not is_harmless_unit_of_time(unit):
        return zone_named(in_brackets)
    after_time = re.sub(r"(?i)^.*(?:time|date)(?:stamp)?[ _]*", "", name)
    if re.fullmatch("[A-Z]{2,3}T", after_time) or _zones_in(after_time.upper()):  # As in `TimeEST`, or one unknown.
        return zone_named(after_time)
    return None


def _zones_in_note(note: str) -> list[Zone]:
    """A zone right after a time of day is that time's alone, as in `Retrieved 10:00 EDT`."""
    note = re.sub(rf"(?:{dates.CLOCK.pattern})(?:{AFTER_A_CLOCK.pattern})", "", note)
    is_about_times = re.search(r"(?i)\btimes?\b", note)
    zones = [zone for zone in _zones_in(note) if is_about_times or zone.name not in _ALSO_WORDS]
    if zones:
        return zones
    if spelt_out := _SPELT_OUT.search(note):
        return [Zone(spelt_out[0], None)]
    if is_about_times and (local := re.search(r"(?i)\b(?:local|lst|ldt)\b", note)):
        return [Zone(local[0], None)]
    return []
