"""What runs a job: its inputs, what is read once for all of them, and workers."""

from .cluster import cluster
from .frames import Positions, map_frame, operation_for, point_frame
from .history import history_of
from .inputs import CHUNK_BYTES, Input, Pings, count_unapplied, holders_of, inspected, ping_columns, unapplied_notes
from .job import Job
from .sharing import Each, one_by_one
from .sources import Inputs, OneInput, TableSource, file_name_of, job_sources, made_rereadable, paths_of
from .subsystems import choose_subsystem, other_subsystems, subsystem_pings, subsystems_of

__all__ = [
    "CHUNK_BYTES",
    "Each",
    "Input",
    "Inputs",
    "Job",
    "OneInput",
    "Pings",
    "Positions",
    "TableSource",
    "choose_subsystem",
    "cluster",
    "count_unapplied",
    "file_name_of",
    "history_of",
    "holders_of",
    "inspected",
    "job_sources",
    "made_rereadable",
    "map_frame",
    "one_by_one",
    "operation_for",
    "other_subsystems",
    "paths_of",
    "ping_columns",
    "point_frame",
    "subsystem_pings",
    "subsystems_of",
    "unapplied_notes",
]
