"""Tells a gauge's marks for no value from its levels, and refuses levels that are no tide in metres."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ....arrays import Array
from ....errors import FormatError

HIGHEST = 20.0
"""Metres from any datum. The greatest range on earth, in the Bay of Fundy, is 16 m."""
_FASTEST = 5 / 3600
"""Metres a second. The fastest tides on earth rise less."""
_WAVES = 1.0
"""Metres by which one reading may differ from the next besides."""
_SAME_LEVEL = 0.05
"""Metres by which two readings of one moment may differ."""
_AVERAGED = 300
"""Seconds. A gauge that reports this seldom gives means, which hold no waves."""
_MARK = re.compile(r"[-+]?(?:99+(?:[.,]9*0*)?|9[.,]99+0*|3276[78](?:[.,]0*)?)")
"""Such as -999, 99.99 or -9.999, and the ends of a 16-bit integer."""
_OUT_OF_LINE = 0.5
"""Metres. In centimetres or millimetres a row of nines can be a true level, and then it fits its neighbours."""
_MOST_SPIKES = 0.1
"""Of the readings. More are the levels of a second gauge, or in another unit."""
_BETWEEN_TURNS = (3 * 3600, 15 * 3600)
"""Seconds from a high water to the next low one: a quarter of a day, or a half where the tide comes once a day."""


def are_marks(cells: Sequence[str], seconds: Array, levels: Array) -> Array:
    """Which levels only stand for no value."""
    is_nines = np.array([bool(_MARK.fullmatch(cell)) for cell in cells], bool)
    others = np.flatnonzero(~is_nines & np.isfinite(levels))
    if not len(others):
        return is_nines & (np.abs(levels) > HIGHEST)
    others = others[np.argsort(seconds[others])]
    expected = np.interp(seconds, seconds[others], levels[others])
    return is_nines & (np.abs(levels - expected) > _OUT_OF_LINE)


def are_spikes(seconds: Array, levels: Array) -> Array:
    """Single readings that no tide could reach from those before and after, though these two agree."""
    order = np.argsort(seconds, kind="stable")
    pauses = np.diff(seconds[order])
    in_order = levels[order]
    is_a_leap = (np.abs(np.diff(in_order)) > _FASTEST * pauses + _WAVES) & (pauses > 0)
    neighbours_agree = np.abs(in_order[2:] - in_order[:-2]) <= _FASTEST * (pauses[1:] + pauses[:-1]) + _SAME_LEVEL
    is_spike = np.zeros(len(levels), bool)
    is_spike[order[1:-1]] = is_a_leap[1:] & is_a_leap[:-1] & neighbours_agree
    if is_spike.sum() > _MOST_SPIKES * len(levels):
        is_spike[:] = False
    return is_spike


def check_levels(name: str, lines: Array, seconds: Array, levels: Array) -> None:
    if not len(levels):
        raise FormatError(f"{name} is empty: it has no water level")
    is_too_high = np.abs(levels) > HIGHEST
    if is_too_high.any():
        first = is_too_high.argmax()
        raise FormatError(
            f"{name}: line {lines[first]}: a level of {levels[first]:g} is not in metres above a datum."
            " A header can name other units, as in level (cm). Leave a missing value empty"
        )
    order = np.argsort(seconds, kind="stable")
    pauses = np.diff(seconds[order])
    steps = np.diff(levels[order])
    if _are_high_and_low_waters(pauses, steps):
        raise high_and_low_waters(name)
    _check_steps(name, lines[order], pauses, np.abs(steps))


def high_and_low_waters(name: str) -> FormatError:
    return FormatError(
        f"{name} is a table of high and low waters, which does not give the level between them."
        " Get the gauge's readings or its predictions, at steps of an hour or less"
    )


def _are_high_and_low_waters(pauses: Array, steps: Array) -> bool:
    """Their levels go up and down in turn, hours apart."""
    if len(steps) < 2 or not _BETWEEN_TURNS[0] < np.median(pauses) < _BETWEEN_TURNS[1]:
        return False
    turns = steps[1:] * steps[:-1] < 0
    return bool(turns.mean() > 0.8 and np.mean(pauses > _BETWEEN_TURNS[0]) > 0.8)


def _check_steps(name: str, lines: Array, pauses: Array, steps: Array) -> None:
    """Refuse levels that change faster than any tide: they are in another unit, or of several gauges."""
    fastest_tide = _FASTEST * pauses
    is_too_large = steps > np.where(pauses > 0, fastest_tide + _WAVES, _SAME_LEVEL)
    if is_too_large.any():
        first = is_too_large.argmax()
        raise FormatError(
            f"{name}: from line {lines[first]} to line {lines[first + 1]}, the level changes by {steps[first]:.3g} in"
            f" {pauses[first]:g} s. It must be in metres, and of one gauge. Leave a missing value empty"
        )
    if len(steps) > 1 and np.median(pauses) >= _AVERAGED and np.median(steps - fastest_tide) > 0:
        raise FormatError(f"{name}: the level changes faster than any tide. Is it in other units than metres?")
