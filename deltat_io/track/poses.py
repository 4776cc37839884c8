"""Where each ping was and how it was turned: from a log, from its own header, or from its file's sensors."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note, PingRemark, Remarks
from ..tables import BaseTable
from ..times import as_seconds
from .coverage import Missed, Taken
from .curve import Curve
from .track import Track

Poses = dict[str, Array]
"""For each ping: its `seconds`; quantities, with NaN for none; and whether the position is `from_log`."""


_BETWEEN_FIXES = PingRemark(
    "repeat the last fix, and were placed between it and the next. --keep-fixes leaves them", Cost.LITTLE
)


@dataclass(frozen=True)
class PoseSources:
    """`track` overrules a ping's header, and `own`, from the sensors in its file, fills in what the header lacks."""

    track: Track | None = None
    own: Track | None = None
    unwanted: Collection[str] = ()

    def gives(self, name: str) -> bool:
        return name not in self.unwanted and any(track and name in track.chosen for track in (self.track, self.own))

    def poses(
        self, pings: BaseTable, remarks: Remarks, names: Sequence[str], fixes: tuple[Array, Array] | None = None
    ) -> Poses:
        """Those quantities. `fixes` are positions to use in place of the headers' own."""
        stated = pings.meaning.only(names).navigation(pings.stated)
        poses = self.filled(as_seconds(pings.meaning.instants(pings)), stated, remarks, names)
        if fixes:
            is_moved = ~poses["from_log"] & (np.hypot(fixes[0] - poses["latitude"], fixes[1] - poses["longitude"]) > 0)
            remarks.count(_BETWEEN_FIXES, is_moved)
            for name, values in zip(POSITION, fixes, strict=True):
                np.copyto(poses[name], values, where=is_moved)
        return poses

    def filled(self, seconds: Array, stated: Mapping[str, Array], remarks: Remarks, names: Sequence[str]) -> Poses:
        poses = {"seconds": seconds, "from_log": np.zeros(len(seconds), bool)}
        remarks.count_pings(seconds)
        for name in names:
            poses[name] = values = np.full(len(seconds), np.nan)
            if name in self.unwanted:
                continue
            values[:] = stated.get(name, np.nan)
            is_logged = np.zeros(len(seconds), bool)
            if self.track and name in self.track.chosen:
                is_logged = _put(values, self.track.values(name, seconds), True)
                remarks.count(Taken(name), is_logged)
                remarks.count(Missed(name), ~is_logged)
            if self.own and name in self.own.chosen:
                is_open = np.isnan(values) | (self.own.chosen[name].is_named & ~is_logged)
                if is_open.any():
                    is_logged |= _put(values, self.own.values(name, seconds, to_the_next_reading=True), is_open)
                    remarks.note(*(Note(text, Cost.DATA) for text in self.own.remarks([name])))
            if name == "latitude":
                poses["from_log"] = is_logged
        return poses

    def path(self, seconds: Array, fixes: tuple[Array, Array] | None) -> tuple[Curve, Curve]:
        """Latitude and longitude on the pings' clock, from before the first ping if they are known."""
        for track in (self.track, self.own):
            is_used = (
                track and "latitude" in track.chosen and (track is self.track or track.chosen["latitude"].is_named)
            )
            if track and "latitude" in track.chosen and (is_used or fixes is None or np.isnan(fixes[0]).all()):
                return track.curve("latitude"), track.curve("longitude")
        latitude, longitude = fixes or (seconds * np.nan, seconds * np.nan)
        return Curve.of("latitude", seconds, latitude), Curve.of("longitude", seconds, longitude)


def _put(target: Array, values: Array, rows: Any) -> Array:
    is_put = rows & ~np.isnan(values)
    np.copyto(target, values, where=is_put)
    return is_put
