"""One source for each quantity, for a whole job. Two sensors differ by more than their noise, so they are never mixed.

The source that `--source` names is taken. Otherwise these rules narrow the choice, one after the other:

1. What the sonar measured at its own head comes first, however seldom: its ranges and angles were made with that.
2. Only the sources that cover about the most pings stay in.
3. The headers of pings come last, since they only repeat what some sensor said. Before them come HDG and HDM.
4. Of the rest, the finest and fastest wins.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import POSITION, QUANTITIES

from ..errors import FormatError, OptionError
from ..geodesy import METRES_A_DEGREE
from .series import GROUPS, Series, group_of

NONE = "none"
"""In place of a source's name: the quantity is not wanted."""

_SAME_COVER = 0.95
"""A source that covers this share of what the best one does is as good."""
_COST_OF_A_SECOND = {"position": 0.05, "heave": 0.05, "depth": 0.05, "altitude": 0.05, "sound_velocity": 0.01}
"""Roughly the error, in metres or m/s, for each second between readings. It weighs rate against resolution."""
_COST_OF_A_SECOND_IN_DEGREES = 0.2
"""The same for the other quantities."""
_BORROWED_TIME_ERROR = 0.5
"""Seconds by which a time that was taken from another line may be off."""
_ONE_STEP = 1.01
"""Two roundings of one value differ by up to a step of the last decimal, and by the error of a float."""

Coverage = Callable[[Sequence[Series], str], Sequence[float]]
"""Given some sources and a quantity: how much of the job each of them covers, in any unit."""


class Choice(NamedTuple):
    series: Series
    passed_over: list[Series]
    """The other devices that have the quantity."""
    is_named: bool
    """Whether `--source` asked for it."""


def choose(every: Sequence[Series], named: Mapping[str, str], coverage: Coverage) -> dict[str, Choice]:
    """The source of each array that any source has. `named` is what `--source` says."""
    titles = _titles_by_array(every, named)
    chosen: dict[str, Choice] = {}
    for names in GROUPS.values():
        for name in names:
            title = titles.get(name)
            if title is not None and title.lower() == NONE:
                continue
            able = [series for series in every if name in series.values]
            called = [] if title is None else _called(able, title)
            candidates = called or able

            # Longitude goes with latitude, and roll with pitch, if that source has both.
            partner = chosen.get(names[0])
            if partner and partner.series in candidates:
                chosen[name] = partner
            elif candidates:
                best = _best(candidates, name, coverage)
                chosen[name] = Choice(best, _passed_over(candidates, best, name), is_named=bool(called))
    return chosen


def _called(able: Sequence[Series], title: str) -> list[Series]:
    """A whole title comes first: `HEHDT` is the only name of the gyro with no label, beside `aft:HEHDT`."""
    exact = [series for series in able if series.title.lower() == title.lower()]
    return exact or [series for series in able if series.is_called(title)]


def arrays_of(quantity: str, option: str) -> tuple[str, ...]:
    """The arrays that an option means by a quantity. `attitude` is two, and `latitude` cannot go without longitude."""
    quantity = quantity.strip().lower()
    if quantity in GROUPS:
        return GROUPS[quantity]
    if quantity in POSITION:
        return POSITION
    if quantity in QUANTITIES:
        return (quantity,)
    raise OptionError(f"{option} takes one of {', '.join(GROUPS)}, not {quantity!r}")


def _titles_by_array(every: Sequence[Series], named: Mapping[str, str]) -> dict[str, str]:
    """What `--source` asks for, after checking that there is such a source."""
    titles: dict[str, str] = {}
    for quantity, given in named.items():
        title = str(given).strip()
        names = arrays_of(quantity, "--source")
        able = [series for series in every if not series.values.keys().isdisjoint(names)]
        if title.lower() != NONE and not _called(able, title):
            known = ", ".join(series.title for series in able) or "no source"
            quantity = quantity.strip().lower()
            raise FormatError(f"--source {quantity}={title}: the {quantity} is in {known}")
        titles |= dict.fromkeys(names, title)

    # A motion sensor's heave goes with its angles.
    motion_sensor = titles.get("pitch", NONE)
    with_heave = [series for series in every if "heave" in series.values]
    if _called(with_heave, motion_sensor):
        titles.setdefault("heave", motion_sensor)
    return titles


def coarseness(group: str, step: float, interval: float) -> float:
    """How far off a source with that resolution and those seconds between readings may be, in metres or degrees."""
    if group == "position":
        step *= METRES_A_DEGREE
    cost_of_a_second = _COST_OF_A_SECOND.get(group, _COST_OF_A_SECOND_IN_DEGREES)
    return step + cost_of_a_second * round(interval, 2)  # Rounded, so that jitter never decides.


def _best(candidates: Sequence[Series], name: str, coverage: Coverage) -> Series:
    at_the_head = [series for series in candidates if name in series.at_the_head]
    candidates = at_the_head or candidates
    if len(candidates) == 1:
        return candidates[0]

    covered = dict(zip(candidates, coverage(candidates, name), strict=True))
    enough = max(covered.values()) * _SAME_COVER
    outdone = _outdone_by_their_pools(covered)
    finalists = [series for series in candidates if covered[series] >= enough and series not in outdone]
    return min(finalists, key=lambda series: _rank(series, name))


def _outdone_by_their_pools(covered: Mapping[Series, float]) -> set[Series]:
    """A sentence gives way to its receiver's pool, unless uneven turns make gaps in that."""
    outdone = set()
    for pool, pool_covers in covered.items():
        for sentence in pool.parts:
            if covered.get(sentence, 0) <= pool_covers:
                outdone.add(sentence)
    return outdone


def _rank(series: Series, name: str) -> tuple[bool, bool, float]:
    """The least is the best."""
    interval = series.curve(name).interval
    if series.has_borrowed_times:
        interval += _BORROWED_TIME_ERROR
    step = series.steps.get(name, 0)
    return series.is_of_pings, series.is_compass_sentence, coarseness(group_of(name), step, interval)


def _passed_over(candidates: Sequence[Series], best: Series, name: str) -> list[Series]:
    """The other devices. A receiver's pool stands for its sentences."""
    pooled = {part for series in candidates for part in series.parts}
    others = []
    for series in candidates:
        if series is best or series in pooled or best in series.parts:
            continue
        if not _is_repeat_of(series, best, name):
            others.append(series)
    return others


def _is_repeat_of(other: Series, best: Series, name: str) -> bool:
    """A device often says the same in two sentences, and then nothing was chosen."""
    is_same_device = (other.files, other.label, other.sender) == (best.files, best.label, best.sender)
    if not best.sender or not is_same_device:
        return False
    theirs = other.curve(name)
    ours = best.curve(name).at(theirs.times, reach=1)
    differences = np.abs(ours - theirs.values)
    return bool(np.all(differences <= _ONE_STEP * best.steps.get(name, 0)))
