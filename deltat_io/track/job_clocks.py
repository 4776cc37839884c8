"""Which clock stamped the pings of a job, and which its logs.

The GPS sentences in a log show how wrong the logger's clock was, but not whether the pings are on that clock too. On a
small boat they are, and on a ship they are not. Each way that it could have been is a `Setup`. The evidence strikes out
those that do not fit, and of the rest the first is taken. A warning says what was assumed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import Cost
from ..remarks import Note, warn_of
from .clocks import UTC, WRONG_CLOCK, Clock
from .corrections import Corrections
from .days import on_nearest_day
from .options import LOGGER
from .ping_files import PingFiles
from .series import FileReadings, Series
from .witnesses import Witness

_USUAL_DELAYS = (-0.05, 0.25)
"""Seconds by which a right clock's stamps follow the fixes. Within these, nothing is said."""
_SAME_CLOCK = (-0.2, 0.5)
"""Seconds by which a logger on the pings' clock may seem ahead of their offset, from rounding and that delay."""
_GOOD_FIT = 0.5
"""A witness that fits no setup better than this says nothing."""
_CLEARLY_WORSE = 2.5
"""Times the best setup's misfit."""
_LEAST_MISFIT = 0.01
_TOO_FEW_COVERED = 0.5
"""Of the values that the best setup gives. A few seconds more or less at the end of a log decide nothing."""

_WAS_SET = (
    "the recording clock was set during the log, so the times around that moment may be wrong by its jump."
    " deltat plot --picture motion shows them"
)


@dataclass(frozen=True)
class Setup:
    pings: Clock = UTC
    is_shared: bool = False
    """Whether the logs whose GPS sentences allow it are on the pings' clock."""
    shares_unchecked: bool = False
    """Whether the files that no GPS sentence checks are too. If not, they are on UTC."""
    has_no_delay: bool = False
    """Whether even a small error of a logger is its clock's, and not the delay of the sentences."""

    @classmethod
    def of_one_pc(cls, clock: Clock, *, stamps_every_file: bool = False) -> Setup:
        return cls(clock, is_shared=True, shares_unchecked=stamps_every_file)

    @classmethod
    def of_two_pcs(cls, of_the_sonar: Clock, *, has_no_delay: bool = False) -> Setup:
        return cls(of_the_sonar, has_no_delay=has_no_delay)

    def clock_of(self, shown: Sequence[Clock]) -> Clock:
        """Of a file's stamps, of which GPS sentences have shown that."""
        if not shown:
            return self.pings if self.shares_unchecked else UTC
        measured = Clock.joined(shown)
        if self.is_shared and np.abs(measured.ahead_of(self.pings)).max() <= WRONG_CLOCK:
            return self.pings
        if self.has_no_delay:
            return measured
        return Clock.joined(clock.less_delay() for clock in shown)


