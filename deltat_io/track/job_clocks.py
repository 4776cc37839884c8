"""Puts the readings of all the files of a job on one time scale with its pings."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import Cost
from ..remarks import Note, warn_of
from .clocks import correction
from .ping_files import PingFiles
from .series import FileReadings, Series


def share_corrections(files: Sequence[FileReadings]) -> None:
    """One logger often writes a file for each sensor, and only the GPS log shows that its clock is wrong.

    So a log with no GPS sentences takes the correction of one that was stamped at the same time.
    """
    for gps_log in files:
        shift = correction(gps_log.clock_error)
        if not shift or not gps_log.series:
            continue
        first = shift + min(series.span[0] for series in gps_log.series)
        last = shift + max(series.span[1] for series in gps_log.series)
        for file in files:
            if file.stamp_span and file.stamp_span[0] < last and file.stamp_span[1] > first:
                _correct(file, shift, gps_log.name)


def _correct(file: FileReadings, shift: float, gps_log: str) -> None:
    file.stamp_span = None
    file.series = [series.on(series.times - shift) for series in file.series]
    text = f"taken to be by the logger of {gps_log}, and {shift:+.1f} s off too"
    for series in file.series:
        series.notes.append(Note(text, Cost.METRES, file.name))


def for_the_pings(file: FileReadings, is_on_their_clock: bool, clock_offset: float | None) -> list[Series]:
    """The sources of a file, at the times by which the pings will ask for them once their offset is taken off."""
    shift = correction(file.clock_error)
    sources = []
    for series in file.series:
        if series.stamps is not None and is_on_their_clock:
            has_gps_time = bool(series.sender) and "latitude" in series.values and file.clock_error is not None
            if clock_offset is None or not has_gps_time:
                series = series.on(series.stamps - (clock_offset or 0))
        elif shift:
            text = f"the recording clock is {shift:+.1f} s off its GPS sentences, and was corrected"
            series.notes.append(Note(text, Cost.METRES, file.name))
        sources.append(series)
    return sources


def warn_of_a_wrong_clock(pings: PingFiles) -> None:
    """For pings that are taken to be on UTC: warn if the GPS sentences in one of their files show otherwise."""
    for name, error in pings.clock_errors():
        shift = correction(error)
        if shift:
            text = (
                f"by its GPS sentences, its clock is {shift:+.1f} s off UTC."
                f" To correct that, give --clock-offset {shift:.1f}s"
            )
            warn_of(Note(text, Cost.METRES, name))
            return
