"""A first pass over a line's pings, for what only the whole line can tell: where the bed is, and how the gain changes.

Little is kept of each ping, and that is worked out from the ping alone. So nothing depends on how the line is cut
into chunks.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import Cost
from ...remarks import PingRemark, Remarks
from ...threads import overlapped
from ...track import Poses
from .bottom import Bottom, find_bottom
from .echoes import CELLS, possible_beds
from .gain import BANDS
from .pairs import SIDES, SideScan
from .samples import as_levels, resampled

_LONGEST_PAUSE = 30
"""Seconds. After a longer one, the fish is somewhere else."""

_NO_ALTITUDE = PingRemark("have no altitude, and took it from the echoes or the pings around", Cost.METRES)
_OVERRULED = PingRemark(
    "have an altitude that sticks or is far off the seabed's echo, and took it from the echoes."
    " deltat plot --bottom-line shows both, and --trust-altitude keeps it",
    Cost.METRES,
)
_NO_BOTTOM = PingRemark("have no altitude and no clear first echo, and were left out", Cost.DATA)


class Overview(NamedTuple):
    """Of every ping of a line."""

    poses: Poses
    reach: Array
    """The slant range at which the longer side ends."""
    levels: Array
    """By side, ping and band of the reach."""
    bottom: Bottom
    pauses: list[int]
    """The first ping after each."""

    @property
    def altimeter(self) -> Array:
        return _altimeter(self.poses)

    def count_altitudes(self, remarks: Remarks) -> None:
        is_known = ~np.isnan(self.bottom.altitude)
        remarks.count(_NO_ALTITUDE, np.isnan(self.altimeter) & is_known)
        remarks.count(_OVERRULED, self.bottom.is_overruled)
        remarks.count(_NO_BOTTOM, ~is_known)


class _Part(NamedTuple):
    poses: Poses
    reach: Array
    echoes: Array
    remarks: Remarks


def overview_of(
    scan: SideScan,
    remarks: Remarks,
    names: Sequence[str],
    *,
    trust_altitude: bool,
    advance: Callable[[float], None] = lambda share: None,
) -> Overview:
    """Its poses have those quantities, with the altitude among them. `advance` is told each share that is done."""
    parts = []
    levels = np.empty((len(SIDES), len(scan), BANDS), np.float32)
    done = 0
    for part, own_levels in overlapped(partial(_part, scan, names), scan.chunks()):
        remarks.add(part.remarks)
        advance(len(part.reach) / len(scan))
        parts.append(part)
        levels[:, done : done + len(part.reach)] = own_levels
        done += len(part.reach)
    poses = {name: np.concatenate([part.poses[name] for part in parts]) for name in parts[0].poses}
    reach = np.concatenate([part.reach for part in parts])
    echoes = np.concatenate([part.echoes for part in parts])

    pauses = (np.flatnonzero(np.abs(np.diff(poses["seconds"])) > _LONGEST_PAUSE) + 1).tolist()
    altimeter = _altimeter(poses)
    bottoms = []
    for start, stop in pairwise([0, *pauses, len(scan)]):
        rows = slice(start, stop)
        bottoms.append(find_bottom(echoes[rows], altimeter[rows], reach[rows] / CELLS, is_trusted=trust_altitude))
    bottom = Bottom(*(np.concatenate(pieces) for pieces in zip(*bottoms, strict=True)))
    return Overview(poses, reach, levels, bottom, pauses)


def _altimeter(poses: Poses) -> Array:
    """An altimeter that has lost the bed gives 0 or less."""
    altitude = poses["altitude"]
    return np.where(np.isfinite(altitude) & (altitude > 0), altitude, np.nan)


def _part(scan: SideScan, names: Sequence[str], rows: slice) -> tuple[_Part, Array]:
    """And its levels, which are too large to keep twice."""
    remarks = Remarks()
    pair = scan.read(rows, remarks, names)
    reaches = [side.reach for side in pair.sides]
    reach = np.maximum(*(pair.of_side(reaches, side) for side in SIDES))
    reach[~(reach > 0)] = np.nan

    edges = reach[:, np.newaxis] * np.linspace(0, 1, CELLS + 1)
    cells = np.full((len(SIDES), pair.ping_count, CELLS), np.nan, np.float32)
    for side in SIDES:
        has = pair.has[side]
        cells[side, has] = resampled(pair.sides[side], edges[has])

    bands = cells.reshape(len(SIDES), pair.ping_count, BANDS, -1).mean(axis=-1)
    echoes = possible_beds(*cells) * reach[:, np.newaxis]
    return _Part(pair.poses, reach, echoes, remarks), as_levels(bands)
