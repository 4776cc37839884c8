"""The times that a logger wrote beside the lines of a log, read for many lines at once.

A line's *margin* is all that the logger added to it. Margins that differ only in their digits have the same *shape*,
and `deltat_schemas.sensors.stamps` finds where the pieces of the time stand in a shape. Here the margins of one shape
are laid in a matrix of characters, so that each piece is read for all of them in one step.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deltat_schemas.engine import Values
from deltat_schemas.sensors import ZEROED, Stamp, stamp_of

from ..arrays import Array
from ..times import DAY

_TAG_SOURCE = re.compile(r"[\\,]s:([^,*\\]*)")
_MONTHS = 12
_BARE_MARGIN = 2
"""The characters of a margin that has nothing but a time: a separator, and the place of the sensor's text."""

# Until the whole log is read, 05/06/2024 could be either date. So each stamp is kept in three readings.
_DAY_FIRST = 0
_MONTH_FIRST = 1
_TIME_OF_DAY = 2
_READINGS = 3


class Stamps(NamedTuple):
    seconds: Array
    """For each line, or NaN."""
    are_dated: bool
    """Whether they count from 1970, and not from midnight."""
    need_date_order: bool = False
    """Whether they would, if it were known whether the day or the month comes first."""


class StampColumn:
    """Is given the margins of a log batch by batch, and then gives its `result`."""

    def __init__(self) -> None:
        self._parts = [np.empty((_READINGS, 0))]
        self._has_dates = False
        self._order_matters = False
        self._orders_shown: set[str] = set()

    def add(self, margins: Sequence[str]) -> list[str]:
        """Returns the label of each line: what else its margin says, such as an instrument's name."""
        seconds = np.full((_READINGS, len(margins)), np.nan)
        labels = np.full(len(margins), "", object)
        for shape, rows in _rows_by_shape(margins).items():
            texts = [margins[row] for row in rows]
            stamp = stamp_of(shape)
            if stamp and stamp.places:
                seconds[:, rows] = self._readings(stamp, texts)
                start, end = stamp.span
                if len(shape) > end - start + _BARE_MARGIN:
                    labels[rows] = _labels(stamp, texts)
            elif shape.startswith("\\"):
                labels[rows] = [_tagged_source(text) for text in texts]
        self._parts.append(seconds)
        return labels.tolist()

    def _readings(self, stamp: Stamp, margins: Sequence[str]) -> Array:
        text = "".join(margins).encode("latin-1", "replace")
        characters = np.frombuffer(text, np.uint8).reshape(len(margins), -1)

        def number_at(place: slice) -> Array:
            digits = characters[:, place] - ord("0")
            powers = np.arange(place.stop - place.start)[::-1]
            return digits @ 10**powers

        pieces = stamp.pieces(number_at)
        readings = np.full((_READINGS, len(margins)), np.nan)
        readings[_TIME_OF_DAY] = stamp.seconds(pieces, day_first=None) % DAY
        if stamp.is_dated:
            self._has_dates = True
            readings[_DAY_FIRST] = stamp.seconds(pieces, day_first=True)
            readings[_MONTH_FIRST] = stamp.seconds(pieces, day_first=False)
        if "first" in pieces:
            self._note_date_order(stamp, pieces)
        return readings

    def _note_date_order(self, stamp: Stamp, pieces: Mapping[str, Values]) -> None:
        """For dates such as 05/06/2024, whose `first` and `other` numbers are the day and the month in some order."""
        if np.any(pieces["first"] != pieces["other"]):
            self._order_matters = True
        if stamp.has_day_first or np.max(pieces["first"]) > _MONTHS:
            self._orders_shown.add("dmy")
        if np.max(pieces["other"]) > _MONTHS:
            self._orders_shown.add("mdy")

    def result(self, date_order: str | None) -> Stamps:
        readings = np.concatenate(self._parts, axis=1)
        if not self._has_dates:
            return Stamps(readings[_TIME_OF_DAY], are_dated=False)
        date_order = date_order or self._evident_order()
        if date_order is None:
            return Stamps(readings[_TIME_OF_DAY], are_dated=False, need_date_order=True)
        reading = _DAY_FIRST if date_order == "dmy" else _MONTH_FIRST
        return Stamps(readings[reading], are_dated=True)

    def _evident_order(self) -> str | None:
        if not self._order_matters:
            return "dmy"
        if len(self._orders_shown) == 1:
            return next(iter(self._orders_shown))
        return None


def _rows_by_shape(margins: Sequence[str]) -> dict[str, list[int]]:
    """Lines with no margin are left out."""
    if not any(margins):
        return {}
    # One long text is translated much sooner than many short ones.
    shapes = "\0".join(margins).translate(ZEROED).split("\0")
    rows: defaultdict[str, list[int]] = defaultdict(list)
    for row, shape in enumerate(shapes):
        rows[shape].append(row)
    rows.pop("", None)
    return rows


def _tagged_source(margin: str) -> str:
    """The sender that a tag block names, even if it has no time."""
    found = _TAG_SOURCE.search(margin)
    if not found:
        return ""
    return "-".join(re.findall(r"\w+", found[1]))


def _labels(stamp: Stamp, margins: Sequence[str]) -> list[str]:
    """Margins that differ only in their time and a checksum have the same label, which is worked out once."""
    start, end = stamp.span
    rests = [margin[:start] + margin[end:].partition("*")[0] for margin in margins]
    examples = dict(zip(rests, margins, strict=True))
    labels = {rest: stamp.label(margin) for rest, margin in examples.items()}
    return [labels[rest] for rest in rests]
