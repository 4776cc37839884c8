"""Soundings as text: `.xyz` and `.csv`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..pipeline import Input, Options, Points, points
from ..survey import Array, as_crs
from .numbers_as_text import Cells, decimal_cells, lines, text_cells

_ROWS = 1 << 15
"""Lines at a time, so that their characters stay in cache."""


def _is_geographic(options: Options) -> bool:
    return options.crs is None or as_crs(options.crs).is_geographic


def _coordinates(chunk: Points, options: Options) -> list[tuple[Array, int]]:
    found, decimals = chunk.soundings, 8 if _is_geographic(options) else 3
    height = chunk.of(found.depth) * (-1 if options.z_up else 1)
    return [(chunk.of(found.x), decimals), (chunk.of(found.y), decimals), (height, 3)]


def _slices(count: int) -> list[slice]:
    return [slice(start, start + _ROWS) for start in range(0, count, _ROWS)]


def xyz_text(columns: Sequence[tuple[Array, int]]) -> list[Cells]:
    """Each column is its values and their number of decimals."""
    return [
        lines([decimal_cells(values[rows], n) for values, n in columns], b" ") for rows in _slices(len(columns[0][0]))
    ]


def write_xyz(inputs: Sequence[Input], path: Path, options: Options) -> None:
    with path.open("wb") as file:
        for chunk in points(inputs, options, options.crs):
            file.writelines(text.data for text in xyz_text(_coordinates(chunk, options)))


def write_csv(inputs: Sequence[Input], path: Path, options: Options) -> None:
    place = "longitude,latitude" if _is_geographic(options) else "x,y"
    height = "elevation" if options.z_up else "depth"
    with path.open("wb") as file:
        file.write(f"{place},{height},across,along,intensity,ping_number,beam,time\n".encode())
        for chunk in points(inputs, options, options.crs):
            found, (pings, beams) = chunk.soundings, np.nonzero(chunk.kept)
            columns = [*_coordinates(chunk, options), (chunk.of(found.across), 3), (chunk.of(found.along), 3)]
            columns += [(chunk.intensities(), 0), (chunk.of(chunk.table["ping_number"]), 0), (beams, 0)]
            times = text_cells(np.where(np.isnat(found.time), "", np.datetime_as_string(found.time, "ms", "UTC")))[
                :, :24
            ]
            for rows in _slices(len(pings)):
                file.write(
                    lines([*(decimal_cells(values[rows], n) for values, n in columns), times[pings[rows]]], b",").data
                )
