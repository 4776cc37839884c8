"""Soundings as a LAS 1.4 point cloud: `.las` and `.laz`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import Cost, FormatError, require, write_failure
from ..remarks import PingRemark, Remarks
from ..survey.bathymetry import MultibeamLine, Points, each_chunk, require_soundings
from ..survey.jobs import Input, Job, history_of, map_frame
from ..survey.maps import Frame, as_crs
from ..survey.options import SOUNDING
from ..version import VERSION

_GPS_EPOCH = np.datetime64("1980-01-06", "us")
_LEAP_SECONDS = np.array(
    ["1981-07", "1982-07", "1983-07", "1985-07", "1988-01", "1990-01", "1991-01", "1992-07", "1993-07",
     "1994-07", "1996-01", "1997-07", "1999-01", "2006-01", "2009-01", "2012-07", "2015-07", "2017-01"],
    "datetime64[us]",
)  # fmt: skip
"""The months that began with one, since GPS time did."""


_HEIGHTS = 'VERT_CS["Height in metres",VERT_DATUM["unknown",2005],UNIT["metre",1],AXIS["Up",UP]]'
_SOLE_RETURN = 0x11


_NO_TIME = PingRemark("have no time, and carry that of the start of GPS, in 1980", Cost.DATA)


def adjusted_gps_time(utc: Array) -> Array:
    """Seconds of GPS time less a billion, as LAS keeps them. An absent time is the start of GPS."""
    seconds = (utc - _GPS_EPOCH) / np.timedelta64(1, "s") + _LEAP_SECONDS.searchsorted(utc, "right")
    return np.nan_to_num(seconds) - 1e9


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


def _header(laspy: Any, frame: Frame, latitude: Array, longitude: Array) -> Any:
    header, step = laspy.LasHeader(point_format=6, version="1.4"), 1e-8 if frame.is_geographic else 0.001
    header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(_wkt(frame)))
    header.global_encoding.wkt = True
    header.global_encoding.gps_time_type = laspy.header.GpsTimeType.STANDARD
    header.generating_software = f"deltat-toolkit {VERSION}"
    first = [int(np.isfinite(latitude).argmax())]
    origin = np.nan_to_num(np.ravel(frame.coordinates(latitude[first], longitude[first])), posinf=0, neginf=0)
    header.scales, header.offsets = [step, step, 0.001], [*origin.round(), 0]
    return header


def _records(chunk: Iterator[Points], remarks: Remarks, header: Any, line: int) -> list[Array]:
    found = []
    for points in chunk:
        records = np.zeros(np.count_nonzero(points.kept), header.point_format.dtype())
        for name, values, scale, offset in zip(
            "XYZ", (points.x, points.y, -points.piece.depth), header.scales, header.offsets, strict=True
        ):
            steps = np.rint((points.of(values) - offset) / scale)
            if max(steps.max(), -steps.min()) >= 2**31:
                hint = "If it lies across the 180th meridian, use a CRS that is not cut there, such as its UTM zone"
                raise FormatError(
                    f"{points.table.stored.name} lies too far from the first ping for one LAS file. {hint}"
                )
            records[name] = steps
        times = points.swath.times
        remarks.count(_NO_TIME, np.isnat(times[points.piece.rows]) & points.kept.any(axis=1))
        records["intensity"] = np.fmax(points.of_table(points.intensities()), 0)
        records["gps_time"] = points.of_pings(adjusted_gps_time(times[points.piece.rows]))
        records["bit_fields"], records["point_source_id"] = _SOLE_RETURN, line % 65536
        found.append(records)
    return found


def write(inputs: Sequence[Input], path: Path, job: Job, compress: bool = False) -> None:
    laspy = require("laspy", "las")
    positions = MultibeamLine.of(job, inputs[0]).route.positions
    frame = map_frame(job, *positions)
    header = _header(laspy, frame, *positions)
    history = json.dumps(history_of(job, inputs, SOUNDING) | frame.history()).encode()
    record = laspy.VLR("deltat-toolkit", 1, "What was applied, as JSON", history)
    header.vlrs.extend([record] * (len(history) < 65536))
    with path.open("w+b") as file, laspy.open(file, "w", header=header, do_compress=compress, closefd=False) as writer:
        for line, source in enumerate(inputs, 1):
            for pieces in each_chunk(source, job, frame, partial(_records, header=header, line=line)):
                for records in pieces:
                    writer.write_points(laspy.PackedPointRecord(records, header.point_format))
        if len(history) >= 65536:  # Hundreds of names need an extended record.
            writer.write_evlrs(laspy.vlrs.vlrlist.VLRList([record]))
    require_soundings(inputs, job)


def write_compressed(inputs: Sequence[Input], path: Path, job: Job) -> None:
    lazrs = require("lazrs", "las")
    try:
        write(inputs, path, job, compress=True)
    except lazrs.LazrsError as error:
        raise write_failure(error) from None
