"""A grid of depths, or a mosaic of side scan, as a tiled GeoTIFF with overviews.

GDAL does not write it, since its overviews take time by the rectangle around the lines. But only GDAL knows how to put
a CRS into GeoTIFF's keys. So it writes an image of one pixel, and the tags of that go into our own file.
"""

from __future__ import annotations

import io
import itertools
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import FormatError, require
from ..survey.bathymetry import check_soundings
from ..survey.gridding import gridded, is_mosaic
from ..survey.jobs import Each, Input, Job, history_of, one_by_one
from ..survey.maps import MEAN, TILE, Frame, Grid, Plan, Statistic, as_crs
from ..survey.options import MOSAIC, SOUNDING
from ..survey.positions import layback_history
from ..survey.sidescan import check_mosaic
from .tiff_pyramid import BLOCK, NO_DATA_TAG, BlockKey, Blocks, Tag, write_pyramid

if TYPE_CHECKING:
    pass

_GEO_TAGS = (
    33550,  # ModelPixelScale
    33922,  # ModelTiepoint
    34264,  # ModelTransformation
    34735,  # GeoKeyDirectory
    34736,  # GeoDoubleParams
    34737,  # GeoAsciiParams
    42112,  # GDAL's metadata
    NO_DATA_TAG,
)
_ASCII = 2
"""TIFF's code for a tag that holds text."""
_MOST_CLASSIC_PIXELS = 1 << 27
"""A classic TIFF ends at 4 GB. This many take 0.5 GB, which leaves room for overviews and for blocks partly empty."""


class _Band(NamedTuple):
    description: str
    unit: str
    sign: int = 1
    """By which the grid's values are multiplied."""
    statistic: Statistic = MEAN
    long_name: str | None = None
    """What it holds, where the description is only a name."""


def check(file: Input, job: Job) -> str:
    if is_mosaic(file, job.options):
        if "statistic" in job.request.given_directly():
            raise FormatError(
                f"{file.name} gives a mosaic of side scan, and --statistic is for a grid of depths."
                " For where lines overlap in a mosaic, see --overlap"
            )
        return check_mosaic(file, job)
    check_soundings(file, job)
    return "depths"


def write(inputs: Sequence[Input], path: Path, job: Job, each: Each = one_by_one) -> None:
    require("tifffile", "geotiff")
    require("rasterio", "geotiff")
    grid, plan = gridded(inputs, job, each, as_mosaic=is_mosaic(inputs[0], job.options), check_frame=_check_crs)
    if plan.is_mosaic:
        bands = [_mosaic_band(job)]
        history = history_of(job, inputs, MOSAIC)
    else:
        bands = _depth_bands(job, plan)
        history = history_of(job, inputs, (*SOUNDING, "cell_size"))
    history |= layback_history(job.remarks)
    tags = _geo_tags_of(_one_pixel(grid, plan.frame, bands, history | plan.frame.history()))
    is_large = len(grid.tiles) * TILE**2 * len(bands) > _MOST_CLASSIC_PIXELS
    write_pyramid(
        path,
        grid.shape,
        _blocks(grid, bands),
        tags,
        bands=len(bands),
        halved=partial(_halved, bands=bands),
        is_large=is_large,
    )


def _mosaic_band(job: Job) -> _Band:
    if job.options["even_gain"] is False:
        return _Band("amplitude", unit="")
    return _Band("amplitude, relative to the usual at its angle and range, and compressed above 2", unit="")


def _depth_bands(job: Job, plan: Plan) -> list[_Band]:
    if plan.statistics:
        return [_named_band(statistic, z_up=job.options["z_up"]) for statistic in plan.statistics]
    if job.options["z_up"]:
        return [_Band("elevation, up is positive", unit="m", sign=-1)]
    return [_Band("depth, down is positive", unit="m")]


def _named_band(statistic: Statistic, *, z_up: bool) -> _Band:
    band = _Band(statistic.name, statistic.unit, statistic=statistic, long_name=statistic.meaning)
    if not statistic.is_a_depth:
        return band
    if z_up:
        return band._replace(sign=-1, long_name=f"{statistic.meaning} as an elevation, up is positive")
    return band._replace(long_name=f"{statistic.meaning}, down is positive")


