"""Soundings as text: `.xyz` and `.csv`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..arrays import Array
from ..remarks import Remarks
from ..survey.bathymetry import Points, each_chunk, require_soundings
from ..survey.gridding import positions_of
from ..survey.jobs import Input, Job, point_frame
from ..survey.maps import Frame
from .numbers_as_text import Cells, DecimalCells, TextCells, lines

_METRE_DECIMALS = 3
_DEGREE_DECIMALS = 8
"""Both give about a millimetre."""
_TIME_TEXT = f"S{len('2024-05-17T12:00:00.000Z')}"


def write_xyz(inputs: Sequence[Input], path: Path, job: Job) -> None:
    frame = _frame(inputs, job)

    def text_of(points: Points) -> Array:
        return lines(_coordinates(points, job, frame), b" ")

    with path.open("wb") as file:
        _write_soundings(file, inputs, job, frame, text_of)


def write_csv(inputs: Sequence[Input], path: Path, job: Job) -> None:
    frame = _frame(inputs, job)
    place = "longitude,latitude" if frame.is_geographic else "x,y"
    height = "elevation" if job.options["z_up"] else "depth"

    def text_of(points: Points) -> Array:
        return lines(_coordinates(points, job, frame) + _details(points), b",")

    with path.open("wb") as file:
        file.write(f"{place},{height},across,along,intensity,ping_number,beam,time\n".encode())
        _write_soundings(file, inputs, job, frame, text_of)


def _frame(inputs: Sequence[Input], job: Job) -> Frame:
    positions = (positions_of(file, job, as_mosaic=False) for file in inputs)
    return point_frame(job, job.options["crs"], positions)


def _write_soundings(
    file: BinaryIO, inputs: Sequence[Input], job: Job, frame: Frame, text_of: Callable[[Points], Array]
) -> None:
    def texts_of_chunk(chunk: Iterator[Points], remarks: Remarks) -> list[Array]:
        return [text_of(points) for points in chunk]

    for source in inputs:
        for texts in each_chunk(source, job, frame, texts_of_chunk):
            file.writelines(text.data for text in texts)
    require_soundings(inputs, job)


def _coordinates(points: Points, job: Job, frame: Frame) -> list[Cells]:
    decimals = _DEGREE_DECIMALS if frame.is_geographic else _METRE_DECIMALS
    z = points.of(points.piece.depth)
    if job.options["z_up"]:
        z = -z
    return [
        DecimalCells(points.of(points.x), decimals),
        DecimalCells(points.of(points.y), decimals),
        DecimalCells(z, _METRE_DECIMALS),
    ]


def _details(points: Points) -> list[Cells]:
    """The columns of a CSV that follow the coordinates."""
    pings, beams = np.nonzero(points.kept)
    times = points.swath.times[points.piece.rows]
    time_texts = np.datetime_as_string(times, unit="ms", timezone="UTC").astype(_TIME_TEXT)
    time_texts[np.isnat(times)] = b""
    return [
        DecimalCells(points.of(points.piece.across), _METRE_DECIMALS),
        DecimalCells(points.of(points.piece.along), _METRE_DECIMALS),
        DecimalCells(points.of_table(points.intensities()), 0),
        DecimalCells(points.of_table(points.table["ping_number"]), 0),
        DecimalCells(beams, 0),
        TextCells(time_texts[pings]),
    ]
