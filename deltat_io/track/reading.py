"""From the files that `--nav` names to a `Track`.

1. Each file is read into a `Series` for each of its sensors (`readers`).
2. Their times and those of the pings are put on UTC (`job_clocks`).
3. The `Track` joins the files of one sensor (`joining`), leaves out `wild_fixes`, and takes one source for each
   quantity (`source_choice`).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack, cast

import numpy as np

from ..errors import Cost, FormatError, OptionError
from ..options import as_list, declared, lists_options, require_known, resolved
from ..remarks import Note, warn_of
from ..stream import Source
from ..tables import Table
from ..times import as_seconds
from .clocks import Clock
from .corrections import Corrections
from .data_frames import is_a_frame
from .job_clocks import JobClocks, warn_of_a_wrong_clock
from .lags import notes_on_a_track, notes_on_headers
from .options import LOGGER, Log, LogOptions, TrackOptions
from .ping_files import PingFiles
from .processed import settle_times
from .readers import readings_of
from .series import FileReadings, Series
from .source_choice import NONE
from .track import Track

_MOST_LISTED = 12
"""Kinds of unused lines in one warning."""


@lists_options(LogOptions)
def read_track(*sources: Log, **options: Unpack[LogOptions]) -> Track:
    """Where the sonar was, how it was turned and how fast sound was, from sensor logs, CSV, JSON Lines or JSF.

    A pandas DataFrame with the columns of such a CSV serves too.
    Each quantity comes from one source: the best, or the one that `source` names, as in `{"position": "INGGA"}`.
    `clock_offset` is how many seconds the times that you will ask by are ahead of UTC, or `"logger"` if they are
    on the clock that stamped the logs.
    """
    require_known(options, declared(LogOptions))
    logs = [thing for given in sources for thing in as_list(given)]
    track = Navigation(resolved(TrackOptions, {**options, "nav": logs})).track()
    if track is None:
        raise TypeError("read_track takes one or more files")
    warn_of(*track.notes())
    return track


class Navigation:
    """Makes a track by some resolved options."""

    def __init__(self, options: TrackOptions, *, mirror: bool | None = None) -> None:
        """`mirror` is whether the head is mounted the other way round, if the job knows."""
        self._options = options
        self._mirror = mirror
        self.nav = options["nav"]
        self.source = cast(Mapping[str, str], options["source"] or {})
        self.clock_offset = cast(float | str | None, options["clock_offset"])
        self.max_gap = cast(float | None, options["max_gap"])
        self.corrections = Corrections(
            latency=cast(Mapping[str, float], options["latency"] or {}),
            declination=options["declination"],
            keeps_wild_fixes=options["keep_wild_fixes"],
        )

    @property
    def sources(self) -> list[Source]:
        """The files that `nav` names."""
        if isinstance(self.nav, Track):
            return []
        things = as_list(self.nav)
        sources = []
        for number, thing in enumerate(things, 1):
            label = None
            if is_a_frame(thing):
                label = f"DataFrame{number}" if len(things) > 1 else "DataFrame"
            sources.append(Source.of(thing, columns=self._options["columns"], label=label))
        return sources

    def track(self, ping_sources: Sequence[Source] = (), table: Table | None = None) -> Track | None:
        """From the logs, for the pings of those files or of a table from them. None if there are no logs."""
        if isinstance(self.nav, Track):
            self._refuse_options_for(self.nav)
            return self.nav.with_latency({**self.nav.corrections.latency, **self.corrections.latency})
        logs = self.sources
        if not logs:
            return None

        pings = PingFiles(ping_sources, table)
        files = [self._read(log) for log in logs]
        _warn_of_unused(files)
        settle_times(files, pings, self._options)
        clocks = JobClocks(files, pings, self.clock_offset, self.corrections)
        series = self._in_utc(logs, files, pings, clocks)
        if not series:
            names = ", ".join(log.name for log in logs)
            raise FormatError(f"{names} has no valid fix and no attitude that comes with a time")
        if any(one.stamps is None for one in series) and not clocks.knows_the_pings_clock:
            warn_of_a_wrong_clock(pings)
        track = Track(
            [self._dated(one) for one in series],
            self.source,
            clock=clocks.setup.pings,
            max_gap=self.max_gap,
            corrections=self.corrections,
            ping_times=pings.times if pings.can_be_read else None,
        )
        track.notes_on_lag = notes_on_a_track(track, pings.witnesses, mirror=self._mirror)
        return track

    def notes_on_headers(self, ping_sources: Sequence[Source], table: Table | None = None) -> list[Note]:
        """For pings that take the roll in their own headers: whether that is late."""
        witnesses = PingFiles(ping_sources, table).witnesses
        return notes_on_headers(witnesses, latency=self.corrections.latency_of("roll"), mirror=bool(self._mirror))

    def clock(self, ping_sources: Sequence[Source]) -> Clock:
        """Of the pings of a job that has no logs."""
        return JobClocks([], PingFiles(ping_sources), self.clock_offset, self.corrections).setup.pings

    def check_clocks(self, ping_sources: Sequence[Source]) -> None:
        """For pings that are to meet times in UTC: warn if their files show that their clock was not on UTC."""
        if self.clock_offset is None:
            warn_of_a_wrong_clock(PingFiles(ping_sources))

    def _refuse_options_for(self, track: Track) -> None:
        """A track that `read_track` made has been given its options already."""
        names_a_source = any(str(title).lower() != NONE for title in self.source.values())
        has_another_clock = self.clock_offset not in (None, track.clock.offset)
        has_another_declination = self.corrections.declination not in (None, track.corrections.declination)
        if names_a_source or has_another_clock or has_another_declination or self.max_gap is not None:
            raise OptionError(
                "a track has its own source, clock_offset, declination and max_gap: give them to read_track"
            )
        if self.corrections.keeps_wild_fixes and not track.corrections.keeps_wild_fixes:
            raise OptionError("this track has lost its wild fixes already: give keep_wild_fixes to read_track")

    def _read(self, log: Source) -> FileReadings:
        file = readings_of(log, self._options)
        if file.needs_date_order and file.series:
            raise FormatError(
                f"{file.name}: its dates could have the day or the month first: say which with --date-order"
            )
        if not file.has_times:
            file.series = []
        for series in file.series:
            if not self.takes(series):
                file.unused[f"{series.name} (a compass: see --declination)"] += len(series.times)
        file.series = [series for series in file.series if self.takes(series)]
        return file

    def takes(self, series: Series) -> bool:
        """A compass in a log must be asked for, or it would take the place of a better heading in the pings."""
        return not series.is_compass_sentence or self.corrections.declination is not None or self._is_named(series)

    def _in_utc(
        self, logs: Sequence[Source], files: Sequence[FileReadings], pings: PingFiles, clocks: JobClocks
    ) -> list[Series]:
        # Sonars' files with sensor messages are taken to be by one PC, unless the user says how far off it was.
        are_by_one_pc = self.clock_offset in (None, LOGGER) and pings.carry_sensors
        series: list[Series] = []
        own_headers: list[Series] = []
        for log, file in zip(logs, files, strict=True):
            timed = clocks.in_utc(file, is_by_the_sonars_pc=pings.include(log) or are_by_one_pc)
            series += timed
            if pings.include(log):
                own_headers += [one for one in timed if one.is_of_pings]
        if not pings.are_all_among(logs):
            return series

        # Each ping has its own header already, so headers are a source only if named, or if there is no other.
        needless = [one for one in own_headers if not self._is_named(one)]
        return [one for one in series if one not in needless] or series

    def _is_named(self, series: Series) -> bool:
        return any(series.is_called(str(title)) for title in self.source.values())

    def _dated(self, series: Series) -> Series:
        """If it has no date, and `--nav-date` gives one."""
        day = self._options["nav_date"]
        if series.is_dated or day is None:
            return series
        midnight = as_seconds(np.array(day, "datetime64[s]"))
        return replace(series, times=series.times + midnight, is_dated=True)


def _warn_of_unused(files: Sequence[FileReadings]) -> None:
    """Of the lines that the track has no use for, in all the files together; and of files that give it nothing."""
    unused: Counter[str] = Counter()
    for file in files:
        unused += file.unused
    listed = ", ".join(f"{count} {what}" for what, count in unused.most_common(_MOST_LISTED))
    if len(unused) > _MOST_LISTED:
        listed += ", and more"

    notes = []
    for file in files:
        if file.unused.total():
            notes.append(Note(f"not used for the track: {listed}", Cost.DATA, file.name))
        if not file.series and len(files) > 1:
            notes.append(Note("has no valid reading that comes with a time, and is not used", Cost.DATA, file.name))
    warn_of(*notes)