def _one_pixel(grid: Grid, frame: Frame, bands: Sequence[_Band], history: Mapping[str, str]) -> bytes:
    """A GeoTIFF of the grid's north-west cell, as GDAL writes it."""
    rasterio = require("rasterio", "geotiff")
    west = grid.west * grid.cell
    north = (grid.north + 1) * grid.cell
    transform = rasterio.Affine(grid.cell, 0, west, 0, -grid.cell, north)
    with rasterio.MemoryFile() as memory:
        with memory.open(
            "GTiff",
            width=1,
            height=1,
            count=len(bands),
            crs=frame.wkt,
            transform=transform,
            dtype="float32",
            nodata=np.nan,
        ) as tif:
            tif.update_tags(**history)
            tif.descriptions = [band.description for band in bands]
            tif.units = [band.unit for band in bands]
            for number, band in enumerate(bands, 1):
                if band.long_name:
                    tif.update_tags(number, long_name=band.long_name)
        return memory.read()


def _geo_tags_of(geotiff: bytes) -> list[Tag]:
    tags = []
    with require("tifffile", "geotiff").TiffFile(io.BytesIO(geotiff)) as file:
        for tag in file.pages[0].tags:
            if tag.code not in _GEO_TAGS:
                continue
            code, data_type, length, value, _ = tag.astuple()
            if data_type == _ASCII:
                value = value.rstrip(b"\0")  # The writer ends each text with a NUL of its own.
            tags.append(Tag(code, data_type, length, value))
    return tags


def _blocks(grid: Grid, bands: Sequence[_Band]) -> Blocks:
    for row, column in sorted(_blocks_with_values(grid)):
        south = grid.north + 1 - (row + 1) * BLOCK
        west = grid.west + column * BLOCK
        images = [band.sign * grid.window(south, west, BLOCK, BLOCK, band.statistic) for band in bands]
        yield (row, column), np.dstack(images)


def _halved(block: Array, bands: Sequence[_Band]) -> Array:
    """Each band in its own way. Elevations are halved as depths, so that the shoalest stays the shoalest."""
    images = []
    for number, band in enumerate(bands):
        values = band.sign * block[:, :, number]
        images.append(band.sign * band.statistic.halved(values))
    return np.dstack(images)


def _blocks_with_values(grid: Grid) -> set[BlockKey]:
    """Those that a corner of a tile lies in. Tiles count from the origin northwards, and blocks from the top left."""
    height, width = grid.shape
    keys = {(0, 0)}  # The writer learns the type of the pixels from the first.
    for tile_row, tile_column in grid.tiles:
        bottom = grid.north - tile_row * TILE
        left = tile_column * TILE - grid.west
        rows = np.clip([bottom - TILE + 1, bottom], 0, height - 1) // BLOCK
        columns = np.clip([left, left + TILE - 1], 0, width - 1) // BLOCK
        keys.update(itertools.product(rows.tolist(), columns.tolist()))
    return keys


def _check_crs(frame: Frame) -> None:
    """What GeoTIFF has no keys for, GDAL drops or puts in a file beside it. So the CRS is written and read back."""
    # GDAL has its own edition of EPSG's tables, which may rename the datum.
    if any(frame.has_its_code_in(wkt) or frame.is_described_by(wkt) for wkt in _read_back(frame)):
        return
    raise ValueError(f"GeoTIFF cannot hold the CRS {as_crs(frame.wkt).name}: choose another, such as the UTM zone")


def _read_back(frame: Frame) -> list[str]:
    """The CRS that GDAL finds in a GeoTIFF that it has written in that frame, in the new WKT and in the old.

    GDAL's copy of PROJ may be newer than pyproj's, which then does not know every method that the new one names.
    """
    rasterio = require("rasterio", "geotiff")
    transform = rasterio.Affine(2, 0, 0, 0, -2, 0)  # Any will do but the identity, of which rasterio warns.
    try:
        with rasterio.MemoryFile() as memory:
            memory.open(
                "GTiff", width=1, height=1, count=1, crs=frame.wkt, transform=transform, dtype="float32"
            ).close()
            written = memory.read()
        with rasterio.MemoryFile(written) as memory, memory.open() as tif:
            if not tif.crs:
                return []
            return [tif.crs.to_wkt(version="WKT2_2019"), tif.crs.to_wkt()]
    except rasterio.errors.CRSError:
        return []
