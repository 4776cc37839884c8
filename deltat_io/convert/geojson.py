"""The track of any file as GeoJSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..errors import FormatError
from ..survey.jobs import CHUNK_BYTES, Input, Job, Pings, TableSource, history_of
from ..survey.options import TRACKING, Options
from ..survey.positions import PingPositions
from ..tables import channel_in, subsystem_in
from ..track import Clock, Track, readings_of

_LONGEST = 100_000
"""Points in one feature. A longer track goes on in the next."""
_DECIMALS = 8
"""Of a degree: about a millimetre."""

Position = tuple[float, float]
"""Longitude and latitude, as they come."""


class Point(NamedTuple):
    """As it is written."""

    longitude: float
    latitude: float


def check(file: Input, job: Job) -> None:
    if next(positions(file, job.afresh()), None) is None:
        is_projected = "projected_box" in file.summary
        why = "its positions are projected, and GeoJSON takes degrees" if is_projected else "it has no position"
        raise FormatError(f"{file.name} has no track: {why}")


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        separator = "\n"
        for source in inputs:
            properties = _properties(source, job)
            for line in _lines(positions(source, job)):
                feature = {"type": "Feature", "properties": properties, "geometry": _geometry(line)}
                file.write(separator + json.dumps(feature))
                separator = ",\n"
        file.write("\n]}\n")


def _properties(file: Input, job: Job) -> dict[str, str | None]:
    properties = {
        "file": Path(file.name).name,
        "format": file.summary["format"],
        "start": _corrected(file.summary["start"], job.clock),
        "end": _corrected(file.summary["end"], job.clock),
    }
    if job.track or job.options["layback"] is not None:
        properties.update(history_of(job, [file], (*TRACKING, "layback")))
    return properties


def _corrected(time: str | None, clock: Clock) -> str | None:
    """An ISO time on the pings' clock, in UTC if that clock's offset is known."""
    if not time or clock.is_utc:
        return time
    moment = datetime.fromisoformat(time).replace(tzinfo=UTC)
    ahead = moment.timestamp() - clock.to_utc(moment.timestamp())
    return (moment - timedelta(seconds=round(ahead, 6))).isoformat()


def _geometry(line: Sequence[Point]) -> dict[str, object]:
    if len(line) == 1:
        return {"type": "Point", "coordinates": line[0]}
    return {"type": "LineString", "coordinates": line}


def positions(file: Input, job: Job) -> Iterator[Position]:
    """Those of the pings; or of the best sensor, if the pings have none and no option asks for theirs."""
    pings = _one_channel(file, job.options)
    asks_for_pings = job.track is not None or job.options["layback"] is not None or job.navigation.source
    is_a_table = isinstance(file.source, TableSource)  # Its sensors also cover the rows that were filtered out.
    if pings and (asks_for_pings or is_a_table or _has_positions(pings)):
        return _of_pings(file, pings, job)
    return _of_the_best_sensor(file, job)


def _has_positions(pings: Pings) -> bool:
    return bool(np.isfinite(pings["latitude"]).any())


def _of_pings(file: Input, pings: Pings, job: Job) -> Iterator[Position]:
    route = PingPositions(job, file.sensors, pings, for_a_map=False, layback=job.options["layback"])
    for rows in pings.rows.in_pieces(CHUNK_BYTES):
        table = pings.take(rows).read()
        poses = route.poses(table, rows, job.remarks, (*POSITION, "heading", "course"))
        yield from _known_positions(poses)


def _of_the_best_sensor(file: Input, job: Job) -> Iterator[Position]:
    message_type = job.options["message_type"]
    readings = readings_of(replace(file.source, progress=None, is_quiet=True), job.options)
    allowed = []
    for series in readings.series:
        if message_type is None or series.name == str(message_type) or series.sender:
            allowed.append(series)
    track = Track(allowed, job.navigation.source, corrections=job.corrections)
    if "latitude" in track.chosen:
        series = track.chosen["latitude"].series
        yield from _known_positions(series.values)
        job.remarks.note(*series.notes, *track.contests(POSITION))


def _known_positions(values: Mapping[str, Array]) -> Iterator[Position]:
    is_known = ~np.isnan(values["latitude"])
    longitudes = values["longitude"][is_known].tolist()
    latitudes = values["latitude"][is_known].tolist()
    return zip(longitudes, latitudes, strict=True)


def _one_channel(file: Input, options: Options) -> Pings | None:
    """The busiest that has positions, since channels that lag each other would make the track zigzag."""
    choices = []
    for pings in file.pings:
        for channel in np.unique(pings["channel"]).tolist():
            if _is_selected(pings, channel, options):
                choices.append(pings.take(pings["channel"] == channel))
    return max(choices, key=lambda pings: (_has_positions(pings), len(pings)), default=None)


def _is_selected(pings: Pings, channel: int, options: Options) -> bool:
    if pings.rows.message_type is None:  # This format has nothing to select.
        return True
    return (
        options["message_type"] in (None, pings.rows.message_type)
        and options["subsystem"] in (None, subsystem_in(channel))
        and options["channel"] in (None, channel_in(channel))
    )


def _lines(track: Iterator[Position]) -> Iterator[list[Point]]:
    """Without repeats, and cut at the 180th meridian as the standard asks."""
    line: list[Point] = []
    for longitude, latitude in track:
        whole_turns = round(longitude / 360)
        point = Point(round(longitude - 360 * whole_turns, _DECIMALS), round(latitude, _DECIMALS))
        if line and abs(point.longitude - line[-1].longitude) > 180:
            crossing = _crossing(line[-1], point)
            yield [*line, crossing]
            line = [Point(-crossing.longitude, crossing.latitude)]
        elif len(line) >= _LONGEST:
            yield line
            line = [line[-1]]
        if not line or line[-1] != point:
            line.append(point)
    if line:
        yield line


def _crossing(before: Point, after: Point) -> Point:
    """Where the step from one to the other meets the 180th meridian, on the side of the first."""
    edge = 180 if before.longitude > 0 else -180
    step = after.longitude + 2 * edge - before.longitude
    share = (edge - before.longitude) / step if step else 0
    latitude = before.latitude + share * (after.latitude - before.latitude)
    return Point(edge, round(latitude, _DECIMALS))
