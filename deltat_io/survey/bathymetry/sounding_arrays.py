"""`soundings`: those of a table, as arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from deltat_schemas.engine import in_pieces
from deltat_schemas.meaning import Echoes

from ...arrays import Array
from ...errors import require
from ...options import declared, lists_options
from ...remarks import Remarks
from ...stream import Source
from ...tables import Table
from ...track import FileReadings
from ..jobs import Job, Pings, count_unapplied, holders_of, inspected, ping_columns, point_frame, unapplied_notes
from ..maps import CrsLike, Frame
from ..options import Request, SoundingsOptions
from .flyers import flyers_in, leave_out, look_at, remarks_on_flyers, settled
from .motion import Shortfalls
from .multibeam_line import MultibeamLine

if TYPE_CHECKING:
    import pandas

_WORK_BYTES_A_SOUNDING = 16
"""Four arrays in single precision. From this, `in_pieces` judges how many pings stay in the processor's cache."""


@dataclass(frozen=True)
class Soundings:
    """Arrays of pings by beams, with NaN where there is no detection.

    `time` and the masks of what a ping lacks have one value a ping.
    """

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
    flyers: Array
    """Pings by beams: the soundings that `clean` left out. Without that option, none is marked."""

    def __repr__(self) -> str:
        pings, beams = self.depth.shape
        return f"<Soundings of {pings} pings by {beams} beams: {', '.join(vars(self))}>"

    def shortfalls(self) -> Counter[str]:
        """How many pings each mask marks, and how many `pings` there are."""
        counts: Counter[str] = Counter()
        for name in Shortfalls._fields:
            counts[name] = int(getattr(self, name).sum())
        counts["pings"] = len(self.time)
        return counts

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each sounding, with the places of its `ping` and its `beam` in the arrays, counted from 0.

        A beam with no detection has no row. Needs the `pandas` extra.
        """
        pd = require("pandas", "pandas")
        pings, beams = np.nonzero(~np.isnan(self.depth))
        columns = {"ping": pings, "beam": beams}
        for name, values in vars(self).items():
            is_of_pings = values.ndim == 1
            columns[name] = values[pings] if is_of_pings else values[pings, beams]
        return pd.DataFrame(columns, copy=False)


@lists_options(SoundingsOptions)
def soundings(table: Table, **options: Unpack[SoundingsOptions]) -> Soundings:
    """Where the beams of a table of 83P, or of JSF message 3000, met the seabed.

    The result has arrays of pings by beams: `across` (to starboard), `along` (ahead) and `depth` (down) in metres,
    `latitude` and `longitude`, and `x` and `y` in the CRS, which is anything that pyproj takes. One operation
    of PROJ serves the whole table.

    With `clean`, flyers are NaN too, and `flyers` marks them. A small object stays if another pass in the table
    confirms it, so load the lines of a survey together.

    `nav` takes files or a track. A `DataWarning` counts whatever was assumed or left out.
    """
    _require_beams(table)
    takes = declared(SoundingsOptions)
    request = Request.of(options, takes).for_output(takes)
    files = _files_of(table)
    job = Job.of(request, files, table)
    pings = Pings(table.stored, ping_columns(table))
    sensors = _sensors_beside(table, files, job.remarks)
    line = MultibeamLine(job, sensors, pings)
    line.check_water()

    if job.options["clean"]:
        (line.flyers,) = settled([look_at(line, table.__getitem__)])
    job.remarks.add(remarks_on_flyers(line, table.__getitem__, table.stored.name))
    found = as_arrays(line, table, slice(None), job.options["crs"])
    job.require_track("a sounding")
    job.report([table.stored.name], "a sounding")
    return found


def _require_beams(table: Table) -> None:
    if not isinstance(table, Table):
        raise TypeError(f"soundings takes a Table, such as load returns, not {type(table).__name__}")
    if table.meaning.echoes is Echoes.BEAMS:
        return
    complaint = f"soundings come from {holders_of(Echoes.BEAMS)}, not from {table.stored.what}"
    if table.stored.message_type is not None:
        complaint += ": load it with that message_type"
    raise ValueError(complaint)


def _files_of(table: Table) -> list[Source]:
    """Those that it was loaded from. Their damage was reported then."""
    return [Source(origin.thing, label=origin.name, is_quiet=True) for origin in table.stored.origins if origin.thing]


def _sensors_beside(table: Table, files: Sequence[Source], remarks: Remarks) -> FileReadings:
    """A table of JSF holds one type of message, and its navigation is in others. So its files are read again."""
    sensors = FileReadings(table.stored.name)
    unapplied = count_unapplied(table)
    has_other_messages = bool(table.stored.schema.bodies)
    if has_other_messages:
        for file in map(inspected, files):
            unapplied.update(file.unapplied)
            for series in file.sensors.series:
                if series.stamps is not None:
                    sensors.series.append(series.on(series.stamps))
    remarks.note(*unapplied_notes(unapplied, table.stored.name))
    return sensors


def as_arrays(
    line: MultibeamLine, table: Table, rows: Array | slice, crs: CrsLike = None, *, keeps_flyers: bool = False
) -> Soundings:
    """The soundings of those rows of the line's pings, which have been read as that table."""
    job = line.job
    swath = line.swath(table, rows, job.remarks)
    frame = point_frame(job, crs, [(swath.poses["latitude"], swath.poses["longitude"])])
    in_degrees = swath.placer(Frame())
    in_crs = None if frame == Frame() else swath.placer(frame)

    latitude = np.empty(swath.shape)
    longitude = np.empty(swath.shape)
    found = Soundings(
        across=np.empty(swath.shape, np.float32),
        along=np.empty(swath.shape, np.float32),
        depth=np.empty(swath.shape, np.float32),
        latitude=latitude,
        longitude=longitude,
        x=np.empty(swath.shape) if in_crs else longitude,
        y=np.empty(swath.shape) if in_crs else latitude,
        time=swath.times,
        flyers=np.zeros(swath.shape, bool),
        **swath.shortfalls._asdict(),
    )

    flyer_bits = None if line.flyers is None else line.flyers[rows]

    def fill(part: slice) -> Remarks:
        remarks = Remarks()
        piece = swath.piece(part, remarks)
        if flyer_bits is not None:
            found.flyers[part] = flyers_in(piece, flyer_bits, remarks)
            if not keeps_flyers:
                leave_out(piece, found.flyers[part])
        found.across[part] = piece.across
        found.along[part] = piece.along
        found.depth[part] = piece.depth
        found.longitude[part], found.latitude[part] = in_degrees.place(part, piece.along, piece.across)
        if in_crs:
            found.x[part], found.y[part] = in_crs.place(part, piece.along, piece.across)
        return remarks

    pings, beams = swath.shape
    for remarks in in_pieces(fill, pings, _WORK_BYTES_A_SOUNDING * beams):
        job.remarks.add(remarks)
    return found
