"""The track of any file as GeoJSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from deltat_schemas.meaning import POSITION

from ..arrays import Array
from ..errors import FormatError
from ..survey.jobs import CHUNK_BYTES, Input, Job, Pings, history_of
from ..survey.options import TRACKING, Options
from ..survey.positions import PingPositions
from ..tables import channel_in, subsystem_in
from ..track import Track, readings_of

_LONGEST = 100_000
"""Points in one feature. A longer track goes on in the next."""

Point = list[float]


def check(file: Input, job: Job) -> None:
    if next(positions(file, job.afresh()), None) is None:
        is_projected = "projected_box" in file.summary
        why = "its positions are projected, and GeoJSON takes degrees" if is_projected else "it has no position"
        raise FormatError(f"{file.name} has no track: {why}")


def positions(file: Input, job: Job) -> Iterator[Point]:
    """Longitude and latitude of the pings; or of the best sensor, if they have none and no log is given."""
    options = job.options
    pings = _one_channel(file, options)
    wants_pings = job.track is not None or options["layback"] is not None or job.navigation.source
    if pings and (wants_pings or np.isfinite(pings["latitude"]).any()):
        route = PingPositions(job, file.sensors, pings, for_a_map=False, layback=options["layback"])
        for rows in pings.rows.in_pieces(CHUNK_BYTES):
            poses = route.poses(pings.take(rows).read(), rows, job.remarks, (*POSITION, "heading", "course"))
            yield from _points(poses)
        return
    every = readings_of(replace(file.source, progress=None, is_quiet=True), job.options).series
    able = [series for series in every if str(options["message_type"]) in ("None", series.name) or series.sender]
    track = Track(able, job.navigation.source)
    if "latitude" in track.chosen:
        yield from _points(track.chosen["latitude"].series.values)
        job.remarks.note(*track.contests(POSITION))


def _points(values: Mapping[str, Array]) -> list[Point]:
    return np.stack([values["longitude"], values["latitude"]], axis=1)[~np.isnan(values["latitude"])].tolist()


def _one_channel(file: Input, options: Options) -> Pings | None:
    """The busiest that has positions, since channels that lag each other would make the track zigzag."""
    choices = [
        pings.take(pings["channel"] == channel)
        for pings in file.pings
        for channel in np.unique(pings["channel"]).tolist()
        if options["message_type"] in (None, pings.rows.message_type or options["message_type"])
        and (
            pings.rows.message_type is None
            or (
                options["subsystem"] in (None, subsystem_in(channel))
                and options["channel"] in (None, channel_in(channel))
            )
        )
    ]
    return max(choices, key=lambda pings: (np.isfinite(pings["latitude"]).any(), len(pings)), default=None)


def _lines(points: Iterator[Point]) -> Iterator[list[Point]]:
    """Without repeats, and cut at the 180th meridian as the standard asks."""
    line: list[Point] = []
    for longitude, latitude in points:
        point = [round(longitude - 360 * round(longitude / 360), 8), round(latitude, 8)]
        if line and abs(point[0] - line[-1][0]) > 180:
            (x, y), edge = line[-1], 180 if line[-1][0] > 0 else -180
            crossing = round(y + (point[1] - y) * (edge - x) / (point[0] + 2 * edge - x or 1), 8)
            yield [*line, [edge, crossing]]
            line = [[-edge, crossing]]
        elif len(line) >= _LONGEST:
            yield line
            line = line[-1:]
        if line[-1:] != [point]:
            line.append(point)
    if line:
        yield line


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        separator = "\n"
        for source in inputs:
            about = {"file": Path(source.name).name} | {key: source.summary[key] for key in ("format", "start", "end")}
            for key in ("start", "end") if job.clock_offset and about["start"] else ():
                moment = datetime.fromisoformat(about[key]) - timedelta(seconds=job.clock_offset)
                about[key] = moment.replace(tzinfo=UTC).isoformat()
            if job.track or job.options["layback"] is not None:
                about |= history_of(job, [source], (*TRACKING, "layback"))
            for line in _lines(positions(source, job)):
                geometry = (
                    {"type": "LineString", "coordinates": line}
                    if len(line) > 1
                    else {"type": "Point", "coordinates": line[0]}
                )
                file.write(separator + json.dumps({"type": "Feature", "properties": about, "geometry": geometry}))
                separator = ",\n"
        file.write("\n]}\n")
