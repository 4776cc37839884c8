"""Times that a file leaves open: an SBET names neither its week, nor whether it is in GPS time or UTC.

The week is the one in which the track covers the pings. The scale shows in other fixes of the same boat, in another log
or in the pings' headers: under the wrong one the track is 18 s away from them, which is 36 m at survey speed. Where
nothing shows it, the job is refused, since either would give a map that looks right.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...arrays import Array
from ...errors import Cost, FormatError
from ...geodesy import metres_of_step
from ...gps_time import GPS_EPOCH, WEEK, leap_seconds, utc_of
from ...remarks import Note
from ...times import DAY, as_seconds, day_text, time_text
from ..options import LogOptions
from ..ping_files import PingFiles
from ..series import FileReadings, Series

_SCALES = {"gps": "GPS time", "utc": "UTC"}
_WEEKDAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
_SLACK = 60.0
"""Seconds. The week is found before the scale, so it allows for all the leap seconds and more."""
_TIMES_NEARER = 4
"""How much nearer the other fixes must be under one scale. Their noise and the antennas' offsets count in both."""
_LEAST_SHIFT = 10.0
"""Metres by which the other scale must miss. A plain receiver wanders by less, on a boat that lies still."""
_FEWEST_FIXES = 3


def settle_times(files: Sequence[FileReadings], pings: PingFiles, options: LogOptions) -> None:
    """Put the series of such files in UTC."""
    given_offset = options["clock_offset"]
    clock_offset = given_offset if isinstance(given_offset, int | float) else 0
    dated = [series for file in files if not file.lacks_time_scale for series in file.series if series.is_dated]

    @cache
    def headers() -> list[Series]:
        return [series.on(series.times - clock_offset) for series in pings.positions()]

    @cache
    def times_to_cover() -> Array:
        if pings.can_be_read:
            return pings.times() - clock_offset
        return np.concatenate([np.empty(0), *(series.times for series in dated)])

    def other_fixes() -> Iterator[Series]:
        """Logs come first: their fixes state their own times, and the pings' files take a pass to read."""
        yield from (series for series in dated if _has_fixes_in_utc(series))
        yield from headers()

    for file in files:
        if file.lacks_week:
            file.series = [_in_its_week(series, options, times_to_cover) for series in file.series]
        if file.lacks_time_scale:
            file.series = [_in_utc(series, options["nav_time"], other_fixes()) for series in file.series]


def _has_fixes_in_utc(series: Series) -> bool:
    """In a sonar's file only a receiver's sentences do. The rest is on the sonar's clock, which may be 18 s off too."""
    is_by_a_sonar = series.is_of_pings or series.stamps is not None
    return "latitude" in series.values and (series.fix_times is not None or not is_by_a_sonar)


def _in_its_week(series: Series, options: LogOptions, times_to_cover: Callable[[], Array]) -> Series:
    if options["nav_date"] is not None:
        midnight = float(as_seconds(np.array(options["nav_date"], "datetime64[s]")))
        sunday = _sunday_by_first_day(series, midnight)
    else:
        sunday = _sunday_by_cover(series, times_to_cover())
        text = f"has no date: it was taken to begin on {day_text(sunday + series.times.min())}. --nav-date sets another"
        series.notes.append(Note(text, Cost.DATA, series.files[0]))
    return replace(series, times=series.times + sunday, is_dated=True)


def _start_in_words(series: Series) -> str:
    start = series.times.min()
    return f"{series.files[0]} begins on a {_WEEKDAYS[int(start // DAY) % 7]} at {time_text(start, is_dated=False)}"


def _sunday_by_first_day(series: Series, midnight: float) -> float:
    start = float(series.times.min())
    sunday = GPS_EPOCH + WEEK * round((midnight - start - GPS_EPOCH) / WEEK)
    if not midnight - _SLACK <= sunday + start <= midnight + DAY + _SLACK:
        raise FormatError(f"{_start_in_words(series)}, and --nav-date {day_text(midnight)} is another day of the week")
    return sunday


def _sunday_by_cover(series: Series, times: Array) -> float:
    """If it covers none of those times in any week, the nearest: the job then says how far apart they are."""
    times = times[np.isfinite(times)]
    if not len(times):
        raise FormatError(f"{_start_in_words(series)}, and does not say in which week. Give the day with --nav-date")
    middle = (series.times.min() + series.times.max()) / 2
    sundays = GPS_EPOCH + WEEK * np.rint((times - middle - GPS_EPOCH) / WEEK)
    from_the_middle = np.abs(times - sundays - middle)
    fitting = np.unique(sundays[from_the_middle <= np.ptp(series.times) / 2 + _SLACK])
    if len(fitting) > 1:
        days = " or ".join(day_text(sunday + series.times.min()) for sunday in fitting[:3])
        raise FormatError(f"{_start_in_words(series)}, and fits whether that is {days}. Say which with --nav-date")
    return float(sundays[from_the_middle.argmin()])


def _in_utc(series: Series, scale: str | None, other_fixes: Iterator[Series]) -> Series:
    by_scale = {"gps": series.on(utc_of(series.times)), "utc": series}
    if scale:
        return by_scale[scale]

    ahead = int(leap_seconds(series.times[:1])[0])
    compared = ""
    for fixes in other_fixes:
        misses = {scale: _metres_apart(track, fixes) for scale, track in by_scale.items()}
        if np.isnan(list(misses.values())).all():
            continue
        compared = (
            f"the fixes in {fixes.files[0]} lie {misses['gps']:.1f} m from it in GPS time, and {misses['utc']:.1f} m"
            " in UTC"
        )
        for scale, other in (("gps", "utc"), ("utc", "gps")):
            if misses[other] > max(_TIMES_NEARER * misses[scale], _LEAST_SHIFT) >= misses[scale]:
                text = f"its times were taken as {_SCALES[scale]}: {compared}. --nav-time {other} changes that"
                by_scale[scale].notes.append(Note(text, Cost.DATA, series.files[0]))
                return by_scale[scale]
    raise FormatError(
        f"{series.files[0]} does not say whether its times are GPS time or UTC, which are {ahead} s apart, and"
        f" {compared or 'there are no other fixes of that time to compare'}. Give --nav-time gps or --nav-time utc"
    )


def _metres_apart(track: Series, fixes: Series) -> float:
    """The median, over the fixes that the track covers; or NaN."""
    latitude = fixes.values["latitude"]
    north = track.curve("latitude").at(fixes.times) - latitude
    east = track.curve("longitude").at(fixes.times) - fixes.values["longitude"]
    metres = metres_of_step(north, east, latitude)
    metres = metres[np.isfinite(metres)]
    if len(metres) < _FEWEST_FIXES:
        return np.nan
    return float(np.median(metres))
