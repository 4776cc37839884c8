"""What one pass can tell of its soundings.

Most of them lie on the bed. The others are joined into patches of soundings that touch each other, and each patch is
judged whole. One that is too large or lasts too long for a flyer is real. One that could be a small object is doubtful,
and is left to a second look. The rest are flyers.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from .bed import STRIDE, TILE_PINGS, Bed, find_bed
from .stretch import SECTORS, Stretch, angles_of
from .voxels import connected, voxel_keys

FEWEST_PINGS = 8
"""A patch that lasts this long is real: it would take three flyers in a row, at one range. Fewer pings tell nothing."""
MARGIN = 2 * TILE_PINGS
"""No verdict depends on pings that are further off than this. So a line can be judged in stretches that overlap by as
much, if each begins at a multiple of it."""
_LONGER_THAN_A_FLYER = 4
"""Pings."""
_LARGER_THAN_A_FLYER = 64
"""Cells of one ping by one degree. A shoal of fish has up to 24."""
_WIDER_THAN_A_FLYER = 24
"""Degrees. A pipe that lies across the track is that wide, and a side lobe has up to 16."""
_LOW = 0.3
"""Such a pipe rises by less than this share of the bed's reach."""
_LONGER_THAN_GHOSTS = 24
"""Pings. Side lobes and multiples come at the same range each time, so by chance they join into longer patches."""

_LAYER = 0.025
"""Soundings touch if they are in neighbouring pings, sectors and layers. A layer is this share of the reach thick."""
_FOOTPRINT = 0.02
"""The width of a sector, as a share of the reach."""
_MULTIPLE = 1.7
"""A sounding with this many times the bed's reach has been to the surface and back."""
_NEAR_FIELD = 3.0
"""Metres from the head, within which it hears its own ringing and the boat's bubbles."""
_FOOTING = 1.5
"""A patch touches the bed if it comes within this many tolerances of the bed's limits."""
_TALL = 0.1
"""The share of its reach by which a post rises."""
_NEAR_BED = 0.1
"""As a share of the bed's reach."""
_UNDERCUT = 0.02
"""A patch stands if no beam goes further under it than this share of the bed's reach: about a sector."""
_COMPANY_PINGS = 24
_MOST_COMPANY = 3
"""The water is empty where there are no more patches than this, within that many pings to each side."""

_LEAST_LEEWAY = 0.12
_LEEWAY_A_METRE = 0.025
"""It grows with the depth, as a beam's footprint and the errors of the mounting do. In 14 m it is half a metre."""


class Verdict(IntEnum):
    REAL = 0
    DOUBTFUL = 1
    FLYER = 2


class Strays(NamedTuple):
    """The soundings that are not on the bed. Each array has a value for each."""

    rows: Array
    beams: Array
    verdicts: Array
    patches: Array
    """The number of its patch."""
    first_pings: Array
    """In which its patch begins."""
    leeways: Array
    """Metres by which another pass may put it elsewhere."""
    stands_for_voxel: Array
    """One of the strays that are next to each other does. The second look needs no more."""


class _Soundings(NamedTuple):
    """What is known of each stray before it is judged."""

    pings: Array
    sectors: Array
    reaches: Array
    bed_reaches: Array
    gaps: Array
    """How far it is outside the bed's limits."""
    tolerances: Array
    ranges: Array
    across: Array
    goes_on_from_bed: Array
    """Whether a sounding next to it is on the bed, at the same level."""
    is_ghost: Array
    """Whether it is a side lobe or a multiple."""


def first_look(stretch: Stretch) -> Strays:
    """The stretch must have `FEWEST_PINGS`."""
    sectors = stretch.sectors()
    reaches = stretch.reaches()
    bed = find_bed(stretch, sectors, reaches)
    rows, beams = _off_the_bed(stretch, sectors, reaches, bed)
    strays = _described(bed, stretch, rows, beams, sectors[rows, beams], reaches[rows, beams])
    patches = _Patches(strays)
    return Strays(
        rows=rows,
        beams=beams,
        verdicts=_verdicts(strays, patches)[patches.numbers],
        patches=patches.numbers,
        first_pings=patches.least(strays.pings)[patches.numbers],
        leeways=_leeways(strays, patches),
        stands_for_voxel=patches.stands_for_voxel,
    )


