"""The source in an SBET file. Its times stay seconds of a week until `open_times` has settled them."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...arrays import Array
from ...geodesy import KNOT
from ...gps_time import WEEK
from ...stream import Source, reported
from ...tables import Table, groups
from ..curve import in_range
from ..options import LogOptions
from ..series import FileReadings, Series, Surface


def read_sbet(source: Source, options: LogOptions) -> FileReadings:
    parts: defaultdict[str, list[Array]] = defaultdict(list)
    for batch in reported(source):
        for _, table in groups(batch, source.origin):
            for name, column in _columns(table).items():
                parts[name].append(column)
    values = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    if not values["speed_knots"].any():  # Some programs that write the format leave the velocities out.
        del values["speed_knots"]
    times = np.unwrap(values.pop("seconds"), period=WEEK)  # On Saturday night they may start again from 0.
    heights = values.pop("height")
    series = Series(
        name="SBET",
        files=(source.name,),
        times=times,
        values=values,
        is_dated=False,
        heights=heights,
        heights_above=Surface.ELLIPSOID,
        states_quality=False,
    )
    return FileReadings(source.name, [series], lacks_time_scale=True, lacks_week=True)


def _columns(table: Table) -> dict[str, Array]:
    """They are copies, so that the file's bytes can go."""
    return {
        "seconds": np.array(table["seconds_of_week"]),
        "latitude": np.array(table["latitude"]),
        "longitude": np.array(table["longitude"]),
        "height": np.array(table["height"]),
        "heading": in_range("heading", table["platform_heading"] - table["wander_angle"]),
        "speed_knots": np.hypot(table["velocity_x"], table["velocity_y"]) / KNOT,
        "pitch": np.array(table["pitch"]),
        "roll": np.array(table["roll"]),
    }
