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


def profiles(table: Table, detector: Detector) -> Table:
    images = table["image"]
    ranges, strengths = np.zeros(images.shape[:2], np.uint16), np.zeros(images.shape[:2], np.uint16)
    settings = zip(
        *(table[name].tolist() for name in ("beams", "range_resolution", "start_angle", "angle_increment")), strict=True
    )
    for row, geometry in enumerate(settings):
        beams, resolution = geometry[:2]
        ranges[row, :beams], strengths[row, :beams] = detector.detect(images[row, :beams], resolution, geometry)
    shared = {name: table[name] for name in table.columns if name in ProfilePing.layout.visible and name != "version"}
    shared |= {name: np.nan_to_num(table[name]) for name in ("offset_x", "offset_y", "offset_z")}
    return Table.from_arrays(ProfilePing.kind, shared | {"range_samples": ranges, "intensities": strengths})


def check(file: Input, job: Job) -> None:
    file.expect(Echoes.IMAGE, ProfilePing.kind)


def write(inputs: Sequence[Input], path: Path, job: Job) -> None:
    with path.open("wb") as file:
        for source in inputs:
            detector = Detector(job.options["detection"], job.options["threshold"], job.options["min_range"])
            kind = source.expect(Echoes.IMAGE, ProfilePing.kind).rows.kind
            save(file, (profiles(table, detector) for table in source.tables(kind=kind)))
