"""Whether the track's roll is in step with the swath.

No log shows that the sonar's own clock is wrong, or that a motion sensor is late. But then the swath tilts a little
before or after the logged roll. That lag is measured and reported. It is never applied: it does not say which of the
two is the cause, and only a clock moves the positions too.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note
from .track import Track
from .witnesses import Angles, Witness

_COARSE_LAGS = np.arange(-8, 8.01, 0.1)
_FINE_LAGS = np.arange(-0.1, 0.1, 0.004)
"""Seconds about the best of the coarse ones."""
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


def notes_on_lag(track: Track, witnesses: Sequence[Witness]) -> list[Note]:
    """For the first swath that is out of step."""
    for witness in witnesses:
        if not isinstance(witness, Angles) or witness.echo_time is None:
            continue
        if text := _complaint(track, witness, witness.echo_time):
            return [Note(text, Cost.METRES, witness.file)]
    return []


def _complaint(track: Track, swath: Angles, echo_time: float) -> str | None:
    def misfits(lags: Array) -> Array:
        seconds = swath.seconds + lags[:, np.newaxis]
        logged = track.values("roll", seconds.ravel()).reshape(seconds.shape)
        return np.array([swath.misfit(row) for row in logged])

    title = track.chosen["roll"].series.title
    coarse = misfits(_COARSE_LAGS)
    if np.isnan(coarse).all():
        return None
    lags = _least_of_the_best(coarse) + _FINE_LAGS
    fine = np.nan_to_num(misfits(lags), nan=np.inf)
    lag = float(lags[fine.argmin()])
    misfit = float(fine.min())
    if misfit > _GOOD_FIT:
        return _no_fit(track, swath, title)

    # The time of a ping may be that of its pulse or of its echoes, so any lag between the two passes.
    doubt = _IN_STEP + _SECONDS_FOR_A_MISFIT * misfit
    if -doubt <= lag <= echo_time + doubt:
        return None
    return _advice(track, swath, title, lag - echo_time)


def _least_of_the_best(misfits: Array) -> float:
    misfits = np.nan_to_num(misfits, nan=np.inf)
    beside = np.pad(misfits, 1, constant_values=np.inf)
    is_a_dip = (misfits <= beside[:-2]) & (misfits <= beside[2:])
    lags = _COARSE_LAGS[is_a_dip & (misfits <= _AS_GOOD * misfits.min() + _HALF_A_STEP)]
    return float(lags[np.abs(lags).argmin()])


def _no_fit(track: Track, swath: Angles, title: str) -> str | None:
    """Over rough ground the swath tilts much more than the boat rolls, and shows nothing."""
    ours = np.abs(swath.changes(swath.degrees))
    logged = track.values("roll", swath.seconds)
    theirs = np.abs(swath.changes(logged))
    is_unrelated = swath.misfit(logged) > _UNRELATED  # False too if it cannot tell.
    if not is_unrelated or np.nanmedian(ours) > _ROUGH_GROUND * np.nanmedian(theirs):
        return None
    return (
        f"its swath does not tilt with the roll of {title}. If the sonar's clock was wrong or on local time,"
        " give --clock-offset"
    )


def _advice(track: Track, swath: Angles, title: str, lag: float) -> str:
    start = float(swath.seconds[0])
    offset = start - track.clock.to_utc(start) - lag
    way = "after" if lag > 0 else "before"
    text = f"the roll of {title} comes about {abs(lag):.3f} s {way} the tilt of its swath."
    for_a_clock = f"If the sonar's clock was wrong, give --clock-offset {offset:.3f}s"
    if abs(lag) > _LONGEST_LATENCY:
        return f"{text} {for_a_clock}"
    latency = track.corrections.latency_of("roll") + lag
    return f"{text} If the sensor is late, give --latency attitude={1000 * latency:.0f}ms. {for_a_clock}"
