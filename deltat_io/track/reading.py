"""The track from any files: logs, CSV, JSON Lines, and the sensors and pings of a sonar's own files."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import IO, Unpack, cast

import numpy as np

from deltat_schemas.catalog import KINDS
from deltat_schemas.meaning import Role
from deltat_schemas.sensors import GPSD_JSON, Line

from ..arrays import Array
from ..errors import EXPECTED, FormatError, OptionError, located, warn
from ..options import as_list, declared, lists_options, require_known, resolved
from ..sheets import read_text
from ..stream import Readable, RecordWriter, Source, bytes_of, objects, reported, rereadable, scan, starts_with_a_record
from ..tables import groups
from ..text import encoding_of
from ..times import as_seconds
from .clocks import correction
from .csv_files import LARGEST_CSV, csv_contents, has_track_header
from .options import LogOptions, TrackOptions
from .recorded import Collector
from .series import FileReadings, Series
from .source_choice import NONE
from .track import Track

_HEAD = 1 << 16
_CHUNK = 1 << 20
_LISTED = 12
_SENTENCE_LINE = re.compile(r"[\r\n][^{\r\n]*[$!][A-Z]{4}")


class Navigation:
    """Makes a track by some resolved options."""

    def __init__(self, options: TrackOptions) -> None:
        self.nav = options["nav"]
        self.source = cast(Mapping[str, str], options["source"] or {})
        self.clock_offset = cast(float | None, options["clock_offset"])
        self.max_gap = cast(float | None, options["max_gap"])
        self.date_order = options["date_order"]
        self.nav_date = options["nav_date"]
        self.columns = options["columns"]

    @property
    def sources(self) -> list[Source]:
        return (
            []
            if isinstance(self.nav, Track)
            else [Source.of(thing, columns=self.columns) for thing in as_list(self.nav)]
        )

    def track(self, pings: Sequence[Source] = ()) -> Track | None:
        """From the logs, for the pings of those files."""
        if isinstance(self.nav, Track):
            named = [title for title in self.source.values() if str(title).lower() != NONE]
            if named or self.max_gap is not None or self.clock_offset not in (None, self.nav.clock_offset):
                raise OptionError("a track has its own source, clock_offset and max_gap: give them to read_track")
            return self.nav
        if not (sources := self.sources):
            return None
        things, share_a_clock = [source.origin.thing for source in pings], all(map(_carries_sensors, pings))
        ping_times = partial(_ping_times, pings) if pings and None not in things else None
        files = [readings_of(source, self.date_order) for source in sources]
        _share_corrections(files)
        series: list[Series] = []
        own_headers: list[Series] = []
        for source, file in zip(sources, files, strict=True):
            is_own = source.origin.thing is not None and source.origin.thing in things
            timed = list(self._timed(file, is_own, share_a_clock))
            series += timed
            own_headers += [one for one in timed if is_own and one.is_of_pings]
            _warn_of_unused(file)
        if all(thing in [source.origin.thing for source in sources] for thing in things):
            # Each ping has its own header already, so headers are a source only if named, or if there is no other.
            series = [one for one in series if one not in own_headers or self._is_named(one)] or series
        if not series:
            names = ", ".join(source.name for source in sources)
            raise FormatError(f"{names} has no valid fix and no attitude that comes with a time")
        if any(series.stamps is None for file in files for series in file.series):
            self.check_clocks(pings)
        offset = self.clock_offset or 0
        return Track(series, self.source, clock_offset=offset, max_gap=self.max_gap, ping_times=ping_times)

    def _is_named(self, series: Series) -> bool:
        return any(series.is_called(str(title)) for title in self.source.values())

    def check_clocks(self, pings: Sequence[Source]) -> None:
        """For pings that are to meet times in UTC: warn if the start of a file shows that its clock was not on UTC."""
        for source in (source for source in pings if self.clock_offset is None and source.origin.thing is not None):
            with suppress(*EXPECTED, StopIteration):
                batch, sensors = next(scan(replace(source, progress=None), _CHUNK)), Collector(source.name, of_pings=())
                sensors.add(batch, groups(batch, source.origin))
                if shift := correction(sensors.contents().clock_error):
                    remedy = f"To correct that, give --clock-offset {shift:.1f}s"
                    warn(f"{source.name}: by its GPS sentences, its clock is {shift:+.1f} s off UTC. {remedy}")
                    return

    def _timed(self, file: FileReadings, is_own: bool, share_a_clock: bool) -> Iterator[Series]:
        """Each source on the clock that the pings will ask by."""
        if file.needs_date_order and file.series:
            raise FormatError(
                f"{file.name}: its dates could have the day or the month first: say which with --date-order"
            )
        is_by_stamps = is_own or (share_a_clock and self.clock_offset is None)
        for series in file.series * file.has_times:
            if series.stamps is not None and is_by_stamps:
                has_own_time = bool(series.sender) and "latitude" in series.values and file.clock_error is not None
                if self.clock_offset is None or not has_own_time:  # With an offset, a GPS sentence's own time counts.
                    series = series.on(series.stamps - (self.clock_offset or 0))
            elif shift := correction(file.clock_error):
                text = f"{file.name}: the recording clock is {shift:+.1f} s off its GPS sentences, and was corrected"
                series.remarks.append(text)
            if not series.is_dated and self.nav_date is not None:
                midnight = as_seconds(np.array(str(self.nav_date).strip(), "datetime64[s]"))
                series = replace(series, times=series.times + midnight, is_dated=True)
            yield series
        if not (file.series and file.has_times) and len(self.sources) > 1:
            warn(f"{file.name} has no valid reading that comes with a time, and is not used")


def _share_corrections(files: Sequence[FileReadings]) -> None:
    """One logger often writes a file for each sensor, and only the GPS log shows that its clock is wrong."""
    for shown in (file for file in files if correction(file.clock_error) and file.series):
        shift, spans = correction(shown.clock_error), np.array([series.span for series in shown.series])
        first, last = spans.min() + shift, spans.max() + shift
        for file in (
            file for file in files if file.stamp_span and file.stamp_span[0] < last and file.stamp_span[1] > first
        ):
            file.series, file.stamp_span = [series.on(series.times - shift) for series in file.series], None
            for series in file.series:
                series.remarks.append(
                    f"{file.name} is taken to be by the logger of {shown.name}, and {shift:+.1f} s off too"
                )


def _warn_of_unused(file: FileReadings) -> None:
    if unused := (+file.unused).most_common():
        listed = ", ".join(f"{count} {what}" for what, count in unused[:_LISTED])
        warn(f"{file.name}: not used for the track: {listed}{', and more' * (len(unused) > _LISTED)}")


@lists_options(LogOptions)
def read_track(*sources: Readable, **options: Unpack[LogOptions]) -> Track:
    """Where the sonar was, how it was turned and how fast sound was, from sensor logs, CSV, JSON Lines or JSF.

    Each quantity comes from one source: the best, or the one that `source` names, as in `{"position": "INGGA"}`.
    `clock_offset` is how many seconds the times that you will ask by are ahead of UTC.
    """
    require_known(options, declared(LogOptions))
    logs = [thing for given in sources for thing in as_list(given)]
    navigation = Navigation(resolved(TrackOptions, {**options, "nav": logs}))
    if not (track := navigation.track()):
        raise TypeError("read_track takes one or more files")
    for remark in track.remarks():
        warn(remark)
    return track


def readings_of(source: Source, date_order: str | None) -> FileReadings:
    with ExitStack() as stack:
        source = rereadable(source, stack)
        head = next(replace(source, progress=None).chunks(_HEAD))[0].tobytes()
        text = "" if starts_with_a_record(head) else head.decode(encoding_of(head), "replace")
        if _is_a_dump(text):
            return _of_records(_as_recorded(source, stack.enter_context(tempfile.TemporaryFile())), date_order)
        if not has_track_header(text):
            try:
                return _of_records(source, date_order)
            except FormatError:
                if text.startswith(GPSD_JSON):  # It is no CSV either, and this error says what to do.
                    raise
        return csv_contents(read_text(source, LARGEST_CSV, "a CSV of navigation"), source.name, date_order)


def _is_a_dump(head: str) -> bool:
    """JSON Lines, and not a sensor's log with lines of JSON in it, as `gpspipe` and other loggers write."""
    start = head.lstrip()
    return start.startswith("{") and not start.startswith(GPSD_JSON) and not _SENTENCE_LINE.search(start)