class JobClocks:
    """`given` is what `--clock-offset` says."""

    def __init__(
        self, files: Sequence[FileReadings], pings: PingFiles, given: float | str | None, corrections: Corrections
    ) -> None:
        self._pings = pings
        self._given = given
        self._corrections = corrections
        self._logs = [file for file in files if any(map(_is_of_a_log, file.series))]
        self._gps_logs = sorted((log for log in self._logs if log.clock), key=_wrong_clocks_first)
        self._logger = Clock.joined(_clocks_of(self._gps_logs)) if self._gps_logs else None

        self._setups = list(self._possible_setups())
        """Those that the evidence has not struck out."""
        self._reason = ""
        """What struck out the first."""
        self._weigh_the_evidence()
        self.setup = self._setups[0]

    @property
    def knows_the_pings_clock(self) -> bool:
        """If not, it is only taken to be on UTC."""
        return self._given is not None or self.setup.is_shared

    def _possible_setups(self) -> Iterator[Setup]:
        """The likeliest first."""
        logger = self._logger
        if self._given == LOGGER:
            clock = logger or _shown_by_the_pings(self._pings)
            yield Setup.of_one_pc(clock, stamps_every_file=True)
            yield Setup.of_one_pc(clock)
            return

        clock = UTC if self._given is None else Clock.ahead_by(float(self._given))
        if self._given is not None and logger and _is_within(logger.ahead_of(clock), _SAME_CLOCK):
            yield Setup.of_one_pc(clock)
        yield Setup.of_two_pcs(clock)
        if self._given is None and logger:
            yield Setup.of_one_pc(logger)
            yield Setup.of_one_pc(logger, stamps_every_file=True)
        elif self._given:
            yield Setup.of_one_pc(clock, stamps_every_file=True)
        if logger:
            yield Setup.of_two_pcs(clock, has_no_delay=True)

    def _shown_for(self, file: FileReadings) -> list[Clock]:
        """One logger often writes a file for each sensor. A log with no GPS sentences goes by those of its time."""
        if file.clock:
            return [file.clock]
        if file.stamp_span is None:
            return []
        clocks = _clocks_of(self._gps_logs)
        return [clock for clock in clocks if _for_the_times_of(file, clock).was_measured_in(*file.stamp_span)]

    def _clock_of(self, file: FileReadings, setup: Setup) -> Clock | None:
        """Of its stamps. None for a file of positions with no stamps, such as a processed track: that is in UTC."""
        has_stamps = file.clock is not None or file.stamp_span is not None
        if not has_stamps and any("latitude" in series.values for series in file.series):
            return None
        return setup.clock_of(self._shown_for(file))

    # The evidence

    def _weigh_the_evidence(self) -> None:
        if len(self._setups) == 1 or not self._logs:
            return
        is_far_off = any(abs(clock.offset) > WRONG_CLOCK for clock in (self._logger or UTC, self._setups[0].pings))
        if self._given is None and is_far_off:
            self._weigh_their_sentences()
        for witness in self._pings.witnesses:
            if witness.echo_time is not None or is_far_off:  # A header is too late to tell a small error.
                self._weigh(witness)
        self._rule_out_early_stamps()
        if is_far_off and self._pings.can_be_read and len(self._setups) > 1:
            pings = self._pings.times()
            covered = np.array([self._covered(setup, pings) for setup in self._setups])
            self._keep(covered > _TOO_FEW_COVERED * covered.max(), "the span of the logs")

    def _rule_out_early_stamps(self) -> None:
        """No delay stamps a fix before it was made. So pings in step with such stamps are early too."""
        if self._given is not None or self._logger is None or any(log.has_whole_seconds for log in self._gps_logs):
            return
        is_early = -WRONG_CLOCK <= self._logger.offset < _USUAL_DELAYS[0]
        if is_early and not any(setup.has_no_delay for setup in self._setups):
            self._keep([setup.is_shared for setup in self._setups], "the tilt of the swath")

    def _keep(self, fits: Sequence[bool] | Array, reason: str) -> None:
        if not any(fits):
            return
        if not fits[0]:
            self._reason = reason
        self._setups = [setup for setup, does_fit in zip(self._setups, fits, strict=True) if does_fit]

    def _weigh_their_sentences(self) -> None:
        """Those of the first sonar's file that has any."""
        clock = next((clock for _, clock in self._pings.clocks()), None)
        if clock is None:
            return
        fits = [np.abs(clock.ahead_of(setup.pings)).max() <= _SAME_CLOCK[1] for setup in self._setups]
        self._keep(fits, "the GPS sentences beside the pings")

    def _weigh(self, witness: Witness) -> None:
        able = [(log, series) for log in self._logs for series in log.series if witness.names[0] in series.values]
        if not able or len(self._setups) == 1:
            return
        seconds = witness.seconds + (witness.echo_time or 0)
        misfits = []
        for setup in self._setups:
            of_each_source = []
            for log, series in able:
                logged = [self._logged(log, series, name, setup, seconds) for name in witness.names]
                of_each_source.append(witness.misfit(*logged))
            misfits.append(np.fmin.reduce(of_each_source))
        best = np.fmin.reduce(misfits)
        if best <= _GOOD_FIT:
            self._keep(np.less_equal(misfits, _CLEARLY_WORSE * max(best, _LEAST_MISFIT)), witness.title)

    def _covered(self, setup: Setup, pings: Array) -> int:
        """How many values the pings get from the logs."""
        has_it: dict[str, Array] = {}
        for log in self._logs:
            for series in log.series:
                name = next(iter(series.values))
                has_it[name] = has_it.get(name, False) | np.isfinite(self._logged(log, series, name, setup, pings))
        return sum(int(np.count_nonzero(is_covered)) for is_covered in has_it.values())

    def _logged(self, file: FileReadings, series: Series, name: str, setup: Setup, seconds: Array) -> Array:
        """A source's values at times of the pings' clock, if that setup is the true one."""
        clock = self._clock_of(file, setup)
        times = setup.pings.to_utc(seconds) + self._corrections.latency_of(name)
        if clock and not series.states_its_times:
            times = file.applied_clock.to_utc(clock.from_utc(times))
        if not series.is_dated:
            times = on_nearest_day(times, near=float(np.mean(series.span)))
        return series.curve(name).at(times)

    # The outcome

    def in_utc(self, file: FileReadings, *, is_by_the_sonars_pc: bool) -> list[Series]:
        """The sources of a file. With `is_by_the_sonars_pc`, its sensor messages are on the pings' clock."""
        sources = []
        for series in file.series:
            if _is_of_a_log(series):
                sources.append(self._logged_in_utc(file, series))
            elif is_by_the_sonars_pc:
                sources.append(self._recorded_in_utc(series))
            else:  # Another sonar's file, which has been corrected by its own GPS sentences.
                if not file.applied_clock.is_utc:
                    series.notes.append(Note(_corrected(file.applied_clock), Cost.METRES, file.name))
                sources.append(series)
        return sources

    def _logged_in_utc(self, file: FileReadings, series: Series) -> Series:
        clock = self._clock_of(file, self.setup)
        if clock is None:
            return series
        if clock != file.applied_clock and not series.states_its_times:
            stamps = file.applied_clock.from_utc(series.times)
            series = series.on(_for_the_times_of(file, clock).to_utc(stamps))
        series.notes += self._notes_on(file, clock)
        if any(shown.times_set for shown in self._shown_for(file)):
            series.notes.append(Note(_WAS_SET, Cost.METRES, file.name))
        return series

    def _recorded_in_utc(self, series: Series) -> Series:
        """For the sensor messages beside the pings. While their clock is not known, even fixes must stay on it."""
        assert series.stamps is not None
        if self.knows_the_pings_clock and series.states_its_times:
            return series
        return series.on(self.setup.pings.to_utc(series.stamps))

    def _notes_on(self, file: FileReadings, clock: Clock) -> list[Note]:
        """The logs of one logger get the same words, and so one warning."""
        shown = self._shown_for(file)
        if self._given is None and self.setup.is_shared and clock == self.setup.pings:
            text = (
                f"the recording clock is {clock} off its GPS sentences. By {self._reason}, the pings are on that clock"
                " too, so both were corrected, as with --clock-offset logger. If they are on UTC, give --clock-offset 0"
            )
            return [Note(text, Cost.LITTLE, file.name)]
        if not shown:
            return self._notes_on_unchecked(file, clock)
        if self.setup.is_shared and clock == self.setup.pings:
            return []

        measured = Clock.joined(shown)
        may_be_shared = self._given is None and any(setup.is_shared for setup in self._setups)
        if not clock.is_utc:
            text = _corrected(clock)
            if may_be_shared:
                text += ". The pings were taken to be on UTC: if the same PC stamped them, give --clock-offset logger"
            return [Note(text, Cost.METRES, file.name)]
        if may_be_shared and not file.has_whole_seconds and not _is_within(np.array(measured.errors), _USUAL_DELAYS):
            text = (
                f"the stamps are {measured} off the GPS sentences, and were left so."
                " If the same PC stamped the pings and its clock was wrong, give --clock-offset logger"
            )
            return [Note(text, Cost.METRES, file.name)]
        return []

    def _notes_on_unchecked(self, file: FileReadings, clock: Clock) -> list[Note]:
        if file.stamp_span is None and clock.is_utc:
            return []
        if not clock.is_utc and self._given != LOGGER:
            text = f"by {self._reason}, its times are on the pings' clock, and were corrected with them"
            return [Note(text, Cost.LITTLE, file.name)]
        may_be_shared = any(setup.shares_unchecked for setup in self._setups)
        if self._given and may_be_shared and clock != self.setup.pings:
            text = (
                "no GPS sentence checks its stamps, which were taken as UTC."
                " If the sonar's PC wrote it, give that PC's GPS log too, or leave --clock-offset out"
            )
            return [Note(text, Cost.METRES, file.name)]
        return []


