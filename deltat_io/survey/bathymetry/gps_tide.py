"""`--tide gps`: the height of the antenna above the datum at each ping.

Only a fix with RTK and its ambiguities fixed is good to centimetres. A float or differential one is decimetres to
metres off in height, and is not used.

A receiver may give one fix a second, and between two fixes a boat rises and falls by more than their error. So where
the motion is known, it is taken out of each fix. What is left is tide and squat, which are slow and can be
interpolated, also across a few poor fixes. The motion at the ping is then put back. Where neither a log nor the
pings' headers have the motion, a ping needs a good fix on each side of it.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...errors import Cost, FormatError
from ...remarks import Note, PingRemark, Remarks
from ...track import AntennaHeights, Curve, PoseSources, Surface, antenna_heights
from ..positions import PingPositions
from .lever_arms import LeverArms
from .rotations import DOWN, pitched, rolled, turned

_NO_HEIGHT = PingRemark(
    "have no RTK-fixed height for --tide gps, and were left out. --max-gap bridges a longer loss if heave is logged",
    Cost.DATA,
)
_NO_ANTENNA = PingRemark(
    "have no offsets, so the GPS heights were taken as the head's own. --antenna says where the antenna is", Cost.METRES
)
_NO_DATUM = Note("depths are below the receiver's own sea level. --datum-height puts them on a datum", Cost.METRES)


class GpsTide:
    """For the pings of one file, which is called `name`."""

    def __init__(
        self, route: PingPositions, name: str, *, datum_height: float | None, has_antenna: bool, max_gap: float | None
    ) -> None:
        self._route = route
        self._datum_height = datum_height
        self._has_antenna = has_antenna
        self._heights = _heights_from(route.pose_sources, name)
        self._longest_gap = self._heights.curve.longest_gap(max_gap)
        source = self._heights.source
        if datum_height is None and source.heights_above is not Surface.SEA_LEVEL:
            raise FormatError(
                f"the heights of {source.files[0]} are above {source.heights_above.value}, which can be 100 m from sea"
                " level. For --tide gps, say with --datum-height how far the datum lies above that"
            )

    def antenna_heights(self, seconds: Array, arms: LeverArms, has_beams: Array, remarks: Remarks) -> Array:
        """Metres above the datum at those seconds of the pings' clock, or NaN."""
        to_antenna = arms.from_pivot[0] - arms.from_antenna[0] if len(seconds) else np.zeros(3)
        between_fixes = self._heights.curve.at(seconds, self._longest_gap)
        with_motion = self._following_the_motion(seconds, to_antenna, has_fixes=np.isfinite(between_fixes))
        heights = np.where(np.isnan(with_motion), between_fixes, with_motion)

        remarks.note(*self._notes())
        remarks.count(_NO_HEIGHT, has_beams & np.isnan(heights))
        if not self._has_antenna:
            remarks.count(_NO_ANTENNA, has_beams & ~arms.from_antenna.any(axis=1))
        return heights - (self._datum_height or 0)

    def _following_the_motion(self, seconds: Array, to_antenna: Array, *, has_fixes: Array) -> Array:
        fixes = self._heights.curve
        earliest = np.fmin.reduce(seconds, initial=np.inf) - self._longest_gap
        latest = np.fmax.reduce(seconds, initial=-np.inf) + self._longest_gap
        near = slice(*fixes.times.searchsorted([earliest, latest]))
        times = fixes.times[near]
        at_rest = Curve.of("height", times, fixes.values[near] - self._rise(times, to_antenna))
        if not len(at_rest.times):
            return np.full(len(seconds), np.nan)
        levels = at_rest.at(seconds, self._longest_gap)
        # The headers have no motion for the fixes just before the first ping and after the last.
        held = at_rest.at(seconds, self._longest_gap, reach=fixes.interval)
        levels = np.where(np.isnan(levels) & has_fixes, held, levels)
        return levels + self._rise(seconds, to_antenna)

    def _rise(self, seconds: Array, to_antenna: Array) -> Array:
        """The antenna's height above where the motion sensor rests, or NaN where the motion is not known."""
        boat = pitched(self._route.motion("pitch", seconds)) @ rolled(self._route.motion("roll", seconds))
        return self._route.motion("heave", seconds) - turned(boat, to_antenna)[:, DOWN]

    def _notes(self) -> list[Note]:
        title = self._heights.source.title
        file = self._heights.source.files[0]
        notes = []
        if self._datum_height is None:
            notes.append(_NO_DATUM)
        surface = self._heights.source.heights_above
        if surface is not Surface.SEA_LEVEL:
            text = f"its heights are above {surface.value}, so --datum-height was counted from that, not from sea level"
            notes.append(Note(text, Cost.METRES, file))
        if not self._heights.source.states_quality:
            text = "does not say how good its heights are, and all were used. Check them in the program that made it"
            notes.append(Note(text, Cost.METRES, file))
        if poor_fixes := int(np.count_nonzero(np.isnan(self._heights.curve.values))):
            text = f"fixes of {title} are not RTK fixed, and their heights were not used"
            notes.append(Note(text, Cost.DATA, file, poor_fixes))
        if not self._heights.is_of_the_positions:
            text = (
                f"the heights are from {title}, and the positions are not. --antenna must fit both;"
                f" --source position={title} takes both from one receiver"
            )
            notes.append(Note(text, Cost.METRES, file))
        return notes

    def require(self, seconds: Array, name: str) -> None:
        """Refuse heights that reach none of the pings with those times."""
        fixes = self._heights.curve
        good = Curve.of(fixes.name, fixes.times, fixes.values)
        if np.isnan(good.at(seconds, self._longest_gap)).all():
            source = self._heights.source
            raise FormatError(
                f"{name}: --tide gps needs RTK-fixed heights, and {source.title} in {source.files[0]} has none at the"
                " time of these pings. Give --tide a gauge's file"
            )


def _heights_from(sources: PoseSources, name: str) -> AntennaHeights:
    """The logs come before the sentences in the pings' own file."""
    without_rtk = None
    for track in (sources.track, sources.own):
        heights = antenna_heights(track) if track else None
        if heights is None:
            continue
        if np.isfinite(heights.curve.values).any():
            return heights
        without_rtk = heights.source
    if without_rtk:
        raise FormatError(
            f"{without_rtk.files[0]}: none of the {len(without_rtk.times)} fixes of {without_rtk.title} is RTK fixed"
            " (quality 4, or Q=1 in a .pos) with a height, and --tide gps can use no other."
            " Give --tide a gauge's file"
        )
    raise FormatError(
        f"{name}: --tide gps takes heights from GGA or GNS sentences, a .pos or an SBET. Give --nav one of those"
    )
