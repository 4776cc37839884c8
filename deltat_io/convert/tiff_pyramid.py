"""A tiled TIFF with overviews, written in a time that follows the ground covered and not the rectangle around it.

TIFF calls the squares of an image tiles. Here they are blocks, since a grid has tiles of its own. An empty block is
left out of the file. While one level is written, each of its blocks is halved into a quarter of a block of the next.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import require

BLOCK = 256
"""Pixels along the side of a block."""
NO_DATA_TAG = 42113
"""GDAL's."""
_OVERVIEW = 1
"""TIFF's subfile type for a smaller copy of an image."""

Shape = tuple[int, int]
BlockKey = tuple[int, int]
"""The row and column of a block, from the top left."""
Blocks = Iterable[tuple[BlockKey, Array]]
"""The pixels of the first block, and of each other that has a value, row by row. NaN is no value.

A block is an array of rows, columns and bands.
"""


class Tag(NamedTuple):
    """As tifffile takes one."""

    code: int
    data_type: int
    length: int | None
    value: bytes


def write_pyramid(
    path: Path,
    shape: Shape,
    blocks: Blocks,
    tags: Sequence[Tag],
    *,
    bands: int,
    halved: Callable[[Array], Array],
    is_large: bool,
) -> None:
    """The image, and overviews down to one that fits a block. If it `is_large`, the file is a BigTIFF.

    `halved` gives a block at half its size.
    """
    # GDAL reads each overview as a file of its own. Without this tag, it fills the blocks that are left out with 0.
    overview_tags = [tag for tag in tags if tag.code == NO_DATA_TAG]
    with require("tifffile", "geotiff").TiffWriter(path, bigtiff=is_large) as file:
        for level in itertools.count():
            is_overview = level > 0
            next_level: dict[BlockKey, Array] = {}
            file.write(
                _with_gaps(_halving(blocks, halved, into=next_level), shape),
                shape=(*shape, bands) if bands > 1 else shape,
                photometric="minisblack",  # Three bands are no colours.
                planarconfig="contig" if bands > 1 else None,
                dtype="f4",
                tile=(BLOCK, BLOCK),
                compression="zlib",
                compressionargs={"level": 1},
                subfiletype=_OVERVIEW if is_overview else None,
                extratags=overview_tags if is_overview else tags,
                metadata=None,
                software=False,
            )
            if is_overview and max(shape) <= BLOCK:
                break
            shape = _divided(shape, 2)
            blocks = sorted(next_level.items())


def _divided(shape: Shape, by: int) -> Shape:
    height, width = shape
    return math.ceil(height / by), math.ceil(width / by)


def _with_gaps(blocks: Blocks, shape: Shape) -> Iterator[Array | None]:
    """Every block of an image in turn, with None for an empty one."""
    rows, columns = _divided(shape, BLOCK)
    given = 0
    for (row, column), pixels in blocks:
        place = row * columns + column
        yield from itertools.repeat(None, place - given)
        yield pixels
        given = place + 1
    yield from itertools.repeat(None, rows * columns - given)


def _halving(blocks: Blocks, halved: Callable[[Array], Array], into: dict[BlockKey, Array]) -> Blocks:
    """The same blocks. On the way, each is put at half its size `into` those of the next level."""
    half = BLOCK // 2
    for (row, column), pixels in blocks:
        parent = (row // 2, column // 2)
        if parent not in into:
            into[parent] = np.full_like(pixels, np.nan)
        top = row % 2 * half
        left = column % 2 * half
        into[parent][top : top + half, left : left + half] = halved(pixels)
        yield (row, column), pixels
