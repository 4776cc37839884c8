"""Read, write, dump, build, copy, info and check, for any registered format."""

from . import jsonl
from .checks import DAMAGE, findings
from .choice import Choice
from .copy import Copy
from .edits import Edit, SetFields, value_from_text
from .jsonl import dump
from .merge import MergeNavigation, read_track
from .parts import Splitter, part_path
from .records import build_record, read, write
from .summary import summarise
from .versions import VERSIONS, To80, ToVersion

__all__ = [
    "DAMAGE",
    "VERSIONS",
    "Choice",
    "Copy",
    "Edit",
    "MergeNavigation",
    "SetFields",
    "Splitter",
    "To80",
    "ToVersion",
    "build_record",
    "dump",
    "findings",
    "jsonl",
    "part_path",
    "read",
    "read_track",
    "summarise",
    "value_from_text",
    "write",
]
