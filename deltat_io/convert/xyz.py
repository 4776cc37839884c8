"""Soundings as text: `.xyz` and `.csv`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..survey.bathymetry import Points, each_chunk, require_soundings
from ..survey.gridding import positions_of
from ..survey.jobs import Input, Job, point_frame
from ..survey.maps import Frame
from .numbers_as_text import Cells, decimal_cells, lines, text_cells


def _coordinates(points: Points, job: Job, frame: Frame) -> list[Cells]:
    decimals, height = (
        8 if frame.is_geographic else 3,
        points.of(points.piece.depth) * (-1 if job.options["z_up"] else 1),
    )
    return [
        decimal_cells(points.of(points.x), decimals),
        decimal_cells(points.of(points.y), decimals),
        decimal_cells(height, 3),
    ]


def _frame(inputs: Sequence[Input], job: Job) -> Frame:
    return point_frame(job, job.options["crs"], (positions_of(file, job, as_mosaic=False) for file in inputs))


def _write(
    inputs: Sequence[Input], path: Path, job: Job, frame: Frame, text: Callable[[Points, Frame], Any], header: str = ""
) -> None:
    with path.open("wb") as file:
        file.write(header.encode())
        for source in inputs:
            for pieces in each_chunk(source, job, frame, lambda chunk, _: [text(points, frame) for points in chunk]):
                file.writelines(piece.data for piece in pieces)
    require_soundings(inputs, job)


def write_xyz(inputs: Sequence[Input], path: Path, job: Job) -> None:
    _write(inputs, path, job, _frame(inputs, job), lambda points, frame: lines(_coordinates(points, job, frame), b" "))


def write_csv(inputs: Sequence[Input], path: Path, job: Job) -> None:
    def text(points: Points, frame: Frame) -> Any:
        piece, (pings, beams) = points.piece, np.nonzero(points.kept)
        counts = (points.of_table(points.intensities()), points.of_table(points.table["ping_number"]), beams)
        times = points.swath.times[piece.rows]
        stamps = np.where(np.isnat(times), "", np.datetime_as_string(times, "ms", "UTC")).astype("S24")
        columns = [
            *_coordinates(points, job, frame),
            *(decimal_cells(points.of(v), 3) for v in (piece.across, piece.along)),
        ]
        return lines([*columns, *(decimal_cells(values, 0) for values in counts), text_cells(stamps[pings])], b",")

    frame = _frame(inputs, job)
    place = "longitude,latitude" if frame.is_geographic else "x,y"
    height = "elevation" if job.options["z_up"] else "depth"
    _write(inputs, path, job, frame, text, f"{place},{height},across,along,intensity,ping_number,beam,time\n")
