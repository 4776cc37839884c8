"""Soundings as a GeoTIFF of the mean depth in each cell."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ..errors import DeltaTError, require
from ..pipeline import Input, Options, Points, metric_crs, points
from ..survey import as_crs

MOST_CELLS = 25_000_000
_METRES_A_DEGREE = 111_000


def write(inputs: Sequence[Input], path: Path, options: Options) -> None:
    rasterio = require("rasterio", "geotiff")
    crs = metric_crs(inputs, options)
    (west, south, east, north), cell = _extent(points(inputs, options, crs, quiet=True), as_crs(crs).is_geographic)
    cell = options.cell_size or cell
    if not 0 < cell < math.inf or (east - west + cell) * (north - south + cell) / cell / cell > MOST_CELLS:
        needed = _round_up(math.sqrt((east - west) * (north - south) / MOST_CELLS) * 1.1)
        raise DeltaTError(
            f"the soundings span {east - west:.6g} by {north - south:.6g}, and a grid may have {MOST_CELLS:,} cells:"
            f" use a cell size of {needed:g} or more, not {cell:g}. If the span is wrong, see deltat info"
        )
    first_column, top_row = math.floor(west / cell), math.floor(north / cell)
    width, height = math.floor(east / cell) - first_column + 1, top_row - math.floor(south / cell) + 1

    means, counts = np.zeros(width * height, np.float32), np.zeros(width * height, np.uint32)
    for chunk in points(inputs, options, crs):
        found = chunk.soundings
        columns, rows = np.floor(chunk.of(found.x) / cell) - first_column, top_row - np.floor(chunk.of(found.y) / cell)
        cells, which = np.unique((rows * width + columns).astype(np.int64), return_inverse=True)
        added, sums = np.bincount(which), np.bincount(which, chunk.of(found.depth))
        counts[cells] += added.astype(np.uint32)
        means[cells] += (sums - added * means[cells].astype(float)) / counts[cells]
    means[counts == 0] = np.nan
    means *= -1 if options.z_up else 1
    del counts

    transform = rasterio.Affine(cell, 0, first_column * cell, 0, -cell, (top_row + 1) * cell)
    profile = {
        "driver": "GTiff",
        "count": 1,
        "dtype": "float32",
        "nodata": np.nan,
        "compress": "deflate",
        "tiled": True,
    }
    # Through memory, because GDAL can close a file on a full disk without raising.
    with rasterio.MemoryFile() as memory:
        with memory.open(width=width, height=height, crs=as_crs(crs).to_wkt(), transform=transform, **profile) as tif:
            tif.write(means.reshape(height, width), 1)
            tif.set_band_description(1, "elevation, up is positive" if options.z_up else "depth, down is positive")
            tif.set_band_unit(1, "m")
        path.write_bytes(memory.getbuffer())


def _extent(chunks: Iterable[Points], is_geographic: bool) -> tuple[tuple[float, ...], float]:
    """West, south, east and north; and a cell that is wider than a beam's footprint and the step between pings."""
    lows, highs, sizes = [], [], []
    for chunk in chunks:
        found, table = chunk.soundings, chunk.table
        x, y = chunk.of(found.x), chunk.of(found.y)
        lows.append((x.min(), y.min()))
        highs.append((x.max(), y.max()))
        step = np.median(table["speed_knots"] * table["ping_interval"]) * 1852 / 3600
        footprint = np.median(np.abs(chunk.of(found.depth))) * max(0.02, 3 * np.radians(table["angle_increment"].max()))
        sizes.append(max(1.3 * step, footprint, 0.05))
    cell = _round_up(float(np.median(sizes)) / (_METRES_A_DEGREE if is_geographic else 1))
    return (*np.min(lows, axis=0).tolist(), *np.max(highs, axis=0).tolist()), cell


def _round_up(size: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(max(size, 1e-12)))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= size)
