"""How far a towfish is from the logged position: as given, as its pings state, or from the cable that is out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import Cost
from ...remarks import Fact, PingRemark, Remarks
from ...tables import Table
from ...track import Poses
from ..options import FROM_CABLE

_LEFT = "and were left at the logged position"
_NO_LAYBACK = PingRemark(f"give no layback, {_LEFT}. --layback gives one", Cost.METRES)
_ONLY_CABLE = PingRemark(f"give the cable out but no layback, {_LEFT}. --layback cable uses it", Cost.METRES)
_NO_CABLE = PingRemark(
    "give no cable out, or less than the fish's depth, and have no layback. --layback takes metres too", Cost.METRES
)
_NO_DEPTH = PingRemark("have no depth of the towfish, so their layback is the whole cable out", Cost.METRES)
_ALREADY_TOWED = PingRemark("have the towfish's own position already, so the cable out was not applied", Cost.LITTLE)


class Layback(NamedTuple):
    """Metres from the logged position to the sonar, for each ping."""

    aft: Array
    starboard: Array


@dataclass(frozen=True)
class _Applied(Fact):
    """The least or the greatest layback that some pings were given. Its text says where it came from."""

    metres: float


def layback_of(asked: float | str | None, table: Table, poses: Poses, cable_out: Array, remarks: Remarks) -> Layback:
    """For the pings of that table. `asked` is metres, `FROM_FILE`, `FROM_CABLE` or None."""
    if not isinstance(asked, str):
        return Layback(aft=np.full(len(table), float(asked or 0)), starboard=np.zeros(len(table)))
    stated = _stated(table)
    # A header may hold the towfish's position already, but a log always holds the ship's.
    is_the_ships = ~stated.is_applied | poses["from_log"]

    if asked == FROM_CABLE:
        depth = stated.depth
        if "depth" in poses:
            depth = np.where(poses["depth"] > 0, poses["depth"], depth)
        behind = _behind_the_tow_point(cable_out, depth)
        remarks.count(_NO_CABLE, is_the_ships & (behind == 0))
        remarks.count(_NO_DEPTH, is_the_ships & (behind > 0) & (depth == 0))
        remarks.count(_ALREADY_TOWED, ~is_the_ships)
    else:
        behind = stated.layback
        has_only_cable = (behind == 0) & (cable_out > 0)
        remarks.count(_ONLY_CABLE, is_the_ships & has_only_cable)
        remarks.count(_NO_LAYBACK, is_the_ships & ~has_only_cable & (stated.tow_point_aft + behind == 0))

    aft = np.where(is_the_ships, stated.tow_point_aft + behind, 0)
    if aft.any():
        for metres in (aft[aft != 0].min(), aft[aft != 0].max()):
            remarks.count(_Applied(asked, metres=round(float(metres), 1)), 1)
    return Layback(aft=aft, starboard=np.where(is_the_ships, stated.tow_point_starboard, 0))


class _Stated(NamedTuple):
    """What the pings' headers say of the tow, with 0 for what they lack."""

    tow_point_aft: Array
    tow_point_starboard: Array
    layback: Array
    depth: Array
    is_applied: Array


def _stated(table: Table) -> _Stated:
    towed = table.meaning.towed
    if not towed:
        zeros = np.zeros(len(table))
        return _Stated(zeros, zeros, zeros, zeros, is_applied=zeros.astype(bool))
    fine, coarse = (np.nan_to_num(table[name]) for name in towed.depths)
    return _Stated(
        tow_point_aft=np.nan_to_num(table[towed.tow_point_aft]),
        tow_point_starboard=np.nan_to_num(table[towed.tow_point_starboard]),
        layback=np.nan_to_num(table[towed.layback]),
        depth=np.where(fine > 0, fine, coarse),
        is_applied=table[towed.applied] == 1,
    )


def _behind_the_tow_point(cable_out: Array, depth: Array) -> Array:
    """The cable is taken as straight, and as starting at the surface. A real one sags, and reaches less far."""
    return np.sqrt(np.fmax(cable_out**2 - depth**2, 0))


def layback_history(remarks: Remarks) -> dict[str, str]:
    """The laybacks that a job took from its pings, for an output that has room to say so."""
    applied = list(remarks.totals(_Applied))
    if not applied:
        return {}
    least = min(each.metres for each in applied)
    most = max(each.metres for each in applied)
    span = f"{least:g}" if least == most else f"{least:g} to {most:g}"
    return {"layback": f"{applied[0].text}: {span} m"}
