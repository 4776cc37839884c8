"""Tells by their values which columns hold the velocity and the depth, where no title says so.

Sound in water has a narrow range, which shows the velocity. The depth is harder, since a temperature or a count of
seconds has numbers of the same size. A depth comes near the surface, and makes one trip down and perhaps back up. If
several columns do that, those that are something else are set aside. If several are still left, nothing decides.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ....arrays import Array
from ..cast import DEEPEST, FASTEST, SLOWEST
from ..cleaning import is_in_air

_HIGHEST_READING = -2.0
"""Metres. A probe's zero is wrong by less."""
_LEAST_DESCENT = 0.5
_POINTS_OF_A_TRIP = 40
_LONGEST_TRIP = 6
"""The way that a probe goes, over its range of depths. Down and up is 2, and a soak or a second try adds to that."""
_FEWEST_FOR_STEPS = 20
"""With fewer readings, a depth too can take large steps."""
_PRESSURE_AS_DEPTH = 0.04
"""In decibars and in metres, a level differs by less than this part."""
_VELOCITY_PER_METRE = 0.0165
_VELOCITY_PER_SALINITY = 1.2
_OCEAN_SALINITY = 35


def are_velocities(values: Array) -> bool:
    """Whether most of the readings in water are in the range of sound, in metres a second."""
    in_water = values[np.isfinite(values) & ~is_in_air(values)]
    likely = np.count_nonzero((in_water >= SLOWEST) & (in_water <= FASTEST))
    return bool(likely > len(in_water) / 2)


def depth_columns(columns: Mapping[int, Array], velocities: Array) -> list[int]:
    """The places of those that could be the depth. It is decided only if there is exactly one."""
    is_whole = (velocities >= SLOWEST) & (velocities <= FASTEST)
    for values in columns.values():
        is_whole &= np.isfinite(values)
    columns = {place: values[is_whole] for place, values in columns.items()}
    velocities = velocities[is_whole]
    if len(velocities) < 2:
        return list(columns)

    left = {place: values for place, values in columns.items() if _could_be_a_depth(values)}
    for place, values in list(left.items()):
        rivals = [rival for other, rival in left.items() if other != place]
        if any(_gives_way(values, rival, columns, velocities) for rival in rivals):
            del left[place]
    return list(left)


def _could_be_a_depth(values: Array) -> bool:
    least = values.min()
    most = values.max()
    if least < _HIGHEST_READING or most > DEEPEST or most - least < _LEAST_DESCENT:
        return False
    if least > most / 2:
        return False
    thinned = values[:: len(values) // _POINTS_OF_A_TRIP + 1]
    return bool(np.abs(np.diff(thinned)).sum() <= _LONGEST_TRIP * (most - least))


def _gives_way(values: Array, rival: Array, columns: Mapping[int, Array], velocities: Array) -> bool:
    """Whether these values are something else, given that the rival could be the depth."""
    if _is_the_pressure_of(values, rival):
        return True
    if _only_rises(values) and _comes_back(rival) and not _jumps(rival):  # A clock, or a count.
        return True
    if _jumps(values) and not _jumps(rival) and not _has_even_steps(rival):  # A conductivity, as the probe gets wet.
        return True
    at_surface = velocities - _VELOCITY_PER_METRE * rival
    if _explains(_ocean_velocity(values), at_surface):  # A temperature.
        return True
    from_salinity = _VELOCITY_PER_SALINITY * (values - _OCEAN_SALINITY)
    others = [other for other in columns.values() if other is not values and other is not rival]
    return any(_explains(from_salinity, at_surface - _ocean_velocity(temperature)) for temperature in others)


def _is_the_pressure_of(values: Array, depths: Array) -> bool:
    """Or the same depth once more. Decibars are the larger number in the sea."""
    is_alike = np.abs(values - depths).max() <= _PRESSURE_AS_DEPTH * depths.max()
    return bool(is_alike and values.max() >= depths.max())


def _only_rises(values: Array) -> bool:
    return bool((np.diff(values) >= 0).all())


def _comes_back(values: Array) -> bool:
    middle = (values.min() + values.max()) / 2
    return len(values) >= _FEWEST_FOR_STEPS and max(values[0], values[-1]) < middle


def _jumps(values: Array) -> bool:
    """Whether next to no readings lie in the middle half of the range."""
    quarter = np.ptp(values) / 4
    in_the_middle = np.count_nonzero((values > values.min() + quarter) & (values < values.max() - quarter))
    next_to_none = np.clip(len(values) / 100, 1, 5)
    return len(values) >= _FEWEST_FOR_STEPS and bool(in_the_middle <= next_to_none)


def _has_even_steps(values: Array) -> bool:
    steps = np.diff(values)
    return bool(np.allclose(steps, steps[0], rtol=0.2))


def _ocean_velocity(temperatures: Array) -> Array:
    """At the surface of the ocean, by Medwin's formula of 1975."""
    return np.polyval([0.00029, -0.055, 4.6, 1449.2], temperatures.clip(-100, 100))


def _explains(expected: Array, measured: Array) -> bool:
    """Whether a formula gives the most of how the velocity varies, and misses by no more than salt can make it."""
    misses = measured - expected
    fresh_water = -_VELOCITY_PER_SALINITY * _OCEAN_SALINITY
    return bool(np.std(misses) < np.std(measured) / 3 and fresh_water - 10 < np.median(misses) < 10)