def _of_records(source: Source, date_order: str | None) -> FileReadings:
    collector = Collector(source.name)
    for batch in reported(source, _CHUNK):
        collector.add(batch, groups(batch, source.origin))
    return collector.contents(date_order)


def _as_recorded(dump: Source, file: IO[bytes]) -> Source:
    """The file that JSON Lines describe. A live sensor's `arrival` becomes the stamp of its line."""
    with RecordWriter(file, dump.name) as writer:
        for place, values in objects(dump):
            arrival = values.get("arrival")
            with located(place):
                data = bytes_of(values)
            schema = KINDS.get(values["kind"])
            if arrival and isinstance(schema, Line) and not schema.locate(data).margin:
                data = f"{arrival} ".encode() + data.strip() + b"\r\n"
            writer.add(data, values["kind"], values)
    file.seek(0)
    return replace(dump, thing=file, label=dump.name, progress=None)


def _carries_sensors(source: Source) -> bool:
    """Whether its format has sensor messages, on the clock of its pings. A stream cannot be asked, and may."""
    with suppress(*EXPECTED, StopIteration):
        if source.origin.thing is not None:
            return bool(next(filter(len, scan(replace(source, progress=None), _HEAD))).schemas[0].bodies)
    return True


def _ping_times(sources: Sequence[Source]) -> Array:
    """In a pass of its own. A file that cannot be read adds none."""
    times = [np.empty(0)]
    for source in sources:
        with suppress(*EXPECTED):
            for batch in scan(replace(source, progress=None)):
                pings = (table for _, table in groups(batch, source.origin) if table.meaning.role is Role.PING)
                times += [as_seconds(table.meaning.instants(table)) for table in pings if table.has_time]
    return np.concatenate(times)
