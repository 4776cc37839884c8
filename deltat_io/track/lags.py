"""Whether the roll and the positions that the pings take are in step with what the pings themselves show.

No log shows that the sonar's own clock is wrong, or that a motion sensor is late. But then the swath tilts a little
before or after the roll. That lag is measured and reported. It is never applied: it does not say which of the two is
the cause, and only a clock moves the positions too.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note
from .curve import Curve
from .track import Track
from .witnesses import Angles, Fixes, Witness

_COARSE_LAGS = np.arange(-8, 8.01, 0.1)
_FINE_LAGS = np.arange(-0.1, 0.1, 0.004)
"""Seconds about the best of the coarse ones."""
_LAGS_OF_A_HEADER = np.arange(-0.2, 1.01, 0.1)
"""It is on the pings' clock, so it can only be late."""
_SHORTEST_WATCH = 18
"""Seconds. In less than three rolls, the shape of the bed can pass for any latency."""
_PARTS = 3
_SPREADS = 2
"""Sand waves can pass for one too, but for another in each part of the pings. It counts beyond this many spreads."""
_IN_STEP = 0.005
"""Seconds. At 7 degrees a second, that is under a centimetre RMS in 15 m of water."""
_GOOD_FIT = 0.5
_UNRELATED = 1.1
"""Misfits. A wreck can put the true roll between the two."""
_SECONDS_FOR_A_MISFIT = 0.5
"""How far the lag may be out for each unit of misfit that remains. From simulated boats over rough ground."""
_AS_GOOD = 1.5
"""A steady swell fits a whole period later too. Of lags whose misfits are within this factor, the least is taken."""
_ROUGH_GROUND = 1.5
"""There, the swath tilts by this many times the roll."""
_HALF_A_STEP = 0.06
"""The misfit of a lag that is half a coarse step out, with a roll of five seconds."""
_LONGEST_LATENCY = 0.5
"""Seconds. A longer lag is a clock's."""
_LAGS_OF_FIXES = (-1.5, 0.5)
"""Seconds by which a log may follow the headers' positions. A header shows a fix late, by up to a second or so."""
_CLEARLY_BETTER = 3
"""Times the misfit of the positions at their best lag. Another receiver's antenna misses at every lag."""

_Roll = Callable[[Array], Array]
"""At seconds of the pings' clock."""


class _Lag(NamedTuple):
    seconds: float
    """By which the roll comes after the tilt of the swath."""
    misfit: float
    is_in_step: bool
    others: list[float]
    """Roughly, the longer lags that fit as well."""

    @property
    def in_words(self) -> str:
        way = "after" if self.seconds > 0 else "before"
        return f"comes about {abs(self.seconds):.3f} s {way} the tilt of its swath"


def notes_on_a_track(track: Track, witnesses: Sequence[Witness], *, mirror: bool | None) -> list[Note]:
    """For the first pings that are out of step with it. `mirror` is None where the job does not know."""
    for witness in witnesses:
        text = None
        if isinstance(witness, Fixes):
            text = _complaint_of_fixes(track, witness)
        elif witness.echo_time is not None and "roll" in track.chosen:
            text = _complaint_of_a_swath(track, witness, mirror)
        if text:
            return [Note(text, Cost.METRES, witness.file)]
    return []


def notes_on_headers(witnesses: Sequence[Witness], *, latency: float, mirror: bool) -> list[Note]:
    """For the first swath that is out of step with the roll in its own headers, less that `latency`."""
    angles = [witness for witness in witnesses if isinstance(witness, Angles) and witness.name == "roll"]
    of_headers = {header.file: header for header in angles if header.echo_time is None}
    for swath in angles:
        if swath.echo_time is None or swath.file not in of_headers:
            continue
        header = of_headers[swath.file]
        if np.isnan(header.degrees).all():
            continue
        curve = Curve.of("roll", header.seconds - latency, header.degrees)
        lag = _lag_of(curve.at, swath, _LAGS_OF_A_HEADER, _signs(mirror))
        if lag and lag.misfit <= _GOOD_FIT and not lag.is_in_step and lag.seconds > 0:
            # A header's roll serves all the beams of its ping, so it should be that of their echoes.
            lag = lag._replace(seconds=lag.seconds + swath.echo_time)
            option = f"--latency attitude={1000 * (latency + lag.seconds):.0f}ms"
            return [Note(f"the roll in the headers {lag.in_words}: give {option}", Cost.METRES, swath.file)]
    return []


def _signs(mirror: bool | None) -> tuple[int, ...]:
    """With which the swath's tilt may follow the roll."""
    if mirror is None:
        return (1, -1)
    return (-1,) if mirror else (1,)


