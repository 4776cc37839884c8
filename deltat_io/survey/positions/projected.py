"""Files whose pings have their positions in metres, and not in degrees."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...track import Poses
from ..jobs import Input, Job, Pings
from ..maps import as_crs, choose_operation, roughly_in_degrees


def has_projected_positions(file: Input, job: Job) -> bool:
    """Whether metres are all that the file has."""
    is_logged = job.track is not None and "latitude" in job.track.chosen
    return "projected_box" in file.summary and not file.summary["bounding_box"] and not is_logged


def in_degrees(pings: Pings, job: Job) -> Pings:
    """If the pings have only metres, and `--crs` names a projected system: with their latitudes and longitudes.

    They go back by the very operation that the map takes forward, so they end where they were, whatever the datum.
    """
    if job.options["crs"] is None or "x" not in pings.columns or not np.isnan(pings["latitude"]).all():
        return pings
    crs = as_crs(job.options["crs"])
    is_placed = np.isfinite(pings["x"] + pings["y"]) & ((pings["x"] != 0) | (pings["y"] != 0))
    if not crs.is_projected or not is_placed.any():
        return pings
    metres_a_unit = crs.axis_info[0].unit_conversion_factor
    x = pings["x"][is_placed] / metres_a_unit
    y = pings["y"][is_placed] / metres_a_unit
    operation = job.operation or choose_operation(crs, *roughly_in_degrees(crs, x, y))

    latitude = np.full(len(pings), np.nan)
    longitude = np.full(len(pings), np.nan)
    latitude[is_placed], longitude[is_placed] = operation.undo(x, y)
    return Pings(pings.rows, {**pings.columns, "latitude": latitude, "longitude": longitude})


class Places(NamedTuple):
    """For a format that has no way to say that a position is missing, and shows it as 0, 0."""

    east: Array
    north: Array

    @property
    def is_unplaced(self) -> Array:
        return (self.east == 0) & (self.north == 0)


def places(poses: Poses, column: Callable[[str], Array], is_projected: bool) -> Places:
    """The metres in the pings' headers, which `column` gives by name, or else the degrees in their poses."""
    if is_projected:
        return Places(east=np.nan_to_num(column("x")), north=np.nan_to_num(column("y")))
    return Places(east=np.nan_to_num(poses["longitude"]), north=np.nan_to_num(poses["latitude"]))