def _off_the_bed(stretch: Stretch, sectors: Array, reaches: Array, bed: Bed) -> tuple[Array, Array]:
    """Rows and beams."""
    cells = sectors + (stretch.pings // STRIDE * SECTORS)[:, np.newaxis]
    levels = reaches + stretch.head_depth.astype(np.float32)[:, np.newaxis]
    is_on_bed = (levels >= bed.nearest.take(cells)) & (levels <= bed.farthest.take(cells))
    return np.divmod(np.flatnonzero(~(is_on_bed | np.isnan(levels))), levels.shape[1])


def _described(bed: Bed, stretch: Stretch, rows: Array, beams: Array, sectors: Array, reaches: Array) -> _Soundings:
    """The strays at those rows and beams, which have those sectors and reaches."""
    pings = stretch.pings[rows]
    head_depths = stretch.head_depth[rows]
    levels = reaches + head_depths
    cells = pings // STRIDE * SECTORS + sectors
    nearest = bed.nearest.take(cells)
    tolerances = bed.tolerance.take(cells)
    bed_reaches = nearest + tolerances - head_depths
    goes_on_from_bed = np.zeros(len(rows), bool)
    for step in (-SECTORS, -1, 1, SECTORS):
        beside = bed.levels.take(pings * SECTORS + sectors + step, mode="clip")
        goes_on_from_bed |= np.abs(beside - levels) < tolerances
    return _Soundings(
        pings=pings,
        sectors=sectors,
        reaches=reaches,
        bed_reaches=bed_reaches,
        gaps=np.maximum(nearest - levels, levels - bed.farthest.take(cells)),
        tolerances=tolerances,
        ranges=np.hypot(stretch.across[rows, beams], stretch.down[rows, beams]),
        across=stretch.across[rows, beams],
        goes_on_from_bed=goes_on_from_bed,
        is_ghost=bed.side_lobes[pings, sectors] | (reaches > _MULTIPLE * bed_reaches),
    )


class _Patches:
    """Strays that touch. A ghost touches only ghosts, so that none becomes part of a wreck that it passes through."""

    def __init__(self, strays: _Soundings) -> None:
        sectors = np.where(strays.is_ghost, strays.sectors + SECTORS, strays.sectors)
        layers = np.log(strays.reaches) / _LAYER
        keys = voxel_keys(strays.pings, sectors, layers)
        keys, firsts, voxels = np.unique(keys, return_index=True, return_inverse=True)
        self.stands_for_voxel = np.zeros(len(voxels), bool)
        self.stands_for_voxel[firsts] = True
        on_faces = _on_one_face(strays)
        groups = connected(keys, links=(voxels[on_faces], voxels[on_faces + 1]))
        self.numbers = groups[voxels]
        """For each stray."""
        self.sizes = np.bincount(groups)
        """For each patch, how many voxels it has."""

    def least(self, values: Array) -> Array:
        """For each patch, from a value for each stray."""
        least = np.empty(len(self.sizes), values.dtype)
        least[self.numbers] = values
        np.minimum.at(least, self.numbers, values)
        return least

    def spread(self, values: Array) -> Array:
        """From the least to the most."""
        return -self.least(-values) - self.least(values)

    def any(self, is_so: Array) -> Array:
        return np.bincount(self.numbers[is_so], minlength=len(self.sizes)) > 0

    def all(self, is_so: Array) -> Array:
        return ~self.any(~is_so)


def _on_one_face(strays: _Soundings) -> Array:
    """The indices of the strays that lie straight above or below the next.

    Steep beams graze the side of a funnel, so its soundings are several layers apart. They would leave its top afloat.
    """
    is_next = (np.diff(strays.pings) == 0) & (np.abs(np.diff(strays.sectors)) <= 1)
    is_plumb = np.abs(np.diff(strays.across)) < _FOOTPRINT * strays.reaches[1:]
    is_ghost = strays.is_ghost[:-1] | strays.is_ghost[1:]
    return np.flatnonzero(is_next & is_plumb & ~is_ghost)


def _verdicts(strays: _Soundings, patches: _Patches) -> Array:
    """For each patch."""
    pings = patches.spread(strays.pings) + 1
    is_ghost = patches.any(strays.is_ghost)
    verdicts = np.full(len(pings), Verdict.FLYER, np.uint8)
    verdicts[_may_be_an_object(strays, patches, pings) & ~is_ghost] = Verdict.DOUBTFUL
    verdicts[_is_no_flyer(strays, patches, pings) & ~is_ghost] = Verdict.REAL
    verdicts[pings >= _LONGER_THAN_GHOSTS] = Verdict.REAL
    return verdicts


def _is_no_flyer(strays: _Soundings, patches: _Patches, pings: Array) -> Array:
    """Whether each patch has a shape that no flyer has. `pings` is how long it lasts."""
    is_at_the_bed = strays.gaps < _FOOTING * strays.tolerances
    touches_bed = patches.any(is_at_the_bed)
    is_lasting = pings >= FEWEST_PINGS
    is_a_body = (pings >= _LONGER_THAN_A_FLYER) & (touches_bed | (patches.sizes >= _LARGER_THAN_A_FLYER))

    # The median cuts the corners off a wreck's deck. They go on from the rest of it.
    is_a_corner = patches.any(strays.goes_on_from_bed & ~is_at_the_bed)

    is_wide = patches.spread(strays.sectors) >= _WIDER_THAN_A_FLYER
    is_a_pipe = is_wide & patches.all(strays.gaps < _LOW * strays.bed_reaches)

    # A fish is at one range. The side of a pile or a funnel is not.
    is_tall = patches.spread(np.log(strays.reaches)) > _TALL
    is_a_post = touches_bed & is_tall & (patches.spread(np.log(strays.ranges)) > _TALL / 2)
    return is_lasting | is_a_body | is_a_corner | is_a_pipe | is_a_post


def _may_be_an_object(strays: _Soundings, patches: _Patches, pings: Array) -> Array:
    """Among many fish, two passes meet some at the same place by chance. So most fish must not get a second look.

    Beams pass under a fish to the bed. None passes under an object that stands, even if only its top is seen.
    """
    undercuts = strays.gaps * np.abs(np.tan(angles_of(strays.sectors)))
    stands = _is_near_bed(strays, patches) | patches.any(undercuts < _UNDERCUT * strays.bed_reaches)
    is_unlike_the_fish = (pings >= _LONGER_THAN_A_FLYER) | _is_alone(patches.least(strays.pings))
    is_near_field = patches.all((strays.ranges < _NEAR_FIELD) & (strays.reaches < strays.bed_reaches / 2))
    return (stands | is_unlike_the_fish) & ~is_near_field


def _is_near_bed(strays: _Soundings, patches: _Patches) -> Array:
    return patches.any(strays.gaps < np.maximum(_NEAR_BED * strays.bed_reaches, _FOOTING * strays.tolerances))


def _leeways(strays: _Soundings, patches: _Patches) -> Array:
    """A patch high in the water must be met more closely, since a mistake there is a large one."""
    leeways = _LEAST_LEEWAY + _LEEWAY_A_METRE * np.fmax(strays.bed_reaches, strays.reaches)
    return np.where(_is_near_bed(strays, patches)[patches.numbers], leeways, leeways / 2)


def _is_alone(first_pings: Array) -> Array:
    """Whether each patch is in water that is otherwise empty."""
    ordered = np.sort(first_pings)
    before = ordered.searchsorted(first_pings - _COMPANY_PINGS)
    until = ordered.searchsorted(first_pings + _COMPANY_PINGS, "right")
    return until - before <= _MOST_COMPANY
