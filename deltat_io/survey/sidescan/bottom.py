"""The towfish's altitude along a line, from its echoes and its altimeter.

Each ping offers a few ranges at which the bed may begin. The bed moves little from ping to ping, so we take the way
through these that jumps least. Then the altimeter is held against that track. Where the two agree, the altimeter
counts: the beams point outward, so the first echo often comes a little late. Where it sticks, doubles or drops out,
the echoes count, less the share by which they are usually late.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array, median_of
from .medians import running_median

_STEADIED = 5
"""Pings over which the median of first echoes is taken."""
_NEIGHBOURS = 11
_LONGEST_GAP = 50
"""Pings. The bed is carried this far from the nearest ping that shows it."""

# A jump from ping to ping is the logarithm of the ratio of their ranges: for a small one, its share of the range.
_SMALL_JUMP = 0.05
"""Heave and slopes give this much, and it costs nothing."""
_LARGE_JUMP = 0.2
"""A larger one is the edge of a wall, or else of something that is not the bed."""
_DEAREST_JUMP = 0.5
_PRICE_OF = {"both sides": 0, "port": 0.001, "starboard": 0.001, "the next step of both": 0.004, "the altimeter": 0.008}
_PRICES = np.array(list(_PRICE_OF.values()))
"""What a way pays for each ping in which it takes one of the `possible_beds`, or else the altimeter. So the likeliest
wins among ways that are as smooth, and the others bridge a hundred pings or more in which it jumps away and back."""

_LEAST_RATIO = 0.75
_GREATEST_RATIO = 1.1
"""Of a sound altimeter to the first echo. The least is that of a fish that hears nothing within 40 degrees of nadir."""
_SPREADS = 6
"""Median deviations by which the altimeter may be off. For normal errors, that is four standard deviations."""
_LEEWAY = 0.5
"""Metres, and three cells at least, within which the altimeter and the echoes agree in any case."""
_STUCK_PINGS = 10
"""An altimeter may be slower than the sonar, and give one value for fewer pings than this."""


class Bottom(NamedTuple):
    """For each ping, in metres. NaN where nothing shows the bed."""

    altitude: Array
    first_echo: Array
    """The slant range from which on the samples show the bed. It is never less than the altitude."""
    is_overruled: Array
    """Whether the ping has an altitude of its own, which was not taken."""


def find_bottom(echoes: Array, altimeter: Array, cell: Array, *, is_trusted: bool) -> Bottom:
    """For pings that follow each other with no pause. All is in metres, with NaN for none.

    `echoes` has a row of `possible_beds` for each ping, which are known to within a `cell`. An altimeter that
    `is_trusted` is taken wherever it gives a value.
    """
    leeway = np.fmax(_LEEWAY, 3 * cell)
    echo = _tracked(echoes, altimeter)
    is_sound = ~np.isnan(altimeter) & ~_is_stuck(altimeter, echo, leeway)

    usual_ratio, spread = _usual_ratio(altimeter[is_sound] / echo[is_sound])
    expected = usual_ratio * echo
    tolerance = np.fmax(leeway, _SPREADS * spread * echo)
    is_sound &= ~(np.abs(altimeter - expected) > tolerance)
    # A ping with no echo of its own has only the pings around it to go by.
    is_sound &= ~(np.isnan(echo) & (_jumps(altimeter, _bridged(expected)) > _DEAREST_JUMP))
    if is_trusted:
        is_sound = ~np.isnan(altimeter)

    altitude = _bridged(np.where(is_sound, altimeter, expected))
    first_echo = np.where(np.abs(altitude - expected) <= tolerance, echo, altitude / usual_ratio)
    first_echo = np.maximum(altitude, first_echo + cell / 2)  # Too late is better here than too early.
    return Bottom(altitude, first_echo, is_overruled=~np.isnan(altimeter) & ~is_sound)


def _usual_ratio(ratios: Array) -> tuple[float, float]:
    """Of the altimeter to the first echo, where that is plausible; and its median deviation."""
    plausible = ratios[(ratios >= _LEAST_RATIO) & (ratios <= _GREATEST_RATIO)]
    if not len(plausible):
        return 1.0, 0.0
    usual = median_of(plausible)
    return usual, median_of(np.abs(plausible - usual))


def _jumps(ranges: Array, others: Array) -> Array:
    return np.abs(np.log(ranges / others))


def _tracked(echoes: Array, altimeter: Array) -> Array:
    """The first echo of the bed in each ping. NaN where there is none, or the altimeter is more to be believed."""
    steady = np.column_stack([_steadied(column) for column in echoes.T])
    pings = np.flatnonzero(~np.isnan(steady).all(axis=1))
    choices = np.column_stack([steady, altimeter])[pings]
    way = _cheapest_way(choices, _PRICES)
    ranges = choices[np.arange(len(way)), way]
    is_echo = (way < steady.shape[1]) & ~_is_detour(ranges)

    echo = np.full(len(echoes), np.nan)
    echo[pings[is_echo]] = ranges[is_echo]
    return echo


def _steadied(echoes: Array) -> Array:
    """Without jitter, and without echoes that most of their `_NEIGHBOURS` lack: those are noise."""
    medians = running_median(echoes, _STEADIED)
    is_near = _jumps(echoes, medians) <= _SMALL_JUMP
    is_backed = running_median(is_near.astype(float), _NEIGHBOURS) > 0.5
    return np.where(is_backed, medians, np.nan)


def _is_detour(ranges: Array) -> Array:
    """Whether a ping lies between a large jump and one that soon leads back, as under a wake or over a wreck."""
    is_detour = np.zeros(len(ranges), bool)
    edges = np.flatnonzero(_jumps(ranges[1:], ranges[:-1]) > _LARGE_JUMP) + 1
    for start, stop in pairwise(edges.tolist()):
        leads_back = (ranges[start] > ranges[start - 1]) != (ranges[stop] > ranges[stop - 1])
        if leads_back and stop - start <= 2 * _LONGEST_GAP and not is_detour[start - 1]:
            is_detour[start:stop] = True
    return is_detour


def _cheapest_way(choices: Array, prices: Array) -> Array:
    """For each row, the column to take, so that prices and jumps cost least in all (Viterbi's method)."""
    way = np.zeros(len(choices), np.intp)
    if not len(choices):
        return way
    costs = np.where(np.isnan(choices), np.inf, prices)
    jumps = _jumps(choices[1:, :, np.newaxis], choices[:-1, np.newaxis, :])
    steps = np.nan_to_num(jumps - _SMALL_JUMP).clip(0, _DEAREST_JUMP) + costs[1:, :, np.newaxis]

    totals = costs[0]
    comes_from = []
    for step in steps:
        ways = step + totals
        comes_from.append(ways.argmin(axis=1))
        totals = ways.min(axis=1)

    way[-1] = totals.argmin()
    for row in reversed(range(len(steps))):
        way[row] = comes_from[row][way[row + 1]]
    return way


def _is_stuck(altimeter: Array, echo: Array, leeway: Array) -> Array:
    """Whether the altimeter keeps one value for long, while the echo moves."""
    is_stuck = np.zeros(len(altimeter), bool)
    changes = np.flatnonzero(np.diff(altimeter, prepend=np.nan, append=np.nan) != 0)
    for start, stop in pairwise(changes.tolist()):
        if stop - start < _STUCK_PINGS or np.isnan(echo[start:stop]).all():
            continue
        near, far = np.nanpercentile(echo[start:stop], [10, 90])
        is_stuck[start:stop] = far - near > leeway[start]
    return is_stuck & ~np.isnan(echo)


def _bridged(values: Array) -> Array:
    """With what is missing interpolated, up to `_LONGEST_GAP` pings from a known value."""
    pings = np.arange(len(values))
    known = pings[~np.isnan(values)]
    if not len(known):
        return values
    before = known.searchsorted(pings - _LONGEST_GAP)
    within_reach = known.searchsorted(pings + _LONGEST_GAP, "right") - before
    return np.where(within_reach > 0, np.interp(pings, known, values[known]), np.nan)
