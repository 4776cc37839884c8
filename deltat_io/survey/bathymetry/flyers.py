"""`--clean`: takes the lines of a job through `cleaning`, before anything is made of them.

Each line is read once for this, a block of pings at a time, and on a worker if there are any. What the lines left in
doubt is then settled for all of them together.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import Cost
from ...geodesy import METRES_A_DEGREE, moved
from ...remarks import Fact, Note, Remarks, ShareRemark
from ...tables import Table
from ...threads import overlapped
from ..jobs import Each, Input, Job, one_by_one
from . import cleaning
from .cleaning import NO_DOUBT, SIGHTING, Stretch, Verdict
from .columns import as_column
from .flyer_masks import unpacked, with_marks
from .multibeam_line import MultibeamLine
from .ping_blocks import Block, PingBlocks
from .swath import Piece, Swath

Reader = Callable[[Array | slice], Table]
"""Gives some rows of a line's pings."""

_LINE_NUMBERS = 1 << 40
"""Each line has this many numbers of its own for its pings and its patches."""
_BEAM_NUMBERS = 1 << 16
"""Each row has this many for its soundings."""
_EARTH_RADIUS = METRES_A_DEGREE * 180 / np.pi

_FEW_FLYERS = 0.003
"""A share that is worth no warning. On a clean line, the edges of a wreck can come to a third of it."""

_JUDGED = Fact("soundings were judged")
_FLYERS = ShareRemark(
    "of the soundings ({count} of {whole}) were taken for flyers. plot --show-flyers shows where",
    Cost.DATA,
    whole=_JUDGED,
)
_SAMPLED = Fact("soundings were sampled")
_SAMPLED_FLYERS = ShareRemark(
    "of a sample of the soundings are flyers, such as fish or side lobes. --clean leaves them out",
    Cost.METRES,
    whole=_SAMPLED,
)
_TOO_SHORT = f"flyers cannot be told from the bed in fewer than {cleaning.FEWEST_PINGS} pings, so none was left out"

_DOUBTFUL = np.dtype([("sounding", np.int64), ("patch", np.int64)])


@dataclass
class FirstLook:
    """What one line showed by itself."""

    flyers: Array
    """Bits, without the doubtful soundings."""
    doubtful: Array
    """The number of each such sounding, and of its patch."""
    sightings: Array


def _is_cleaning(job: Job) -> bool:
    return job.options["clean"] or job.options["show_flyers"]


def with_flyers(inputs: Sequence[Input], job: Job, each: Each = one_by_one) -> list[Input]:
    """The same inputs, which now know their flyers. Without `--clean` they stay as they are."""
    if not _is_cleaning(job):
        return list(inputs)
    masks = settled(list(each(look_at_file, inputs, job)))
    return [replace(file, flyers=mask) for file, mask in zip(inputs, masks, strict=True)]


def look_at_file(file: Input, job: Job) -> FirstLook:
    line = MultibeamLine.of(job, file)
    return look_at(line, line.read)


def look_at(line: MultibeamLine, read: Reader) -> FirstLook:
    """The gates are left open: if they cut the bed away, there would be nothing to judge the fish above it by."""
    line = line.without_gates()
    blocks = PingBlocks(line.pings)
    flyers = np.zeros((len(blocks.numbers), 0), np.uint8)
    doubtful = [np.zeros(0, _DOUBTFUL)]
    sightings = [np.zeros(0, SIGHTING)]
    for judged in overlapped(partial(_judged_block, line, read, blocks.numbers), blocks.all()):
        flyers = with_marks(flyers, *np.divmod(judged.flyers, _BEAM_NUMBERS))
        doubtful.append(judged.doubtful)
        sightings.append(judged.sightings)
    return FirstLook(flyers=flyers, doubtful=np.concatenate(doubtful), sightings=np.concatenate(sightings))


def settled(looks: Sequence[FirstLook]) -> list[Array]:
    """The flyers of each line, as bits: those that it showed itself, and what no other pass confirms."""
    if not looks:
        return []
    for number, look in enumerate(looks):
        look.doubtful["patch"] += number * _LINE_NUMBERS
        look.sightings["ping"] += number * _LINE_NUMBERS
        look.sightings["patch"][look.sightings["patch"] != NO_DOUBT] += number * _LINE_NUMBERS
    confirmed = cleaning.confirmed_patches(np.concatenate([look.sightings for look in looks]))
    masks = []
    for look in looks:
        unconfirmed = look.doubtful["sounding"][~np.isin(look.doubtful["patch"], confirmed)]
        masks.append(with_marks(look.flyers, *np.divmod(unconfirmed, _BEAM_NUMBERS)))
    return masks


def flyers_in(piece: Piece, bits: Array, remarks: Remarks) -> Array:
    """Which soundings of a piece are flyers. `bits` are those of its swath's pings."""
    is_sounding = ~np.isnan(piece.depth)
    flyers = unpacked(bits[piece.rows], piece.depth.shape[1]) & is_sounding
    remarks.count(_JUDGED, np.count_nonzero(is_sounding))
    remarks.count(_FLYERS, np.count_nonzero(flyers))
    return flyers


def leave_out(piece: Piece, flyers: Array) -> None:
    for metres in (piece.along, piece.across, piece.depth):
        np.copyto(metres, np.nan, where=flyers)


