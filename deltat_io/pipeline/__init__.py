"""From input files to soundings, traces and grids, chunk by chunk: what the writers and pictures draw on."""

from .arrays import as_arrays, soundings
from .channels import Pair, SideScan
from .cluster import cluster
from .frames import Positions, map_frame, operation_for, point_frame
from .inputs import CHUNK_BYTES, Input, Pings, inspected
from .job import Job
from .maps import gridded, is_mosaic, one_by_one, positions_of
from .mosaics import altitudes, check_mosaic
from .options import MOSAIC, SOUNDING, TRACKING, Options
from .projected import has_projected_positions, places
from .route import Route
from .subsystems import subsystem_pings, subsystems_of
from .swaths import Points, Sounder, check_soundings, each_chunk, require_soundings
from .traces import Channel, in_chunks, nothing_usable

__all__ = [
    "CHUNK_BYTES",
    "MOSAIC",
    "SOUNDING",
    "TRACKING",
    "Channel",
    "Input",
    "Job",
    "Options",
    "Pair",
    "Pings",
    "Points",
    "Positions",
    "Route",
    "SideScan",
    "Sounder",
    "altitudes",
    "as_arrays",
    "check_mosaic",
    "check_soundings",
    "cluster",
    "each_chunk",
    "gridded",
    "has_projected_positions",
    "in_chunks",
    "inspected",
    "is_mosaic",
    "map_frame",
    "nothing_usable",
    "one_by_one",
    "operation_for",
    "places",
    "point_frame",
    "positions_of",
    "require_soundings",
    "soundings",
    "subsystem_pings",
    "subsystems_of",
]
