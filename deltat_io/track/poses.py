"""Where each ping was and how it was turned.

A ping takes each quantity from the first of these that has it for its time:

1. The logs that `--nav` names.
2. Its own header.
3. The sensor messages of its own file. One that `--source` names comes before the header.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import Cost
from ..remarks import PingRemark, Remarks
from ..tables import BaseTable
from ..times import as_seconds
from .compasses import NOT_ADDED, true_headings
from .coverage import Missed, Taken
from .curve import Curve
from .headers import HeaderRows
from .track import Track

Poses = dict[str, Array]
"""For each ping: its `seconds`; quantities, with NaN for none; and whether the position is `from_log`."""

_BETWEEN_FIXES = PingRemark(
    "repeat the last fix, and were placed between it and the next. --keep-fixes leaves them", Cost.LITTLE
)
_TRUE_ALREADY = PingRemark(f"state a heading from true north, {NOT_ADDED}", Cost.DATA)


@dataclass(frozen=True)
class PoseSources:
    track: Track | None = None
    """Of the logs."""
    own: Track | None = None
    """Of the sensor messages in the pings' file."""
    unwanted: Collection[str] = ()
    """The quantities that `--source` sets to `none`."""
    declination: float | None = None
    """For the headers. The tracks have had it added."""

    def gives(self, name: str) -> bool:
        """Whether a log or a sensor message has that quantity."""
        if name in self.unwanted:
            return False
        return _having(self.track, name) is not None or _having(self.own, name) is not None

    def logged(self, name: str, seconds: Array) -> Array:
        """That quantity at any instants, also between pings: from the logs, or else the file's sensor messages."""
        values = np.full(len(seconds), np.nan)
        if name in self.unwanted:
            return values
        for track in (self.track, self.own):
            if track and name in track.chosen and np.isnan(values).any():
                values = np.where(np.isnan(values), track.values(name, seconds), values)
        return values

    def poses(self, pings: BaseTable, remarks: Remarks, names: Sequence[str], headers: HeaderRows) -> Poses:
        """Those quantities, for pings whose headers have been mended so."""
        seconds = as_seconds(pings.meaning.instants(pings))
        stated = pings.meaning.only(names).navigation(pings.stated) | headers.values
        if self.declination and "heading" in names and "heading" in stated:
            stated["heading"] = self._true_headings(pings, stated["heading"], self.declination, remarks)
        poses = self.filled(seconds, stated, remarks, names)
        if "latitude" in names:
            has_its_headers_position = ~poses["from_log"] & np.isfinite(poses["latitude"])
            remarks.count(_BETWEEN_FIXES, has_its_headers_position & headers.is_between_fixes)
            if not poses["from_log"].all():
                remarks.note(*headers.notes)
        return poses

    def _true_headings(self, pings: BaseTable, headings: Array, declination: float, remarks: Remarks) -> Array:
        is_magnetic = pings.meaning.is_magnetic(pings.stated)
        if is_magnetic is None:
            is_magnetic = np.zeros(len(headings), bool)
        if _having(self.track, "heading") is None:
            remarks.count(_TRUE_ALREADY, np.isfinite(headings) & ~is_magnetic)
        return true_headings(headings, is_magnetic, declination)

    def filled(self, seconds: Array, stated: Mapping[str, Array], remarks: Remarks, names: Sequence[str]) -> Poses:
        """Those quantities, for pings with those times whose headers state those values."""
        remarks.count_pings(seconds)
        poses = {"seconds": seconds, "from_log": np.zeros(len(seconds), bool)}
        for name in names:
            values = np.full(len(seconds), np.nan)
            poses[name] = values
            if name in self.unwanted:
                continue
            values[:] = stated.get(name, np.nan)
            is_from_log = self._take_from_logs(name, seconds, values, remarks)
            is_from_file = self._take_from_own_file(name, seconds, values, is_from_log, remarks)
            if name == "latitude":
                poses["from_log"] = is_from_log | is_from_file
        return poses

    def _take_from_logs(self, name: str, seconds: Array, values: Array, remarks: Remarks) -> Array:
        """Changes `values`, and returns which of them."""
        track = _having(self.track, name)
        if track is None:
            return np.zeros(len(seconds), bool)
        logged = track.values(name, seconds)
        is_taken = ~np.isnan(logged)
        np.copyto(values, logged, where=is_taken)
        remarks.count(Taken(name), is_taken)
        remarks.count(Missed(name), ~is_taken)
        return is_taken

    def _take_from_own_file(
        self, name: str, seconds: Array, values: Array, is_from_log: Array, remarks: Remarks
    ) -> Array:
        """Changes `values`, and returns which of them."""
        own = _having(self.own, name)
        if own is None:
            return np.zeros(len(seconds), bool)
        is_open = ~is_from_log if own.chosen[name].is_named else np.isnan(values)
        if not is_open.any():
            return is_open
        recorded = own.values(name, seconds, to_the_next_reading=True)
        is_taken = is_open & ~np.isnan(recorded)
        np.copyto(values, recorded, where=is_taken)
        remarks.note(*own.notes([name]))
        return is_taken

    def path(self, seconds: Array, fixes: Mapping[str, Array]) -> tuple[Curve, Curve]:
        """Latitude and longitude on the pings' clock. Unlike the headers' `fixes`, a log starts before the pings."""
        latitude = fixes["latitude"]
        longitude = fixes["longitude"]
        track = _having(self.track, "latitude")
        own = _having(self.own, "latitude")
        if track is None and own and (own.chosen["latitude"].is_named or np.isnan(latitude).all()):
            track = own
        if track is not None:
            return track.curve("latitude"), track.curve("longitude")
        return Curve.of("latitude", seconds, latitude), Curve.of("longitude", seconds, longitude)


def _having(track: Track | None, name: str) -> Track | None:
    """The track, if there is one and it has that quantity."""
    if track is not None and name in track.chosen:
        return track
    return None
