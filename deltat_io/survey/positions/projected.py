"""Files whose pings have their positions in metres, and not in degrees."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...track import Poses
from ..jobs import Input, Job


def has_projected_positions(file: Input, job: Job) -> bool:
    """Whether metres are all that the file has. Then no layback can be applied."""
    is_logged = job.track is not None and "latitude" in job.track.chosen
    return "projected_box" in file.summary and not file.summary["bounding_box"] and not is_logged


def places(poses: Poses, column: Callable[[str], Array], is_projected: bool) -> tuple[Array, Array, Array]:
    """East and north, with 0 for none; and which pings have none. With no validity bits, a true 0 reads as absent."""
    east, north = (
        np.nan_to_num(v) for v in (map(column, "xy") if is_projected else (poses["longitude"], poses["latitude"]))
    )
    return east, north, (east == 0) & (north == 0)