def _lag_of(roll: _Roll, swath: Angles, coarse_lags: Array, signs: tuple[int, ...]) -> _Lag | None:
    """None if the boat does not roll, or the roll is not known for these pings."""

    coarse = _misfits(roll, swath, coarse_lags, signs)
    if np.isinf(coarse).all():
        return None
    least, *others = sorted(coarse_lags[_are_the_best(coarse)].tolist(), key=abs)
    lags = least + _FINE_LAGS
    fine = _misfits(roll, swath, lags, signs)
    lag = float(lags[fine.argmin()])
    misfit = float(fine.min())

    # The time of a ping may be that of its pulse or of its echoes, so any lag between the two passes.
    echo_time = swath.echo_time or 0
    doubt = _IN_STEP + _SECONDS_FOR_A_MISFIT * misfit
    beyond = max(-lag, lag - echo_time)
    if doubt < beyond < _LONGEST_LATENCY:
        doubt += _doubt_of_parts(roll, swath, lags, signs)
    is_in_step = misfit <= _GOOD_FIT and beyond <= doubt
    return _Lag(lag - echo_time, misfit, is_in_step=is_in_step, others=others)


def _misfits(roll: _Roll, swath: Angles, lags: Array, signs: tuple[int, ...]) -> Array:
    """Infinite where it cannot tell."""
    seconds = swath.seconds + lags[:, np.newaxis]
    logged = roll(seconds.ravel()).reshape(seconds.shape)
    return np.nan_to_num([swath.misfit(row, signs=signs) for row in logged], nan=np.inf)


def _doubt_of_parts(roll: _Roll, swath: Angles, lags: Array, signs: tuple[int, ...]) -> float:
    """Seconds, by how far the parts of the pings disagree on which of those lags is best."""
    if np.ptp(swath.seconds) < _SHORTEST_WATCH:
        return _LONGEST_LATENCY
    best = []
    for rows in np.array_split(np.arange(len(swath.seconds)), _PARTS):
        part = replace(swath, seconds=swath.seconds[rows], degrees=swath.degrees[rows])
        misfits = _misfits(roll, part, lags, signs)
        if np.isinf(misfits).all():
            return _LONGEST_LATENCY
        best.append(lags[misfits.argmin()])
    return _SPREADS * float(np.ptp(best))


def _are_the_best(misfits: Array) -> Array:
    beside = np.pad(misfits, 1, constant_values=np.inf)
    is_a_dip = (misfits <= beside[:-2]) & (misfits <= beside[2:])
    return is_a_dip & (misfits <= _AS_GOOD * misfits.min() + _HALF_A_STEP)


def _complaint_of_a_swath(track: Track, swath: Angles, mirror: bool | None) -> str | None:
    def roll(seconds: Array) -> Array:
        return track.values("roll", seconds)

    lag = _lag_of(roll, swath, _COARSE_LAGS, _signs(mirror))
    if lag is None or lag.is_in_step:
        return None
    title = track.chosen["roll"].series.title
    if mirror is not None and swath.misfit(roll(swath.seconds), signs=_signs(not mirror)) <= _GOOD_FIT:
        return (
            f"its swath tilts against the roll of {title}. If the head is mounted the other way round, change --mirror."
            " If the sonar's clock was wrong, give --clock-offset"
        )
    if lag.misfit > _GOOD_FIT:
        return _no_fit(swath, roll(swath.seconds), title)

    text = f"the roll of {title} {lag.in_words}."
    if abs(lag.seconds) <= _LONGEST_LATENCY:
        latency = track.corrections.latency_of("roll") + lag.seconds
        text += f" If the sensor is late, give --latency attitude={1000 * latency:.0f}ms."
    text += f" If the sonar's clock was wrong, give --clock-offset {_offset_for(track, swath, lag.seconds):.3f}s"
    if lag.others and abs(lag.seconds) > _LONGEST_LATENCY:
        others = " or ".join(f"{_offset_for(track, swath, other):.1f}s" for other in lag.others)
        text += f" (the swell is so steady that about {others} fits too)"
    return text


def _no_fit(swath: Angles, logged: Array, title: str) -> str | None:
    """Over rough ground the swath tilts much more than the boat rolls, and shows nothing."""
    ours = np.abs(swath.changes(swath.degrees))
    theirs = np.abs(swath.changes(logged))
    is_unrelated = swath.misfit(logged) > _UNRELATED  # False too if it cannot tell.
    if not is_unrelated or np.nanmedian(ours) > _ROUGH_GROUND * np.nanmedian(theirs):
        return None
    return (
        f"its swath does not tilt with the roll of {title}. If the sonar's clock was wrong or on local time,"
        " give --clock-offset"
    )


def _complaint_of_fixes(track: Track, fixes: Fixes) -> str | None:
    if "latitude" not in track.chosen:
        return None

    def misfit(lag: float) -> float:
        return fixes.misfit(*(track.values(name, fixes.seconds + lag) for name in fixes.names))

    misfits = np.nan_to_num([misfit(lag) for lag in _COARSE_LAGS], nan=np.inf)
    lag = float(_COARSE_LAGS[misfits.argmin()])
    earliest, latest = _LAGS_OF_FIXES
    if earliest <= lag <= latest or not misfit(0) > _CLEARLY_BETTER * misfits.min():
        return None
    way = "after" if lag > 0 else "before"
    return (
        f"{track.chosen['latitude'].series.title} passes the positions in its headers about {abs(lag):.1f} s {way}"
        f" they do. If the sonar's clock was wrong, give --clock-offset, of about {_offset_for(track, fixes, lag):.1f}s"
    )


def _offset_for(track: Track, witness: Witness, lag: float) -> float:
    """The one that would take that lag out."""
    start = float(witness.seconds[0])
    return start - track.clock.to_utc(start) - lag
