"""What runs a job: its inputs, what is read once for all of them, and workers."""

from .cluster import cluster
from .frames import Positions, map_frame, operation_for, point_frame
from .history import history_of
from .inputs import CHUNK_BYTES, Input, Pings, count_unapplied, holders_of, inspected, ping_columns, unapplied_notes
from .job import Job
from .sharing import Each, one_by_one
from .subsystems import choose_subsystem, other_subsystems, subsystem_pings, subsystems_of

__all__ = [
    "CHUNK_BYTES",
    "Each",
    "Input",
    "Job",
    "Pings",
    "Positions",
    "choose_subsystem",
    "cluster",
    "count_unapplied",
    "history_of",
    "holders_of",
    "inspected",
    "map_frame",
    "one_by_one",
    "operation_for",
    "other_subsystems",
    "ping_columns",
    "point_frame",
    "subsystem_pings",
    "subsystems_of",
    "unapplied_notes",
]
