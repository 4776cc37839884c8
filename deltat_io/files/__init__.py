"""Read, write, dump, build, copy, info and check, for any registered format."""

from .checks import DAMAGE, check, findings
from .copy_job import Outcome, copy, warn_of_failures
from .edits import value_from_text
from .jsonl import build, dump, record_line
from .parts import Splitter, part_path
from .records import build_record, read, write
from .summary import info_of_records, summarise

__all__ = [
    "DAMAGE",
    "Outcome",
    "Splitter",
    "build",
    "build_record",
    "check",
    "copy",
    "dump",
    "findings",
    "info_of_records",
    "part_path",
    "read",
    "record_line",
    "summarise",
    "value_from_text",
    "warn_of_failures",
    "write",
]
