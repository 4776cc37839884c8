"""Files whose pings have their positions in metres, and not in degrees."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...track import Poses
from ..jobs import Input, Job


def has_projected_positions(file: Input, job: Job) -> bool:
    """Whether metres are all that the file has. Then no layback can be applied."""
    is_logged = job.track is not None and "latitude" in job.track.chosen
    return "projected_box" in file.summary and not file.summary["bounding_box"] and not is_logged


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
