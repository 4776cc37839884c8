"""GPX 1.0 and 1.1: the points of its tracks. Their `ele` is not used, since nothing says what it is above."""

from __future__ import annotations

import math
import re
from array import array
from collections import Counter
from datetime import UTC, datetime
from itertools import pairwise
from xml.parsers import expat

import numpy as np

from deltat_schemas.meaning import is_position

from ...arrays import Array
from ...errors import Cost, FormatError
from ...geodesy import KNOT
from ...remarks import Note
from ...sheets import read_text, spellings
from ...stream import Source
from ..csv_files import resolution_of
from ..options import LogOptions
from ..series import FileReadings, Series

LARGEST_GPX = 1 << 26
"""Bytes: some days at a point a second."""
_DEEPEST = 64
"""Elements within each other. GPX itself has five."""
_MOST_SIDE_BY_SIDE = 100

_ROOT = re.compile(r"<(\w{1,40}:)?gpx[\s>]")
_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d")
_TRACK = ["gpx", "trk"]
_POINT = [*_TRACK, "trkseg", "trkpt"]
_OTHER_POINTS = {"wpt": "waypoints", "rtept": "points of routes"}
_COLUMNS = ("time", "latitude", "longitude", "course", "speed_knots")


def is_gpx(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(_ROOT.search(head))


def read_gpx(source: Source, options: LogOptions) -> FileReadings:
    name = source.name
    points = _Points(name)
    points.parse(read_text(source, LARGEST_GPX, "a GPX file"))
    tracks = [np.array(numbers).reshape(-1, len(_COLUMNS)) for numbers in points.tracks if numbers]
    if not tracks:
        held = ", ".join(f"{count} {what}" for what, count in points.unused.items())
        raise FormatError(f"{name} has no track point with a position and a time. It has {held or 'no point at all'}")

    sources = [_series(rows, label, name) for label, rows in _by_device(tracks, name).items()]
    if points.zoneless_count:
        text = "times name no zone, and were taken as UTC, as GPX has them. If they are local, see --clock-offset"
        for series in sources:
            series.notes.append(Note(text, Cost.METRES, name, points.zoneless_count))
    return FileReadings(name, sources, points.unused)


def _by_device(tracks: list[Array], name: str) -> dict[str, Array]:
    """By label. Tracks that follow each other are one receiver's. If any run side by side, each stands alone."""
    spans = sorted((rows[:, 0].min(), rows[:, 0].max()) for rows in tracks)
    if all(end <= later_start for (_, end), (later_start, _) in pairwise(spans)):
        return {"": np.concatenate(tracks)}
    if len(tracks) > _MOST_SIDE_BY_SIDE:
        raise FormatError(
            f"{name} has over {_MOST_SIDE_BY_SIDE} tracks, and some overlap in time: save the boat's alone"
        )
    return {f"track{number}": rows for number, rows in enumerate(tracks, start=1)}


def _series(rows: Array, label: str, name: str) -> Series:
    in_order = rows[rows[:, 0].argsort(kind="stable")]
    values = dict(zip(_COLUMNS, in_order.T, strict=True))
    times = values.pop("time")
    steps = {quantity: resolution_of(column) for quantity, column in values.items()}
    return Series("GPX", (name,), times, values, steps, label=label)


class _Points:
    """Collects the points as expat meets them, so that no tree is built."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.tracks: list[array[float]] = []
        """The `_COLUMNS` of one point after another."""
        self.unused: Counter[str] = Counter()
        self.zoneless_count = 0
        self._namespace = ""
        self._path: list[str] = []
        """The elements that are open. One from another namespace than the root's, such as an extension, has no name."""
        self._texts: dict[str, str] = {}
        """Of the open point: its attributes and its children."""
        self._pieces: list[str] = []

    def parse(self, text: str) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._pieces.append
        document = text.lstrip()
        try:
            parser.Parse(document.rstrip("\0"), False)
        except expat.ExpatError as error:
            line = error.lineno + text.count("\n", 0, len(text) - len(document))
            raise FormatError(f"{self._name}: line {line} is not XML: {expat.ErrorString(error.code)}") from None
        try:
            parser.Parse("", True)
        except expat.ExpatError:  # A logger that lost its power never closed its elements.
            self.unused["GPX files' ends that are cut short"] += 1

    def _refuse_doctype(self, *_: object) -> None:
        """Only a DTD can declare entities, which can expand without bound or name other files."""
        raise FormatError(f"{self._name} has a DOCTYPE, which is no part of GPX and is not read: remove it")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        namespace, _, element = tag.rpartition(" ")
        if not self._path:
            self._namespace = namespace
        if len(self._path) >= _DEEPEST:
            raise FormatError(f"{self._name} has elements over {_DEEPEST} deep")
        self._path.append(element if namespace in (self._namespace, "") else "")
        self._pieces.clear()
        if self._path == _POINT:
            self._texts = attributes
        elif self._path == _TRACK:
            self.tracks.append(array("d"))
        elif self._path[-1] in _OTHER_POINTS:
            self.unused[_OTHER_POINTS[element]] += 1

    def _end(self, tag: str) -> None:
        if self._path == _POINT:
            self._add_point()
        element = self._path.pop()
        if self._path == _POINT:
            self._texts[element] = "".join(self._pieces).strip()

    def _add_point(self) -> None:
        """Only GPX 1.0 has a course and a speed."""
        texts = self._texts
        moment = _moment(texts.get("time", ""))
        latitude = _number(texts.get("lat"))
        longitude = _number(texts.get("lon"))
        if moment is None:
            self.unused["track points with no time such as 2024-05-17T09:30:00Z"] += 1
        elif texts.get("fix") == "none" or not is_position(np.array(latitude), np.array(longitude)):
            self.unused["track points with no fix"] += 1
        else:
            self.zoneless_count += moment.tzinfo is None
            seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
            knots = _number(texts.get("speed")) / KNOT
            self.tracks[-1].extend((seconds, latitude, longitude, _number(texts.get("course")), knots))


def _moment(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text) if _TIME.match(text) else None
    except ValueError:
        return None


def _number(text: str | None) -> float:
    try:
        return spellings.number(text) if text else math.nan
    except ValueError:
        return math.nan
