"""83B images as 83P profiles."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from deltat_schemas import ProfilePing
from deltat_schemas.meaning import Echoes

from ..survey.bathymetry import Detector
from ..survey.jobs import Input, Job
from ..tables import Table, save

_OFFSETS = ("offset_x", "offset_y", "offset_z")
_GEOMETRY = ("beams", "range_resolution", "start_angle", "angle_increment")


def profiles(table: Table, detector: Detector) -> Table:
    """With the header fields that both formats have."""
    images = table["image"]
    pings_by_beams = images.shape[:2]
    ranges = np.zeros(pings_by_beams, np.uint16)
    strengths = np.zeros(pings_by_beams, np.uint16)
    settings = [table[name].tolist() for name in _GEOMETRY]
    for row, geometry in enumerate(zip(*settings, strict=True)):
        beams, resolution, *_ = geometry
        ranges[row, :beams], strengths[row, :beams] = detector.detect(images[row, :beams], resolution, geometry)

    columns = {}
    for name in table.columns:
        if name in ProfilePing.layout.visible and name != "version":
            columns[name] = table[name]
    for name in _OFFSETS:  # Where an image has none, its profile has 0.
        columns[name] = np.nan_to_num(table[name])
    columns["range_samples"] = ranges
    columns["intensities"] = strengths
    return Table.from_arrays(ProfilePing.kind, columns)


def check(file: Input, job: Job) -> None:
    file.expect(Echoes.IMAGE, ProfilePing.kind)


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    with path.open("wb") as file:
        for source in inputs:
            detector = Detector(job.options["detection"], job.options["threshold"], job.options["min_range"])
            kind = source.expect(Echoes.IMAGE, ProfilePing.kind).rows.kind
            save(file, (profiles(table, detector) for table in source.tables(kind=kind)))
