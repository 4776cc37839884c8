"""Soundings as a LAS 1.4 point cloud: `.las` and `.laz`."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import FormatError, require, write_failure
from ..pipeline import Input, Options, metric_crs, points
from ..survey import Array, as_crs

_GPS_EPOCH = np.datetime64("1980-01-06", "us")
_LEAP_SECONDS = np.array(
    ["1981-07", "1982-07", "1983-07", "1985-07", "1988-01", "1990-01", "1991-01", "1992-07", "1993-07",
     "1994-07", "1996-01", "1997-07", "1999-01", "2006-01", "2009-01", "2012-07", "2015-07", "2017-01"],
    "datetime64[us]",
)  # fmt: skip
"""The months that began with one, since GPS time did."""


def adjusted_gps_time(utc: Array) -> Array:
    """Seconds of GPS time less a billion, as LAS keeps them. NaN where the time is absent."""
    return (utc - _GPS_EPOCH) / np.timedelta64(1, "s") + _LEAP_SECONDS.searchsorted(utc, "right") - 1e9


def write(inputs: Sequence[Input], path: Path, options: Options, compress: bool = False) -> None:
    laspy = require("laspy", "las")
    crs = metric_crs(inputs, options)
    chunks = points(inputs, options, crs)
    first = next(chunks)
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.add_crs(as_crs(crs))
    header.global_encoding.gps_time_type = laspy.header.GpsTimeType.STANDARD
    header.generating_software = "deltat-toolkit"
    step = 1e-8 if as_crs(crs).is_geographic else 0.001
    header.scales = [step, step, 0.001]
    header.offsets = [round(first.of(first.soundings.x)[0]), round(first.of(first.soundings.y)[0]), 0]
    with path.open("w+b") as file, laspy.open(file, "w", header=header, do_compress=compress, closefd=False) as writer:
        for chunk in itertools.chain([first], chunks):
            found = chunk.soundings
            record = laspy.ScaleAwarePointRecord.zeros(int(chunk.kept.sum()), header=header)
            try:
                record.x, record.y, record.z = (
                    chunk.of(found.x),
                    chunk.of(found.y),
                    -chunk.of(found.depth).astype(float),
                )
            except OverflowError:
                raise FormatError(
                    f"{chunk.table.stored.name} lies too far from the first sounding for one LAS file"
                ) from None
            record.intensity = np.nan_to_num(chunk.intensities())
            record.gps_time = chunk.of(adjusted_gps_time(found.time))
            record.return_number[:] = record.number_of_returns[:] = 1
            record.point_source_id[:] = chunk.line % 65536
            writer.write_points(record)


def write_compressed(inputs: Sequence[Input], path: Path, options: Options) -> None:
    lazrs = require("lazrs", "las")
    try:
        write(inputs, path, options, compress=True)
    except lazrs.LazrsError as error:
        raise write_failure(error) from None
