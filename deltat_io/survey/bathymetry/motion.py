"""How the boat was turned at each ping, and what stands in where a sensor gave nothing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import Beams

from ...arrays import Array
from ...errors import Cost
from ...remarks import PingRemark, Remarks
from ...track import Poses
from ..positions import HEADING_FROM_COURSE

_NO_POSITION = PingRemark("have no position, so their soundings have none", Cost.DATA)
_NO_HEADING = PingRemark("have neither a heading nor a course, so their soundings have no position", Cost.DATA)
_NO_ATTITUDE = PingRemark("have no pitch or no roll, and were taken as level", Cost.METRES)


class Attitude(NamedTuple):
    """Degrees, for each ping. Bow up and port up are positive."""

    heading: Array
    """NaN where the ping has neither a heading nor a course."""
    pitch: Array
    roll: Array

    @classmethod
    def of(cls, poses: Poses) -> Attitude:
        """The course over ground stands in for a missing heading, and a missing pitch or roll is taken as level."""
        return cls(
            heading=np.where(np.isnan(poses["heading"]), poses["course"], poses["heading"]),
            pitch=np.nan_to_num(poses["pitch"]),
            roll=np.nan_to_num(poses["roll"]),
        )


class Shortfalls(NamedTuple):
    """Masks of the pings that lack something."""

    without_position: Array
    without_heading: Array
    heading_from_course: Array
    without_attitude: Array

    @classmethod
    def of(cls, poses: Poses, beams: Beams) -> Shortfalls:
        lacks_heading = np.isnan(poses["heading"])
        lacks_course = np.isnan(poses["course"])
        needs_roll = np.logical_not(beams.is_roll_corrected)
        lacks_roll = needs_roll & np.isnan(poses["roll"])
        return cls(
            without_position=np.isnan(poses["latitude"]),
            without_heading=lacks_heading & lacks_course,
            heading_from_course=lacks_heading & ~lacks_course,
            without_attitude=np.isnan(poses["pitch"]) | lacks_roll,
        )

    def count_into(self, remarks: Remarks) -> None:
        remarks.count(_NO_POSITION, self.without_position)
        remarks.count(_NO_HEADING, self.without_heading)
        remarks.count(HEADING_FROM_COURSE, self.heading_from_course)
        remarks.count(_NO_ATTITUDE, self.without_attitude)
