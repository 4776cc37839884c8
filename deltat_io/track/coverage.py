"""What a track gave to the pings of a job, and what it could not give."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..errors import Cost, DeltaTError, warn
from ..remarks import PINGS, Fact, Remarks, warn_of
from ..times import time_text
from .track import Track


@dataclass(frozen=True)
class Taken(Fact):
    """Pings that took a quantity from the track. The text is the quantity's name."""


@dataclass(frozen=True)
class Missed(Fact):
    """Pings that asked the track for a quantity, and got none."""


@dataclass(frozen=True)
class NoPlace(Fact):
    """Pings whose records have no field for a quantity."""

    records: str
    """Their kind or message type."""


def _by_quantity(remarks: Remarks, kind: type[Fact]) -> dict[str, int]:
    return {fact.text: count for fact, count in remarks.totals(kind).items()}


def was_asked(remarks: Remarks) -> bool:
    """Whether any ping had a use for something that the track has."""
    return bool(remarks.totals(Taken) or remarks.totals(Missed))


def require_values(track: Track, remarks: Remarks, output: str) -> None:
    """Refuse a job to which its track gave nothing."""
    if remarks.totals(Taken):
        return
    quantities = ", ".join(track.chosen)
    if remarks.total(PINGS) and not was_asked(remarks):
        raise DeltaTError(f"{track.name} has {quantities}, for which {output} has no place")

    is_dated = all(choice.series.is_dated for choice in track.chosen.values())
    track_span = " to ".join(time_text(end, is_dated) for end in track.span())
    if np.isfinite(remarks.first_time):
        ping_span = " to ".join(time_text(track.clock.to_utc(end)) for end in (remarks.first_time, remarks.last_time))
    else:
        ping_span = "no time at all"
    if not track.clock.is_utc:
        advice = f", once the --clock-offset of {track.clock.offset:g} s is taken off"
    else:
        advice = ". If the sonar's clock was not on UTC, give --clock-offset with a unit, such as 2h, or as logger"
    raise DeltaTError(
        f"{track.name} gives no ping a value: it has {quantities} for {track_span},"
        f" and the pings span {ping_span}{advice}"
    )


def report_track(track: Track, remarks: Remarks, output: str) -> None:
    """Say what was chosen, and what the track could not give."""
    taken = _by_quantity(remarks, Taken)
    missed = _by_quantity(remarks, Missed)
    warn_of(*track.notes(taken))
    _report_missed(track, missed, remarks.total(PINGS))
    _report_no_place(remarks, taken)
    if unused := [name for name in track.chosen if name not in taken and name not in missed]:
        warn(f"{output} has no place for the {', '.join(unused)} of {track.name}", Cost.LITTLE)


def _report_missed(track: Track, missed: dict[str, int], pings: int) -> None:
    """Quantities that the same number of pings missed have one cause, and share a warning."""
    reason = f"they lie outside {track.name} or in a gap of it (see --max-gap), or cannot hold the value"
    for count in sorted(set(missed.values())):
        names = ", ".join(name for name in missed if missed[name] == count)
        warn(f"{count} of {pings} pings keep their old {names}: {reason}", Cost.METRES)


def _report_no_place(remarks: Remarks, taken: dict[str, int]) -> None:
    """Of the quantities that other pings took."""
    lacking: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for fact, count in remarks.totals(NoPlace).items():
        if fact.text in taken:
            lacking[fact.records][fact.text] = count
    for records, counts in lacking.items():
        names = ", ".join(name for name in taken if name in counts)
        warn(f"{max(counts.values())} pings of {records} have no place for the {names}", Cost.LITTLE)
