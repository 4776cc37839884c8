"""One source for each quantity, for a whole job."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import POSITION, QUANTITIES

from ..errors import FormatError, OptionError
from ..geodesy import METRES_A_DEGREE
from .receivers import pooled_receivers
from .series import GROUPS, Series, group_of

_SAME_COVER = 0.95
_DRIFT = {"position": 0.05, "heave": 0.05, "depth": 0.05, "altitude": 0.05, "sound_velocity": 0.01}
_ANGLE_DRIFT = 0.2
"""What a second between readings costs, in metres or degrees, so that rate can be weighed against resolution."""
_BORROWED = 0.5
"""Seconds by which a time that was taken from another line may be off."""
NONE = "none"


class Choice(NamedTuple):
    series: Series
    passed_over: list[Series]
    is_named: bool


def joined_up(every: Iterable[Series]) -> list[Series]:
    """A source goes on from one file to the next. Two that run side by side are two devices, named by their files.

    A receiver that takes turns between sentences is a source too, beside each of its sentences.
    """
    found: list[Series] = []
    for series in sorted(every, key=lambda series: series.span[0]):
        twins = [n for n, other in enumerate(found) if (other.name, other.label) == (series.name, series.label)]
        if (n := next((n for n in twins if _goes_on(found[n], series)), None)) is None:
            found.append(series)
        else:
            found[n] = _followed_by(found[n], series)
    return _told_apart([*found, *pooled_receivers(found)])


def _told_apart(every: Sequence[Series]) -> list[Series]:
    """Sources that share a title get their file's name as a label. Pools must come after their parts."""
    titles = Counter(series.title for series in every)
    renamed: dict[Series, Series] = {}
    for series in every:
        label = Path(series.files[0]).name if titles[series.title] > 1 else series.label
        if label == series.label and not series.parts:
            renamed[series] = series
        else:
            renamed[series] = replace(series, label=label, parts=tuple(renamed[part] for part in series.parts))
    return list(renamed.values())


def _goes_on(first: Series, second: Series) -> bool:
    (start, end), (later_start, later_end) = first.span, second.span
    is_alike = first.is_dated == second.is_dated and first.values.keys() == second.values.keys()
    return is_alike and end - later_start <= 0.1 * min(end - start, later_end - later_start) and later_end > end


def _followed_by(first: Series, second: Series) -> Series:
    fix_times = None
    if first.fix_times is not None and second.fix_times is not None:
        fix_times = np.append(first.fix_times, second.fix_times)
    return replace(
        first,
        files=first.files + second.files,
        times=np.append(first.times, second.times),
        values={name: np.append(values, second.values[name]) for name, values in first.values.items()},
        remarks=first.remarks + second.remarks,
        stamps=None,
        places=None,
        fix_times=fix_times,
    )


def choose(
    every: Sequence[Series], named: Mapping[str, str], cover: Callable[[Sequence[Series], str], Sequence[float]]
) -> dict[str, Choice]:
    """For each array: the source that was named, or else the finest and fastest of those that cover the most.

    What the sonar measured at its head comes first, however seldom: its ranges and angles were made with that. The
    headers of pings come last, since they only repeat what a sensor said.
    """
    wanted = _wanted(every, named)
    chosen: dict[str, Choice] = {}
    for group, names in GROUPS.items():
        for name in (name for name in names if wanted.get(name, "").lower() != NONE):
            able = [series for series in every if name in series.values]
            fitting = _called(able, wanted[name]) if name in wanted else []
            if name != names[0] and names[0] in chosen and chosen[names[0]].series in (fitting or able):
                chosen[name] = chosen[names[0]]
            elif able:
                best = _best(fitting or able, group, name, cover)
                chosen[name] = Choice(best, _passed_over(fitting or able, best, name), bool(fitting))
    return chosen


def _called(able: Sequence[Series], title: str) -> list[Series]:
    """A whole title comes first: `HEHDT` is the only name of the gyro with no label, beside `aft:HEHDT`."""
    exact = [series for series in able if series.title.lower() == title.lower()]
    return exact or [series for series in able if series.is_called(title)]


def _wanted(every: Sequence[Series], named: Mapping[str, str]) -> dict[str, str]:
    wanted: dict[str, str] = {}
    for quantity, title in ((key.strip().lower(), str(value).strip()) for key, value in named.items()):
        if quantity not in GROUPS and quantity not in QUANTITIES:
            raise OptionError(f"--source takes one of {', '.join(GROUPS)}, not {quantity!r}")
        names = GROUPS[group_of(quantity)] if quantity in POSITION else GROUPS.get(quantity, (quantity,))
        able = [series for series in every if not series.values.keys().isdisjoint(names)]
        if title.lower() != NONE and not any(series.is_called(title) for series in able):
            known = ", ".join(series.title for series in able) or "no source"
            raise FormatError(f"--source {quantity}={title}: the {quantity} is in {known}")
        wanted |= dict.fromkeys(names, title)
    sensor = wanted.get("pitch", NONE)
    if any("heave" in series.values and series.is_called(sensor) for series in every):
        wanted.setdefault("heave", sensor)  # A motion sensor's heave goes with its angles.
    return wanted


def coarseness(group: str, step: float, interval: float) -> float:
    """How far off a source with that resolution and those seconds between readings may be, in metres or degrees."""
    return step * (METRES_A_DEGREE if group == "position" else 1) + _DRIFT.get(group, _ANGLE_DRIFT) * round(interval, 2)


def _best(
    able: Sequence[Series], group: str, name: str, cover: Callable[[Sequence[Series], str], Sequence[float]]
) -> Series:
    def rank(series: Series) -> tuple[bool, float]:
        seconds = series.curve(name).interval + _BORROWED * series.has_borrowed_times
        return series.is_of_pings, coarseness(group, series.steps.get(name, 0), seconds)

    able = [series for series in able if name in series.at_the_head] or able
    if len(able) == 1:
        return able[0]
    covers = dict(zip(able, cover(able, name), strict=True))
    enough = max(covers.values()) * _SAME_COVER
    # A sentence gives way to its receiver's pool, unless uneven turns make gaps in that.
    outdone = {part for pool in able for part in pool.parts if covers.get(part, 0) <= covers[pool]}
    return min((series for series in able if covers[series] >= enough and series not in outdone), key=rank)


def _passed_over(able: Sequence[Series], best: Series, name: str) -> list[Series]:
    """The other devices. A receiver's pool stands for its sentences."""
    pooled = {part for series in able for part in series.parts}
    others = [series for series in able if series is not best and series not in pooled and best not in series.parts]
    return [series for series in others if not _is_repeat_of(series, best, name)]


def _is_repeat_of(other: Series, best: Series, name: str) -> bool:
    """A device often says the same in two sentences, and then nothing was chosen."""
    if (other.files, other.label, other.sender) != (best.files, best.label, best.sender) or not best.sender:
        return False
    theirs = other.curve(name)
    differences = np.abs(best.curve(name).at(theirs.times, reach=1) - theirs.values)
    return bool(np.all(differences <= 1.01 * best.steps.get(name, 0)))
