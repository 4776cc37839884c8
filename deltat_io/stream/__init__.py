"""From a source of bytes to batches of whole records, with the damage between them.

Reading goes `source` (chunks of bytes), `detection` (which format), `framer` or `line_framer` (where the records are),
`float_orders`; `scanning` strings those together. `writer` is the way back.
"""

from .batch import Batch, Mask, RecordSchema, runs, spans
from .damage import DamageReport
from .detection import starts_with_a_record
from .float_orders import RunningOrders, evidence, forced_orders
from .framer import Framer
from .json_lines import ARRIVAL, bytes_of, objects
from .line_framer import LineFramer, many_lines
from .options import ColumnsOption, FloatOrderOption
from .scanning import CHUNK, reported, scan
from .source import FloatOrders, Origin, Readable, Source, rereadable, sources_of
from .text import text_lines
from .unmarked_framer import unmarked_schema
from .writer import RecordWriter, schema_of

__all__ = [
    "ARRIVAL",
    "CHUNK",
    "Batch",
    "ColumnsOption",
    "DamageReport",
    "FloatOrderOption",
    "FloatOrders",
    "Framer",
    "LineFramer",
    "Mask",
    "Origin",
    "Readable",
    "RecordSchema",
    "RecordWriter",
    "RunningOrders",
    "Source",
    "bytes_of",
    "evidence",
    "forced_orders",
    "many_lines",
    "objects",
    "reported",
    "rereadable",
    "runs",
    "scan",
    "schema_of",
    "sources_of",
    "spans",
    "starts_with_a_record",
    "text_lines",
    "unmarked_schema",
]
