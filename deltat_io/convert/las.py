"""Soundings as a LAS 1.4 point cloud: `.las` and `.laz`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import Cost, FormatError, require, write_failure
from ..gps_time import GPS_EPOCH, leap_seconds
from ..remarks import PingRemark, Remarks
from ..survey.bathymetry import MultibeamLine, Points, each_chunk, lie_too_deep, require_soundings
from ..survey.jobs import Input, Job, Positions, history_of, map_frame
from ..survey.maps import Frame, as_crs
from ..survey.options import SOUNDING
from ..times import as_seconds
from ..version import VERSION

if TYPE_CHECKING:
    from laspy import LasHeader

_GPS_TIME_ADJUSTMENT = 1e9
"""Seconds that LAS takes off GPS time, to gain precision."""

_POINT_FORMAT = 6
"""The plainest of those that LAS 1.4 added."""
_METRE_STEP = 0.001
_DEGREE_STEP = 1e-8
"""Coordinates are stored as whole numbers of these. Both are about a millimetre."""
_MOST_STEPS = 2**31 - 1
_LINE_NUMBERS = 1 << 16
_LONGEST_PLAIN_RECORD = (1 << 16) - 1
"""Bytes. A longer variable-length record must be an extended one, after the points."""
_HEIGHTS = 'VERT_CS["Height in metres",VERT_DATUM["unknown",2005],UNIT["metre",1],AXIS["Up",UP]]'
_SOLE_RETURN = 0x11
"""Return 1, in the low four bits, of 1, in the high four."""
_LOW_NOISE = 7
_HIGH_NOISE = 18
"""The classes of flyers below and above the bed."""
_WITHHELD = 0b100

_NO_TIME = PingRemark("have no time, and carry that of the start of GPS, in 1980", Cost.DATA)


def adjusted_gps_time(utc: Array) -> Array:
    """Seconds of GPS time less a billion, as LAS keeps them. An absent time is the start of GPS."""
    seconds = as_seconds(utc)
    return np.nan_to_num(seconds - GPS_EPOCH + leap_seconds(seconds)) - _GPS_TIME_ADJUSTMENT


def _horizontal_wkt(frame: Frame) -> str:
    """LAS 1.4 takes the WKT of 2001, which has no words for some CRSs.

    PROJ leaves out axes other than east and north, and a reader assumes those two. That suits a CRS that only has them
    the other way round, since X is the easting. One that counts to the south or the west needs its axes spelt out.
    """
    crs = as_crs(frame.wkt)
    for with_axes in (None, True):
        try:
            wkt = crs.to_wkt("WKT1_GDAL", output_axis_rule=with_axes)
        except require("pyproj", "las").exceptions.CRSError:
            continue
        if wkt and frame.is_described_by(wkt):
            return wkt
    raise ValueError(f"{crs.name} cannot be written in the WKT of 2001, which LAS takes: choose another CRS")


def _wkt(frame: Frame) -> str:
    """A reader takes Z to be in the unit of X and Y, unless it is told otherwise."""
    wkt = _horizontal_wkt(frame)
    if frame.is_geographic or frame.metres == 1:
        return wkt
    name = as_crs(frame.wkt).name.replace('"', '""')
    return f'COMPD_CS["{name} + height in metres",{wkt},{_HEIGHTS}]'


def _header(frame: Frame, positions: Positions) -> LasHeader:
    laspy = require("laspy", "las")
    header = laspy.LasHeader(point_format=_POINT_FORMAT, version="1.4")
    header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(_wkt(frame)))
    header.global_encoding.wkt = True
    header.global_encoding.gps_time_type = laspy.header.GpsTimeType.STANDARD
    header.generating_software = f"deltat-toolkit {VERSION}"
    step = _DEGREE_STEP if frame.is_geographic else _METRE_STEP
    header.scales = [step, step, _METRE_STEP]
    header.offsets = [*_origin(frame, positions), 0]
    return header


def _origin(frame: Frame, positions: Positions) -> Array:
    """X and y from which the points count their steps: whole numbers near the first position."""
    latitude, longitude = positions
    first = np.flatnonzero(np.isfinite(latitude))[:1]
    origin = np.ravel(frame.coordinates(latitude[first], longitude[first]))
    return np.nan_to_num(origin, posinf=0, neginf=0).round()


def _records_of_chunk(chunk: Iterator[Points], remarks: Remarks, *, header: LasHeader, line: int) -> list[Array]:
    return [_records(points, remarks, header, line) for points in chunk]


def _records(points: Points, remarks: Remarks, header: LasHeader, line: int) -> Array:
    records = np.zeros(np.count_nonzero(points.kept), header.point_format.dtype())
    coordinates = {"X": points.x, "Y": points.y, "Z": -points.piece.depth}
    for axis, (name, values) in enumerate(coordinates.items()):
        steps = np.rint((points.of(values) - header.offsets[axis]) / header.scales[axis])
        if max(steps.max(), -steps.min()) > _MOST_STEPS:
            raise FormatError(
                f"{points.table.stored.name} lies too far from the first ping for one LAS file."
                " If it lies across the 180th meridian, use a CRS that is not cut there, such as its UTM zone"
            )
        records[name] = steps

    times = points.swath.times[points.piece.rows]
    remarks.count(_NO_TIME, np.isnat(times) & points.kept.any(axis=1))
    records["gps_time"] = points.of_pings(adjusted_gps_time(times))
    records["intensity"] = np.fmax(points.of_table(points.intensities()), 0)  # An absent one is 0.
    records["bit_fields"] = _SOLE_RETURN
    records["point_source_id"] = line % _LINE_NUMBERS
    if points.flyers is not None:
        _mark_flyers(records, points, points.flyers)
    return records


def _mark_flyers(records: Array, points: Points, flyers: Array) -> None:
    """Programs leave withheld points out, and whoever doubts the cleaning can take them back."""
    classes = np.zeros(flyers.shape, np.uint8)
    classes[flyers] = np.where(lie_too_deep(points.piece.depth, flyers), _LOW_NOISE, _HIGH_NOISE)
    records["classification"] = points.of(classes)
    records["classification_flags"][points.of(flyers)] = _WITHHELD


def write(inputs: Sequence[Input], path: Path, job: Job, *, compress: bool = False) -> None:
    laspy = require("laspy", "las")
    positions = MultibeamLine.of(job, inputs[0]).route.positions
    frame = map_frame(job, *positions)
    header = _header(frame, positions)

    history = json.dumps(history_of(job, inputs, SOUNDING) | frame.history()).encode()
    history_record = laspy.VLR("deltat-toolkit", 1, "What was applied, as JSON", history)
    fits_the_header = len(history) <= _LONGEST_PLAIN_RECORD  # With hundreds of inputs it does not.
    if fits_the_header:
        header.vlrs.append(history_record)

    with path.open("w+b") as file, laspy.open(file, "w", header=header, do_compress=compress, closefd=False) as writer:
        for line, source in enumerate(inputs, 1):
            work = partial(_records_of_chunk, header=header, line=line)
            for pieces in each_chunk(source, job, frame, work, keeps_flyers=True):
                for records in pieces:
                    writer.write_points(laspy.PackedPointRecord(records, header.point_format))
        if not fits_the_header:
            writer.write_evlrs(laspy.vlrs.vlrlist.VLRList([history_record]))
    require_soundings(inputs, job)


def write_compressed(inputs: Sequence[Input], path: Path, job: Job) -> None:
    lazrs = require("lazrs", "las")
    try:
        write(inputs, path, job, compress=True)
    except lazrs.LazrsError as error:
        raise write_failure(error) from None
