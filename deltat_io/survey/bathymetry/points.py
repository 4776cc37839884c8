"""The soundings of files, chunk by chunk: what the point and grid writers and the pictures share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, TypeVar

import numpy as np

from deltat_schemas.meaning import Echoes

from ...arrays import Array
from ...remarks import Fact, Remarks
from ...tables import Table, subsystem_in
from ...threads import overlapped
from ...track import FileReadings
from ..jobs import CHUNK_BYTES, Input, Job, Pings, choose_subsystem, other_subsystems, unapplied_notes
from ..maps import Frame
from ..positions import PingPositions, require_positions
from .swath import SOUNDING_QUANTITIES, Gated, Piece, Swath

R = TypeVar("R")

_SOUNDINGS = Fact("soundings were placed")


@dataclass(frozen=True)
class Points:
    """Arrays of pings by beams. `kept` marks the soundings that have a detection and a position."""

    table: Table
    swath: Swath
    piece: Piece
    x: Array
    y: Array
    intensities: Callable[[], Array]
    """Of the whole table, with NaN for a ping that has none."""

    @cached_property
    def kept(self) -> Array:
        return ~np.isnan(self.x)

    def of(self, values: Array) -> Array:
        """For each sounding, from a value for each beam of the piece."""
        return values[self.kept]

    def of_table(self, values: Array) -> Array:
        """For each sounding, from a value for each ping of the table, or for each of its beams."""
        own = values[self.piece.rows]
        return own[self.kept] if own.ndim == 2 else self.of_pings(own)

    def of_pings(self, values: Array) -> Array:
        """For each sounding, from a value for each ping of the piece."""
        return np.repeat(values, np.count_nonzero(self.kept, axis=1))


class MultibeamLine:
    """Turns the pings of one file into soundings."""

    def __init__(self, job: Job, sensors: FileReadings, pings: Pings) -> None:
        self.job, self.pings = job, pings
        self.route = PingPositions(job, sensors, pings, for_a_map=True, layback=job.options["layback"])

    @classmethod
    def of(cls, job: Job, file: Input) -> MultibeamLine:
        pings = file.expect(Echoes.BEAMS, "a sounding")
        if pings.rows.message_type is not None:
            pings = pings.take(
                subsystem_in(pings["channel"])
                == choose_subsystem(file.name, pings, job.options["subsystem"], None, "soundings")
            )
        return cls(job, file.sensors, pings)

    def swath(self, table: Table, rows: Any, remarks: Remarks) -> Swath:
        poses, meaning = self.route.poses(table, rows, remarks, SOUNDING_QUANTITIES), table.meaning
        if from_heave := self.job.options["depth_from"] is not None:
            poses["depth"] = table["heave"].copy() if "heave" in table else poses["heave"] * meaning.heave_sign
            poses["heave"] = np.zeros(len(table))
        is_submerged = from_heave or self.route.pose_sources.gives("depth")
        assert meaning.beams is not None
        return Swath(
            meaning.beams(table),
            poses,
            self.job.options,
            remarks,
            casts=self.job.casts,
            tide=self.job.tide,
            is_submerged=is_submerged,
        )

    def points(self, rows: Any, frame: Frame, remarks: Remarks) -> Iterator[Points]:
        table = self.pings.take(rows).read()
        swath = self.swath(table, rows, remarks)
        assert table.meaning.intensities is not None
        placer, intensities = swath.placer(frame), cache(partial(table.meaning.intensities, table))
        for piece in (swath.piece(part, remarks) for part in swath.slices()):
            x, y = placer.place(piece.rows, piece.along, piece.across)
            points = Points(table, swath, piece, x, y, intensities)
            if count := np.count_nonzero(points.kept):
                remarks.count(_SOUNDINGS, count)
                yield points


def check_soundings(file: Input, job: Job) -> None:
    multibeam = MultibeamLine.of(job, file)
    if np.isnan(multibeam.route.positions[0]).all():
        require_positions(file, job, multibeam.route, multibeam.pings)
    job.check_water(multibeam.pings["seconds"])


def each_chunk(file: Input, job: Job, frame: Frame, work: Callable[[Iterator[Points], Remarks], R]) -> Iterator[R]:
    """What `work` makes of the points of each chunk, in order. It runs on several threads."""
    multibeam = MultibeamLine.of(job, file)
    job.remarks.note(*unapplied_notes(file.unapplied, file.name))
    if len(multibeam.pings) < len(every := file.with_echoes(Echoes.BEAMS)[0]) and job.options["subsystem"] is None:
        job.remarks.note(*other_subsystems(file.name, every, multibeam.pings, None))

    def chunk(rows: slice) -> tuple[R, Remarks, float]:
        remarks = Remarks()
        return (
            work(multibeam.points(rows, frame, remarks), remarks),
            remarks,
            (rows.stop - rows.start) / len(multibeam.pings),
        )

    for result, remarks, share in overlapped(chunk, multibeam.pings.rows.in_pieces(CHUNK_BYTES)):
        job.remarks.add(remarks, file=file.name)
        file.advance(share)
        yield result


def require_soundings(inputs: Sequence[Input], job: Job) -> None:
    if job.remarks.total(_SOUNDINGS):
        return
    if job.remarks.totals(Gated):
        why = "the gates let nothing through"
    else:
        why = "no ping has a detection, a position and a heading"
    raise job.nothing_left(inputs, "a sounding", f"{why}, so there is no sounding")
