"""The coordinates of a job's outputs: their CRS, and the one operation that leads to it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array
from ...errors import Cost, warn
from ..maps import CrsLike, Frame, Operation, as_crs, choose_operation, utm_zone
from .job import Job

if TYPE_CHECKING:
    from pyproj import CRS

Positions = tuple[Array, Array]
"""Latitudes and longitudes, with NaN for a ping that has none."""


def operation_for(crs: CrsLike, lines: Iterable[Positions]) -> Operation | None:
    """One for all those lines, with a warning if it is in doubt. None if no ping has a position."""
    positions = np.concatenate([np.empty((2, 0)), *(np.stack(line) for line in lines)], axis=1)
    latitude, longitude = positions[:, np.isfinite(positions).all(axis=0)]
    if not len(latitude):
        return None
    found = as_crs(crs)
    operation = choose_operation(found, latitude, longitude)
    advice = "Give --crs a CRS that is meant for this place, such as its UTM zone on WGS 84"
    if operation.is_ballpark and not _names_only_our_ellipsoid(found):
        warn(
            f"PROJ knows no datum shift from WGS 84 to the CRS {found.name} at these positions. Its ballpark operation"
            f" was used, which leaves the shift out and can be hundreds of metres off. {advice}",
            Cost.METRES,
        )
    elif outside := operation.count_outside(latitude, longitude):
        warn(
            f"{outside} of {len(latitude)} positions lie outside the area of the operation {operation.name}. It was"
            f" used for them too, so that the map has no step, but its accuracy there is unknown. {advice}",
            Cost.METRES,
        )
    return operation


def _names_only_our_ellipsoid(crs: CRS) -> bool:
    """As `+ellps=WGS84` does. PROJ calls the way there a ballpark one, but there is no other datum to shift to."""
    if crs.datum is None or crs.ellipsoid is None:
        return False
    return crs.datum.name.lower().startswith("unknown") and crs.ellipsoid.name == "WGS 84"


def map_frame(job: Job, latitude: Array, longitude: Array) -> Frame:
    """The CRS that was asked for, or else the UTM zone of these positions, of which one at least is known."""
    known = ~np.isnan(latitude)
    crs = utm_zone(latitude[known], longitude[known]) if job.options["crs"] is None else job.options["crs"]
    operation = job.operation or operation_for(crs, [(latitude, longitude)])
    assert operation is not None
    return Frame.of(crs, operation, middle=float(longitude[known][0] + 180) % 360 - 180)


def point_frame(job: Job, crs: CrsLike, lines: Iterable[Positions]) -> Frame:
    """For coordinates that are listed one by one: that CRS, or else WGS 84."""
    if crs is None:
        return Frame()
    operation = job.operation or operation_for(crs, lines)
    if operation is None:  # There is no position, so every coordinate is NaN in any CRS.
        return Frame()
    return Frame.of(crs, operation)
