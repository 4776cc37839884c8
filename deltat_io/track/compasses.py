"""Headings from a magnetic compass, and the declination that makes them true."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from deltat_schemas.fields import Decimal, Literal
from deltat_schemas.meaning import Compass, FullMeaning
from deltat_schemas.sensors import Fields

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note
from .curve import in_range
from .series import Series

HDM = Fields(
    "HDM",
    "heading" / Decimal("deg") * "Clockwise from magnetic north",
    "magnetic" / Literal("M"),
    meaning=FullMeaning(quantities=("heading",), compass=Compass()),
)
"""For the track alone. As a record, HDM is a list of fields, and stored dumps have it so."""

NOT_ADDED = "so --declination is not added. --heading-offset turns any heading"


def true_headings(headings: Array, is_magnetic: Array, declination: float) -> Array:
    return np.where(is_magnetic, in_range("heading", headings + declination), headings)


def made_true(series: Series, declination: float | None) -> Series:
    """With the declination added to those of its headings that are magnetic."""
    if series.is_magnetic is None or "heading" not in series.values:
        return series
    headings = series.values["heading"]
    if declination is not None:
        return replace(
            series, values=series.values | {"heading": true_headings(headings, series.is_magnetic, declination)}
        )

    count = int(np.count_nonzero(series.is_magnetic & np.isfinite(headings)))
    if not series.is_compass_sentence or not count:
        return series
    text = f"headings of {series.title} are magnetic, and were taken as true. Give --declination"
    return replace(series, notes=[*series.notes, Note(text, Cost.METRES, series.files[0], count)])


def notes_on_declination(series: Series, declination: float | None) -> list[Note]:
    """For the source of a track's headings."""
    if not declination or (series.is_magnetic is not None and series.is_magnetic.any()):
        return []
    return [Note(f"the headings of {series.title} are from true north, {NOT_ADDED}", Cost.DATA, series.files[0])]