def _for_the_times_of(file: FileReadings, clock: Clock) -> Clock:
    if all(series.is_dated for series in file.series):
        return clock
    return clock.on_day_of(file.series[0].span[0])


def _corrected(clock: Clock) -> str:
    return f"the recording clock is {clock} off its GPS sentences, and was corrected"


def _clocks_of(files: Sequence[FileReadings]) -> list[Clock]:
    return [file.clock for file in files if file.clock]


def _is_of_a_log(series: Series) -> bool:
    """And not of the sensor messages in a sonar's file, which keep the stamps of the sonar's clock."""
    return series.stamps is None


def _wrong_clocks_first(log: FileReadings) -> bool:
    """A key to sort by. Of two loggers that ran together, a log with no GPS sentences goes by the one that is wrong."""
    return log.applied_clock.is_utc


def _is_within(seconds: Array, limits: tuple[float, float]) -> bool:
    return bool(np.all((seconds >= limits[0]) & (seconds <= limits[1])))


def _shown_by_the_pings(pings: PingFiles) -> Clock:
    """For `--clock-offset logger`, where no log shows that clock."""
    clocks = [clock for _, clock in pings.clocks()]
    if clocks:
        return Clock.joined(clocks)
    text = "--clock-offset logger found no stamped GPS sentences, so the pings' times were taken as UTC"
    warn_of(Note(text, Cost.METRES))
    return UTC


def warn_of_a_wrong_clock(pings: PingFiles) -> None:
    """For pings that are taken to be on UTC: warn if the GPS sentences in one of their files show otherwise."""
    for name, clock in pings.clocks():
        shift = clock.less_delay().offset
        if shift:
            text = (
                f"by its GPS sentences, its clock is {shift:+.1f} s off UTC."
                f" To correct that, give --clock-offset {shift:.1f}s"
            )
            warn_of(Note(text, Cost.METRES, name))
            return
