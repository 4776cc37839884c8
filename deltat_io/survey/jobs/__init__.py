"""What runs a job: its inputs, what is read once for all of them, and workers."""

from .cluster import cluster
from .frames import Positions, map_frame, operation_for, point_frame
from .inputs import CHUNK_BYTES, Input, Pings, count_unapplied, holders_of, inspected, ping_columns
from .job import Job
from .subsystems import choose_subsystem, others_remark, subsystem_pings, subsystems_of

__all__ = [
    "CHUNK_BYTES",
    "Input",
    "Job",
    "Pings",
    "Positions",
    "choose_subsystem",
    "cluster",
    "count_unapplied",
    "holders_of",
    "inspected",
    "map_frame",
    "operation_for",
    "others_remark",
    "ping_columns",
    "point_frame",
    "subsystem_pings",
    "subsystems_of",
]
