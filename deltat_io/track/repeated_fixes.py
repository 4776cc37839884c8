"""The positions in the headers of pings, which repeat one fix until the next comes.

A sonar pings ten or twenty times for each fix, so its headers show a boat that stands and leaps. The first ping that
shows a fix is taken to have been there. The pings that repeat it are moved on towards the next fix, each by the share
of the time between the two that has passed.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .curve import longest_pause, usual_interval


def between_fixes(seconds: Array, latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """The positions of consecutive pings, with those that merely repeat the last fix moved on towards the next.

    A fix that stands for longer than a gap is a boat at rest, and stays.
    """
    rows = np.flatnonzero(np.isfinite(seconds + latitude))
    if shows_a_new_fix(latitude[rows], longitude[rows]).all():
        return latitude, longitude
    latitude = latitude.copy()
    longitude = longitude.copy()
    for stretch in np.split(rows, _after_pauses(seconds[rows])):
        north = latitude[stretch]
        east = np.unwrap(longitude[stretch], period=360)
        is_new_fix = shows_a_new_fix(north, east)
        if np.count_nonzero(is_new_fix) < 2:  # There is nowhere to move to.
            continue
        shares = _shares_of_the_way(seconds[stretch], is_new_fix)
        latitude[stretch] += shares * _way_to_the_next_fix(north, is_new_fix)
        longitude[stretch] += shares * _way_to_the_next_fix(east, is_new_fix)
    return latitude, longitude


def _after_pauses(seconds: Array) -> Array:
    """The pings with which the sonar began again after a pause. Each stretch between is like a file of its own."""
    longest = longest_pause(usual_interval(seconds), "latitude")
    return 1 + np.flatnonzero(np.abs(np.diff(seconds)) > longest)


def shows_a_new_fix(latitude: Array, longitude: Array) -> Array:
    """Which of these positions differ from the one before. The first does."""
    is_new = np.ones(len(latitude), bool)
    is_new[1:] = (np.diff(latitude) != 0) | (np.diff(longitude) != 0)
    return is_new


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
