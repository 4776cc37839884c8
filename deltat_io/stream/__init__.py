"""From a source of bytes to batches of whole records, with the damage between them."""

from .batch import Batch, runs
from .float_orders import RunningOrders, evidence, forced_orders
from .framer import Framer
from .line_framer import LineFramer, many_lines
from .scanning import CHUNK, DamageReport, reported, scan, starts_with_a_record
from .source import FloatOrders, Origin, Readable, Source, rereadable, sources_of
from .text import text_lines
from .writer import RecordWriter

__all__ = [
    "CHUNK",
    "Batch",
    "DamageReport",
    "FloatOrders",
    "Framer",
    "LineFramer",
    "Origin",
    "Readable",
    "RecordWriter",
    "RunningOrders",
    "Source",
    "evidence",
    "forced_orders",
    "many_lines",
    "reported",
    "rereadable",
    "runs",
    "scan",
    "sources_of",
    "starts_with_a_record",
    "text_lines",
]
