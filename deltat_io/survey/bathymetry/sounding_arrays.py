"""`soundings`: those of a table, as arrays."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from deltat_schemas.engine import in_pieces
from deltat_schemas.meaning import Echoes

from ...arrays import Array
from ...options import declared, lists_options
from ...remarks import Remarks
from ...stream import Source
from ...tables import Table
from ...track import FileReadings
from ..jobs import Job, Pings, count_unapplied, holders_of, inspected, ping_columns, point_frame, unapplied_notes
from ..maps import Frame
from ..options import Request, SoundingsOptions
from .points import MultibeamLine


@dataclass(frozen=True)
class Soundings:
    """Arrays of pings by beams, with NaN where there is no detection. The masks and `time` have one value a ping."""

    across: Array
    """Metres to starboard of the position."""
    along: Array
    """Metres ahead of it."""
    depth: Array
    """Metres below the waterline, or with a tide below the datum."""
    latitude: Array
    longitude: Array
    x: Array
    """In the CRS that was asked for, easting first; or else the longitude."""
    y: Array
    time: Array
    """Of the centre ping, in UTC."""
    without_position: Array
    without_heading: Array
    heading_from_course: Array
    without_attitude: Array

    def __repr__(self) -> str:
        return "<Soundings of {} pings by {} beams: {}>".format(*self.depth.shape, ", ".join(vars(self)))

    def shortfalls(self) -> Counter[str]:
        return Counter({name: int(getattr(self, name).sum()) for name in _MASKS} | {"pings": len(self.time)})


_MASKS = ("without_position", "without_heading", "heading_from_course", "without_attitude")


@lists_options(SoundingsOptions)
def soundings(table: Table, **options: Unpack[SoundingsOptions]) -> Soundings:
    """Where the beams of a table of 83P, or of JSF message 3000, met the seabed.

    The result has arrays of pings by beams: `across` (to starboard), `along` (ahead) and `depth` (down) in metres,
    `latitude` and `longitude`, and `x` and `y` in the CRS, which is anything that pyproj takes. One operation
    of PROJ serves the whole table.

    `nav` takes files or a track. A `DataWarning` counts whatever was assumed or left out.
    """
    if not isinstance(table, Table):
        raise TypeError(f"soundings takes a Table, such as load returns, not {type(table).__name__}")
    if table.meaning.echoes is not Echoes.BEAMS:
        hint = ": load it with that message_type" * (table.stored.message_type is not None)
        raise ValueError(f"soundings come from {holders_of(Echoes.BEAMS)}, not from {table.stored.what}{hint}")
    takes = declared(SoundingsOptions)
    request = Request.of(options, takes).for_output(takes)
    files = [Source(origin.thing, label=origin.name, is_quiet=True) for origin in table.stored.origins if origin.thing]
    job, pings = Job.of(request, files), Pings(table.stored, ping_columns(table))
    sensors = FileReadings(table.stored.name)
    unapplied = count_unapplied(table)
    for file in map(inspected, files if table.stored.schema.bodies else ()):  # Its navigation is in other messages.
        sensors.series += [series.on(series.stamps) for series in file.sensors.series if series.stamps is not None]
        unapplied.update(file.unapplied)
    job.remarks.note(*unapplied_notes(unapplied, table.stored.name))
    job.check_water(pings["seconds"])
    found = as_arrays(MultibeamLine(job, sensors, pings), table, slice(None), job.options["crs"])
    job.require_track("a sounding")
    job.report([table.stored.name], "a sounding")
    return found


def as_arrays(multibeam: MultibeamLine, table: Table, rows: Any, crs: Any = None) -> Soundings:
    """Of the table of those rows of the multibeam's pings."""
    swath = multibeam.swath(table, rows, multibeam.job.remarks)
    asked = point_frame(multibeam.job, crs, [(swath.poses["latitude"], swath.poses["longitude"])])
    placers = [swath.placer(frame) for frame in dict.fromkeys([Frame(), asked])]
    metres: list[Array] = [np.empty(swath.shape, np.float32) for _ in range(3)]
    places: list[Array] = [np.empty(swath.shape) for _ in range(2 * len(placers))]

    def fill(part: slice) -> Remarks:
        piece = swath.piece(part, remarks := Remarks())
        coordinates = [axis for placer in placers for axis in placer.place(part, piece.along, piece.across)]
        found = [piece.across, piece.along, piece.depth, *coordinates]
        for target, values in zip(metres + places, found, strict=True):
            target[part] = values
        return remarks

    for remarks in in_pieces(fill, len(table), 16 * swath.shape[1]):
        multibeam.job.remarks.add(remarks)
    across, along, depth = metres
    masks = (getattr(swath, name) for name in _MASKS)
    return Soundings(across, along, depth, places[1], places[0], places[-2], places[-1], swath.times, *masks)
