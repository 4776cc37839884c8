"""The stamps of many lines at once."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from deltat_schemas.sensors import ZEROED, Stamp, stamp_of

from ..arrays import Array
from ..times import DAY

_TAG_SOURCE = re.compile(r"[\\,]s:([^,*\\]*)")


class StampColumn:
    """Takes the margins of a log, batch by batch."""

    def __init__(self) -> None:
        self._parts: list[Array] = []
        self._orders: set[bool] = set()
        self._needs_order = self._has_dates = False

    def add(self, margins: Sequence[str]) -> list[str]:
        """Returns what else each margin says, such as an instrument's name."""
        seconds, labels = np.full((3, len(margins)), np.nan), np.full(len(margins), "", object)
        shapes: defaultdict[str, list[int]] = defaultdict(list)
        for row, shape in enumerate("\0".join(margins).translate(ZEROED).split("\0") if any(margins) else ()):
            shapes[shape].append(row)
        for shape, rows in shapes.items():
            if shape and (stamp := stamp_of(shape)) and stamp.places:
                texts = [margins[row] for row in rows]
                codes = np.frombuffer("".join(texts).encode("latin-1", "replace"), np.uint8).reshape(len(rows), -1)
                seconds[:, rows] = self._seconds(stamp, codes)
                if stamp.span[1] - stamp.span[0] < len(shape) - 2:
                    labels[rows] = _labels(stamp, texts)
            elif shape.startswith("\\"):
                labels[rows] = [_tagged_source(margins[row]) for row in rows]
        self._parts.append(seconds)
        return labels.tolist()

    def _seconds(self, stamp: Stamp, codes: Array) -> list[Array]:
        """With the day first, with the month first, and with no date."""
        pieces = stamp.pieces(
            lambda place: (codes[:, place] - ord("0")) @ 10 ** np.arange(place.stop - place.start)[::-1]
        )
        self._has_dates |= stamp.is_dated
        if "first" in pieces:
            self._needs_order |= bool((pieces["first"] != pieces["other"]).any())
            self._orders |= {True} if stamp.has_day_first or pieces["first"].max() > 12 else set()
            self._orders |= {False} if pieces["other"].max() > 12 else set()
        dated = [stamp.seconds(pieces, day_first) if stamp.is_dated else np.nan for day_first in (True, False)]
        return list(np.broadcast_arrays(*dated, stamp.seconds(pieces, None) % DAY))

    def result(self, date_order: str | None) -> tuple[Array, bool, bool]:
        """The seconds; whether they count from 1970; and whether they would, if the order of the date were known."""
        day_first, month_first, of_day = np.concatenate([np.empty((3, 0)), *self._parts], axis=1)
        orders = {date_order == "dmy"} if date_order else self._orders if self._needs_order else {True}
        if self._has_dates and len(orders) == 1:
            return day_first if True in orders else month_first, True, False
        return of_day, False, self._has_dates


def _tagged_source(margin: str) -> str:
    """The sender that a tag block names, even if it has no time."""
    found = _TAG_SOURCE.search(margin)
    return "-".join(re.findall(r"\w+", found[1])) if found else ""


def _labels(stamp: Stamp, margins: Sequence[str]) -> list[str]:
    start, end = stamp.span
    rests = [margin[:start] + margin[end:].partition("*")[0] for margin in margins]
    labels = {rest: stamp.label(margin) for rest, margin in dict(zip(rests, margins, strict=True)).items()}
    return [labels[rest] for rest in rests]
