"""Tells whether a file is a cast or a tide, for `info` and `plot`, which are not told what they are given."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from deltat_schemas.sensors import Sbe37, SoundVelocity

from ...errors import FormatError
from ...sheets import Sheet, read_text, spellings, titled
from ...stream import Source, scan, starts_with_a_record
from ...text import encoding_of
from ...track import Collector
from .cast_files import LARGEST_CAST, CastFile, is_of_a_maker, read_cast_file
from .findings import Findings
from .tide_files import LARGEST_TIDE, TideFile, read_tide_file

_HEAD = 1 << 16
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1f]")
_MOST_CONTROL = 0.02
_LATITUDE = re.compile("^lat(itude)?(deg)?$")
_Reader = Callable[[str, Findings, str | None], CastFile | TideFile]


class WaterFile(NamedTuple):
    contents: CastFile | TideFile
    findings: Findings
    size: int
    is_also_a_log: bool
    """Bare rows of a depth and a velocity are also what a velocity probe sends down its cable."""


class _ProbeLog(NamedTuple):
    has_times: bool
    is_damaged: bool


def water_file(source: Source, date_order: str | None = None) -> WaterFile | None:
    """None if it is neither, or is a pipe, which could not be read again as something else.

    A file that is plainly a cast or a tide, but cannot be used, is refused with the cause.
    """
    size = len(source.thing) if isinstance(source.thing, bytes) else source.file_size()
    if not size or size > LARGEST_TIDE:
        return None
    quiet = Source(source.thing, label=source.name, is_quiet=True)
    head = next(quiet.chunks(_HEAD))[0].tobytes()
    if starts_with_a_record(head) or _is_binary(head):
        return None
    log = None
    with suppress(FormatError):  # Most casts and all tide files are no format of records.
        log = _probe_log(head)
        if log is None and not _is_a_cast_with_sentences(head):
            return None
        if log and log.has_times and not log.is_damaged:
            return None

    text = read_text(quiet, LARGEST_TIDE, "a tide file")
    refusal = None
    readers: list[_Reader] = [read_cast_file, read_tide_file] if size <= LARGEST_CAST else [read_tide_file]
    for read in readers:
        findings = Findings(source.name)
        try:
            contents = read(text, findings, date_order)
        except FormatError as error:
            if findings.is_of_its_kind:
                refusal = refusal or error
            continue
        if isinstance(contents, TideFile) and _is_a_track(text):
            return None
        if log is None or findings.is_of_its_kind:
            return WaterFile(contents, findings, size, is_also_a_log=False)
        if not log.has_times:
            return WaterFile(contents, findings, size, is_also_a_log=True)
    if refusal and not _is_a_track(text):
        raise refusal
    return None


def require_no_water(source: Source) -> None:
    """For commands on records. A cast's rows can pass for a probe's log, and its notes would then be lost as damage."""
    try:
        found = water_file(source)
    except FormatError:
        return
    if found is None or found.is_also_a_log:
        return
    if isinstance(found.contents, TideFile):
        raise FormatError(f"{source.name} is a tide file, and no recording. info and plot show it; --tide applies it")
    if found.contents.maker:  # Any other table may be a probe's log under a line of titles.
        raise FormatError(f"{source.name} is a cast, and no recording. info and plot show it; --svp applies it")


def _is_binary(head: bytes) -> bool:
    """A probe may leave a few odd bytes in its file. Another sonar's file is full of them."""
    text = head.decode(encoding_of(head), "replace").strip("\0")
    return len(_CONTROL.findall(text)) > _MOST_CONTROL * len(text)


def _is_a_cast_with_sentences(head: bytes) -> bool:
    """A cast can start as a sentence does, or quote the ship's GPS. But unlike a log, it has few such lines."""
    return head.count(b"$") < head.count(b"\n") / 2 and is_of_a_maker(head.decode("latin-1"))


def _is_a_track(text: str) -> bool:
    """Whether it is a table in which the latitude changes. Its height is then no tide, and its speed not of sound."""
    sheet = Sheet(text[:_HEAD], "")
    header = sheet.first_row(lambda titles, _: len(titles) > 2 and bool(titled(titles, _LATITUDE)))
    if header is None:
        return False
    place = titled(header.titles, _LATITUDE)[0]
    latitudes = set()
    with suppress(FormatError):
        for _, cells in sheet.rows(header, strict=False):
            if spellings.is_number(cells[place]):
                latitudes.add(cells[place])
    return len(latitudes) > 1


def _probe_log(head: bytes) -> _ProbeLog | None:
    """None if the bytes hold other records than a velocity probe's lines, and a FormatError if they hold none."""
    sensors = Collector("")
    is_damaged = False
    for batch in scan(Source(head)):
        kinds = {batch.schemas[kind].kind for kind in set(batch.kinds.tolist())}
        if not batch.is_text or not kinds <= {SoundVelocity.kind, Sbe37.kind}:
            return None
        sensors.add(batch, ())
        # The head may end within a line.
        is_damaged |= any(damage.offset + damage.length < len(head) for damage in batch.damage)
    return _ProbeLog(sensors.contents().has_times, is_damaged)
