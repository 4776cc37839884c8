"""The pings of one file that hold soundings, with what the job knows of their track and their water."""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from deltat_schemas.meaning import ATTITUDE, POSITION, Echoes

from ...arrays import Array
from ...errors import Cost
from ...options import declared
from ...remarks import Note, Remarks
from ...tables import Table, subsystem_in
from ...track import FileReadings, Poses
from ..jobs import Input, Job, Pings, choose_subsystem
from ..options import GateOptions, is_gps
from ..positions import PingPositions, require_positions
from ..water import Tide
from .echo_roll import EchoRoll
from .gps_tide import GpsTide
from .swath import Swath

_QUANTITIES = (*POSITION, "heading", "course", *ATTITUDE, "heave", "depth", "sound_velocity", "speed_knots")
"""Those of the track that soundings need."""

_NO_CAST_OR_TIDE = Note(
    "neither --svp nor --tide was given, so rays are straight and depths are below the water of the moment", Cost.METRES
)


class MultibeamLine:
    def __init__(self, job: Job, sensors: FileReadings, pings: Pings, flyers: Array | None = None) -> None:
        self.job = job
        self.pings = pings
        self.flyers = flyers
        """As an `Input` has them."""
        self.route = PingPositions(job, sensors, pings, for_a_map=True, layback=job.options["layback"])

    @classmethod
    def of(cls, job: Job, file: Input) -> MultibeamLine:
        """Where the file has several subsystems, of the one that the job chooses."""
        pings = file.expect(Echoes.BEAMS, "a sounding")
        has_subsystems = pings.rows.message_type is not None
        if has_subsystems:
            chosen = choose_subsystem(file.name, pings, job.options["subsystem"], None, "soundings")
            pings = pings.take(subsystem_in(pings["channel"]) == chosen)
        return cls(job, file.sensors, pings, file.flyers)

    def read(self, rows: Array | slice) -> Table:
        return self.pings.take(rows).read()

    def without_gates(self) -> MultibeamLine:
        line = copy.copy(self)
        line.job = replace(self.job, request=self.job.request.without(declared(GateOptions)))
        return line

    @cached_property
    def _tide(self) -> Tide | GpsTide | None:
        options = self.job.options
        if not is_gps(options["tide"]):
            return self.job.tide
        return GpsTide(
            self.route,
            self.pings.rows.name,
            datum_height=options["datum_height"],
            has_antenna=options["antenna"] is not None,
            max_gap=self.job.navigation.max_gap,
        )

    def check_water(self) -> None:
        """Refuse casts, a tide or GPS heights that reach none of the pings."""
        self.job.check_water(self.pings["seconds"])
        if isinstance(self._tide, GpsTide):
            self._tide.require(self.pings["seconds"], self.pings.rows.name)

    def swath(self, table: Table, rows: Array | slice, remarks: Remarks) -> Swath:
        """Of those rows of the pings, which have been read as that table."""
        poses = self.route.poses(table, rows, remarks, _QUANTITIES)
        is_submerged = self.route.pose_sources.gives("depth")
        if self.job.options["depth_from"] == "heave":
            _take_heave_as_depth(poses, table)
            is_submerged = True
        assert table.meaning.beams is not None
        beams = table.meaning.beams(table)
        echo_roll = None
        if self.route.pose_sources.gives("roll"):
            echo_roll = EchoRoll(beams, poses["seconds"], partial(self.route.pose_sources.logged, "roll"))
        else:
            remarks.note(*self.job.notes_on_headers)
        if not self.job.casts and self._tide is None:
            remarks.note(_NO_CAST_OR_TIDE)
        return Swath(
            beams,
            poses,
            self.job.options,
            remarks,
            casts=self.job.casts,
            tide=self._tide,
            echo_roll=echo_roll,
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
    line.check_water()
