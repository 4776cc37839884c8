"""The soundings of files with their coordinates, chunk by chunk: what the writers of points and of grids share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import TypeVar

import numpy as np

from deltat_schemas.meaning import Echoes

from ...arrays import Array
from ...remarks import Fact, Remarks
from ...tables import Table
from ...threads import overlapped
from ..jobs import CHUNK_BYTES, Input, Job, other_subsystems, unapplied_notes
from ..maps import Frame
from .flyers import flyers_in, leave_out, remarks_on_flyers
from .gates import Gated
from .multibeam_line import MultibeamLine
from .swath import Piece, Swath

Result = TypeVar("Result")

_SOUNDINGS = Fact("soundings were placed")


@dataclass(frozen=True)
class Points:
    """One piece of a swath, with the coordinates of its soundings as arrays of pings by beams."""

    table: Table
    """The pings of the whole swath."""
    swath: Swath
    piece: Piece
    x: Array
    y: Array
    intensities: Callable[[], Array]
    """Of the whole table, with NaN for a ping that has none. Only some outputs need them."""
    flyers: Array | None
    """With `--clean`, which beams had one."""

    @cached_property
    def kept(self) -> Array:
        """Which beams have a detection and a position. The methods below give a value for each of those."""
        return ~np.isnan(self.x)

    def of(self, values: Array) -> Array:
        """From a value for each beam of the piece."""
        return values[self.kept]

    def of_pings(self, values: Array) -> Array:
        """From a value for each ping of the piece."""
        return np.repeat(values, np.count_nonzero(self.kept, axis=1))

    def of_table(self, values: Array) -> Array:
        """From a value for each ping of the table, or for each of its beams."""
        of_piece = values[self.piece.rows]
        if of_piece.ndim == 1:
            return self.of_pings(of_piece)
        return self.of(of_piece)


def each_chunk(
    file: Input,
    job: Job,
    frame: Frame,
    work: Callable[[Iterator[Points], Remarks], Result],
    *,
    keeps_flyers: bool = False,
) -> Iterator[Result]:
    """What `work` makes of the points of each chunk, in order. It runs on several threads.

    The flyers that the file knows of are left out, unless the work `keeps_flyers` to mark them.
    """
    line = MultibeamLine.of(job, file)
    _note_what_is_unused(file, line)
    job.remarks.add(remarks_on_flyers(line, line.read, file.name), file=file.name)

    def work_on(rows: slice) -> tuple[Result, Remarks, int]:
        remarks = Remarks()
        result = work(_points_of(line, rows, frame, remarks, keeps_flyers=keeps_flyers), remarks)
        return result, remarks, rows.stop - rows.start

    for result, remarks, pings in overlapped(work_on, line.pings.rows.in_pieces(CHUNK_BYTES)):
        job.remarks.add(remarks, file=file.name)
        file.advance(pings / len(line.pings))
        yield result


def _note_what_is_unused(file: Input, line: MultibeamLine) -> None:
    job = line.job
    job.remarks.note(*unapplied_notes(file.unapplied, file.name))
    every_ping = file.with_echoes(Echoes.BEAMS)[0]
    if job.options["subsystem"] is None and len(line.pings) < len(every_ping):
        job.remarks.note(*other_subsystems(file.name, every_ping, line.pings, None))


def _points_of(
    line: MultibeamLine, rows: slice, frame: Frame, remarks: Remarks, *, keeps_flyers: bool
) -> Iterator[Points]:
    """A piece that has no sounding is left out."""
    table = line.read(rows)
    swath = line.swath(table, rows, remarks)
    placer = swath.placer(frame)
    assert table.meaning.intensities is not None
    intensities = cache(partial(table.meaning.intensities, table))
    for piece_rows in swath.slices():
        piece = swath.piece(piece_rows, remarks)
        flyers = None if line.flyers is None else flyers_in(piece, line.flyers[rows], remarks)
        if flyers is not None and not keeps_flyers:
            leave_out(piece, flyers)
        x, y = placer.place(piece.rows, piece.along, piece.across)
        points = Points(table=table, swath=swath, piece=piece, x=x, y=y, intensities=intensities, flyers=flyers)
        if count := np.count_nonzero(points.kept):
            remarks.count(_SOUNDINGS, count)
            yield points


def require_soundings(inputs: Sequence[Input], job: Job) -> None:
    """After the last chunk: refuse an output that is empty."""
    if job.remarks.total(_SOUNDINGS):
        return
    if job.remarks.totals(Gated):
        why = "the gates let nothing through"
    else:
        why = "no ping has a detection, a position and a heading"
    raise job.nothing_left(inputs, "a sounding", f"{why}, so there is no sounding")
