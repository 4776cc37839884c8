"""Where each ping was and how it was turned: from a log, from its own header, or from its file's sensors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..errors import DeltaTError, warn
from ..tables import BaseTable
from ..times import as_seconds, time_text
from .series import Curve
from .track import Track

Poses = dict[str, Array]
"""For each ping: its `seconds`; quantities, with NaN for none; and whether the position is `from_log`."""


@dataclass
class Tally:
    """What a job assumed or left out. It adds up over chunks, files and workers, to be said once."""

    counts: Counter[Any] = field(default_factory=Counter)
    first: float = np.inf
    last: float = -np.inf
    """The span of the pings."""
    rows: int | None = None
    """How many of a chunk's pings count, where it also holds the first of the next."""

    def __iadd__(self, other: Tally) -> Self:
        self.counts.update(other.counts)
        self.first, self.last = min(self.first, other.first), max(self.last, other.last)
        return self

    def add(self, key: Any, rows: Any) -> None:
        self.counts[key] += int(np.sum(rows[: self.rows] if np.ndim(rows) else rows))

    def add_pings(self, seconds: Array) -> None:
        self.counts["pings"] += len(seconds[: self.rows])
        self.first = min(self.first, np.fmin.reduce(seconds, initial=np.inf))
        self.last = max(self.last, np.fmax.reduce(seconds, initial=-np.inf))

    def by_name(self, topic: str) -> dict[Any, int]:
        return {
            key[1]: count for key, count in self.counts.items() if isinstance(key, tuple) and key[0] == topic and count
        }


@dataclass(frozen=True)
class PoseSources:
    """`track` overrules a ping's header, and `own`, from the sensors in its file, fills in what the header lacks."""

    track: Track | None = None
    own: Track | None = None
    unwanted: Collection[str] = ()

    def gives(self, name: str) -> bool:
        return name not in self.unwanted and any(track and name in track.chosen for track in (self.track, self.own))

    def poses(
        self, pings: BaseTable, tally: Tally, names: Sequence[str], fixes: tuple[Array, Array] | None = None
    ) -> Poses:
        """Those quantities. `fixes` are positions to use in place of the headers' own."""
        stated = pings.meaning.only(names).navigation(pings.stated)
        poses = self.filled(as_seconds(pings.meaning.instants(pings)), stated, tally, names)
        if fixes:
            is_moved = ~poses["from_log"] & (np.hypot(fixes[0] - poses["latitude"], fixes[1] - poses["longitude"]) > 0)
            tally.add("between_fixes", is_moved)
            for name, values in zip(POSITION, fixes, strict=True):
                np.copyto(poses[name], values, where=is_moved)
        return poses

    def filled(self, seconds: Array, stated: Mapping[str, Array], tally: Tally, names: Sequence[str]) -> Poses:
        poses = {"seconds": seconds, "from_log": np.zeros(len(seconds), bool)}
        tally.add_pings(seconds)
        for name in names:
            poses[name] = values = np.full(len(seconds), np.nan)
            if name in self.unwanted:
                continue
            values[:] = stated.get(name, np.nan)
            is_logged = np.zeros(len(seconds), bool)
            if self.track and name in self.track.chosen:
                is_logged = _put(values, self.track.values(name, seconds), True)
                tally.add(("taken", name), is_logged)
                tally.add(("missed", name), ~is_logged)
            if self.own and name in self.own.chosen:
                is_open = np.isnan(values) | (self.own.chosen[name].is_named & ~is_logged)
                if is_open.any():
                    is_logged |= _put(values, self.own.values(name, seconds, to_the_next_reading=True), is_open)
                    tally.counts.update(("remark", remark) for remark in self.own.remarks([name]))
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


def require_values(track: Track, tally: Tally, output: str) -> None:
    """Refuse a job to which its track gave nothing."""
    taken, missed, pings = tally.by_name("taken"), tally.by_name("missed"), tally.counts["pings"]
    if not taken and not missed and pings:
        raise DeltaTError(f"{track.name} has {', '.join(track.chosen)}, for which {output} has no place")
    if not taken:
        is_dated = all(choice.series.is_dated for choice in track.chosen.values())
        span = " to ".join(time_text(end, is_dated) for end in track.span())
        theirs = [time_text(end - track.clock_offset) for end in (tally.first, tally.last)]
        advice = ". If the sonar's clock was not on UTC, give --clock-offset with a unit, such as 2h"
        advice = f", once the --clock-offset of {track.clock_offset:g} s is taken off" if track.clock_offset else advice
        raise DeltaTError(
            f"{track.name} gives no ping a value: it has {', '.join(track.chosen)} for {span}, and the pings span"
            f" {' to '.join(theirs) if np.isfinite(tally.first) else 'no time at all'}{advice}"
        )


def report_track(track: Track, tally: Tally, output: str) -> None:
    """Say what was chosen, and what the track could not give."""
    taken, missed, pings = tally.by_name("taken"), tally.by_name("missed"), tally.counts["pings"]
    for remark in track.remarks(taken):
        warn(remark)
    for count in sorted(set(missed.values())):
        names = ", ".join(name for name in missed if missed[name] == count)
        reason = f"they lie outside {track.name} or in a gap of it (see --max-gap), or cannot hold the value"
        warn(f"{count} of {pings} pings keep their old {names}: {reason}")
    lacking = {key: count for key, count in tally.by_name("no place").items() if key[1] in taken}
    for what, count in {key[0]: count for key, count in lacking.items()}.items():
        warn(f"{count} pings of {what} have no place for the {', '.join(n for n in taken if (what, n) in lacking)}")
    if unplaced := [name for name in track.chosen if name not in taken | missed]:
        warn(f"{output} has no place for the {', '.join(unplaced)} of {track.name}")
