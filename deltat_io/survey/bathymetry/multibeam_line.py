"""The pings of one file that hold soundings, with what the job knows of their track and their water."""

from __future__ import annotations

import numpy as np

from deltat_schemas.meaning import ATTITUDE, POSITION, Echoes

from ...arrays import Array
from ...remarks import Remarks
from ...tables import Table, subsystem_in
from ...track import FileReadings, Poses
from ..jobs import Input, Job, Pings, choose_subsystem
from ..positions import PingPositions, require_positions
from .swath import Swath

_QUANTITIES = (*POSITION, "heading", "course", *ATTITUDE, "heave", "depth", "sound_velocity", "speed_knots")
"""Those of the track that soundings need."""


class MultibeamLine:
    def __init__(self, job: Job, sensors: FileReadings, pings: Pings) -> None:
        self.job = job
        self.pings = pings
        self.route = PingPositions(job, sensors, pings, for_a_map=True, layback=job.options["layback"])

    @classmethod
    def of(cls, job: Job, file: Input) -> MultibeamLine:
        """Where the file has several subsystems, of the one that the job chooses."""
        pings = file.expect(Echoes.BEAMS, "a sounding")
        has_subsystems = pings.rows.message_type is not None
        if has_subsystems:
            chosen = choose_subsystem(file.name, pings, job.options["subsystem"], None, "soundings")
            pings = pings.take(subsystem_in(pings["channel"]) == chosen)
        return cls(job, file.sensors, pings)

    def swath(self, table: Table, rows: Array | slice, remarks: Remarks) -> Swath:
        """Of those rows of the pings, which have been read as that table."""
        poses = self.route.poses(table, rows, remarks, _QUANTITIES)
        is_submerged = self.route.pose_sources.gives("depth")
        if self.job.options["depth_from"] == "heave":
            _take_heave_as_depth(poses, table)
            is_submerged = True
        assert table.meaning.beams is not None
        return Swath(
            table.meaning.beams(table),
            poses,
            self.job.options,
            remarks,
            casts=self.job.casts,
            tide=self.job.tide,
            is_submerged=is_submerged,
        )


def _take_heave_as_depth(poses: Poses, table: Table) -> None:
    """Submerged vehicles often log their depth in the field for the heave. It keeps the sign that was stored."""
    if "heave" in table:
        poses["depth"] = table["heave"] * table.meaning.factors.get("heave", 1)
    else:
        poses["depth"] = poses["heave"] * table.meaning.heave_sign
    poses["heave"] = np.zeros(len(table))


def check_soundings(file: Input, job: Job) -> None:
    """Refuse a file that can give no sounding, before anything is written."""
    line = MultibeamLine.of(job, file)
    latitude, _ = line.route.positions
    if np.isnan(latitude).all():
        require_positions(file, job, line.route, line.pings)
    job.check_water(line.pings["seconds"])
