"""From a source of bytes to batches of whole records, with the damage between them."""

from .batch import Batch, runs
from .float_orders import RunningOrders, evidence, forced_orders
from .framer import Framer
from .line_framer import LineFramer
from .scan import CHUNK, report, reported, scan, starts_with_a_record
from .source import SUFFIXES, FloatOrder, Readable, Source

__all__ = [
    "CHUNK",
    "SUFFIXES",
    "Batch",
    "FloatOrder",
    "Framer",
    "LineFramer",
    "Readable",
    "RunningOrders",
    "Source",
    "evidence",
    "forced_orders",
    "report",
    "reported",
    "runs",
    "scan",
    "starts_with_a_record",
]
