"""One receiver's fixes, from all the sentences that carry them.

Some plotters give their fixes in RMC, GLL and GGA in turn, so that no one sentence has them all. But a log may also
hold two receivers under one talker, with antennas metres apart, or one fix twice with different numbers of decimals.
Mixing those makes a zigzag. So sentences are pooled only if they have one sender and one resolution, and if the fixes
of each lie on the path of the others.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..geodesy import METRES_A_DEGREE, metres_of_step
from .curve import TIME_DECIMALS, Curve
from .series import Series

_NEAREST_ANTENNAS = 0.5
"""Metres. Two antennas are taken to be further apart than this."""
_MARGIN = 1.5
"""How many times the usual rounding, or the usual scatter about a chord, one receiver may differ from itself."""
_COARSEST_CLOCK = 1.0
"""Seconds. Some sentences leave out the fraction of their time."""


class _Fixes(NamedTuple):
    """At rising times of the receiver's own clock."""

    times: Array
    latitude: Array
    longitude: Array

    @classmethod
    def of(cls, sentence: Series) -> _Fixes:
        assert sentence.fix_times is not None
        north = Curve.of("latitude", sentence.fix_times, sentence.values["latitude"])
        east = Curve.of("longitude", sentence.fix_times, sentence.values["longitude"])
        return cls(north.times, north.values, east.values)

    def take(self, rows: Array | slice) -> _Fixes:
        return _Fixes(self.times[rows], self.latitude[rows], self.longitude[rows])

    def metres_to(self, other: _Fixes) -> Array:
        """From this path to each fix of the other, where the path has a position for its time."""
        north = Curve("latitude", self.times, self.latitude).at(other.times) - other.latitude
        east = Curve("longitude", self.times, self.longitude).at(other.times) - other.longitude
        metres = metres_of_step(north, east, other.latitude)
        return metres[np.isfinite(metres)]


def pooled_receivers(every: Sequence[Series]) -> Iterator[Series]:
    """A source of positions for each receiver whose fixes are spread over several of these sentences."""
    fixes = {series: _Fixes.of(series) for series in every if _has_timed_fixes(series)}
    densest_first = sorted(fixes, key=lambda series: len(fixes[series].times), reverse=True)
    receivers: list[list[Series]] = []
    for sentence in densest_first:
        for receiver in receivers:
            if _belongs_to(receiver, sentence, fixes):
                receiver.append(sentence)
                break
        else:
            receivers.append([sentence])

    for receiver in receivers:
        pool = _pooled(receiver, fixes)
        if pool:
            yield pool


def _belongs_to(receiver: Sequence[Series], sentence: Series, fixes: Mapping[Series, _Fixes]) -> bool:
    return all(_is_alike(other, sentence) and _is_on_path(other, sentence, fixes) for other in receiver)


def _has_timed_fixes(series: Series) -> bool:
    """A fix that has only a logger's time, or that of the line before, is too late to stand between others."""
    if series.fix_times is None or "latitude" not in series.values:
        return False
    return bool(np.isfinite(series.fix_times + series.values["latitude"]).any())


def _is_alike(first: Series, second: Series) -> bool:
    """Whether they are different sentences of one sender in one log, with the same number of decimals."""
    if (first.instrument, first.sender, first.is_dated) != (second.instrument, second.sender, second.is_dated):
        return False
    if first.name == second.name or set(first.files).isdisjoint(second.files):
        return False
    return all(first.steps[name] == second.steps[name] for name in POSITION)


def _is_on_path(denser: Series, sparser: Series, fixes: Mapping[Series, _Fixes]) -> bool:
    """Whether the fixes of two sentences can be those of one antenna.

    Fixes of one instant must be the same, but for rounding. A fix between two others must lie near the straight line
    that joins them. Even one antenna misses that line, by noise and in turns. How far shows in the denser sentence
    itself, if its odd fixes are compared with the lines between its even ones.
    """
    path = fixes[denser]
    other = fixes[sparser]
    rounding = _MARGIN * denser.steps["latitude"] * METRES_A_DEGREE
    is_simultaneous = np.isin(other.times, path.times)
    if _usual(path.metres_to(other.take(is_simultaneous))) > rounding:
        return False
    if is_simultaneous.all():
        return True

    even = path.take(slice(0, None, 2))
    odd = path.take(slice(1, None, 2))
    scatter = _usual(even.metres_to(odd))
    off_the_path = _usual(path.metres_to(other.take(~is_simultaneous)))
    return off_the_path <= _NEAREST_ANTENNAS + rounding + _MARGIN * scatter


def _usual(metres: Array) -> float:
    return float(np.median(metres)) if len(metres) else 0.0


def _pooled(sentences: Sequence[Series], fixes: Mapping[Series, _Fixes]) -> Series | None:
    """All of the first sentence, and of each other what is new. None if the first has every fix."""
    first = sentences[0]
    taken = {first: np.ones(len(first.times), bool)}
    for sentence in sentences[1:]:
        is_new = np.ones(len(sentence.times), bool)
        for earlier in taken:
            is_new &= _is_new(sentence, fixes[earlier])
        if is_new.any():
            taken[sentence] = is_new
    if len(taken) == 1:
        return None

    times = np.concatenate([sentence.times[rows] for sentence, rows in taken.items()])
    order = times.argsort(kind="stable")
    values = {}
    for name in POSITION:
        column = np.concatenate([sentence.values[name][rows] for sentence, rows in taken.items()])
        values[name] = column[order]

    names = sorted(sentence.name for sentence in taken)
    files = [file for sentence in taken for file in sentence.files]
    notes = [note for sentence in taken for note in sentence.notes]
    return Series(
        name="+".join(names),
        files=tuple(dict.fromkeys(files)),
        times=times[order],
        values=values,
        steps=first.steps,
        is_dated=first.is_dated,
        label=first.label,
        sender=first.sender,
        notes=notes,
        parts=tuple(sentences),
    )


def _is_new(sentence: Series, known: _Fixes) -> Array:
    """Which of its lines have a fix that is not among those: by its time, or by its place within the same second."""
    assert sentence.fix_times is not None
    times = sentence.fix_times.round(TIME_DECIMALS)
    latitude = sentence.values["latitude"]
    longitude = sentence.values["longitude"]
    is_new = np.isfinite(times + latitude)
    after = known.times.searchsorted(times)
    for neighbours in (after - 1, after):
        near = known.take(neighbours.clip(0, len(known.times) - 1))
        is_same_place = (near.latitude == latitude) & (near.longitude == longitude)
        is_same_second = np.abs(near.times - times) < _COARSEST_CLOCK
        is_known = (near.times == times) | (is_same_place & is_same_second)
        is_new &= ~is_known
    return is_new
