"""The positions in the headers of pings, which repeat one fix until the next comes.

A sonar pings ten or twenty times for each fix, so its headers show a boat that stands and leaps. The first ping that
shows a fix is taken to have been there. The pings that repeat it are moved on towards the next fix, each by the share
of the time between the two that has passed.

Some programs write the latitude of a fix into one ping, and its longitude into a later one. So each of the two is moved
on by itself.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .curve import longest_pause, usual_interval

_SAME_FIX = 0.65
"""The halves of a fix are at most half an interval apart. This share allows for the pings' own rhythm too."""


def between_fixes(seconds: Array, latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """The positions of consecutive pings, with those that merely repeat the last fix moved on towards the next.

    A fix that stands for longer than a gap is a boat at rest, and stays.
    """
    rows = np.flatnonzero(np.isfinite(seconds + latitude + longitude))
    if (_changes(latitude[rows]) & _changes(longitude[rows])).all():
        return latitude, longitude
    latitude = latitude.copy()
    longitude = longitude.copy()
    for stretch in np.split(rows, _after_pauses(seconds[rows])):
        north = latitude[stretch]
        east = np.unwrap(longitude[stretch], period=360)
        latitude[stretch] += _way_since_the_fix(seconds[stretch], north, other_axis=east)
        longitude[stretch] += _way_since_the_fix(seconds[stretch], east, other_axis=north)
    return latitude, longitude


def _way_since_the_fix(seconds: Array, degrees: Array, *, other_axis: Array) -> Array:
    """For each ping, along one axis."""
    is_new_fix = _fixes_of_an_axis(seconds, _changes(degrees), _changes(other_axis))
    if np.count_nonzero(is_new_fix) < 2:  # There is nowhere to move to.
        return np.zeros(len(degrees))
    return _shares_of_the_way(seconds, is_new_fix) * _way_to_the_next_fix(degrees, is_new_fix)


def _fixes_of_an_axis(seconds: Array, changes: Array, other_changes: Array) -> Array:
    """Which pings show a new fix along it.

    Where only the other axis changes, the boat is going straight along that one, and this counts as a fix too. But not
    if this axis changes just before or after: those are two halves of one fix.
    """
    lone = np.flatnonzero(other_changes & ~changes)
    if not len(lone) or np.count_nonzero(changes) < 3:
        return changes | other_changes
    own_times = seconds[changes]
    interval = min(usual_interval(own_times), usual_interval(seconds[other_changes]))
    if own_times[-1] + interval > seconds[-1]:  # The file ends before the next change is due.
        own_times = np.append(own_times, own_times[-1] + interval)
    own_times = np.append(own_times, np.inf)
    after = np.cumsum(changes)[lone]
    to_the_nearest = np.minimum(seconds[lone] - own_times[after - 1], own_times[after] - seconds[lone])

    is_new_fix = changes.copy()
    is_new_fix[lone] = to_the_nearest >= _SAME_FIX * interval
    return is_new_fix


def _after_pauses(seconds: Array) -> Array:
    """The pings with which the sonar began again after a pause. Each stretch between is like a file of its own."""
    longest = longest_pause(usual_interval(seconds), "latitude")
    return 1 + np.flatnonzero(np.abs(np.diff(seconds)) > longest)


def _changes(degrees: Array) -> Array:
    """Which values differ from the one before. The first does."""
    return np.diff(degrees, prepend=np.nan) != 0


def shows_a_new_fix(latitude: Array, longitude: Array) -> Array:
    """Which of these positions differ from the one before. The first does."""
    return _changes(latitude) | _changes(longitude)


def fix_numbers(is_new_fix: Array) -> Array:
    """For each ping, which fix it shows, counted from 0."""
    return np.cumsum(is_new_fix) - 1


def _way_to_the_next_fix(degrees: Array, is_new_fix: Array) -> Array:
    """For each ping, along one axis. After the last fix, the boat goes on as it went before."""
    steps = np.diff(degrees[is_new_fix])
    steps = np.append(steps, steps[-1])
    return steps[fix_numbers(is_new_fix)]


def _shares_of_the_way(seconds: Array, is_new_fix: Array) -> Array:
    """For each ping, how far it has come from its fix to the next: from 0 to just under 1."""
    starts, durations = _lives_of_fixes(seconds, is_new_fix)
    longest = longest_pause(usual_interval(seconds[is_new_fix]), "latitude")
    is_under_way = (durations > 0) & (durations <= longest)
    durations = np.where(is_under_way, durations, np.inf)

    fixes = fix_numbers(is_new_fix)
    shares = (seconds - starts[fixes]) / durations[fixes]
    is_out_of_order = (shares < 0) | (shares >= 1)  # The clock stepped.
    shares[is_out_of_order] = 0
    return shares


def _lives_of_fixes(seconds: Array, is_new_fix: Array) -> tuple[Array, Array]:
    """When each fix came, and how long it was until the next.

    The file does not show when its first fix came, nor when the one after its last did. Both are judged by the fixes
    in between, if there are any.
    """
    starts = seconds[is_new_fix]
    durations = np.append(np.diff(starts), np.inf)
    if len(starts) < 3:
        return starts, durations
    usual = np.median(durations[1:-1])

    first_is_repeated = not is_new_fix[1]
    if first_is_repeated and 0 < durations[0] < usual:  # It came before the file began.
        starts[0] = starts[1] - usual
        durations[0] = usual

    ends_before_a_fix_is_due = seconds[-1] - starts[-1] < usual
    if ends_before_a_fix_is_due:
        durations[-1] = durations[-2]
    return starts, durations
