"""From a probe's pressure to its depth."""

from __future__ import annotations

import re

import numpy as np

from ....arrays import Array
from ....errors import Cost
from ..cleaning import is_in_air
from ..findings import Findings
from .columns import Column

_ATMOSPHERE = 10.1325
"""Decibars, which is also about as many metres of water."""
_LEAST_AIR = 8.5
_MOST_AIR = 11.5
"""What an untared probe reads in air, from a lake at 1,200 m to a high at sea, with room for its own error."""
_NO_TARE = re.compile(r"(?im)^tare(?: setting)?[ \t]*:[ \t]*0+\.?0*\s*$|TareSubtracted=0")
_ABSOLUTE = re.compile(r"(?i)\babs|_abs|psia")
_GRAVITY = 9.8062
"""At 45 degrees of latitude. Elsewhere it differs by 0.27% at most."""


def depths_of(values: Array, velocities: Array, column: Column, notes: str, findings: Findings) -> Array:
    """Metres below the surface, from the values of the column of depth or of pressure."""
    levels = values * column.factor
    levels = levels - _air(levels, velocities, column, notes, findings)
    if column.is_pressure:
        return _depth_in_the_sea(levels)
    return levels


def _air(levels: Array, velocities: Array, column: Column, notes: str, findings: Findings) -> float:
    """What the probe reads at the surface if it was not tared, and else 0."""
    is_known = np.isfinite(levels) & np.isfinite(velocities)
    in_air = levels[is_known & is_in_air(velocities)]
    in_water = levels[is_known & ~is_in_air(velocities)]
    if not len(in_water) or in_water.min() < _LEAST_AIR:
        return 0
    top = in_water.min()

    if len(in_air) and _LEAST_AIR < np.median(in_air) < min(_MOST_AIR, top + 0.5):
        air = float(np.median(in_air))
        findings.note(f"the probe reads {air:.2f} in air, which is taken off its readings", Cost.LITTLE)
        return air
    if _NO_TARE.search(notes) or _ABSOLUTE.search(str(column.title)):
        findings.note(f"the probe was not tared, so {_ATMOSPHERE:.2f} dbar of air is taken off", Cost.LITTLE)
        return _ATMOSPHERE
    if column.is_pressure and top < _MOST_AIR:
        findings.note(
            f"the pressure starts at {top:.1f} dbar, and is taken to be that of the water alone."
            " If it includes the air's, put 'abs' in its title",
            Cost.METRES,
        )
    return 0


def _depth_in_the_sea(decibars: Array) -> Array:
    """By Saunders and Fofonoff's formula for the standard ocean, from UNESCO's technical paper 44 of 1983."""
    decibars = decibars.clip(-15_000, 15_000)  # Beyond any sea, so a wild value stays wild.
    geopotential = np.polyval([-1.82e-15, 2.279e-10, -2.2512e-5, 9.72659, 0], decibars)
    return geopotential / (_GRAVITY + 1.092e-6 * decibars)
