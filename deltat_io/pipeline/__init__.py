"""From input files to soundings, traces and grids, chunk by chunk: what the writers and pictures draw on."""

from .inputs import Input, Options, inspected
from .points import Points, check_soundings, metric_crs, points
from .traces import (
    Trace,
    amplitudes,
    channels,
    choose_subsystem,
    coordinates,
    has_projected_positions,
    metres_a_sample,
    nothing_usable,
    pairs,
    place,
    traces,
    warn_of_missing,
    warn_of_others,
)

__all__ = [
    "Input",
    "Options",
    "Points",
    "Trace",
    "amplitudes",
    "channels",
    "check_soundings",
    "choose_subsystem",
    "coordinates",
    "has_projected_positions",
    "inspected",
    "metres_a_sample",
    "metric_crs",
    "nothing_usable",
    "pairs",
    "place",
    "points",
    "traces",
    "warn_of_missing",
    "warn_of_others",
]
