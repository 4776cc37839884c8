"""Whether the towfish's compass is off, as it is when a magnetic heading is taken as true.

A towed fish points along its track, on the whole. A current turns it aside, but the other way on the way back. So a
difference that is the same on every leg is the compass's.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, median_of
from ...errors import Cost
from ...geodesy import METRES_A_DEGREE
from ...remarks import Fact, Note, Remarks
from ...track import Poses

_PIECES = 8
_SHORTEST_LEG = 30.0
"""Metres. On a shorter one, the errors of the fixes hide the course."""
_STRAIGHT = 15
"""Degrees by which a piece may be off its leg's course. In a turn, a fish does not point along the ship's path."""
_LEAST_ERROR = 3.0
"""Degrees. That is 2.6 m at a range of 50 m."""
_OPPOSED = 120
"""Degrees between the courses of two legs, from which on a current cannot turn the fish the same way on both."""


@dataclass(frozen=True)
class _Leg(Fact):
    course: float
    error: float
    """The heading less the course, in degrees."""


def turn(start: Array | float, end: Array | float) -> Array:
    """Degrees clockwise from one direction to another, the shorter way round."""
    return (np.subtract(end, start) + 180) % 360 - 180


def count_leg(poses: Poses, heading: Array, remarks: Remarks) -> None:
    """For pings that go roughly one way. The course is that between the ends of each of a few pieces."""
    known = np.flatnonzero(~np.isnan(poses["latitude"] + heading))
    if len(known) < 2:
        return
    ends = known[np.unique(np.linspace(0, len(known) - 1, _PIECES + 1).astype(int))]
    latitude = poses["latitude"][ends]
    longitude = poses["longitude"][ends]
    north = np.diff(latitude) * METRES_A_DEGREE
    east = turn(longitude[:-1], longitude[1:]) * METRES_A_DEGREE * np.cos(np.radians(latitude[1:]))
    courses = np.degrees(np.arctan2(east, north))
    course = float(np.degrees(np.arctan2(east.sum(), north.sum())))
    is_straight = np.abs(turn(course, courses)) <= _STRAIGHT
    if np.hypot(north.sum(), east.sum()) < _SHORTEST_LEG or is_straight.mean() < 0.5:
        return

    # As complex numbers, directions can be added with no care for where 360 degrees become 0.
    pointing = np.nan_to_num(np.exp(1j * np.radians(heading[: ends[-1] + 1])))
    in_each_piece = np.add.reduceat(pointing[:-1] + pointing[1:], ends[:-1])
    errors = turn(courses, np.angle(in_each_piece, deg=True))[is_straight]
    errors = errors[0] + turn(errors[0], errors)  # Errors of about half a turn must all go the same way round.
    remarks.count(_Leg("leg", course=course, error=median_of(errors)), 1)


def check_compass(remarks: Remarks) -> None:
    """Once the legs of all a job's lines have been counted."""
    legs = list(remarks.totals(_Leg))
    errors = np.array([leg.error for leg in legs])
    if not legs or not ((errors >= _LEAST_ERROR).all() or (errors <= -_LEAST_ERROR).all()):
        return
    error = median_of(errors)
    courses = np.array([leg.course for leg in legs])
    way = "clockwise" if error > 0 else "anticlockwise"
    text = f"the towfish's heading is {abs(error):.0f} degrees {way} of its course"
    if (np.abs(turn(courses[0], courses)) >= _OPPOSED).any():
        text += " on every leg"
    else:
        text += ", from a current or from its compass"
    text += ", which turns the swath. If the heading is magnetic, give --declination; if not, see --heading-offset"
    remarks.note(Note(text, Cost.METRES))
