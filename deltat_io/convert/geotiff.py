"""A grid of depths, or a mosaic of side scan, as a tiled GeoTIFF with overviews."""

from __future__ import annotations

import io
import itertools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import require
from ..survey.bathymetry import check_soundings
from ..survey.gridding import gridded, is_mosaic
from ..survey.jobs import Each, Input, Job, history_of, one_by_one
from ..survey.maps import TILE, Frame, Grid, as_crs
from ..survey.options import MOSAIC, SOUNDING
from ..survey.sidescan import check_mosaic

if TYPE_CHECKING:
    from pyproj import CRS

_BLOCK, _TEXT = 256, 2
_NO_DATA_TAG = 42113
_GEO_TAGS = (33550, 33922, 34264, 34735, 34736, 34737, 42112, _NO_DATA_TAG)
"""Those of GeoTIFF, and GDAL's for metadata and for no data."""

Blocks = Iterator[tuple[tuple[int, int], Array]]
"""The row and column of each block that has a value, in the order of the file, and its pixels."""


def write(inputs: Sequence[Input], path: Path, job: Job, each: Each = one_by_one) -> None:
    """GDAL describes the map. It does not write it, since its overviews take time by the bounding box."""
    tifffile = require("tifffile", "geotiff")
    require("rasterio", "geotiff")
    grid, plan = gridded(inputs, job, each, as_mosaic=is_mosaic(inputs[0], job.options), check_frame=_check_crs)
    is_height = job.options["z_up"] and not plan.is_mosaic
    if plan.is_mosaic:
        band = "amplitude" + ", relative to the usual at its range" * (job.options["even_gain"] is not False), ""
    else:
        band = "elevation, up is positive" if is_height else "depth, down is positive", "m"
    history = history_of(job, inputs, MOSAIC if plan.is_mosaic else (*SOUNDING, "cell_size")) | plan.frame.history()
    with tifffile.TiffFile(io.BytesIO(_one_pixel(grid, plan.frame.wkt, band, history))) as described:
        found = [tag.astuple() for tag in described.pages[0].tags if tag.code in _GEO_TAGS]
    # The writer ends each text with a NUL of its own.
    tags = [(code, kind, n, value.rstrip(b"\0") if kind == _TEXT else value) for code, kind, n, value, _ in found]
    # GDAL reads each overview as a file of its own. Without this tag, it fills the tiles that are left out with 0.
    no_data = [tag for tag in tags if tag[0] == _NO_DATA_TAG]
    shape, blocks = grid.shape, _blocks(grid, -1 if is_height else 1)
    style = {"dtype": "f4", "tile": (_BLOCK, _BLOCK), "compression": "zlib", "compressionargs": {"level": 1}}
    with tifffile.TiffWriter(path, bigtiff=len(grid.tiles) * TILE**2 > 1 << 27) as file:
        for level in itertools.count():
            halved: dict[tuple[int, int], Array] = {}
            about = {"subfiletype": 1, "extratags": no_data} if level else {"extratags": tags}
            file.write(_tiles(blocks, shape, halved), shape=shape, metadata=None, software=False, **style, **about)
            if level and max(shape) <= _BLOCK:
                break
            shape, blocks = (-(-shape[0] // 2), -(-shape[1] // 2)), iter(sorted(halved.items()))


def _check_crs(frame: Frame) -> None:
    """What GeoTIFF has no keys for, GDAL drops or puts in a file beside it. So the CRS is written and read back."""
    rasterio = require("rasterio", "geotiff")
    corner = rasterio.Affine(2, 0, 0, 0, -2, 0)  # Any will do but the identity, of which rasterio warns.
    try:
        with rasterio.MemoryFile() as memory:
            memory.open("GTiff", 1, 1, 1, frame.wkt, corner, "float32").close()
            written = memory.read()
        with rasterio.MemoryFile(written) as memory, memory.open() as tif:
            wkt = tif.crs.to_wkt(version="WKT2_2019") if tif.crs else None
    except rasterio.errors.CRSError:
        wkt = None
    crs = as_crs(frame.wkt)
    if not wkt or not (_has_code_of(crs, wkt) or frame.is_described_by(wkt)):
        raise ValueError(f"GeoTIFF cannot hold the CRS {crs.name}: choose another, such as the UTM zone")


def _has_code_of(crs: CRS, wkt: str) -> bool:
    """Then the file holds just that code. GDAL has its own edition of EPSG's tables, which may rename the datum."""
    code = crs.to_epsg(min_confidence=100)
    return code is not None and wkt.endswith(f'ID["EPSG",{code}]]')


def _one_pixel(grid: Grid, wkt: str | None, band: tuple[str, str], history: Mapping[str, str]) -> bytes:
    rasterio = require("rasterio", "geotiff")
    corner = rasterio.Affine(grid.cell, 0, grid.west * grid.cell, 0, -grid.cell, (grid.north + 1) * grid.cell)
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", 1, 1, 1, wkt, corner, "float32", np.nan) as tif:
            tif.update_tags(**history)
            tif.descriptions, tif.units = zip(band)
        return memory.read()


def _blocks(grid: Grid, sign: int) -> Blocks:
    keys = {(0, 0)}  # The writer learns the type from the first.
    for row, column in grid.tiles:
        tops = np.clip([grid.north - row * TILE, grid.north + 1 - (row + 1) * TILE], 0, grid.shape[0] - 1)
        lefts = np.clip([column * TILE - grid.west, (column + 1) * TILE - 1 - grid.west], 0, grid.shape[1] - 1)
        keys.update(itertools.product((tops // _BLOCK).tolist(), (lefts // _BLOCK).tolist()))
    for row, column in sorted(keys):
        south, west = grid.north + 1 - (row + 1) * _BLOCK, grid.west + column * _BLOCK
        yield (row, column), sign * grid.window(south, west, _BLOCK, _BLOCK)


def _tiles(blocks: Blocks, shape: tuple[int, int], halved: dict[tuple[int, int], Array]) -> Iterator[Array | None]:
    """Every tile of one level, with None for an empty one. On the way, `halved` gets the blocks of the next."""
    (rows, columns), done, half = (-(-side // _BLOCK) for side in shape), 0, _BLOCK // 2
    for (row, column), pixels in blocks:
        quarters = np.stack([pixels[top::2, left::2] for top in (0, 1) for left in (0, 1)])
        counts = np.sum(~np.isnan(quarters), axis=0, dtype=np.float32)
        parent = halved.setdefault((row // 2, column // 2), np.full_like(pixels, np.nan))
        part = parent[row % 2 * half :, column % 2 * half :][:half, :half]
        np.divide(np.nansum(quarters, axis=0), counts, out=part, where=counts > 0)
        yield from itertools.repeat(None, row * columns + column - done)
        yield pixels
        done = row * columns + column + 1
    yield from itertools.repeat(None, rows * columns - done)


def check(file: Input, job: Job) -> str:
    if is_mosaic(file, job.options):
        return check_mosaic(file, job)
    check_soundings(file, job)
    return "depths"
