"""How far each beam went: straight at its ping's sound velocity, or bent through the cast that is nearest in time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY, Beams

from ...arrays import Array
from ...errors import Cost
from ...remarks import PingRemark, Remark, Remarks
from ...track import Poses
from ..positions import NO_SOUND_VELOCITY
from ..water import Bent, Cast, far_from, nearest_casts, refract
from .columns import as_column
from .head_position import HeadPosition

_STRAIGHT = -1
"""In place of the number of a cast, for a ping that goes through none."""

_NO_CAST = PingRemark("have no time to choose a cast by, and were left out", Cost.DATA)
_BENT_ALREADY = PingRemark("are corrected for ray bending already, and were not bent again", Cost.LITTLE)
_FAR_FROM_CAST = PingRemark("are over a day from the nearest cast", Cost.METRES)
_BELOW_CAST = Remark("soundings lie below the end of their cast, whose last velocity was held", Cost.LITTLE)


class Rays:
    """Those of some pings. A ping whose head or cast is unknown has none: its ranges are NaN."""

    def __init__(self, beams: Beams, poses: Poses, head: HeadPosition, casts: Sequence[Cast], remarks: Remarks) -> None:
        self._ticks = beams.ticks
        self._casts = casts
        self._head_depth = head.depth
        self._velocity = np.nan_to_num(poses["sound_velocity"], nan=NOMINAL_SOUND_VELOCITY)
        self._metres_a_tick = np.where(head.is_known, beams.tick * self._velocity, np.nan)
        self._cast_numbers = np.full(len(beams.ticks), _STRAIGHT)

        has_beams = beams.ticks.any(axis=1)
        remarks.count(NO_SOUND_VELOCITY, has_beams & np.isnan(poses["sound_velocity"]))
        if not casts:
            return

        nearest = nearest_casts(casts, poses["utc"])
        has_no_cast = nearest < 0
        self._metres_a_tick[has_no_cast] = np.nan
        stays_straight = beams.is_refracted | np.isnan(self._metres_a_tick)
        self._cast_numbers = np.where(stays_straight, _STRAIGHT, nearest)
        remarks.count(_NO_CAST, has_beams & has_no_cast)
        remarks.count(_BENT_ALREADY, has_beams & beams.is_refracted)
        remarks.count(_FAR_FROM_CAST, has_beams & far_from(casts, poses["utc"]))

    def longest_ranges(self) -> Array:
        """Metres, for each ping."""
        return self._ticks.max(axis=1, initial=0) * self._metres_a_tick

    def ranges(self, rows: slice) -> Array:
        """Metres at the ping's sound velocity, with NaN for a beam that detected nothing."""
        ticks = self._ticks[rows]
        ranges = ticks.astype(np.float32) * as_column(self._metres_a_tick[rows])
        np.copyto(ranges, np.nan, where=ticks == 0)
        return ranges

    def ends(self, rows: slice, ranges: Array, cosine: Array, remarks: Remarks) -> Bent:
        """Where beams end that leave the head at an angle with that cosine from straight down."""
        numbers = self._cast_numbers[rows]
        head_depth = self._head_depth[rows]
        velocity = self._velocity[rows]

        def through(cast: Cast, pings: Array | slice) -> Bent:
            bent = refract(cast, head_depth[pings], velocity[pings], cosine[pings], ranges[pings])
            end_of_cast = as_column(cast.depths[-1] - head_depth[pings])
            remarks.count(_BELOW_CAST, np.count_nonzero(bent.down > end_of_cast))
            return bent

        used = np.unique(numbers[numbers != _STRAIGHT]).tolist()
        if not used:
            return Bent(length=ranges, down=ranges * cosine)
        if np.all(numbers == used[0]):  # The usual case, which needs no copies.
            return through(self._casts[used[0]], slice(None))

        ends = Bent(length=ranges.copy(), down=ranges * cosine)
        for number in used:
            pings = numbers == number
            ends.length[pings], ends.down[pings] = through(self._casts[number], pings)
        return ends