def lie_too_deep(depths: Array, flyers: Array) -> Array:
    """For each flyer, whether it is deeper than the good soundings next to it in its ping."""
    is_good = ~np.isnan(depths) & ~flyers
    if not is_good.any():
        return np.zeros(np.count_nonzero(flyers), bool)
    rows, beams = depths.shape
    numbers = as_column(np.arange(rows)) * _BEAM_NUMBERS + np.arange(beams)
    return depths[flyers] > np.interp(numbers[flyers], numbers[is_good], depths[is_good])


def has_flyers_left(remarks: Remarks) -> bool:
    """Whether `remarks_on_flyers` found that a line needs cleaning."""
    return remarks.total(_SAMPLED_FLYERS) > 0


def remarks_on_flyers(line: MultibeamLine, read: Reader, file: str) -> Remarks:
    """With `--clean`, whether the line is too short for it. Without, whether a sample shows that it needs it.

    What may be an object is not counted, since a sample gives it no second look.
    """
    remarks = Remarks()
    blocks = PingBlocks(line.pings)
    if _is_cleaning(line.job):
        if blocks.count < cleaning.FEWEST_PINGS:
            remarks.note(Note(_TOO_SHORT, Cost.METRES, file))
        return remarks

    samples = blocks.samples()
    if not samples:
        return remarks
    rows = np.r_[tuple(samples)]  # A read costs more than its pings do, so there is one for all.
    _, _, stretch = _stretch_of(line, read, blocks.numbers, rows)
    flyers = 0
    for sample in samples:
        strays = cleaning.first_look(stretch.part((rows >= sample.start) & (rows < sample.stop)))
        flyers += int(np.count_nonzero(strays.verdicts == Verdict.FLYER))
    soundings = np.count_nonzero(~np.isnan(stretch.down))
    if flyers > _FEW_FLYERS * soundings:
        remarks.count(_SAMPLED, soundings)
        remarks.count(_SAMPLED_FLYERS, flyers)
    return remarks


def _stretch_of(line: MultibeamLine, read: Reader, pings: Array, rows: Array | slice) -> tuple[Swath, Piece, Stretch]:
    """What is to be said of these pings is said when they are converted."""
    swath = line.swath(read(rows), rows, Remarks())
    piece = swath.piece(slice(None), Remarks())
    head_below_datum = swath.head.depth - swath.head.water_level
    stretch = Stretch(
        across=piece.across - as_column(swath.head.starboard),
        down=piece.depth - as_column(head_below_datum),
        head_depth=head_below_datum,
        pings=pings[rows] - pings[rows][0],
    )
    return swath, piece, stretch


class _Judged(NamedTuple):
    flyers: Array
    """The number of each such sounding."""
    doubtful: Array
    sightings: Array


def _judged_block(line: MultibeamLine, read: Reader, pings: Array, block: Block) -> _Judged:
    """A doubtful patch must be settled whole, so all of it belongs to the block in which it begins."""
    own, rows, pauses = block
    swath, piece, stretch = _stretch_of(line, read, pings, rows)
    strays = cleaning.first_look(stretch)
    stray_pings = pings[rows.start + strays.rows]
    soundings = (rows.start + strays.rows) * _BEAM_NUMBERS + strays.beams
    is_doubtful = strays.verdicts == Verdict.DOUBTFUL
    owning_pings = np.where(is_doubtful, pings[rows.start] + strays.first_pings, stray_pings)
    is_own = (owning_pings >= own.start) & (owning_pings < own.stop)
    patches = np.where(is_doubtful, rows.start * _BEAM_NUMBERS + strays.patches, NO_DOUBT)

    doubtful = np.empty(np.count_nonzero(is_own & is_doubtful), _DOUBTFUL)
    doubtful["sounding"] = soundings[is_own & is_doubtful]
    doubtful["patch"] = patches[is_own & is_doubtful]

    is_flyer = strays.verdicts == Verdict.FLYER
    is_sighting = is_own & ~is_flyer & strays.stands_for_voxel
    sightings = np.empty(np.count_nonzero(is_sighting), SIGHTING)
    sightings["place"] = _places(swath, piece, strays.rows[is_sighting], strays.beams[is_sighting])
    sightings["leeway"] = strays.leeways[is_sighting]
    sightings["ping"] = stray_pings[is_sighting] + pauses * cleaning.ANOTHER_PASS
    sightings["patch"] = patches[is_sighting]
    is_placed = np.isfinite(sightings["place"]).all(axis=1)
    return _Judged(flyers=soundings[is_own & is_flyer], doubtful=doubtful, sightings=sightings[is_placed])


def _places(swath: Swath, piece: Piece, rows: Array, beams: Array) -> Array:
    """Of those soundings, in metres from the Earth's centre. Such axes serve any survey, and need no projection."""
    heading = np.radians(swath.attitude.heading[rows])
    along = piece.along[rows, beams]
    across = piece.across[rows, beams]
    north = along * np.cos(heading) - across * np.sin(heading)
    east = along * np.sin(heading) + across * np.cos(heading)
    latitude, longitude = np.radians(moved(swath.poses["latitude"][rows], swath.poses["longitude"][rows], north, east))
    radius = _EARTH_RADIUS - piece.depth[rows, beams].astype(np.float64)
    from_axis = radius * np.cos(latitude)
    return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), radius * np.sin(latitude)])
