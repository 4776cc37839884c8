"""The track of any file as GeoJSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from deltat_schemas.meaning import is_position

from ..errors import FormatError
from ..logs import quantities, sensor_records
from ..pipeline import Input, Options

_LONGEST = 100_000
"""Points in one feature. A longer track goes on in the next."""
_WITH_POSITIONS = (80, 86, 2091, 2090, 3004)

Point = list[float]


def check(source: Input, options: Options) -> None:
    if next(positions(source, options, quiet=True), None) is None:
        why = (
            "its positions are projected, and GeoJSON takes degrees"
            if "projected_box" in source.summary
            else "it has no position"
        )
        raise FormatError(f"{source.name} has no track: {why}")


def positions(source: Input, options: Options, *, quiet: bool = False) -> Iterator[Point]:
    """Longitude and latitude: of the pings, or else of the first sensor message that has any, or else from NMEA."""
    selections: list[dict[str, Any]] = [{"kind": source.format}] if source.format in ("83P", "83B", "837") else []
    for number in [options.message_type] if options.message_type else _WITH_POSITIONS:
        if number in source.summary.get("messages", {}):
            selections.append(
                source.selectors(options) | {"message_type": number} | _one_channel(source, options, number)
            )
    is_found = False
    for selection in selections:
        for table in source.tables(quiet=quiet, **selection):
            places = (
                np.stack([table["longitude"], table["latitude"]], axis=1) if "latitude" in table else np.empty((0, 2))
            )
            real = places[is_position(places[:, 1], places[:, 0])]
            is_found |= len(real) > 0
            yield from real.tolist()
        if is_found:
            return
    for values in map(quantities, sensor_records(source.quiet if quiet or selections else source.source)):
        if values.get("latitude") is not None:
            yield [values["longitude"], values["latitude"]]  # type: ignore[list-item]


def _one_channel(source: Input, options: Options, message_type: int) -> dict[str, int]:
    """The busiest, since channels that lag each other would make the track zigzag."""
    listed = [
        channel
        for channel in source.summary["channels"]
        if channel["message_type"] == message_type
        and options.subsystem in (None, channel["subsystem"])
        and options.channel in (None, channel["channel"])
    ]
    busiest: Any = max(listed, key=lambda channel: channel["pings"], default={})
    return {name: busiest[name] for name in ("subsystem", "channel") if name in busiest}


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


def write(inputs: Sequence[Input], path: Path, options: Options) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        separator = "\n"
        for source in inputs:
            about = {"file": Path(source.name).name} | {key: source.summary[key] for key in ("format", "start", "end")}
            for line in _lines(positions(source, options)):
                geometry = (
                    {"type": "LineString", "coordinates": line}
                    if len(line) > 1
                    else {"type": "Point", "coordinates": line[0]}
                )
                file.write(separator + json.dumps({"type": "Feature", "properties": about, "geometry": geometry}))
                separator = ",\n"
        file.write("\n]}\n")
